"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import re
import zipfile
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

from ..._core.runtime.threads import steps
from ..._input.memory import require_memory
from ..._input.messages import glimpse, listing
from .._files import FileError, reading
from .column import cleaned
from .grid import LONGEST_PREAMBLE, Body, Grid, Part
from .lines import check_size

_BYTES_PER_CELL = 80
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def sheet_grids(path: Path, decimal: str | None, sheet: str | None) -> list[Grid]:
    """Every sheet, or the one that is named. A formula gives the value that was saved with it."""
    from python_calamine import CalamineWorkbook

    with reading(path, "a workbook"):
        _check_size(path)
        with path.open("rb") as file:  # Given a path, calamine would trust its suffix.
            workbook = CalamineWorkbook.from_filelike(file)
        names = workbook.sheet_names
        if sheet is not None and sheet not in names:
            raise FileError(f"has no sheet {glimpse(sheet)}. It has {listing(names, 40)}.", path)
        return [
            _grid(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False), name, decimal)
            for name in (names if sheet is None else [sheet])
        ]


def _check_size(path: Path) -> None:
    """Calamine fills the whole rectangle up to the last cell, and aborts Python if it cannot."""
    check_size(path.stat().st_size, path)
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), path)
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                cells = _FILLED_CELL.finditer(archive.read(name))
                last_rows = {cell[1]: cell[2] for cell in cells}
                n_rows = max(map(int, last_rows.values()), default=0)
                n_columns = max(map(_column_number, last_rows), default=0)
                require_memory(
                    _BYTES_PER_CELL * n_rows * n_columns,
                    f"{path}: a sheet of {n_rows:,} rows and {n_columns:,} columns",
                    "Delete any cells far from the table, or save it as CSV.",
                )


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)


def _grid(cells: list[list[Any]], name: str, decimal: str | None) -> Grid:
    # A number that is stored as one has no decimal mark, so the mark that it is given must hold.
    fractions = any(type(cell) is float and cell % 1 for row in cells for cell in row)
    mark = decimal or ("." if fractions else None)
    head = [[cleaned(_text(cell, mark)) for cell in row] for row in cells[:LONGEST_PREAMBLE]]

    def parts(body: Body) -> Iterator[Part]:
        indices = steps(range(body.first, len(cells)))
        return body.tidy((at + 1, [_text(cell, mark) for cell in cells[at]]) for at in indices)

    return Grid(head, parts, sheet=name, mark=mark)


def _text(cell: Any, mark: str | None) -> str:
    """A cell as it would be in a CSV file, with all its digits."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell).replace(".", mark or ".")
    return str(cell).upper() if isinstance(cell, bool) else str(cell).replace("\0", "")
