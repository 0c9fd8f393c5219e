"""A table with a spike train in each column, as NeuroExplorer exports it."""

from pathlib import Path

import numpy as np

from ..._core.packed import Floats
from ..._input.messages import spelled, warn
from .._text.numbers import MARKS, MISSING
from .._text.table import read_table
from .._text.times import decimal_mark, read_times


def read_train_columns(
    path: Path, decimal: str | None, encoding: str | None
) -> tuple[list[str], list[tuple[str, Floats]]]:
    """The name of each train, and its place and times."""
    table = read_table(path, [0], decimal=decimal, encoding=encoding)
    marked = (at for at, column in enumerate(table.columns) if any(x in column for x in MARKS))
    mark, has_header = decimal_mark(table, next(marked, 0)), any(table.header)
    names, trains = [], []
    for position, name in enumerate(table.header):
        column = table.columns[position]
        is_text = np.isnan(column.floats(mark)).all() and any(
            x.lower() not in MISSING for x in column
        )
        if is_text:
            warn(f"{path}, column {name or position!r} holds only text, and was left out.")
            continue
        times = read_times(table, position, mark)
        times = times[~np.isnan(times)]
        # A separator at the end of each line makes no train, nor does pandas' or R's index.
        if name or not has_header or (len(times) and not is_index(times)):
            names.append(name)
            trains.append((f"column {name or position!r}", times))
    if len(names) > 1 and len(set(names)) == 1 and names[0]:
        warn(f"{path}: every column is named {names[0]!r}. If that is a row of units, delete it.")
    for place, times in trains:
        if not has_header and not len(times):
            warn(f"{path}, {place} is empty, and was read as a train without spikes.")
        elif is_index(times) or not is_train(times):
            warn(
                f"{path}, {place} was read as a spike train, but its numbers count the rows or do "
                f"not rise. If each row is a spike, use {spelled('read_spike_table')}."
            )
            break
    return names, trains


def is_index(values: Floats) -> bool:
    """Whether the numbers count the rows."""
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_train(values: Floats) -> bool:
    """Whether the numbers mostly rise, apart from padding at the end."""
    unpadded = values[values != values[-1]] if len(values) else values
    return bool(np.sum(np.diff(unpadded) <= 0) <= len(unpadded) / 10)
