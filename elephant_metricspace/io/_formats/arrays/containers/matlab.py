"""MATLAB's files of any version."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...._files import head
from ...containers import is_matlab
from ..values import Shape, Value, on_demand, unreadable
from .hdf5 import members

_OBJECT = unreadable(
    "is an object, such as a table or a string array, which only MATLAB can read. Convert it there "
    "with table2struct, cellstr or double, or save a table with writetable."
)
_NUMERIC_CLASSES = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_KINDS = dict.fromkeys(_NUMERIC_CLASSES, "numbers") | {
    "canonical empty": "numbers",
    "char": "text",
    "cell": "cell",
    "struct": "struct",
}


def classic_variables(path: Path) -> dict[str, Value]:
    """Versions 4 to 7."""
    import scipy.io

    # Left to itself, SciPy keeps only the low byte of each 16-bit character.
    codec = {b"IM": "utf-16-le", b"MI": "utf-16-be"}.get(head(path, 128)[126:])
    options = {"uint16_codec": codec} if is_matlab(path) else {}

    def load(names: list[str] | None) -> dict[str, Value]:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # SciPy gives all objects one name, then warns of it.
            arrays = scipy.io.loadmat(file, variable_names=names, **options)
        if "None" in arrays and "s0" in (arrays["None"].dtype.names or ()):
            unnamed = arrays.pop("None")
            arrays[unnamed["s0"][0].decode()] = unnamed
        return {name: _from_scipy(each) for name, each in arrays.items() if name[:2] != "__"}

    def content(name: str) -> Any:
        return load([name])[name].content

    try:
        with path.open("rb") as file:
            listed = scipy.io.whosmat(file)
    except TypeError:  # It cannot list a file that holds an object.
        return load(None)
    return {
        name: _OBJECT
        if kind not in _KINDS
        else on_demand(
            _KINDS[kind],
            tuple(map(int, shape)),
            partial(content, name),
            path,
            dense=kind not in ("sparse", "logical"),  # A sparse logical array is listed as logical.
        )
        for name, shape, kind in listed
        if name[:2] != "__"
    }


def _from_scipy(array: Any) -> Value:
    from scipy.io.matlab import MatlabFunction, MatlabOpaque

    def items(cells: np.ndarray) -> list[Value]:
        return [_from_scipy(item) for item in cells.flat]

    if not hasattr(array, "dtype") or isinstance(array, MatlabFunction | MatlabOpaque):
        return _OBJECT
    if names := array.dtype.names:
        return Value("struct", array.shape, lambda: {name: items(array[name]) for name in names})
    if array.dtype.kind == "O":
        if any(item is None for item in array.flat):  # A struct without fields.
            return Value("struct", array.shape, dict)
        return Value("cell", array.shape, partial(items, array))
    if array.dtype.kind == "U":
        return Value("text", array.shape, array.ravel().tolist)
    return Value("numbers", array.shape, lambda: array)


def from_hdf5(node: Any, path: Path) -> Value:
    """Version 7.3, which stores every array with its axes reversed."""
    name = node.attrs.get("MATLAB_class", b"object")
    kind = _KINDS.get(name.decode() if isinstance(name, bytes) else name, "object")

    def items(references: Any) -> list[Value]:
        file = references.file
        return [from_hdf5(file[each], path) for each in references[()].T.flat]

    if kind == "object":
        return _OBJECT
    if node.attrs.get("MATLAB_empty"):  # The data are then the shape.
        shape = tuple(node[()].ravel().tolist())
        empty = {"numbers": np.empty(shape), "struct": {}}.get(kind, [])
        return Value(kind, shape, lambda: empty)
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
        return on_demand(kind, shape, partial(_sparse, node, shape), path, dense=False)
    if kind == "struct":
        nodes = members(node)
        first = next(iter(nodes.values()), node)
        # In an array of structs each field is a list of references, and has no class of its own.
        single = "MATLAB_class" in first.attrs

        def fields() -> dict[str, list[Value]]:
            return {
                field: [from_hdf5(member, path)] if single else items(member)
                for field, member in nodes.items()
            }

        return on_demand(kind, (1, 1) if single else first.shape[::-1], fields, path, dense=True)
    if kind == "text":
        return on_demand(kind, node.shape[:0:-1], partial(_rows_of_text, node), path, dense=True)
    load = partial(items, node) if kind == "cell" else lambda: node[()].T
    return on_demand(kind, node.shape[::-1], load, path, dense=True)


def _rows_of_text(node: Any) -> list[str]:
    return [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in node[()].T]


def _sparse(node: Any, shape: Shape) -> Any:
    from scipy.sparse import csc_array

    if "data" not in node:  # All zero.
        return csc_array(shape)
    array = csc_array((node["data"][()], node["ir"][()], node["jc"][()]), shape=shape)
    array.check_format()
    return array
