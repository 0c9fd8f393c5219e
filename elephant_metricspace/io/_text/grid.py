"""Rows of fields from text or from a sheet, before it is known which of them are the table."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._core.packed import Integers
from .column import Fields

#: How far down a table may start.
LONGEST_PREAMBLE = 200
#: The sign that starts a comment, but not Excel's #N/A or #DIV/0!.
COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]+[!?])")

#: The line on which a row starts, and its fields.
Row = tuple[int, list[str]]
#: The lines of some rows, and their fields in each column.
Part = tuple[Integers, list[Fields]]


class Body(NamedTuple):
    """The rows below a header."""

    first: int  # Their first line, counted from 0.
    width: int
    time: int  # The column that has a number in every ordinary row.
    tidy: Callable[[Iterator[Row]], Iterator[Part]]  # For rows that may be anything.


@dataclass(frozen=True)
class Grid:
    """A file as split by one delimiter, or one sheet of a workbook."""

    head: list[list[str]]  # The first lines, each split by itself and without a comment sign.
    parts: Callable[[Body], Iterator[Part]]
    delimiter: str | None = None
    sheet: str | None = None
    mark: str | None = None  # The decimal mark, if it is known.
    raw_head: list[str] = field(default_factory=list)  # The first lines of text as they are.
    unfinished_line: int | None = None  # The last line, if it has no line end.

    def is_comment(self, index: int) -> bool:
        """Whether one of the first lines, counted from 0, starts with a comment sign."""
        first = self.raw_head[index] if self.raw_head else "".join(self.head[index])
        return first.lstrip().startswith("%") or bool(COMMENT.match(first.lstrip()))
