"""SpikeInterface's and pynapple's objects as Neo's.

Neither package is imported here: whoever holds one of its objects has imported it already.
"""

import sys
from typing import Any

import neo
import numpy as np
import quantities as pq

from .._core.packed import Floats
from ..io._objects import OBSERVED, between_pauses, new_segment, new_train

_JITTER_SECONDS = 0.001  # A sample that is no later than this follows no pause.
_BLOCK = 2**20  # Samples to look at in one go.


def as_recording(recording: Any) -> Any:
    """A sorting or a `TsGroup` as a Block; anything else as it is."""
    if _is(recording, "spikeinterface.core", "BaseSorting"):
        indices = range(recording.get_num_segments())
        segments = [_sorting_segment(recording, index) for index in indices]
    elif _is(recording, "pynapple", "TsGroup"):
        segments = [_group_segment(recording)]
    else:
        return recording
    block = neo.Block()
    block.segments.extend(segments)
    return block


def as_events(events: Any) -> Any:
    """A `Ts`, `Tsd` or `IntervalSet` of pynapple as an Event; anything else as it is."""
    if _is(events, "pynapple", "IntervalSet"):
        columns = {str(name): _column(values) for name, values in events.metadata.items()}
        return neo.Event(events.start * pq.s, array_annotations=columns)
    if _is(events, "pynapple", "Tsd"):
        return neo.Event(events.t * pq.s, array_annotations={"stimulus": np.asarray(events.d)})
    return events.t * pq.s if _is(events, "pynapple", "Ts") else events


def _is(value: Any, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _sorting_segment(sorting: Any, index: int) -> neo.Segment:
    ids = np.asarray(sorting.unit_ids).tolist()
    spikes = [sorting.get_unit_spike_train(each, index, return_times=True) for each in ids]
    # Without its recording a sorting does not know its end, and the last spike stands in.
    edges = [sorting.get_start_time(index) if hasattr(sorting, "get_start_time") else 0.0]
    if sorting.has_recording():
        last = sorting.sample_index_to_time(sorting.get_num_samples(index) - 1, index)
        first = sorting.sample_index_to_time(0, index)
        edges = [first, last + 1 / sorting.get_sampling_frequency()]
    properties = {name: sorting.get_property(name) for name in sorting.get_property_keys()}
    segment = _segment(ids, spikes, np.array(edges), properties)
    if sorting.has_time_vector(index) and (pauses := _pauses(sorting, index)).size:
        for train in segment.spiketrains:
            train.annotations[OBSERVED] = between_pauses(edges[0], edges[1], *pauses) * pq.s
    return segment


def _pauses(sorting: Any, index: int) -> Floats:
    """When each gap in the times of the samples starts, and when it ends."""
    n_samples, period = sorting.get_num_samples(index), 1 / sorting.get_sampling_frequency()
    pauses = [np.empty((2, 0))]
    for first in range(0, n_samples, _BLOCK):
        samples = np.arange(first, min(first + _BLOCK + 1, n_samples))
        times = np.asarray(sorting.sample_index_to_time(samples, index))
        gaps = np.flatnonzero(np.diff(times) > period + _JITTER_SECONDS)
        pauses.append(np.array([times[gaps] + period, times[gaps + 1]]))
    return np.concatenate(pauses, axis=1)


def _group_segment(group: Any) -> neo.Segment:
    ids = np.asarray(group.index).tolist()
    observed = np.asarray(group.time_support.values)
    columns = {str(name): _column(values) for name, values in group.metadata.items()}
    segment = _segment(ids, [group[each].t for each in ids], observed, columns)
    for train in segment.spiketrains:
        train.annotations[OBSERVED] = observed * pq.s
    return segment


def _segment(
    ids: list[Any], spikes: list[Floats], edges: Floats, columns: dict[str, Any]
) -> neo.Segment:
    """One train for each id, all long enough for the `edges` and every spike."""
    extremes = [extreme(times) for times in spikes if len(times) for extreme in (np.min, np.max)]
    known = [*edges.ravel(), *extremes] or [0.0]
    trains = []
    for row, (neuron, times) in enumerate(zip(ids, spikes, strict=True)):
        notes = {name: np.asarray(column[row]).tolist() for name, column in columns.items()}
        times = np.array(times, dtype=np.float64)
        trains.append(new_train(times, min(known), max(known), str(neuron), notes | {"id": neuron}))
    return new_segment(trains)


def _column(values: Any) -> np.ndarray:
    """A pandas column in a type that Neo accepts, with empty text where text is missing."""
    column = np.asarray(values)
    return np.where(values.isna(), "", column).astype(str) if column.dtype == object else column
