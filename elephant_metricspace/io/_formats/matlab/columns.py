"""MATLAB arrays that hold one value for each spike, or one label for each trial."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...._input.messages import either, glimpse, option, spelled
from ..._files import FileError
from .trains import Arrays
from .values import OBJECT_ADVICE, Value, find


def read_columns(
    arrays: Arrays,
    axes: Sequence[str],
    columns: Sequence[str | None] | Mapping[str, str],
    variables: Mapping[str, Value],
) -> dict[str, np.ndarray]:
    """The time of each spike, and its neuron, trial and stimulus as far as they are named."""
    if isinstance(columns, Mapping):
        if axes:
            raise ValueError(f"{spelled('axes')} must be left out where variables are columns.")
        return _from_vectors({"time": arrays.variable, **columns}, variables, arrays.path)
    if "time" not in columns or set(axes) & set(columns):
        raise ValueError(
            f"{spelled('columns')} must include 'time', and none of axes; got {tuple(columns)}."
        )
    if len(axes) != len(arrays.nest.lengths):
        raise arrays.error(
            f"({arrays.summary}) has {len(arrays.nest.lengths)} axes of cells longer than one. "
            f"{option('axes')} must name each as 'trial', 'neuron' or 'stimulus'; got "
            f"{tuple(axes)}."
        )
    tables = {place: leaf.dense() for place, leaf in arrays.nest.leaves.items() if leaf.size}
    if not tables:
        raise arrays.error("is empty.")
    shapes = {table.shape for table in tables.values()}
    if not all(shape[1:] == (len(columns),) for shape in shapes):
        if not all(len(shape) == 2 and shape[0] == len(columns) for shape in shapes):
            raise arrays.error(
                f"is {' x '.join(map(str, max(shapes)))}, but {option('columns')} names "
                f"{len(columns)}. Name each column, with {either('None', 'skip')} for those to "
                "skip."
            )
        tables = {place: table.T for place, table in tables.items()}
    rows = np.concatenate(list(tables.values()))
    places = np.array(list(tables), dtype=np.int64) + 1  # MATLAB counts from 1.
    places = places.repeat(list(map(len, tables.values())), axis=0)
    named = [*zip(columns, rows.T, strict=True), *zip(axes, places.T, strict=True)]
    return {name: column for name, column in named if name is not None}


def _from_vectors(
    names: Mapping[str, str], variables: Mapping[str, Value], path: Path
) -> dict[str, np.ndarray]:
    values = {role: find(variables, name, path) for role, name in names.items()}
    for role, value in values.items():
        if value.kind != "numbers" or len(value.lengths) > 1 or value.size != values["time"].size:
            raise FileError(
                f"{names[role]!r} is {value}, but must be a vector with a number for each spike "
                f"in {names['time']!r} ({values['time']}).",
                path,
            )
    if not values["time"].size:
        raise FileError(f"{names['time']!r} is empty.", path)
    return {role: value.dense().ravel() for role, value in values.items()}


def read_labels(labels: Any, variables: Mapping[str, Value], path: Path) -> list[Any]:
    """The labels as a list, from a variable's name or from the values themselves."""
    if not isinstance(labels, str):
        if isinstance(labels, Mapping | set | bytes) or not isinstance(labels, Iterable):
            raise TypeError(f"labels must be a variable's name or a list; got {glimpse(labels)}.")
        return [each.item() if isinstance(each, np.generic) else each for each in labels]
    value = find(variables, labels, path)
    items = value.content if value.kind == "cell" else [value]
    if any(item.kind == "object" for item in items):
        raise FileError(f"{labels!r} {OBJECT_ADVICE}", path)
    single = value.kind != "cell" or all(item.size <= 1 for item in items)
    if len(value.lengths) > 1 or not single or {item.kind for item in items} - {"numbers", "text"}:
        raise FileError(
            f"{labels!r} is {value}, but labels must be a vector of numbers, rows of text, or a "
            "vector of cells that each hold one number or one text.",
            path,
        )
    values = [label for item in items for label in _plain(item)]
    return [int(each) if isinstance(each, float) and each.is_integer() else each for each in values]


def _plain(value: Value) -> list[Any]:
    if not value.size:
        return [np.nan]
    if value.kind == "text":
        return [text.strip() for text in value.content]  # Rows of characters are padded.
    return value.dense().ravel().tolist()
