"""One column of a table, compact enough for millions of rows."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, count

import numpy as np

from ..._core.packed import Floats, Integers
from . import numbers

_JOINT = "\0"  # No text file has it.
# Of these characters, Python's `float` reads just what `numbers.parse` does, and much faster.
_PLAIN = {mark: re.compile(rf"[-+0-9eE {mark}{_JOINT}]*") for mark in numbers.MARKS}
# Numbers such as 12 and 1.250, which can be read with either decimal mark.
_UNTELLING = re.compile(rf"(?: *+-?+(?:[1-9][0-9]{{0,2}}+[.,][0-9]{{3}}|[0-9]*+){_JOINT})*+")


def cleaned(field: str) -> str:
    """A field without the spaces around it, and with each accented letter as one character."""
    return unicodedata.normalize("NFC", field).strip().strip("\u200b")


class Fields:
    """Consecutive fields of a column, kept as one string, which takes far less memory."""

    def __init__(self, texts: Sequence[str], codes: Integers | None = None) -> None:
        """Row ``i`` has ``texts[codes[i]]``, or ``texts[i]`` if there are no codes."""
        self._joined, self.size = _JOINT.join(texts), len(texts if codes is None else codes)
        self.codes = slice(None) if codes is None else codes

    def joined(self) -> str:
        """The texts, with a joint between them."""
        return self._joined

    def rows(self) -> np.ndarray:
        """The text in each row."""
        return np.array(self.joined().split(_JOINT), dtype=object)[self.codes]

    def __contains__(self, mark: str) -> bool:
        return mark in self.joined()

    def floats(self, mark: str) -> Floats:
        """The values with this decimal mark, and NaN for what is not a number."""
        if _PLAIN[mark].fullmatch(joined := self.joined()):
            with suppress(ValueError):
                return np.array(joined.replace(mark, ".").split(_JOINT), np.float64)[self.codes]
        values = [numbers.parse(cleaned(field), mark) for field in joined.split(_JOINT)]
        return np.array(values, dtype=np.float64)[self.codes]


class Numbers(Fields):
    """Fields that were parsed with a decimal point. Their text is read again on demand."""

    def __init__(self, values: np.ndarray, texts: Callable[[], Sequence[str]]) -> None:
        self._values, self._texts, self.size, self.codes = values, texts, len(values), slice(None)

    def joined(self) -> str:
        return _JOINT.join(self._texts())

    def __contains__(self, mark: str) -> bool:
        return mark == "." and self._values.dtype.kind == "f" and mark in self.joined()

    def floats(self, mark: str) -> Floats:
        parsed = mark == "." or self._values.dtype.kind != "f"
        return self._values.astype(np.float64) if parsed else super().floats(mark)


class Column:
    """The fields of all rows."""

    def __init__(self, parts: Sequence[Fields]) -> None:
        self._parts = parts

    def __iter__(self) -> Iterator[str]:
        return map(cleaned, chain.from_iterable(part.rows() for part in self._parts))

    def take(self, rows: Integers) -> Iterator[str]:
        """The fields in some rows, which must be in rising order."""
        for part in self._parts:
            if len(within := rows[slice(*np.searchsorted(rows, (0, part.size)))]):
                yield from map(cleaned, part.rows()[within])
            rows = rows - part.size

    def __contains__(self, mark: str) -> bool:
        return any(mark in part for part in self._parts)

    def evident_mark(self) -> str | None:
        """The decimal mark of the first number that can be read in only one way."""
        texts = (part.joined() for part in self._parts)
        telling = (each.split(_JOINT) for each in texts if not _UNTELLING.fullmatch(each + _JOINT))
        return numbers.evident_mark(map(cleaned, chain.from_iterable(telling)))

    def floats(self, mark: str) -> Floats:
        """The values with this decimal mark, and NaN for whatever is not a finite number."""
        values = np.concatenate([part.floats(mark) for part in self._parts])
        values[np.isinf(values)] = np.nan
        return values

    def distinct(self) -> tuple[list[str], Integers]:
        """The different texts, and for each row the position of its own among them."""
        # A text gets the next number when it is first looked up.
        numbering: defaultdict[str, int] = defaultdict(count().__next__)
        texts = ((part.joined().split(_JOINT), part.codes) for part in self._parts)
        codes = [np.array([numbering[cleaned(each)] for each in some])[at] for some, at in texts]
        return list(numbering), np.concatenate(codes)
