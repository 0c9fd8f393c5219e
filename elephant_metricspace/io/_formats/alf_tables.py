"""The attributes of one ALF object, from its arrays and tables, as plain columns."""

import csv
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..._input.messages import warn
from .._files import FileError, reading
from .._objects import as_text
from .._text.lines import read_lines
from .._text.numbers import MARKS, MISSING, is_number, parse
from . import npy
from .alf_files import TEXT_SUFFIXES, Attributes, in_order

Columns = dict[str, np.ndarray]
_SIDES = ("intervals_0", "intervals_1")
_TIMES = re.compile(r"(.+_)?times|intervals_[01]")


def read_columns(attributes: Attributes, key: str | None = None) -> Columns:
    """The attributes that have one number or text in each row. Intervals give two columns.

    All are of one length, but for those as long as the column `key`, which names their rows.
    """
    texts = [name for name, files in attributes.items() if files[0].path.suffix in TEXT_SUFFIXES]
    columns: Columns = {}
    for name in sorted(attributes.keys() - texts, key=lambda name: _rank(name, attributes)):
        columns |= _joined(name, in_order(attributes[name]))
    for name in texts:  # A lab's notes may be named like attributes, and must not stop the rest.
        try:
            found = _joined(name, paths := in_order(attributes[name]))
            _check_lengths(found | columns, key, paths[0])
        except FileError as error:
            warn(f"{error} The attribute {name!r} was left out.")
        else:
            columns = found | columns
    _check_lengths(columns, key, next((files[0].path for files in attributes.values()), None))
    return columns


def _rank(name: str, attributes: Attributes) -> tuple[str, bool, bool, str]:
    """Of two columns of one name the later revision counts, and then the object's own table."""
    files = attributes[name]
    return (
        max(each.revision for each in files),
        name == "table",
        files[0].path.suffix == ".npy",
        name,
    )


def _check_lengths(columns: Columns, key: str | None, path: Path | None) -> None:
    lengths = {len(column): name for name, column in columns.items()}
    if len(lengths.keys() - ({len(columns[key])} if key in columns else set())) > 1:
        counts = ", ".join(f"{length} in {name}" for length, name in lengths.items())
        raise FileError(f"the attributes of this object differ in length: {counts}.", path)


def _joined(attribute: str, paths: list[Path]) -> Columns:
    first, *others = parts = [_read_part(attribute, path) for path in paths]
    if any(part.keys() != first.keys() for part in others):
        raise FileError("the parts of this attribute have different columns.", paths[0])
    return {name: np.concatenate([part[name] for part in parts]) for name in first}


def _read_part(attribute: str, path: Path) -> Columns:
    if path.suffix == ".pqt":
        return _read_parquet(path)
    if path.suffix in TEXT_SUFFIXES:
        return _read_text(attribute, path)
    shape, dtype = npy.read_header(path)
    if dtype.hasobject:
        warn(f"{path} was left out: it is a pickle, which can run any code when loaded.")
    elif attribute == "intervals" and shape[1:] == (2,):
        return dict(zip(_SIDES, npy.read_array(path).T, strict=True))
    elif shape and shape[1:] in ((), (1,)) and dtype.kind in "biufSU":
        values = npy.read_array(path).ravel()
        return {attribute: _as_texts(values) if dtype.kind == "S" else values}
    return {}


def _read_text(attribute: str, path: Path) -> Columns:
    """ALF names the columns in the first row. A single column goes by the attribute's name."""
    lines = "\n".join(read_lines(path)).rstrip("\n").splitlines(keepends=True) or [""]
    delimiter = max("\t" if path.suffix == ".tsv" else ",;\t", key=lines[0].count)
    with reading(path, "a table"):
        fields = [
            list(map(str.strip, row)) or [""] for row in csv.reader(lines, delimiter=delimiter)
        ]
    # A blank line is a missing value where there is one column, and else nothing.
    numbered = [(n, row) for n, row in enumerate(fields, 1) if any(row) or len(fields[0]) == 1]
    if odd := [number for number, row in numbered if len(row) != len(fields[0])]:
        raise FileError(f"expected {len(fields[0])} fields, as in the first row.", path, odd[0])
    if not (rows := [row for _, row in numbered]):
        return {}
    header = rows[0] if all(map(is_number, rows[0])) else rows.pop(0)
    names = [attribute] if len(header) == 1 else header
    if attribute == "intervals" and len(header) == len(_SIDES):
        names = list(_SIDES)
    elif any(map(is_number, names)) or len(set(names)) < len(names):
        raise FileError("expected a name of its own for each column.", path, 1)
    # A column with no name is the index that pandas and R write.
    columns = {name: _typed([row[i] for row in rows]) for i, name in enumerate(names) if name}
    for name, column in columns.items():
        if _TIMES.fullmatch(name):
            if column.dtype.kind == "U":
                raise FileError(f"{name!r} must hold times in seconds, as plain numbers.", path)
            columns[name] = column.astype(np.float64)
    return columns


def _typed(fields: list[str]) -> np.ndarray:
    """Numbers if all fields are, with NaN where one is missing; else truth values or text."""
    if {field.lower() for field in fields} <= {"true", "false"}:
        return np.array([field.lower() == "true" for field in fields], dtype=bool)
    if all(field.removeprefix("-").isdecimal() and len(field) < 19 for field in fields):
        return np.array(list(map(int, fields)))
    # ALF has no separator of thousands, so a comma can only be a decimal mark.
    mark = MARKS[any("," in field for field in fields)]
    values = [np.nan if field.lower() in MISSING else parse(field, mark) for field in fields]
    return np.array(fields, dtype=str) if None in values else np.array(values)


def _read_parquet(path: Path) -> Columns:
    import pandas as pd

    try:
        with reading(path, "a Parquet table"):
            table = pd.read_parquet(path)
    except ImportError:
        warn(
            f"{path} was left out: reading it needs pyarrow. Install it with "
            '`pip install pyarrow`, or with the extra "elephant-metricspace[alf]".'
        )
        return {}
    columns = {str(name): column.to_numpy() for name, column in table.items()}
    return {
        name: column
        if column.dtype.kind in "biuf"
        else _as_texts(table[name].astype(object).fillna(""))
        for name, column in columns.items()
    }


def _as_texts(values: Any) -> np.ndarray:
    return np.array([as_text(value) for value in values], dtype=str)
