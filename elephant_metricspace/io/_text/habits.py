"""Recognizes text that other programs wrote, and in which a line is not simply a spike train."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..._core.packed import Floats
from ..._input.messages import option, spelled, warn
from .numbers import Field

_LIST = re.compile(r"\[([^\[\]]*)\]")
_LONG_COLUMN = 5
_SHORTEST_TABLE = 3
WIDEST_TABLE = 6


def table_advice() -> str:
    """The way out for text that is a table."""
    return f"If the file has a row for each spike, read it with {spelled('read_spike_table')}."


def without_opening_blanks(lines: list[Field], raw: list[str], path: Path) -> list[Field]:
    """Leave out a blank line that only sets the opening comments apart from the times.

    `lines` are those of the `raw` lines that are not comments.
    """
    n_blank = next((index for index, (n, _) in enumerate(lines) if raw[n - 1].strip()), None)
    if not n_blank or lines[n_blank][0] == n_blank + 1:
        return lines
    rest = lines[n_blank:]
    has_comments = rest[-1][0] - rest[0][0] >= len(rest)
    place = f"{path}, line {lines[0][0]}: the blank line by the opening comments"
    has_blanks = not raw[0].strip() or any(not raw[number - 1].strip() for number, _ in rest)
    if has_comments or has_blanks:
        warn(f"{place} was read as a train without spikes. If it is none, delete it.")
        return lines
    warn(f"{place} was skipped. If it is a train without spikes, write NaN on it; else delete it.")
    return rest


def one_list_a_line(lines: list[Field], path: Path) -> list[Field]:
    """Put each list of JSON, Python or NumPy on a line of its own, however it was wrapped."""
    if all(text.count("[") == text.count("]") <= 1 for _, text in lines):
        return lines
    whole = "\n".join(text for _, text in lines)
    between = _LIST.sub("", whole)
    # In MATLAB's brackets, a line end without a comma starts a new row.
    wrapped = whole.count("[") > 1 or not re.search(r"\d\s*\n\s*[-\d.]|;", whole)
    if not wrapped or not re.fullmatch(r"[\s,]*(\[[\s,]*\][\s,]*)?", between):
        number = next(n for n, text in lines if not text.count("[") == text.count("]") <= 1)
        warn(
            f"{path}, line {number}: the brackets from here on were ignored, and each line was "
            "read as one spike train. If that is wrong, put each train on a line of its own."
        )
        return lines
    lists, index, position = [], 0, 0
    for match in _LIST.finditer(whole):
        index, position = index + whole.count("\n", position, match.start()), match.start()
        lists.append((lines[index][0], re.sub(r"[\s,]+", " ", match[1])))
    return lists


def without_pandas_labels(lines: list[Field], path: Path) -> list[Field]:
    """Leave out the header and the index of ``DataFrame.to_csv()``, if the two show each other."""
    if len(lines) < 2 or not re.match(r"[,;\t]", lines[0][1]):
        return lines
    (number, header), separator = lines[0], lines[0][1][0]
    rows = [text.partition(separator) for _, text in lines[1:]]
    if not _counts(header[1:].split(separator)) or not _counts([row[0] for row in rows]):
        return lines
    warn(
        f"{path}, line {number}: this line and the first field of the others are the header and "
        "the index that pandas writes. They were left out, and each row was read as a train. "
        "Save with header=False and index=False."
    )
    return [(number, row[2]) for (number, _), row in zip(lines[1:], rows, strict=True)]


def warn_of_other_layouts(trains: list[tuple[int, Floats]], path: Path) -> None:
    """Warn where the numbers, by line, look like something other than spike trains."""
    filled = [(line, times) for line, times in trains if len(times)]
    if not filled:
        return
    (line, first), rows = filled[0], [times for _, times in filled]
    firsts = np.array([times[0] for times in rows])
    widest = max(map(len, rows))
    if widest == 1:
        # Several trains may follow one another in the column.
        if len(rows) >= _LONG_COLUMN and np.mean(np.diff(firsts) >= 0) >= 0.75:
            warn(
                f"{path}, from line {line}: the file has one time on each line, and was read as "
                f"{len(rows)} trains of one spike. If it is a single train, pass "
                f"{option('trains', 'columns')}, or put its times on one line."
            )
    elif len(rows) > 1 and len(first) == widest and (first == np.arange(widest)).all():
        warn(
            f"{path}, line {line}: 0, 1 and so on were read as spike times, but may be the header "
            "that pandas writes. If so, delete the line, or save with header=False."
        )
    elif _is_index(firsts) and len(filled) == len(trains):
        warn(
            f"{path}, from line {line}: the first numbers count the lines. They were read as "
            "spike times, but may be an index. If so, delete them, or save with index=False. "
            + table_advice()
        )
    elif _is_narrow_table(rows) and _has_identifiers(np.array(rows)):
        warn(
            f"{path}, from line {line}: every line has {widest} numbers, and some look like "
            f"those of trials or neurons. Each line was read as a spike train. {table_advice()}"
        )
    elif len(rows) >= _LONG_COLUMN and _rise_downwards(rows):
        warn(
            f"{path}, from line {line}: the times rise down the columns, and not along the lines. "
            f"If each column is a spike train, pass {option('trains', 'columns')}."
        )


def _rise_downwards(rows: list[Floats]) -> bool:
    """Whether the lines look like the rows of columns that end one after the other."""
    pairs = [(above, below) for above, below in pairwise(rows) if len(above) == len(below)]
    rising = sum(bool((below > above).all()) for above, below in pairs)
    return rising > len(rows) / 2 and any((np.diff(times) < 0).any() for times in rows)


def _is_narrow_table(rows: list[Floats]) -> bool:
    widths = set(map(len, rows))
    return len(rows) >= _SHORTEST_TABLE and len(widths) == 1 and max(widths) <= WIDEST_TABLE


def _has_identifiers(rows: Floats) -> bool:
    """Whether a column of whole numbers repeats itself, or stands out among fractions."""
    whole = ~(rows % 1).any(axis=0)
    repeats = any(len(np.unique(column)) < len(column) for column in rows.T[whole])
    return repeats or bool(whole.any() and (not whole.all() or (np.diff(rows) < 0).any()))


def _is_index(values: Floats) -> bool:
    enough = len(values) >= (2 if values[0] == 0 else _SHORTEST_TABLE)
    return enough and values[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(values))


def _counts(fields: list[str]) -> bool:
    return fields == [str(number) for number in range(len(fields))]
