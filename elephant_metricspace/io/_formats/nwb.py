"""The sorted neurons, intervals and events of an NWB file.

Neo's `NWBIO` ignores the trials table, and fails on many files that Neo did not write.
"""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from ..._core.packed import Floats
from ..._input.messages import import_extra, listing, warn
from .._files import FileError, PathLike, existing, existing_file, reading
from .._objects import OBSERVED, distinct_names, new_block, new_segment, new_train
from .containers import is_zarr, zarr_advice
from .noise import IS_NOISE, labelled_noise, warn_of_noise
from .nwb_from_neo import neo_events, regrouped
from .nwb_series import add_series
from .nwb_tables import is_of_type, ragged_times, read_columns, read_epoch, read_events


def read_nwb(path: PathLike) -> neo.Block:
    """Read the units table and every table of intervals or events of an NWB file.

    Parameters
    ----------
    path : str or pathlib.Path
        The ``.nwb`` file. Its signals and waveforms are not read. Needs pynwb.

    Returns
    -------
    neo.Block
        One Segment. It has a SpikeTrain for each row of the units table, named after its
        ``unit_name`` or else its id, with the row's other values as annotations. It has an Epoch
        for each interval table and an Event for each events table, named after the table, with
        the columns as array annotations; those whose names end in ``_time`` or ``_times`` are in
        seconds. An ``IntervalSeries`` is an Epoch too, and an ``AnnotationSeries`` an Event. A
        file in which Neo saved several Segments gives those Segments.

    Warns
    -----
    UserWarning
        If rows are labelled as noise. They are kept, with the annotation ``is_noise=True``.

    Notes
    -----
    A neuron with ``obs_intervals`` keeps them as an annotation, which `cut_trials` honours; if it
    has none where the table has that column, it was never observed. Without the column NWB does
    not say how long the recording lasted, so the trains run from 0 to the last spike, event or end
    of an interval in the file.

    A column ``condition`` that refers to the rows of another table has the row numbers, and that
    table's column ``contrast`` comes along as ``condition_contrast``.

    Examples
    --------
    >>> block = read_nwb("session.nwb")  # doctest: +SKIP
    >>> [epoch.name for epoch in block.segments[0].epochs]  # doctest: +SKIP
    ['trials']
    """
    if is_zarr(found := existing(path)):
        raise FileError(zarr_advice(found), found)
    found = existing_file(found)
    pynwb = import_extra("pynwb", "nwb", "Reading NWB")
    with reading(found, "NWB"), warnings.catch_warnings():
        # These are about the schema of parts that are not used here, such as videos.
        warnings.filterwarnings("ignore", module="pynwb|hdmf")
        with pynwb.NWBHDF5IO(str(found), mode="r") as source:
            content = source.read()
            parts = sorted(content.objects.values(), key=lambda part: part.name)
            epochs = [read_epoch(p) for p in parts if isinstance(p, pynwb.epoch.TimeIntervals)]
            events = [read_events(part) for part in parts if is_of_type(part, "EventsTable")]
            units = [part for part in parts if isinstance(part, pynwb.misc.Units)]
            table = _main_table(content.units, units, found)
            segment = new_segment(_trains(table, _edges(epochs, events), found))
            segment.epochs.extend(epochs)
            segment.events.extend(events + neo_events(content.acquisition.values()))
            add_series(segment, parts)
    block = new_block(regrouped(segment, found), found)
    block.description, block.rec_datetime = content.session_description, content.session_start_time
    warn_of_noise(block, found)
    return block


def _main_table(main: Any, tables: list[Any], path: Path) -> Any:
    """The file's own units table or, failing that, the only one in its processing modules."""
    tables = [table for table in tables if "spike_times" in table.colnames and len(table)]
    if any(table is main for table in tables):
        return main
    if len(tables) != 1:
        raise FileError(
            "has no main units table with spike times; its other units tables are: "
            f"{listing(table.name for table in tables)}. Pass the file with the sorted spikes.",
            path,
        )
    return tables[0]


def _edges(epochs: list[neo.Epoch], events: list[neo.Event]) -> list[Floats]:
    """The times at which the file's tables say that something happened."""
    ends = [epoch.times.magnitude + epoch.durations.magnitude for epoch in epochs]
    return [each.times.magnitude for each in (*epochs, *events)] + ends


def _trains(table: Any, edges: list[Floats], path: Path) -> list[neo.SpikeTrain]:
    ids = np.asarray(table.id.data[:]).tolist()
    columns = read_columns(table, leave_out=("spike_times", OBSERVED))
    names = distinct_names(list(map(str, columns.get("unit_name", ids))), range(len(ids)))
    spikes = _checked(ragged_times(table, "spike_times"), names, path)
    observed = _observed(table, spikes, names, path)

    whole = _span([np.zeros(1), *edges, *(np.array(_span([times])) for times in spikes)])
    trains = []
    for row, (times, intervals) in enumerate(zip(spikes, observed, strict=True)):
        notes = {name: column[row].item() for name, column in columns.items()} | {"id": ids[row]}
        notes[IS_NOISE] = labelled_noise(notes)
        start, stop = whole
        if intervals is not None:
            notes[OBSERVED] = intervals * pq.s
            if np.isfinite(intervals).any():
                start, stop = _span([times, intervals])
        trains.append(new_train(times, start, stop, names[row], notes))
    return trains


def _observed(
    table: Any, spikes: list[Floats], names: list[str], path: Path
) -> Sequence[Floats | None]:
    """Each neuron's rows of start and stop, or None where the file does not say."""
    if OBSERVED not in table.colnames:
        return [None] * len(table)
    stated = (rows.reshape(-1, 2) for rows in ragged_times(table, OBSERVED))
    observed = [rows[~np.isnan(rows).any(axis=1)] for rows in stated]
    neurons = zip(names, spikes, observed, strict=True)
    if doubtful := [name for name, times, rows in neurons if len(times) and not len(rows)]:
        warn(
            f"{path}: neurons {listing(doubtful, 5)} have spikes but no {OBSERVED}, so they count "
            f"as never observed. If they were, delete their annotation {OBSERVED!r}."
        )
    return observed


def _span(arrays: list[Floats]) -> tuple[float, float]:
    """The least and the greatest finite value; infinite if there is none."""
    values = np.concatenate([array.ravel() for array in arrays], dtype=np.float64)
    values = values[np.isfinite(values)]
    return values.min(initial=np.inf), values.max(initial=-np.inf)


def _checked(spikes: list[Floats], names: list[str], path: Path) -> list[Floats]:
    """The finite times of each neuron, with a warning for what suggests a faulty export."""
    finite = [times[np.isfinite(times)] for times in spikes]
    if n_lost := sum(map(len, spikes)) - sum(map(len, finite)):
        warn(f"{path}: {n_lost} spike times are NaN or infinite, and were left out.")
    backwards = [
        name for name, times in zip(names, finite, strict=True) if (np.diff(times) < 0).any()
    ]
    if backwards:
        warn(
            f"{path}: the spike times of neurons {listing(backwards, 5)} jump backwards. They may "
            "have been stored relative to each trial, and then cannot be cut at the file's events."
        )
    return finite
