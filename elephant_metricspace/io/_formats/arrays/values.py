"""The variables of a file, with their shapes, loaded only when needed."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...._input.label_values import decode
from ...._input.memory import require_memory
from ...._input.messages import listing
from ..._files import FileError, natural_order, reading
from ..._text.header import name_key

Shape = tuple[int, ...]

_KINDS = dict.fromkeys("biufc", "numbers") | {"S": "text", "U": "text", "O": "cell"}


@dataclass(frozen=True)
class Value:
    """A variable, or a part of one.

    Its `content` depends on its `kind`:

    - "numbers": an array or a sparse array of that `shape`;
    - "text": a list with one string for each row of characters;
    - "cell": a list of Values, in row-major order;
    - "struct": such a list for the name of each field;
    - "object": why it cannot be read.
    """

    kind: str
    shape: Shape
    load: Callable[[], Any]
    as_cell: "Value | None" = None  # For lists that may be equally long only by chance.
    names: tuple[str, ...] = ()  # Of the items of a cell that a pattern gathered.

    @cached_property
    def content(self) -> Any:
        """The data."""
        return self.load()

    @property
    def size(self) -> int:
        """The number of elements."""
        return math.prod(self.shape)

    @property
    def lengths(self) -> Shape:
        """The axes that are longer than one."""
        return tuple(length for length in self.shape if length > 1)

    def dense(self) -> np.ndarray:
        """Numbers as a plain array."""
        return self.content.toarray() if hasattr(self.content, "toarray") else self.content

    def fields(self) -> dict[str, "Value"]:
        """The fields of a struct. In an array or a cell array of structs, each is a cell array."""
        if self.kind == "struct":
            columns = self.content
            if self.size == 1:
                return {name: items[0] for name, items in columns.items()}
        elif self.kind == "cell" and self.size:
            parts = [item.fields() for item in self.content]
            shared = [name for name in parts[0] if all(name in part for part in parts)]
            columns = {name: [part[name] for part in parts] for name in shared}
        else:
            return {}
        return {name: Value("cell", self.shape, items.copy) for name, items in columns.items()}

    def __str__(self) -> str:
        return f"{' x '.join(map(str, self.shape))} {self.kind}".strip()


def cell(items: Sequence[Value]) -> Value:
    """A vector of cells."""
    return Value("cell", (len(items),), lambda: list(items))


def struct(fields: Mapping[str, Value]) -> Value:
    """A single struct."""
    return Value("struct", (), lambda: {name: [value] for name, value in fields.items()})


def unreadable(cause: str) -> Value:
    """Something that is listed, and refused if it is asked for."""
    return Value("object", (), lambda: cause)


def from_array(array: np.ndarray) -> Value:
    """One of NumPy's arrays. The fields of a structured one are its columns."""
    if array.dtype.names:
        return struct({name: from_array(array[name]) for name in array.dtype.names})
    kind = _KINDS.get(array.dtype.kind)
    if kind == "numbers":
        return Value(kind, array.shape, lambda: array)
    items = array.ravel().tolist()
    if kind == "text" or (items and all(isinstance(item, str | bytes) for item in items)):
        return Value(
            "text", array.shape, lambda: [decode(x) if type(x) is bytes else x for x in items]
        )
    if kind == "cell" and all(isinstance(item, np.ndarray) for item in items):
        return Value(kind, array.shape, lambda: list(map(from_array, items)))
    return unreadable(f"is of the type {array.dtype}, which is neither plain numbers nor text.")


def stored_array(shape: Shape, dtype: Any, load: Callable[[], np.ndarray], path: Path) -> Value:
    """The same for an array that is still in its file."""
    kind = "struct" if dtype.names else _KINDS.get(dtype.kind, "object")

    def content() -> Any:
        value = from_array(load())
        if value.kind == "object" != kind:
            raise TypeError(f"an array {value.content}")
        return value.content

    value = on_demand(kind, shape, content, path, dense=True, itemsize=dtype.itemsize)
    return replace(value, shape=()) if dtype.names else value


def on_demand(
    kind: str, shape: Shape, load: Callable[[], Any], path: Path, *, dense: bool, itemsize: int = 8
) -> Value:
    """A Value that is still in the file, where a few compressed bytes may stand for gigabytes."""

    def checked_load() -> Any:
        if dense:
            what = f"{path}: an array of {' x '.join(map(str, shape))}"
            size = max(8, itemsize) * math.prod(shape)
            require_memory(size, what, "Save the spike times by themselves.")
        with reading(path, "a MATLAB file" if path.suffix.lower() == ".mat" else "arrays"):
            return load()

    return Value(kind, shape, checked_load)


def find(variables: Mapping[str, Value], name: str, path: Path, owner: str = "") -> Value:
    """The value of a name such as ``session.spikes``, ``/session/spikes`` or ``unit*.spikes``."""
    if name in variables:
        return variables[name]
    name = name.strip("/")
    # A name may have a dot of its own, so the longest start that is a name counts.
    ends = [len(name), *(at for at in reversed(range(len(name))) if name[at] in "./")]
    for end in ends:
        first, rest = name[:end], name[end + 1 :]
        alike = [each for each in variables if name_key(each) == name_key(first)]
        if first in variables or len(alike) == 1:
            value = variables[first if first in variables else alike[0]]
            return find(value.fields(), rest, path, f"{owner}{first}.") if rest else value
    names = [each for each in variables if "*" in first and fnmatchcase(each, first)]
    if names := sorted(names, key=natural_order):
        items = [
            find(variables[each].fields(), rest, path, f"{owner}{each}.")
            if rest
            else variables[each]
            for each in names
        ]
        return replace(cell(items), names=tuple(names))
    lack = f"{owner[:-1]!r} has no field" if owner else "has no variable"
    known = [f"{each} ({value})" for each, value in variables.items()]
    raise FileError(f"{lack} {first!r}. There are: {listing(known, 40)}.", path)


def vector(value: Value) -> np.ndarray | None:
    """Numbers or text along one axis, also from cells with one each; None for anything else."""
    if len(value.lengths) > 1:
        return None
    if value.kind == "numbers":
        return value.dense().ravel()
    items = entries(value)
    if items is None or len({isinstance(item, str) for item in items}) > 1:
        return None
    return np.array(items)


def entries(value: Value) -> list[Any] | None:
    """The same as a list, in which numbers and text may mix. An empty cell gives NaN."""
    items = value.content if value.kind == "cell" else [value]
    single = value.kind != "cell" or all(item.size <= 1 for item in items)
    if len(value.lengths) > 1 or not single or {item.kind for item in items} - {"numbers", "text"}:
        return None
    return [entry for item in items for entry in _plain(item)]


def _plain(value: Value) -> list[Any]:
    if not value.size:
        return [np.nan]
    if value.kind == "text":
        return [text.strip() for text in value.content]  # Rows of characters are padded.
    return value.dense().ravel().tolist()
