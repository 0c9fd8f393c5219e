"""Finds the events that trials are cut around, wherever a recording keeps them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import neo
import numpy as np
import quantities as pq

from .._input.messages import glimpse, listing
from .._input.trials import read_trials
from .._input.units import scale_of
from ..io._objects import as_text, distinct_names, loaded

#: The array annotation that says which of several Segments each event belongs to.
SEGMENT_INDEX = "segment_index"
#: The annotation that names the spike trains that hold these events, and so are not neurons.
SOURCE_TRAINS = "source_trains"

#: A `neo.Event`, a `neo.Epoch`, or a `neo.SpikeTrain` of event codes.
Source = Any
Catalogue = dict[str, list[Source]]


def find_events(
    block: neo.Block, name: str | Sequence[str] | None, time_column: str | None = None
) -> neo.Event:
    """The events of a recording that go by one name, or by any of several.

    A name is that of an Event, of an Epoch such as an NWB table, or of a spike train that holds
    an event code. `cut_trials` leaves such trains out of the neurons. `time_column` is an array
    annotation to take the times from.
    """
    tables, trains = catalogue(block)
    names = [name] if isinstance(name, str) else list(dict.fromkeys(name or ()))
    unknown = [each for each in names if each not in tables and each not in trains]
    if unknown or not names:
        problem = f"There are no events named {unknown[0]!r}" if unknown else "No events were named"
        raise ValueError(
            f"{problem}. The recording has these events and tables: {_sizes(tables)}. Its spike "
            f"trains, which may be event codes, are: {_sizes(trains)}."
        )
    found = [(each, source) for each in names for source in tables.get(each) or trains[each]]
    events = merge_events(found, list(block.segments), time_column)
    events.annotate(**{SOURCE_TRAINS: [each for each in names if each not in tables]})
    return events


def event_sources(events: Any) -> list[Source]:
    """The Neo objects among the `events` argument of `cut_trials`."""
    if _is_source(events):
        return [events]
    listed = hasattr(events, "__len__") and not isinstance(events, np.ndarray)
    return list(events) if listed and all(map(_is_source, events)) else []


def _is_source(item: Any) -> bool:
    return getattr(item, "proxy_for", type(item)) in (neo.Event, neo.Epoch, neo.SpikeTrain)


def one_source(events: Any, segments: Sequence[neo.Segment], time_column: str | None) -> Any:
    """The `events` argument of `cut_trials` as one Event, or as the plain times that it is."""
    if not (time_column is None or isinstance(time_column, str)):
        raise TypeError(f"time_column must be the name of a column; got {glimpse(time_column)}.")
    if not (sources := event_sources(events)):
        if time_column is not None:
            raise ValueError(
                f"events are plain times, so they have no time column {time_column!r}. Pass an "
                "Event or an Epoch that has it as an array annotation."
            )
        return events
    names = [str(source.name or source.annotations.get("id", "")) for source in sources]
    return merge_events(list(zip(names, sources, strict=True)), segments, time_column)


def merge_events(
    sources: Sequence[tuple[str, Source]],
    segments: Sequence[neo.Segment],
    time_column: str | None = None,
) -> neo.Event:
    """One Event from named sources, with the array annotations that all of them have.

    Events of several names are put in order of time, and those that have no labels take their
    name as one.
    """
    names = list(dict.fromkeys(name for name, _ in sources))
    parts, labels = [], []
    for name, source in sources:
        index = _segment_index(source, segments)
        source = loaded(source)
        columns = {key: value for key, value in source.array_annotations.items() if len(value)}
        if len(segments) > 1 and index is not None:
            columns[SEGMENT_INDEX] = np.full(len(source), index)
        parts.append((_times(source, name, time_column), columns))
        by_name = len(names) > 1 or isinstance(source, neo.SpikeTrain)
        labels += own_labels(source) or [name if by_name else ""] * len(source)

    parts = [part for part in parts if len(part[0])] or parts
    times = _joined([times for times, _ in parts])
    shared = [key for key in parts[0][1] if all(key in columns for _, columns in parts)]
    merged = {key: _joined([columns[key] for _, columns in parts]) for key in shared}
    order = np.arange(len(times))
    if len(names) > 1:
        order = np.lexsort((times.magnitude, merged.get(SEGMENT_INDEX, np.zeros(len(times)))))
    return neo.Event(
        times[order],
        labels=np.array(labels, dtype=str)[order],
        name=", ".join(names),
        array_annotations={key: column[order] for key, column in merged.items()},
    )


def own_labels(source: Source) -> list[str]:
    """The labels of an Event or Epoch, or an empty list if none says anything."""
    labels = [as_text(label) for label in getattr(source, "labels", ())]
    return labels if any(labels) else []


def _segment_index(source: Source, segments: Sequence[neo.Segment]) -> int | None:
    """The position of the Segment that holds `source`, if one of these does."""
    parent = getattr(source, "segment", None)
    return next((index for index, segment in enumerate(segments) if segment is parent), None)


def catalogue(block: neo.Block) -> tuple[Catalogue, Catalogue]:
    """The Events and Epochs, and the spike trains, of all Segments by name."""
    tables: Catalogue = defaultdict(list)
    for segment in block.segments:
        sources = [*segment.events, *segment.epochs]
        names = distinct_names([source.name for source in sources], range(len(sources)))
        for name, source in zip(names, sources, strict=True):
            tables[name].append(source)
    trains: Catalogue = {}
    if any(len(segment.spiketrains) for segment in block.segments):
        table = read_trials(block, "the recording")
        for name, column in zip(table.neurons, zip(*table.rows, strict=True), strict=True):
            trains[name] = [train for train in column if train is not None]
    return dict(tables), trains


def _sizes(sources: Catalogue) -> str:
    sizes = {name: sum(each.shape[0] for each in found) for name, found in sources.items()}
    entries = [f"{name!r} ({size})" for name, size in sizes.items()]
    more = f" and {len(entries) - 60} more" if len(entries) > 60 else ""
    return (", ".join(entries[:60]) or "none") + more


def _times(source: Source, name: str, time_column: str | None) -> pq.Quantity:
    if time_column is None:
        return source.view(pq.Quantity)
    # NWB gives its columns no units, and keeps all times in seconds like the table's own.
    columns = {
        key: column if isinstance(column, pq.Quantity) else pq.Quantity(column, source.units)
        for key, column in source.array_annotations.items()
        if isinstance(column, pq.Quantity) or column.dtype.kind == "f"
    }
    columns = {key: column for key, column in columns.items() if scale_of(column).power == 1}
    if time_column not in columns:
        raise ValueError(
            f"{repr(name) if name else 'events'} has no time column {glimpse(time_column)}. The "
            f"columns that can hold times are: {listing(columns, 40)}."
        )
    return columns[time_column]


def _joined(arrays: list[Any]) -> Any:
    """Concatenate, which in NumPy drops units."""
    first = arrays[0]
    if not all(isinstance(array, pq.Quantity) for array in arrays):
        return np.concatenate(arrays)
    if any(array.dimensionality != first.dimensionality for array in arrays):
        arrays = [array.astype(np.float64).rescale(first.units) for array in arrays]
    return pq.Quantity(np.concatenate([array.magnitude for array in arrays]), first.units)
