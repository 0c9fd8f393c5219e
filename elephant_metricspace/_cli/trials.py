"""Gets from FILE to labelled trials, without making a Neo object for each train that is cut."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

import neo
import numpy as np

from .. import io
from .._input.conditions import Condition, choose_trials
from .._input.messages import listing
from .._input.trials import TrialTable, read_trials
from .._trials.cutting import cut_table
from .._trials.events import find_events
from ..io._formats.spike_table.reader import listed_trials
from .reading import choose_format, read_file, seconds, time_unit
from .wording import flag

# Each option, and those of which it needs one.
_NEEDS = {
    "time_unit": ("event_table",),
    "event_sheet": ("event_table",),
    "time_column": ("events", "event_table"),
    "trim_neurons": ("events", "event_table"),
    "width": ("step",),
}


def load_trials(arguments: Namespace) -> tuple[TrialTable, dict[str, Any]]:
    """The trials, cut if need be, and the options that say how to read them."""
    _refuse_unused(arguments)
    where = _condition(arguments.where, "--where")
    neurons: Any = _condition(arguments.neurons_where, "--neurons-where")
    cuts = bool(arguments.events or arguments.event_table)
    if cuts and arguments.trial_table:
        raise ValueError("--trial-table is for a file of trials. Events carry their own labels.")
    found = choose_format(arguments)
    block = read_file(arguments, found, () if cuts else arguments.label_column or ())
    if not any(len(segment.spiketrains) for segment in block.segments):
        raise ValueError(f"{arguments.file} holds no spike trains. Sort its spikes first.")
    if arguments.neurons:
        neurons = _neurons(arguments.neurons, read_trials(block).neurons)
    options = {"align": arguments.align, "blocks": _names(arguments.blocks)}
    if cuts or len(block.segments) == 1:
        return _cut(arguments, block, neurons, where), options

    _annotate(block.segments, _trial_notes(arguments))
    table, labels = read_trials(block), _names(arguments.label_column)
    if labels is None:
        _require_labels(table.annotations(), "trials")
    if where:
        table = table.take(np.flatnonzero(choose_trials(where, table.annotations())))
    window = seconds(arguments.window)
    return table, options | {"neurons": neurons, "window": window, "labels": labels or "stimulus"}


def _refuse_unused(arguments: Namespace) -> None:
    for name, needs in _NEEDS.items():
        if getattr(arguments, name, None) and all(getattr(arguments, n) is None for n in needs):
            flags = " or ".join(map(flag, needs))
            raise ValueError(f"{flag(name)} has no effect without {flags}.")


def _condition(text: str | None, option: str) -> Condition | None:
    return None if text is None else Condition(text, option)


def _trial_notes(arguments: Namespace) -> dict[str, Sequence[Mapping[str, Any]]]:
    """The annotations that come from outside the file, by the option that gave them."""
    notes: dict[str, Sequence[Mapping[str, Any]]] = {}
    if arguments.trial_table and not arguments.trial_columns:  # Else the reader has used it.
        if not arguments.label_column:
            raise ValueError("--trial-table needs --labels, to name its column with the stimulus.")
        columns = {name: name for name in arguments.label_column}
        notes["--trial-table"] = listed_trials(arguments.trial_table, columns, arguments.encoding)
    if arguments.label_values:
        notes["--label-values"] = [{"stimulus": label} for label in arguments.label_values]
    return notes


def _annotate(
    segments: Sequence[neo.Segment], notes: Mapping[str, Sequence[Mapping[str, Any]]]
) -> None:
    for option, rows in notes.items():
        if len(rows) != len(segments):
            raise ValueError(
                f"{option} has {len(rows)} entries for {len(segments)} trials. Give one for each, "
                "in the file's order."
            )
        for segment, row in zip(segments, rows, strict=True):
            segment.annotations.update(row)


def _require_labels(rows: Sequence[Mapping[str, Any]], owners: str) -> None:
    if "stimulus" not in rows[0]:
        raise ValueError(
            f"The {owners} have no labels. Give them with --label-values, or choose a column with "
            f"--labels; they have: {listing(rows[0], 40)}."
        )


def _cut(
    arguments: Namespace, block: neo.Block, neurons: Any, where: Condition | None
) -> TrialTable:
    labels = arguments.label_values or _names(arguments.label_column)
    if arguments.event_table:
        events = _table_events(arguments)
        labels = None if isinstance(labels, str) else labels  # The events have it as their own.
    else:
        try:
            events = find_events(block, arguments.events, arguments.time_column)
        except ValueError as error:
            advice = "Choose with --events and --time-column, or pass an --event-table."
            raise ValueError(f"{error} {advice}") from None
    if arguments.window is None:
        raise ValueError("Cutting trials needs --window START STOP, in seconds around each event.")
    if arguments.label_values and len(labels) != len(events):
        raise ValueError(
            f"--label-values has {len(labels)} entries for {len(events)} events. Give one for each."
        )
    table, _ = cut_table(
        list(block.segments),
        events,
        seconds(arguments.window),
        labels=labels,
        incomplete="drop" if arguments.drop_incomplete else "raise",
        neurons=neurons,
        where=where,
        trim_neurons=arguments.trim_neurons,
    )
    _require_labels(table.segment_annotations(), "events")
    return table


def _table_events(arguments: Namespace) -> neo.Event:
    label = None if arguments.label_values else (arguments.label_column or ["label"])[0]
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
        if arguments.time_column and arguments.label_column:
            raise
        raise ValueError(f"{error} Name columns with --time-column and --label-column.") from None


def _neurons(given: list[str], names: Sequence[str]) -> list[str | int]:
    """A number is a position only if no neuron has a number for its name."""
    if not any(map(str.isdecimal, names)):
        return [int(text) if text.isdecimal() else text for text in given]
    if unknown := [text for text in given if text not in names]:
        raise ValueError(
            f"--neurons: there is no {unknown[0]!r}. The file has {listing(names, 60)}."
        )
    return list(given)


def _names(given: list[str] | None) -> Any:
    """One name as text, and several as a tuple."""
    return None if not given else given[0] if len(given) == 1 else tuple(given)
