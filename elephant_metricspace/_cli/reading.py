"""Reads FILE with the reader that its content and the options call for."""

import re
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import neo
import quantities as pq

from .. import io
from .._input.messages import listing
from ..io._files import existing
from ..io._formats.arrays.columns import VariableNames
from ..io._formats.arrays.containers import holds_arrays
from ..io._formats.catalog import FORMATS, Format, identify, named
from ..io._formats.containers import is_matlab
from ..io._objects import new_block, new_segment
from .wording import flag

ARRAYS = ("matlab", "arrays")
_ANY_FORMAT = ("reader", "sampling_rate", "t_start", "t_stop")
_TEXT = ("decimal", "encoding")
_COLUMNS = ("spike_column", "neuron_column", "trial_columns")
#: The formats that do not explain themselves, with the options that do it for them.
DESCRIBED_BY = {
    **dict.fromkeys(ARRAYS, ("variable", "spike_unit", "axes", "columns", "counts", "bin_size")),
    "table": (*_COLUMNS, "spike_unit", "sheet", *_TEXT),
    "spike_text": ("spike_unit", "axes", "trains", *_TEXT),
}
_DESCRIBING = tuple(dict.fromkeys(name for names in DESCRIBED_BY.values() for name in names))
FILE_OPTIONS = (*_ANY_FORMAT, "reader_option", "trial_table", *_DESCRIBING)


def choose_format(arguments: Namespace) -> Format:
    """The format that the options ask for, or else the one that the file has."""
    path, reader = existing(arguments.file), arguments.reader
    if reader is None and arguments.variable:
        reader = "arrays" if holds_arrays(path) and not is_matlab(path) else "matlab"
    elif reader is None and (arguments.spike_column or arguments.trains):
        reader = "table" if arguments.spike_column else "spike_text"
    if reader in DESCRIBED_BY:
        return next(each for each in FORMATS if each.name == reader)
    return identify(path) if reader is None else named(reader)


def lacking(arguments: Namespace, found: Format) -> list[str]:
    """The flags without which a file cannot be read."""
    unit = "spike_unit" if arguments.bin_size is None else "bin_size"
    needed = {
        **{name: ["variable", unit] for name in ARRAYS},
        "table": ["spike_column", "spike_unit"],
        "spike_text": ["spike_unit", "axes", "t_stop"],
    }
    return [flag(name) for name in needed.get(found.name, []) if getattr(arguments, name) is None]


def read_file(arguments: Namespace, found: Format, labels: Sequence[str] = ()) -> neo.Block:
    """The spikes of FILE. In a file of arrays, `labels` may name variables."""
    if flags := lacking(arguments, found):
        raise ValueError(
            f"{arguments.file} is read as {found.title}, which does not say what its numbers mean. "
            f"Pass {', '.join(flags)}; `elephant-metricspace inspect` shows what the file holds, "
            "and prints a command for it."
        )
    _refuse_unused(arguments, found)
    if found.name in ARRAYS:
        return _read_arrays(arguments, labels)
    if found.name == "table":
        return _read_table(arguments)
    if found.name == "spike_text":
        return _read_text(arguments)
    return _read_recording(arguments, found)


def time_unit(name: str | None, sampling_rate: float | None) -> pq.Quantity:
    """The unit that --spike-unit or --time-unit names."""
    if name != "samples":
        return getattr(pq, name or "s")
    if sampling_rate is None or not 0 < sampling_rate < float("inf"):
        raise ValueError("Times in samples need a positive --sampling-rate, in Hz.")
    return pq.s / sampling_rate


def seconds(value: Any) -> pq.Quantity | None:
    """An option in seconds with its unit, if it was given."""
    return None if value is None else value * pq.s


def _refuse_unused(arguments: Namespace, found: Format) -> None:
    used = {*DESCRIBED_BY.get(found.name, ["reader_option"])}
    if getattr(arguments, "event_table", None):
        used |= {"sheet", *_TEXT}
    if arguments.trial_table:
        used.add("encoding")
    if "sampling_rate" in found.options or _has_samples(arguments):
        used.add("sampling_rate")
    used |= {"t_start", "t_stop"} if found.name in DESCRIBED_BY else {*found.options}
    if arguments.bin_size is not None:
        used.discard("spike_unit")
    for name in FILE_OPTIONS:
        if name not in (*used, "reader", "trial_table") and getattr(arguments, name) is not None:
            raise ValueError(
                f"{flag(name)} has no effect here: {arguments.file} is read as {found.title}. "
                "Leave it out, or see what `elephant-metricspace inspect` suggests."
            )


