"""Reads the columns of a table from delimited text or from a workbook."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import cast

import numpy as np

from ..._core.packed import Integers
from ..._core.runtime.threads import job
from ..._input.messages import check_choice, option, warn
from .._files import FileError, PathLike, existing_file
from .column import Column, Fields, cleaned
from .delimited import text_grids
from .grid import Body, Part, Row
from .header import Start, by_content, by_names, find_position
from .lines import is_workbook
from .numbers import MARKS, is_number
from .workbook import sheet_grids

_BATCH = 512  # Rows: enough to share the overhead, and few enough to stay in cache.


@dataclass(frozen=True)
class Table:
    """The text of a table. All columns are of one length, which may be 0."""

    path: Path
    delimiter: str | None  # None for a sheet, or if there is a single column.
    mark: str | None  # The decimal mark, if the user or the format has settled it.
    header: list[str]
    lines: Integers  # The line in the file of each row.
    columns: list[Column]

    def position(self, column: str | int) -> int:
        """Where one of the columns that were asked for is."""
        if isinstance(column, int):
            return column
        return cast(int, find_position(self.header, column, self.path))

    def place(self, row: int) -> str:
        """How a message refers to a row."""
        return f"{self.path}, line {self.lines[row]}"

    def first_place(self, codes: Integers) -> Callable[[int], str]:
        """Given a code for each row, a function that says where a code first occurs."""
        return lambda code: self.place(int(np.argmax(codes == code)))


def read_table(
    path: PathLike,
    wanted: Sequence[str | int],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """The table that has these columns, all by name or all by number. The first holds times."""
    check_choice(decimal, "decimal", (None, *MARKS))
    found = existing_file(path)
    if not found.stat().st_size:
        raise FileError("is empty.", found)
    if is_workbook(found):
        grids = sheet_grids(found, decimal, sheet)
    elif sheet is None:
        grids = text_grids(found, decimal, encoding)
    else:
        raise FileError(f"is text, so it has no sheet. Leave out {option('sheet')}.", found)
    if names := [name for name in wanted if isinstance(name, str)]:
        start = by_names(grids, names, found)
        time = cast(int, find_position(start.header, names[0], found))
        width = max(index for index, name in enumerate(start.header) if name) + 1
    else:
        start = by_content(grids, found)
        numbers = cast(Sequence[int], wanted)
        _check_numbers(start, numbers, found)
        time, width = numbers[0] if numbers else 0, len(start.header)

    grid, header = start.grid, start.header[:width]
    with job(f"Reading {found.name}"):
        parts = [*grid.parts(Body(start.first, width, time, partial(_tidied, start, width, found)))]
    lines = np.concatenate([np.empty(0, np.int64), *(lines for lines, _ in parts)])
    columns = [Column([fields[at] for _, fields in parts]) for at in range(width)]
    delimiter = grid.delimiter if len(start.header) > 1 else None
    return Table(found, delimiter, grid.mark, header, lines, columns)


def _check_numbers(start: Start, numbers: Sequence[int], path: Path) -> None:
    grid, first, header = start
    if max(numbers, default=0) >= len(header):
        raise FileError(
            f"has no column {max(numbers)}. Its {len(header)} columns are counted from 0.", path
        )
    rows = [row for row in grid.head[first:] if row]
    pairs = grid.delimiter == "," and len(header) == 2 and not any(header)
    if pairs and len(numbers) == 1 and not grid.mark and all("".join(r).isdigit() for r in rows):
        raise FileError(
            f"{','.join(rows[0])!r} is ambiguous: it may be two columns, or one time with a "
            f"decimal comma. Pass {option('decimal', '.')} or {option('decimal', ',')}.",
            path,
            first + 1,
        )
    for number in numbers:
        odd = [not is_number(row[number]) for row in rows if len(row) > number]
        if len(odd) > 2 and odd[0] and not any(odd[1:]) and not any(header):
            warn(
                f"{path}, line {first + 1}: this row was read as a spike, but only it has no "
                f"number in column {number}. If it is a title, start it with '#'."
            )
    named = rows[0][1:] if not rows[0][0] else rows[0]
    if numbers and len(named) > 1 and named == [str(number) for number in range(len(named))]:
        warn(
            f"{path}, line {first + 1}: this row was read as a spike, but may be the header that "
            "pandas writes. If so, give the columns as names, such as '0' and '1'."
        )


def _tidied(start: Start, width: int, path: Path, rows: Iterator[Row]) -> Iterator[Part]:
    """The lines and columns, without blank rows, comments and repeats of the header."""
    grid, _, header = start
    while batch := list(islice(rows, _BATCH)):
        kept = {}
        for line, fields in batch:
            # In a sheet, a remark beside the table cannot have shifted any field.
            row = list(map(cleaned, fields if grid.sheet is None else fields[:width]))
            is_comment = bool(row) and row[0].startswith("#") and not any(row[1:width])
            if not any(row) or is_comment or row in (header, header[:width]):
                continue
            # Only where spaces delimit does a short row hide which of its fields is missing.
            short = len(row) < width and (grid.delimiter == " " or line == grid.unfinished_line)
            if short or any(row[width:]):
                raise FileError(_wrong_width(len(row), width, start), path, line)
            kept[line] = (row + [""] * width)[:width]
        if kept:
            yield np.array(list(kept)), list(map(Fields, zip(*kept.values(), strict=True)))


def _wrong_width(found: int, expected: int, start: Start) -> str:
    delimiter = start.grid.delimiter
    if found < expected:
        cause = "A field is missing, or the file is truncated"
    elif delimiter == ",":
        cause = "Put quotes around decimal commas and commas in labels, or separate by semicolons"
    else:
        cause = f"Name every column, and put quotes around text that contains {delimiter!r}"
    model = "the header has" if any(start.header) else "other rows have"
    return f"has {found} fields, but {model} {expected}. {cause}."
