"""Text with one spike train on each line, or in each column."""

import re
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from ..._core.packed import Floats
from ..._input.memory import require_memory
from ..._input.messages import check_choice, glimpse, option, warn
from ..._input.responses import edge_tolerance
from ..._input.units import scale_of, seconds
from .._files import FileError, PathLike, existing_file
from .._objects import one_time
from .._text import habits, numbers
from .._text.grid import COMMENT
from .._text.lines import read_lines
from .._text.numbers import MARKS, MISSING, Field
from .padding import without_padding
from .spike_columns import read_train_columns
from .spike_rows import BYTES_PER_TRAIN, Extent

_ANY_SEPARATOR = r"[ \t,;|]+"
_NOT_A_COMMA = r"[ \t]+|,(?!\d)"  # A comma that no digit follows cannot be a decimal mark.
_NOT_A_SPACE = r"[;|\t]"


def read_spike_text(
    path: PathLike,
    *,
    units: Any,
    t_stop: Any,
    t_start: Any = None,
    trains: str = "lines",
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[neo.SpikeTrain]:
    r"""Read a text file that has the times of one spike train on each line, or in each column.

    Times are separated by spaces, tabs, commas or semicolons. A blank line is a train without
    spikes. ``#`` starts a comment, a title above the times is skipped, and so is the padding of
    short rows with empty fields or NaN. In JSON, each innermost list is a train.

    Parameters
    ----------
    path : str or pathlib.Path
        The file, of up to 1 GB once gzip is undone.
    units : unit of time or str
        What the numbers count, such as ``pq.ms``, ``"s"`` or ``pq.s / 30000``.
    t_stop, t_start : time
        The extent of every train; `t_start` is 0 by default. A spike outside it is an error.
    trains : {"lines", "columns"}
        Where the trains are. Columns may be padded with blanks, as in NeuroExplorer's export, and
        a header names them. They may also be in a workbook.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only if the file is ambiguous, and an error then says so.
    encoding : str, optional
        Needed only for text that is neither Unicode nor Western European.

    Returns
    -------
    list of neo.SpikeTrain
        One per line or column, in float64.

    See Also
    --------
    read_spike_table : For a table with a row for each spike.

    Examples
    --------
    >>> import pathlib, tempfile, quantities as pq
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "spikes.txt")
    ...     _ = path.write_text("12.5 40\n\n7\n")
    ...     trains = read_spike_text(path, units=pq.ms, t_stop=1 * pq.s)
    >>> [train.magnitude.tolist() for train in trains]
    [[12.5, 40.0], [], [7.0]]
    """
    check_choice(decimal, "decimal", (None, *MARKS))
    check_choice(trains, "trains", ("lines", "columns"))
    unit = numbers.time_unit(units)
    stop = one_time(t_stop, "t_stop")
    start = Extent.of(0 * pq.s if t_start is None else t_start, t_stop).start or 0.0
    found = existing_file(path)
    if trains == "columns":
        names, rows = read_train_columns(found, decimal, encoding)
    else:
        largest = max(abs(start), abs(stop)) / float(seconds(unit, "units"))
        rows = _read_lines(found, decimal, encoding, largest)
        names = [""] * len(rows)
    stored = without_padding([times for _, times in rows], str(found))
    return [
        _train(times * unit, start, stop, found, place, name)
        for (place, _), times, name in zip(rows, stored, names, strict=True)
    ]


def _read_lines(
    path: Path, decimal: str | None, encoding: str | None, largest: float
) -> list[tuple[str, Floats]]:
    """The place and the times of each train."""
    raw = read_lines(path, encoding)
    what = f"The {len(raw):,} lines of {path}, each as a spike train,"
    require_memory(BYTES_PER_TRAIN * len(raw), what, habits.table_advice())
    lines = habits.without_opening_blanks(_uncommented(raw), raw, path)
    lines = habits.without_pandas_labels(habits.one_list_a_line(lines, path), path)
    try:
        rows = _rows(_unquoted(lines), decimal, largest, path)
    except FileError as error:
        widths = {len(_fields(text, _ANY_SEPARATOR)) for _, text in lines[1:] if text.strip()}
        if len(lines) > 1 and max(widths, default=0) <= habits.WIDEST_TABLE:
            raise FileError(f"{error} {habits.table_advice()}") from None
        raise
    habits.warn_of_other_layouts(rows, path)
    if _is_blank(raw[(last := rows[-1][0]) - 1]):
        warn(
            f"{path}, line {last}: the file ends in a blank line, which was read as a train "
            "without spikes. If it is one, write NaN on it; if not, delete it."
        )
    return [(f"line {line}", times) for line, times in rows]


def _rows(
    lines: list[Field], decimal: str | None, largest: float, path: Path
) -> list[tuple[int, Floats]]:
    """The line and the times of each train."""
    lines = _without_title(lines, path)
    if not lines:
        raise FileError("has no line of spike times.", path)
    mark = decimal or _decimal_mark(lines, largest, path)
    separator = _separator(lines, mark)
    return [(line, _times(line, _fields(text, separator), mark, path)) for line, text in lines]


def _uncommented(lines: list[str]) -> list[Field]:
    """The numbered lines, without comments."""
    numbered = enumerate(lines if lines[-1] else lines[:-1], start=1)
    return [
        (number, COMMENT.split(line)[0])
        for number, line in numbered
        if not COMMENT.match(line.lstrip(' \t"'))
    ]


def _unquoted(texts: list[Field]) -> list[Field]:
    """The lines without quotes and brackets."""
    data = [text for _, text in texts if not _is_title(text)]
    if any('"' in text for text in data) and not any(re.search(r"[;\t|]", text) for text in data):
        # In CSV, the commas outside quotes separate and those inside belong to the numbers.
        texts = [(n, re.sub(r'("[^"]*")|,', lambda m: m[1] or ";", text)) for n, text in texts]
    return [(number, re.sub(r'["\[\]]', "", text).strip()) for number, text in texts]


def _is_title(text: str) -> bool:
    """Whether a line is words, rather than times with a mistake among them."""
    words = re.split(_ANY_SEPARATOR, re.sub(r'["\[\]]', "", text).strip())
    words = [word for word in words if word.lower() not in MISSING]
    if not words or numbers.is_number(words[0]) or re.fullmatch(r"[-+]?inf", words[0].lower()):
        return False
    numeric = [word for word in words if numbers.is_number(word)]
    are_names = len(words) > 1 and all(re.fullmatch(r"[^\W\d]\w*", word) for word in words)
    has_words = re.search(r"[^\W\d]{2}", text) is not None
    return are_names or (has_words and len(numeric) <= len(words) / 2)


def _is_blank(text: str) -> bool:
    return not re.sub(_ANY_SEPARATOR, "", text)


def _without_title(lines: list[Field], path: Path) -> list[Field]:
    title = None
    for index, (_, text) in enumerate(lines):
        if _is_title(text):
            title = index
        elif not _is_blank(text):
            break
    if title is None:
        return lines
    (line, text), rest = lines[title], lines[title + 1 :]
    if rest and _is_blank(rest[0][1]):
        raise FileError(
            "this blank line below a title is ambiguous: it may be a train without spikes. If so, "
            "start the title with '#'; if not, delete the line.",
            path,
            rest[0][0],
        )
    separator = next((each for each in ";\t|," if each in text), " ")
    width = max((len(_fields(row, re.escape(separator))) for _, row in rest), default=0)
    n_names = len(_fields(text, re.escape(separator)))
    if n_names == width or (n_names > width > 1 and separator in ";\t"):
        raise FileError(
            f"{glimpse(text)} is ambiguous: it may name columns. If each column is a spike train, "
            f"pass {option('trains', 'columns')}; if it is only a title, start it with '#'.",
            path,
            line,
        )
    return rest


def _fields(text: str, separator: str) -> list[str]:
    """The fields of a line, without those that only pad it."""
    fields = [stripped for field in re.split(separator, text) if (stripped := field.strip())]
    while fields and fields[-1].lower() in MISSING:
        fields.pop()
    return fields


def _separator(lines: list[Field], mark: str) -> str:
    """A pattern for what lies between two times."""
    if any(";" in text or "|" in text for _, text in lines):
        return _NOT_A_SPACE
    return _NOT_A_COMMA if mark == "," or _has_commas_in_numbers(lines) else _ANY_SEPARATOR


def _has_commas_in_numbers(lines: list[Field]) -> bool:
    """Commas between digits do not separate where something else does, as in ``0,5 1,5``."""
    texts = [text for _, text in lines if re.search(r"\d,\d", text)]
    if any(re.search(r"\.\d+,\d+\.", text) for text in texts):  # No number has two points.
        return False
    return any(len(_fields(text, _NOT_A_COMMA)) > 1 for text in texts)


def _decimal_mark(lines: list[Field], largest: float, path: Path) -> str:
    """Decide what the commas are. No time can be further from 0 than `largest`."""
    if not any("," in text for _, text in lines):
        return "."
    separator = _separator(lines, ",")
    fields = [(line, field) for line, text in lines for field in _fields(text, separator)]
    doubtful = [field for field in fields if "," in field[1]]
    if not doubtful:
        return "."
    if _separator(lines, ".") == _ANY_SEPARATOR:
        if any("." in text or text.count(",") > 1 for _, text in fields):
            return "."
        raise FileError(
            f"{doubtful[0][1]!r} is ambiguous: it may be two times, or one with a decimal comma. "
            f"Pass {option('decimal', '.')} or {option('decimal', ',')}.",
            path,
            doubtful[0][0],
        )
    if mark := numbers.evident_mark(text for _, text in fields):
        return mark
    too_large = any(abs(numbers.parse(text, ".") or 0) > largest for _, text in doubtful)
    # Spreadsheets separate by semicolons where the comma is the decimal mark.
    if too_large or separator == _NOT_A_SPACE or not numbers.is_number(doubtful[0][1]):
        return ","
    raise numbers.ambiguity(doubtful[0], path)


def _times(line: int, fields: list[str], mark: str, path: Path) -> Floats:
    times = [numbers.parse(field, mark) for field in fields]
    if None in times:
        raise numbers.not_a_time((line, fields[times.index(None)]), mark, path)
    return np.array(times, dtype=np.float64)


def _train(
    times: pq.Quantity, start: float, stop: float, path: Path, place: str, name: str
) -> neo.SpikeTrain:
    absolute = seconds(times, "units")
    tolerance = edge_tolerance(max(abs(start), abs(stop)))
    outside = (absolute < start - tolerance) | (absolute > stop + tolerance)
    if outside.any():
        raise FileError(
            f"{path}, {place}: the spike at {absolute[outside][0]:.10g} s is outside {start:g} to "
            f"{stop:g} s. Check {option('units')}, {option('t_start')} and {option('t_stop')}."
        )
    _, multiplier, divisor = scale_of(times)
    first, last = start * divisor / multiplier, stop * divisor / multiplier
    return neo.SpikeTrain(
        times.magnitude.clip(first, last),
        last,
        units=times.units,
        t_start=first,
        name=name or None,
        file_origin=str(path),
    )
