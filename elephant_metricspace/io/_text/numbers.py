"""Numbers as spreadsheets write them, with a point or a comma as the decimal mark."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import quantities as pq

from ..._input.messages import glimpse, option
from ..._input.units import seconds
from .._files import FileError

MARKS = (".", ",")
#: What spreadsheets, R, MATLAB and pandas write for a value that is missing, in lower case.
MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "<na>", "none", "null"})

_OTHER = {".": ",", ",": "."}
# Thousands are grouped by the other mark, an apostrophe or a space.
_NUMBERS = {
    mark: re.compile(
        rf"[-+\u2212]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{other}'\u2019 \xa0\u202f]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_TO_PYTHON = {
    mark: str.maketrans(f"{mark}\u2212", ".-", f"{other}'\u2019 \xa0\u202f")
    for mark, other in _OTHER.items()
}

#: A field's line number and text.
Field = tuple[int, str]


def parse(text: str, mark: str) -> float | None:
    """The value of `text` with this decimal mark, or None if it is not a finite number."""
    if not _NUMBERS[mark].fullmatch(text):
        return None
    value = float(with_point(text, mark))
    return value if abs(value) < float("inf") else None


def with_point(text: str, mark: str) -> str:
    """A number as Python writes it."""
    return text.translate(_TO_PYTHON[mark])


def is_number(text: str) -> bool:
    """Whether `text` is a number with either decimal mark."""
    return any(parse(text, mark) is not None for mark in MARKS)


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for text in texts:
        marks = [mark for mark in MARKS if parse(text, mark) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def ambiguity(field: Field, path: Path) -> FileError:
    """The error for a number such as 1,250 in a file that gives no other clue."""
    line, text = field
    point, comma = (f"{parse(text, mark):.12g}" for mark in MARKS)
    return FileError(
        f"{text!r} is ambiguous: it is {point} with a decimal point and {comma} with a decimal "
        f"comma. Pass {option('decimal', '.')} or {option('decimal', ',')}.",
        path,
        line,
    )


def not_a_time(field: Field, mark: str, path: Path) -> FileError:
    """The error for a field that should have been a time."""
    line, text = field
    if is_number(text):
        cause = f"does not have the decimal mark {mark!r} of the other numbers. Use one throughout"
    else:
        cause = "is not a number. Times must be plain, finite numbers, without a unit"
    return FileError(f"{glimpse(text)} {cause}.", path, line)


def time_unit(units: Any) -> pq.Quantity:
    """What one unit of a file's times is: a named unit, or else its size in seconds."""
    try:
        unit = pq.unit_registry[units] if isinstance(units, str) else units
    except (LookupError, RuntimeError, SyntaxError, TypeError):
        unit = None
    if not isinstance(unit, pq.Quantity):
        raise TypeError(
            f"units must be a unit of time, such as pq.ms or 's'; got {glimpse(units)}."
        )
    size = seconds(unit, "units")
    if size.ndim or not 0 < size < float("inf"):
        raise ValueError(f"units must be one positive time, such as pq.ms; got {glimpse(units)}.")
    return unit if isinstance(unit, pq.UnitQuantity) else float(size) * pq.s
