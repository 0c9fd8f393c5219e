"""A file and a DataFrame behind one face: columns of times, and columns that name things."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...._core.packed import Floats, Integers
from ...._input.labels import decode
from ...._input.messages import glimpse, listing
from ..._text.column import cleaned
from ..._text.header import find_position
from ..._text.labels import NO_LABEL, typed, warn_of_doubtful_words
from ..._text.table import Table
from ..._text.times import decimal_mark, read_times
from ..spike_rows import Factor


class FileSource:
    """A table in a file."""

    def __init__(self, table: Table, time_column: str | int) -> None:
        self._table = table
        self._mark = decimal_mark(table, table.position(time_column))
        self.path: Path | None = table.path
        self.header, self.n_rows = table.header, len(table.lines)
        self.position, self.place = table.position, table.place

    def times(self, position: int) -> Floats:
        """The numbers in a column, with NaN for those that are missing."""
        return read_times(self._table, position, self._mark)

    def factor(self, position: int, *, quiet: bool = False) -> Factor:
        """The values in a column. A missing one has the code -1."""
        texts, codes = self._table.columns[position].distinct()
        return _from_texts(texts, codes, self._mark, None if quiet else self.place)


class FrameSource:
    """A DataFrame, whose named index counts as columns."""

    def __init__(self, frame: Any, argument: str) -> None:
        levels = [name for name in frame.index.names if name is not None and name not in frame]
        self._columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
        self._columns += [frame.index.get_level_values(name) for name in levels]
        self._names, self._argument = [*frame.columns, *levels], argument
        self.path: Path | None = None
        self.header, self.n_rows = list(map(str, self._names)), len(frame)

    def position(self, column: str | int) -> int:
        """Where a column is. A number is a column's name if there is one, else its position."""
        if isinstance(column, str) or column in self._names:
            if (position := find_position(self.header, str(column), None)) is not None:
                return position
        elif column < len(self.header):
            return column
        raise ValueError(
            f"{self._argument} has no column {column!r}. It has {listing(self._names, 40)}."
        )

    def place(self, row: int) -> str:
        """How a message refers to a row."""
        return f"{self._argument}.iloc[{row}]"

    def times(self, position: int) -> Floats:
        """The numbers in a column, with NaN for those that are missing."""
        import pandas as pd

        column = pd.Series(self._columns[position])
        if column.dtype.kind not in "iufO":
            raise TypeError(
                f"time_column must hold plain numbers; got {column.dtype}. Convert durations with "
                ".dt.total_seconds()."
            )
        if column.dtype.kind == "O" and any(hasattr(each, "units") for each in column):
            raise TypeError("time_column must hold plain numbers. Give their unit as units=.")
        times = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        if len(odd := np.flatnonzero(~np.isfinite(times) & column.notna().to_numpy())):
            raise ValueError(
                f"{self.place(odd[0])}: {glimpse(column.iloc[odd[0]])} is not a finite number. "
                "Each row needs one time; DataFrame.explode makes such rows of lists."
            )
        return times

    def factor(self, position: int, *, quiet: bool = False) -> Factor:
        """The values in a column. A missing one has the code -1."""
        import pandas as pd

        try:
            codes, distinct = pd.factorize(self._columns[position])
        except TypeError:  # Lists, for example, cannot be hashed.
            codes, distinct = pd.factorize(self._columns[position].map(str))
        values = distinct.tolist()
        if all(isinstance(value, int | float) for value in values):
            factor = Factor.of(np.array(values))
            return Factor(factor.values, np.append(factor.codes, -1)[codes])
        texts = [cleaned(decode(each) if isinstance(each, bytes) else str(each)) for each in values]
        return _from_texts(
            [*texts, ""], codes % (len(texts) + 1), ".", None if quiet else self.place
        )


Source = FileSource | FrameSource


def _from_texts(
    texts: Sequence[str], codes: Integers, mark: str, place: Callable[[int], str] | None
) -> Factor:
    values = typed(list(texts), mark, NO_LABEL)
    known = values != "" if values.dtype.kind == "U" else ~np.isnan(values)
    if place and values.dtype.kind == "U":
        warn_of_doubtful_words(values.tolist(), mark, lambda at: place(int(np.argmax(codes == at))))
    factor = Factor.of(values[known])
    positions = np.full(len(values), -1)
    positions[known] = factor.codes
    return Factor(factor.values, positions[codes])
