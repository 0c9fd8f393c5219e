"""JSON: objects are structs, and a list of records is a struct array."""

import json
import re
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ....._input.memory import require_memory
from ....._input.messages import listing
from ...._files import FileError
from ...._text.lines import SPLIT_ADVICE, first_text, read_text
from ..values import Value, from_array, struct, unreadable

DEEPEST = 32

_NUMBERS = {int, float, bool, type(None)}
_BYTES_PER_ITEM = 200
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_NO_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_ABSENT = unreadable("is missing from some records. Give it to each; [] is a train without spikes.")


def matches(path: Path) -> bool:
    """Whether this is text that starts as JSON does, or is named so."""
    return path.suffix.lower() in (".json", ".jsonl") or first_text(path).lstrip().startswith(
        ("{", "[")
    )


def has_names(path: Path) -> bool:
    """Whether this is JSON with objects, and not only lists of times."""
    return bool(re.match(r'[\s\[]*\{\s*"', first_text(path)))


def variables(path: Path) -> dict[str, Value]:
    """The fields of the outermost object or list of records. Any other list is named "data"."""
    text = read_text(path)
    brackets = _STRING.sub("", text).encode(errors="replace").translate(None, _NO_BRACKETS)
    n_items = len(brackets) + text.count(",")
    require_memory(_BYTES_PER_ITEM * n_items, f"Reading {path}", SPLIT_ADVICE)
    opens = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{"))
    if (depth := np.cumsum(np.where(opens, 1, -1)).max(initial=0)) > DEEPEST:
        raise FileError(f"is nested {depth} deep, and the limit for JSON is {DEEPEST}.", path)
    value = _value(_parse(text, path))
    return value.fields() or {"data": value}


def _parse(text: str, path: Path) -> Any:
    """One document; or a list of them, as in JSON Lines."""
    decoder = json.JSONDecoder(object_pairs_hook=partial(_record, path))
    documents, end, filled = [], 0, re.compile(r"\S")
    try:
        while start := filled.search(text, end):
            document, end = decoder.raw_decode(text, start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        cause = f"is not valid JSON, or is truncated: {error.msg} (column {error.colno})."
        raise FileError(cause, path, error.lineno) from None
    if not documents:
        raise FileError("is empty.", path)
    return documents[0] if len(documents) == 1 else documents


def _record(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        names = [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]
        raise FileError(f"has an object with {listing(names)} twice. Rename one.", path)
    return record


def _value(item: Any) -> Value:
    if isinstance(item, dict):
        return struct({name: _value(each) for name, each in item.items()})
    if isinstance(item, str):
        return Value("text", (), lambda: [item])
    if not isinstance(item, list):
        return Value("numbers", (), partial(_numbers, item))
    types = set(map(type, item))
    if types <= _NUMBERS:
        return from_array(_numbers(item))
    if types == {dict}:
        return Value("struct", (len(item),), partial(_fields, item))
    rows = Value("cell", (len(item),), lambda: list(map(_value, item)))
    if not (shape := _rectangle(item)):
        return rows
    return Value("numbers", shape, partial(_numbers, item), as_cell=rows)


def _fields(records: list[dict[str, Any]]) -> dict[str, list[Value]]:
    names = dict.fromkeys(name for record in records for name in record)
    what = f"{len(records):,} records with {len(names):,} different names"
    require_memory(8 * len(records) * len(names), what, "Give all records the same names.")
    return {
        name: [_value(each[name]) if name in each else _ABSENT for each in records]
        for name in names
    }


def _numbers(item: Any) -> np.ndarray:
    """Whole numbers stay whole, since they may be long ids. A null becomes NaN."""
    array = np.array(item)
    return array.astype(np.float64) if array.dtype.kind == "O" else array


def _rectangle(items: list[Any]) -> tuple[int, ...] | None:
    """The shape of nested lists of numbers, if they are a matrix and not trains of one spike."""
    shape = [len(items)]
    while (types := set(map(type, items))) == {list} and len(set(map(len, items))) == 1:
        shape.append(len(items[0]))
        items = [each for row in items for each in row]
    return tuple(shape) if types <= _NUMBERS and shape[-1] > 1 else None
