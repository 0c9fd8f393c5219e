"""Gets from the files to labelled trials."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

import neo
import numpy as np

from .. import io
from .._input.conditions import Condition, choose_trials
from .._input.messages import listing
from .._input.trials import TrialTable, read_trials
from ..io._formats.spike_table.reader import listed_trials
from .cutting import annotation_names, cut, cuts
from .files import each_file, naming, read_files, read_spikes
from .reading import seconds
from .sessions import as_population
from .wording import flag

_TAKE_SESSIONS = ("screen", "population")
# Each option, and those of which it needs one.
_NEEDS = {
    "time_unit": ("event_table",),
    "event_sheet": ("event_table",),
    "time_column": ("events", "event_table"),
    "trim_neurons": ("events", "event_table", "every"),
    "width": ("step",),
}


def load_trials(arguments: Namespace) -> tuple[Any, dict[str, Any]]:
    """The trials, cut if need be, and the options that say how to read them.

    Files that are sessions give a mapping to a screen, and a pseudo-population to a decoder.
    """
    _refuse_unused(arguments)
    labels = variables_in_use(arguments)
    if arguments.files_are is None:
        return _trials(arguments, read_spikes(arguments, labels))
    files = each_file(arguments)
    blocks = read_files(files, labels)
    if arguments.files_are != "session":
        return _trials(*joined(arguments, blocks))
    sessions = {}
    for name, block in blocks.items():
        with naming(name):
            table, options = _trials(files[name], block)
            sessions[name] = table.select(options.pop("neurons", None))
    if arguments.command == "screen":
        return sessions, options
    return as_population(sessions, options, arguments.seed)


def joined(arguments: Namespace, blocks: Mapping[str, neo.Block]) -> tuple[Namespace, neo.Block]:
    """The files as one Block, and the options that are still to be applied to it."""
    if arguments.files_are == "neuron" or not cuts(arguments):
        return arguments, io.join(blocks, arguments.files_are)
    # The choice of trials and their labels may depend on the files' names, so it comes after.
    cutting = Namespace(**vars(arguments) | {"label_values": None})
    cutting.label_column = _not_from_files(arguments, arguments.label_column)
    tables = {}
    for name, block in blocks.items():
        with naming(name):
            tables[name] = cut(cutting, block, _chosen_neurons(arguments, block), None)
    done = dict.fromkeys(("events", "event_table", "every", "window", "neurons", "neurons_where"))
    return Namespace(**vars(arguments) | done), io.join(tables, arguments.files_are)


def variables_in_use(arguments: Namespace) -> list[str]:
    """The annotations that the options name, which a file of arrays keeps as variables."""
    if cuts(arguments) or not arguments.label_column:
        return []
    others = [*(arguments.blocks or ()), *(vars(arguments).get("across") or ())]
    return _not_from_files(arguments, [*arguments.label_column, *others])


def _not_from_files(arguments: Namespace, names: list[str] | None) -> list[str]:
    """Without the annotation that the files' names will give."""
    joined = {"stimulus": "stimulus", "trial": "part"}.get(arguments.files_are)
    return [name for name in names or () if name != joined]


def _trials(arguments: Namespace, block: neo.Block) -> tuple[TrialTable, dict[str, Any]]:
    where, neurons = _condition(arguments.where, "--where"), _chosen_neurons(arguments, block)
    options: dict[str, Any] = {"align": arguments.align}
    if cuts(arguments) or len(block.segments) == 1:
        table = cut(arguments, block, neurons, where)
        if arguments.needs_labels:
            _require_labels(table.segment_annotations(), "events")
    else:
        _annotate(block.segments, _trial_notes(arguments))
        table = read_trials(block)
        labels = annotation_names(arguments.label_column, table.annotations()[0])
        if arguments.needs_labels and not labels:
            _require_labels(table.annotations(), "trials")
        if where:
            table = table.take(np.flatnonzero(choose_trials(where, table.annotations())))
        window = seconds(arguments.window)
        options |= {"neurons": neurons, "window": window, "labels": labels or "stimulus"}
    if across := vars(arguments).get("across"):
        options["conditions"] = annotation_names(across, table.annotations()[0])
    return table, options | {"blocks": annotation_names(arguments.blocks, table.annotations()[0])}


def _chosen_neurons(arguments: Namespace, block: neo.Block) -> Any:
    if arguments.neurons:
        return _neurons(arguments.neurons, read_trials(block).neurons)
    return _condition(arguments.neurons_where, "--neurons-where")


def _refuse_unused(arguments: Namespace) -> None:
    for name, needs in _NEEDS.items():
        if getattr(arguments, name, None) and all(getattr(arguments, n) is None for n in needs):
            flags = " or ".join(map(flag, needs))
            raise ValueError(f"{flag(name)} has no effect without {flags}.")
    if arguments.more_files and not arguments.files_are:
        raise ValueError("Several files need --files-are: neuron, stimulus, trial or session.")
    if arguments.files_are == "session" and arguments.command not in _TAKE_SESSIONS:
        raise ValueError("--files-are session is for the commands screen and population.")
    if arguments.every is not None and (arguments.events or arguments.event_table):
        raise ValueError("--every is for a recording without events. Leave out one of the two.")
    if cuts(arguments) and arguments.trial_table:
        raise ValueError("--trial-table is for a file of trials. Events carry their own labels.")


def _condition(text: str | None, option: str) -> Condition | None:
    return None if text is None else Condition(text, option)


def _trial_notes(arguments: Namespace) -> dict[str, Sequence[Mapping[str, Any]]]:
    """The annotations that come from outside the file, by the option that gave them."""
    notes: dict[str, Sequence[Mapping[str, Any]]] = {}
    is_read = arguments.trial_columns and arguments.files_are != "trial"  # By the table's reader.
    if arguments.trial_table and not is_read:
        if arguments.needs_labels and not arguments.label_column:
            raise ValueError("--trial-table needs --labels, to name its column with the stimulus.")
        columns = {name: name for name in arguments.label_column or ()}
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


def _neurons(given: list[str], names: Sequence[str]) -> list[str | int]:
    """A number is a position only if no neuron has a number for its name."""
    if not any(map(str.isdecimal, names)):
        return [int(text) if text.isdecimal() else text for text in given]
    if unknown := [text for text in given if text not in names]:
        raise ValueError(
            f"--neurons: there is no {unknown[0]!r}. The file has {listing(names, 60)}."
        )
    return list(given)
