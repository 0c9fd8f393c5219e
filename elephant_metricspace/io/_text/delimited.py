"""Splits text into rows, by each delimiter that it might have."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice, tee
from pathlib import Path
from typing import Any

import numpy as np

from .._files import FileError
from .column import Fields, Numbers, cleaned
from .grid import COMMENT, LONGEST_PREAMBLE, Body, Grid, Part, Row
from .lines import pieces, read_text, require_room
from .numbers import is_number

# A comma or a space may also be part of a field, so they are tried last.
_DELIMITERS = (";", "\t", "|", ",", " ")
_BYTES_PER_ROW = 80
_NUMBERS_ON_LINES = re.compile(r"(?: *+[-+0-9][-+0-9.,eE ]*+\n)++")
_UNCLOSED = "a quotation mark is opened here and not closed on this line. Delete it or close it."


def text_grids(path: Path, decimal: str | None, encoding: str | None) -> list[Grid]:
    """The file as each delimiter would split it, the likeliest first."""
    text = read_text(path, encoding)
    require_room(text, _BYTES_PER_ROW, path)
    head = [
        line if len(line) < csv.field_size_limit() else ""
        for line in islice(_lines(pieces(text)), LONGEST_PREAMBLE)
    ]
    # NumPy and MATLAB write the header as a comment.
    bare = [re.sub(rf'^\s*(%|{COMMENT.pattern}) *(?=[\w"])', "", line) for line in head]
    unfinished_line = None if text.endswith("\n") else text.count("\n") + 1
    return [
        Grid(
            [list(map(cleaned, next(_reader([line], delimiter), []))) for line in bare],
            partial(_parts, text, delimiter, path),
            delimiter,
            mark=decimal,
            raw_head=head,
            unfinished_line=unfinished_line,
        )
        for delimiter in _DELIMITERS
    ]


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line if '"' in line else line.replace("\t", " ") for line in lines)
        lines = (f"{line.strip()}\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _lines(texts: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, texts))


def _parts(text: str, delimiter: str, path: Path, body: Body) -> Iterator[Part]:
    """Piece by piece, so that one odd row does not slow a whole table."""
    line = body.first + 1
    remaining = pieces(text, sum(map(len, islice(_lines(pieces(text)), body.first))))
    for piece in remaining:
        if part := _clean(piece, delimiter, line, body):
            yield part
        else:  # Text in quotes may run on into the next piece.
            texts = chain([piece], remaining if '"' in piece else ())
            yield from body.tidy(_rows(_lines(texts), delimiter, line, body.time, path))
        line += piece.count("\n")


def _clean(piece: str, delimiter: str, line: int, body: Body) -> Part | None:
    """The lines and columns by pandas, if each line is empty or has all fields and a time."""
    import pandas as pd

    options: dict[str, Any] = {"sep": r"\s+" if delimiter == " " else delimiter, "header": None}
    options |= {"skipinitialspace": True, "na_filter": False, "low_memory": False}
    if np.lib.NumpyVersion(pd.__version__) < "3.1.0":  # Its default was off in the last digit.
        options["float_precision"] = "round_trip"
    content = piece.encode(errors="replace")

    def read(dtype: Any) -> Any:
        return pd.read_csv(io.BytesIO(content), dtype=dtype, **options)

    try:
        frame = read(dtype={at: object for at in range(body.width) if at != body.time})
    except ValueError:
        return None
    ends = np.flatnonzero(np.frombuffer(b"\n" + content + b"\n", np.uint8) == ord("\n"))
    lines = line + np.flatnonzero(np.diff(ends) > 1)
    if len(frame) != len(lines) or frame.shape[1] < body.width:
        return None
    last, beyond = frame[body.width - 1], frame.iloc[:, body.width :]
    # pandas pads short rows, which hides a missing field between spaces or at a truncated end.
    doubtful = last if delimiter == " " else last.iloc[len(last) - (piece[-1] != "\n") :]
    if "" in doubtful.tolist() or (beyond != "").any(axis=None):
        return None
    times = frame[body.time].to_numpy()
    if times.dtype.kind in "if" and np.isfinite(times).all():
        own: Fields = Numbers(times, lambda: read(dtype=object)[body.time].tolist())
    elif _NUMBERS_ON_LINES.fullmatch("\n".join(texts := list(map(str, times))) + "\n"):
        own = Fields(texts)
    else:
        return None
    others = (pd.factorize(frame[at].to_numpy()) for at in range(body.width) if at != body.time)
    columns = [Fields(texts, codes.astype(np.int32)) for codes, texts in others]
    return lines, [*columns[: body.time], own, *columns[body.time :]]


def _rows(lines: Iterable[str], delimiter: str, line: int, time: int, path: Path) -> Iterator[Row]:
    """Each row with the line on which it starts: text in quotes may run over several."""
    source, copy = tee(lines)
    reader, first = _reader(source, delimiter), line
    try:
        for row in reader:
            own = list(islice(copy, first + reader.line_num - line))
            if "\n" in "".join(row) and _is_stray_quote(own, delimiter, time):
                raise FileError(_UNCLOSED, path, line)
            yield line, row
            line += len(own)
    except csv.Error as error:
        cause = _UNCLOSED if '"' in next(copy) else f"cannot be read as a table ({error})."
        raise FileError(cause, path, line) from None


def _is_stray_quote(lines: list[str], delimiter: str, time: int) -> bool:
    """Whether the lines of one row are really several rows, which a lone quote has joined."""
    rows = [line.split(None if delimiter == " " else delimiter) for line in lines]
    timed = [row for row in rows if len(row) > time and is_number(row[time].strip(' "\n'))]
    several = any(len(row) >= len(timed[0]) for row in timed[1:])
    return several or len(lines) == 1 or "".join(lines).count('"') % 2 == 1
