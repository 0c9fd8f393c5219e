"""Finds where a table starts, below whatever precedes it, and what its columns are called."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..._input.messages import listing, option, spelled, warn
from .._files import FileError
from .grid import Grid
from .numbers import MISSING, is_number

_COUNTER = re.compile(r"trial|event|index|row|num|^(id|n|no|nr)$")


class Start(NamedTuple):
    """Where a table is."""

    grid: Grid
    first: int  # The line below the header, counted from 0.
    header: list[str]  # Empty text for a column without a name.


def name_key(name: str) -> str:
    """What is left of a column's name without its case and spacing."""
    return re.sub(r"[\s_\u200b]+", "", unicodedata.normalize("NFC", name)).casefold()


def find_position(header: Sequence[str], name: str, path: Path | None) -> int | None:
    """Where a column is, whatever the case and spacing of its name unless two differ so."""
    positions = [index for index, each in enumerate(header) if each == name.strip()]
    positions = positions or [
        index for index, each in enumerate(header) if name_key(each) == name_key(name)
    ]
    if len(positions) > 1:
        raise FileError(f"has {len(positions)} columns named {name!r}. Rename one.", path)
    return positions[0] if positions else None


def by_names(grids: list[Grid], names: Sequence[str], path: Path) -> Start:
    """The table whose header has these names."""
    wanted = set(map(name_key, names))
    starts = []
    for grid in grids:
        matches = (i for i, row in enumerate(grid.head) if wanted <= set(map(name_key, row)))
        if (index := next(matches, None)) is not None:
            starts.append(Start(grid, index + 1, grid.head[index]))
    if starts:
        return _with_row_names(_only_sheet(starts, path), names[0], path)

    def likeness(header: list[str]) -> tuple[int, int]:
        return len(wanted & set(map(name_key, header))), sum(map(bool, header))

    headers = [row for grid in grids if grid.delimiter != " " for row in grid.head]
    header = max(headers, key=likeness, default=[])
    missing = [name for name in names if name_key(name) not in map(name_key, header)]
    raise FileError(
        f"has no column {listing(missing)}. Its columns seem to be: "
        f"{listing(filter(None, header), 40)}. The table needs a header row with the names; "
        f"without one, {spelled('read_spike_table')} takes column numbers.",
        path,
    )


def by_content(grids: list[Grid], path: Path) -> Start:
    """The table that starts at the first row with numbers, under a header or not."""
    starts = [start for grid in grids if (start := _first_numbers(grid))]
    if not starts:
        raise FileError("has no rows with numbers in them.", path)
    if starts[0].grid.sheet is not None:
        return _only_sheet(starts, path)
    if starts[0].grid.mark == ",":
        starts = [start for start in starts if start.grid.delimiter != ","] or starts
    most = max(map(_n_split_rows, starts))
    starts = [start for start in starts if _n_split_rows(start) == most]
    if starts[0].grid.delimiter != ",":
        return starts[0]
    return max(starts, key=_share_of_numbers)  # Spaces, if the commas are decimal marks.


def _n_split_rows(start: Start) -> int:
    return sum(len(row) > 1 and any(map(is_number, row)) for row in start.grid.head[start.first :])


def _share_of_numbers(start: Start) -> float:
    fields = [field for row in start.grid.head[start.first :] for field in row]
    return sum(map(is_number, fields)) / len(fields)


def _first_numbers(grid: Grid) -> Start | None:
    rows = {
        index: row
        for index, row in enumerate(grid.head)
        if any(map(is_number, row)) and not grid.is_comment(index)
    }
    if not rows:
        return None
    usual = Counter(map(_width, rows.values())).most_common(1)[0][0]
    # A shorter row that starts with a word is a title, such as "Session 3".
    full = [index for index, row in rows.items() if _width(row) >= usual or is_number(row[0])]
    for first in full:
        n_columns = max(usual, *(len(row) for index, row in rows.items() if index >= first))
        if header := _header_above(grid, first, usual, n_columns):
            return Start(grid, first, header)
        # Only a row unlike those of the table may be a detail above a header, as in "Rat,7".
        row, last = rows[first], rows[full[-1]]
        if is_number(row[0]) or list(map(is_number, row)) == list(map(is_number, last)):
            break
    return Start(grid, full[0], [""] * max(len(rows[index]) for index in full))


def _header_above(grid: Grid, first: int, usual: int, n_columns: int) -> list[str] | None:
    above = next((row for row in reversed(grid.head[:first]) if any(row)), None)
    if above is None or not usual - 1 <= _width(above) <= n_columns:
        return None
    if any(is_number(name) or name.lower() in MISSING for name in above if name):
        return None
    padding = [""] * (n_columns - len(above))
    if _width(above) >= usual:
        return above[:n_columns] + padding
    return padding + above if _has_quoted_row_names(grid, first) else None


def _width(row: list[str]) -> int:
    return max(index for index, field in enumerate(row) if field) + 1


def _only_sheet(starts: list[Start], path: Path) -> Start:
    if len(starts) > 1 and starts[0].grid.sheet is not None:
        sheets = listing((start.grid.sheet for start in starts), 40)
        cause = f"has such a table on the sheets {sheets}. Choose one with {option('sheet')}."
        raise FileError(cause, path, needs="sheet")
    return starts[0]


def _has_quoted_row_names(grid: Grid, first: int) -> bool:
    """R puts a row's name in quotes even if it is a number, and never a value that is one."""
    gap = re.escape(grid.delimiter or "")
    lines = [line.strip() for line in grid.raw_head[first:] if line.strip()]
    named = bool(lines) and all(re.match(rf'"\d+"{gap}', line) for line in lines)
    return (
        named
        and grid.raw_head[first - 1].startswith('"')
        and any(re.search(rf"{gap}-?\d", line) for line in lines)
    )


def _with_row_names(start: Start, time_column: str, path: Path) -> Start:
    """R's `write.table` starts each row with a name, for which the header has no field."""
    grid, first, header = start
    rows = [row for row in grid.head[first:] if any(row)]
    if not rows or any(len(row) != len(header) + 1 for row in rows):
        return start
    numbered = [row[0] for row in rows] == [str(number + 1) for number in range(len(rows))]
    overhangs = any(row[-1] for row in rows)
    # Between commas, a field too many may as well come from a decimal comma.
    if _has_quoted_row_names(grid, first) or (numbered and overhangs and grid.delimiter != ","):
        return Start(grid, first, ["", *header])
    time = find_position(header, time_column, path) or 0
    shifted_too = len(rows) > 1 and any(is_number(row[time + 1]) for row in rows)
    if numbered and shifted_too and not overhangs and not _COUNTER.search(name_key(header[0])):
        doubt = (
            "the rows have one field more than the header, and start with 1, 2, 3 and so on. If "
            f"those are R's row names and not {header[0]!r}, save with row.names=FALSE; if not, "
            "end the header with a separator too."
        )
        if time == 0:
            raise FileError(doubt, path, first + 1)
        warn(f"{path}, line {first + 1}: {doubt}")
    return start