def _has_samples(arguments: Namespace) -> bool:
    return "samples" in (arguments.spike_unit, getattr(arguments, "time_unit", None))


def _timing(arguments: Namespace) -> dict[str, Any]:
    return {
        "units": time_unit(arguments.spike_unit, arguments.sampling_rate),
        "t_start": seconds(arguments.t_start),
        "t_stop": seconds(arguments.t_stop),
    }


def _read_recording(arguments: Namespace, found: Format) -> neo.Block:
    options = {"t_start": seconds(arguments.t_start), "t_stop": seconds(arguments.t_stop)}
    if arguments.sampling_rate is not None and "sampling_rate" in found.options:
        options["sampling_rate"] = arguments.sampling_rate * pq.Hz
    options = {name: value for name, value in options.items() if value is not None}
    for name, text in _pairs(arguments.reader_option or [], "--reader-option").items():
        options[name] = _value(text)
    return io.read_recording(arguments.file, reader=arguments.reader, **options)


def _pairs(words: Iterable[str], option: str) -> dict[str, str]:
    pairs = {}
    for word in words:
        name, _, pairs[name] = word.partition("=")
        if not name or not pairs[name]:
            raise ValueError(f"{option} takes NAME=VALUE, without spaces; got {word!r}.")
    return pairs


def _value(text: str) -> Any:
    """A reader's option: a list, a truth value, a number with or without a unit, or text."""
    if "," in text:
        return [_value(part) for part in text.split(",") if part]
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if quantity := re.fullmatch(r"(-?\d*\.?\d+) ?([mu]?s|k?Hz)", text):
        return float(quantity[1]) * getattr(pq, quantity[2])
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _read_arrays(arguments: Namespace, labels: Sequence[str]) -> neo.Block:
    columns = arguments.columns
    if columns and any("=" in word for word in columns):
        columns = _pairs(columns, "--columns")
    elif columns:
        columns = [None if word == "skip" else word for word in columns]
    roles = [*(arguments.axes or ()), *(columns or ())]
    variables = [] if arguments.trial_table else [name for name in labels if name not in roles]
    return io.read_arrays(
        arguments.file,
        arguments.variable,
        axes=arguments.axes,
        columns=columns,
        counts=arguments.counts,
        bin_size=seconds(arguments.bin_size),
        labels=VariableNames(dict.fromkeys(variables)) or None,
        **_timing(arguments),
    )


def _read_table(arguments: Namespace) -> neo.Block:
    trial_columns = {}
    for word in arguments.trial_columns or ():
        renamed = re.fullmatch(r"(.+)=(\d+)", word)
        name, column = renamed.groups() if renamed else (word, word)
        trial_columns[name] = _column(column)
    return io.read_spike_table(
        arguments.file,
        time_column=_column(arguments.spike_column),
        neuron_column=arguments.neuron_column and _column(arguments.neuron_column),
        trial_columns=trial_columns,
        trials=None if arguments.files_are == "trial" else arguments.trial_table,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
        **_timing(arguments),
    )


def _column(word: str) -> str | int:
    """A number counts columns. In quotes, it is a name in the header."""
    return int(word) if word.isdecimal() else re.sub(r"^'(\d+)'$", r"\1", word)


def _read_text(arguments: Namespace) -> neo.Block:
    if arguments.axes not in (["trial"], ["neuron"]):
        raise ValueError(
            f"--axes must say what each train is, trial or neuron; got {listing(arguments.axes)}."
        )
    trains = io.read_spike_text(
        arguments.file,
        trains=arguments.trains or "lines",
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        **_timing(arguments),
    )
    if arguments.axes == ["trial"]:
        segments = []
        for number, train in enumerate(trains, start=1):
            notes = {"trial": number} | ({"header": train.name} if train.name else {})
            train.name = None
            segments.append(new_segment([train], notes))
    else:
        segments = [new_segment(trains)]
        for number, train in enumerate(trains, start=1):
            train.name = train.name or str(number)
    return new_block(segments, existing(arguments.file))
