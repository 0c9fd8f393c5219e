"""Cuts a continuous recording into trials, without making a Neo object for each train."""

import math
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import neo
import numpy as np
import quantities as pq

from .. import io
from .._input.conditions import Condition
from .._input.trials import TrialTable, read_trials
from .._trials.coverage import Coverage
from .._trials.cutting import cut_table
from .._trials.events import find_events
from ..io._text.header import find_position
from .files import stops_at_last_spike
from .reading import seconds, time_unit

_MOST_TRIALS = 10**6


def cuts(arguments: Namespace) -> bool:
    return bool(arguments.events or arguments.event_table) or arguments.every is not None


def cut(
    arguments: Namespace, block: neo.Block, neurons: Any, where: Condition | None
) -> TrialTable:
    window, names = arguments.window, arguments.label_column
    if arguments.every is not None:
        events = _end_to_end(arguments, block)
        window, names = window or (0.0, arguments.every), None
    elif arguments.event_table:
        events = _table_events(arguments)
        names = names if len(names or ()) > 1 else None  # The events have one as their own.
    else:
        try:
            events = find_events(block, arguments.events, arguments.time_column)
        except ValueError as error:
            advice = "Choose with --events and --time-column, or pass an --event-table or --every."
            raise ValueError(f"{error} {advice}") from None
    if window is None:
        raise ValueError("Cutting trials needs --window START STOP, in seconds around each event.")
    labels = arguments.label_values or annotation_names(names, events.array_annotations)
    if arguments.label_values and len(labels) != len(events):
        raise ValueError(
            f"--label-values has {len(labels)} entries for {len(events)} events. Give one for each."
        )
    table, _ = cut_table(
        list(block.segments),
        events,
        seconds(window),
        labels=labels,
        incomplete="drop" if arguments.drop_incomplete else "raise",
        neurons=neurons,
        where=where,
        trim_neurons=arguments.trim_neurons,
    )
    return table


def _end_to_end(arguments: Namespace, block: neo.Block) -> neo.Event:
    """The start of each trial. A recording of unknown length is made to last until they end."""
    if not 0 < (every := arguments.every) < np.inf:
        raise ValueError(f"--every must be a positive time in seconds; got {every:g}.")
    if len(block.segments) > 1:
        raise ValueError(
            f"--every needs one continuous recording; got {len(block.segments)} trials."
        )
    [(start, stop)] = Coverage(read_trials(block)).extents()
    periods, is_open = round((stop - start) / every, 9), stops_at_last_spike(arguments)
    if periods > _MOST_TRIALS:
        raise ValueError(
            f"--every {every:g} would cut {stop - start:g} s into over {_MOST_TRIALS:,} trials. It "
            "is in seconds; check it, and the unit of the spikes."
        )
    n_trials = math.floor(periods) + 1 if is_open else math.ceil(periods)
    if is_open:
        for train in block.segments[0].spiketrains:
            train.t_stop = (start + n_trials * every) * pq.s
    numbers = np.arange(n_trials)
    return neo.Event((start + numbers * every) * pq.s, array_annotations={"trial": numbers + 1})


def _table_events(arguments: Namespace) -> neo.Event:
    is_optional = arguments.files_are in ("stimulus", "trial") or not arguments.needs_labels
    by_default = None if is_optional else "label"
    label = None if arguments.label_values else (arguments.label_column or [by_default])[0]
    shares_sheet = not arguments.spike_column
    try:
        return io.read_event_table(
            arguments.event_table,
            time_column=arguments.time_column or "time",
            label_column=label,
            units=time_unit(arguments.time_unit, arguments.sampling_rate),
            decimal=arguments.decimal,
            encoding=arguments.encoding,
            sheet=arguments.event_sheet or (arguments.sheet if shares_sheet else None),
        )
    except ValueError as error:
        if getattr(error, "needs", "") == "sheet":
            raise ValueError(f"{error} For the events' table, that is --event-sheet.") from None
        if arguments.time_column and (arguments.label_column or not arguments.needs_labels):
            raise
        flags = "--time-column and --label-column" if arguments.needs_labels else "--time-column"
        raise ValueError(f"{error} Name columns with {flags}.") from None


def annotation_names(given: list[str] | None, known: Iterable[str]) -> Any:
    """The annotations that are meant, in any case and spacing: one as text, several as a tuple."""
    header = list(known)
    places = [find_position(header, name, None) for name in given or ()]
    names = tuple(
        name if at is None else header[at] for name, at in zip(given or (), places, strict=True)
    )
    return names[0] if len(names) == 1 else names or None
