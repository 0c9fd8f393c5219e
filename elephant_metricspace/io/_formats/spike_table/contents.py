"""Lists the columns of a table, and suggests how to read it as spikes or as events."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._input.messages import listing
from ..._files import PathLike
from ..._text.column import Column
from ..._text.numbers import MISSING
from ..._text.table import read_table
from ..spike_columns import is_train
from ..suggestions import UNITS, Mark, Suggestion
from ..trial_numbers import TRIAL_NAME
from .reader import NEURON_NAME, STIMULUS_NAME

_TIME_NAME = re.compile(r"time|onset|spike|latency|^t$", re.IGNORECASE)
_EXAMPLES = 5


@dataclass(frozen=True)
class ColumnSummary:
    """One column of a table."""

    key: str | int  # Its name or, in a table without a header, its number.
    kind: str  # "whole numbers", "numbers" or "text".
    n_distinct: int
    summary: str  # For people: the kind, and the range or the first values.
    rises: bool = False  # As a spike train does; an empty column is one too.


@dataclass(frozen=True)
class TableContents:
    """What a table holds. It does not say whether its rows are spikes or events."""

    n_rows: int
    columns: tuple[ColumnSummary, ...]
    as_spikes: Suggestion  # For `read_spike_table`.
    as_events: Suggestion | None  # For `read_event_table`, which needs a header.
    has_trains: bool  # Whether each column looks like a spike train.


def list_columns(
    path: PathLike,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> TableContents:
    """The columns of a table in a text file or a workbook, with or without a header."""
    table = read_table(path, [], decimal=decimal, encoding=encoding, sheet=sheet)
    has_header = any(table.header)
    usual = "," if table.delimiter == ";" else "."
    columns = tuple(
        _summarize(name or position, column, table.mark or column.evident_mark() or usual)
        for position, (name, column) in enumerate(zip(table.header, table.columns, strict=True))
        if name or (not has_header and any(column))
    )
    numeric = [each for each in columns if each.kind != "text"]
    times = [each for each in numeric if _TIME_NAME.search(str(each.key))]
    times = times or [each for each in numeric if each.kind == "numbers"] or numeric or [*columns]
    keys = [each.key for each in times]
    time = keys[0] if len(keys) == 1 else _choice("TIMES", "column with the times", keys)
    others = [each.key for each in columns if each.key != time]
    given = {"decimal": decimal, "encoding": encoding, "sheet": sheet}
    shared = {"time_column": time, "units": UNITS} | {k: v for k, v in given.items() if v}
    has_trains = len(columns) > 1 and all(each.rises for each in columns)
    spikes = Suggestion("a row for each spike", shared | _identities(others))
    label = _choice("LABELS", "column with the labels", others) if others else None
    events = Suggestion("a row for each event", shared | {"label_column": label})
    return TableContents(
        len(table.lines), columns, spikes, events if has_header else None, has_trains
    )


def _summarize(key: str | int, column: Column, mark: str) -> ColumnSummary:
    values = column.floats(mark)
    unread = np.isnan(values)
    if unread.all() or any(
        each.lower() not in MISSING for each in column.take(unread.nonzero()[0])
    ):
        texts, _ = column.distinct()
        summary = f"text: {listing(texts, _EXAMPLES)}" if any(texts) else "empty"
        return ColumnSummary(key, "text", len(texts), summary, rises=not any(texts))
    distinct = np.unique(values[~unread])
    kind = "numbers" if (distinct % 1).any() else "whole numbers"
    summary = f"{kind} from {distinct[0]:.10g} to {distinct[-1]:.10g}, {len(distinct)} different"
    rises = is_train(values[~unread]) and (len(distinct) > 2 or bool(unread.any()))
    return ColumnSummary(key, kind, len(distinct), summary, rises)


def _choice(name: str, what: str, keys: Iterable[str | int]) -> Mark:
    return Mark(name, f"the {what}: {listing(keys)}")


def _identities(keys: list[str | int]) -> dict[str, Any]:
    """The columns for neurons and trials, as far as their names show them."""
    names = list(map(str, keys))
    neurons = [name for name in names if NEURON_NAME.search(name)]
    trials = [name for name in names if TRIAL_NAME.search(name) or STIMULUS_NAME.search(name)]
    unknown = [key for key in keys if key not in neurons + trials]
    options: dict[str, Any] = {}
    if neurons or unknown:
        choice = _choice("NEURONS", "column with the neurons, if any", neurons or unknown)
        options["neuron_column"] = neurons[0] if len(neurons) == 1 else choice
    if trials or unknown:
        choice = _choice("TRIALS", "columns that identify a trial, if any", [*trials, *unknown])
        is_plain = any(map(TRIAL_NAME.search, trials)) and not unknown
        options["trial_columns"] = tuple(trials) if is_plain else choice
    return options
