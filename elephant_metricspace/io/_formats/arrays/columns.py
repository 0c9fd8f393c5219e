"""Arrays that hold one value for each spike, or one label for each trial."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...._input.messages import either, glimpse, listing, option, spelled
from ..._files import FileError
from .trains import Arrays
from .values import Value, cell, entries, find, from_array, vector


class VariableNames(tuple[str, ...]):
    """As `labels`, texts that are known to be the names of variables."""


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
    columns, times = {}, values["time"]
    for role, value in values.items():
        column = vector(value)
        if column is None or len(column) != times.size:
            raise FileError(
                f"{names[role]!r} is {value}, but must be a vector with a value for each spike "
                f"in {names['time']!r} ({times}). If it counts the spikes of each train, pass it "
                f"as {option('counts')}.",
                path,
            )
        columns[role] = column
    if not times.size:
        raise FileError(f"{names['time']!r} is empty.", path)
    return columns


def split_by_counts(arrays: Arrays, name: str, variables: Mapping[str, Value]) -> Arrays:
    """A cell for each train, from the times of all and the number in each."""
    value = find(variables, name, arrays.path)
    times, counts = vector(find(variables, arrays.variable, arrays.path)), vector(value)
    if times is None:
        raise arrays.error(f"is {arrays.summary}, but counts can split only one vector of times.")
    if counts is None or not are_counts(counts):
        cause = f"{name!r} ({value}) must be a vector of whole numbers, a count for each train."
        raise FileError(cause, arrays.path)
    if (total := counts.sum(dtype=np.float64)) != len(times):
        raise arrays.error(f"has {len(times)} times, but {name!r} adds up to {total:.0f}.")
    trains = np.split(times, np.cumsum(counts.astype(np.int64))[:-1])
    return Arrays(cell(list(map(from_array, trains))), arrays.variable, arrays.path)


def are_counts(values: np.ndarray) -> bool:
    """Whether these are whole numbers, and none is negative."""
    return values.dtype.kind in "iuf" and bool(((values >= 0) & (values == values.round())).all())


def read_labels(labels: Any, variables: Mapping[str, Value], path: Path) -> list[dict[str, Any]]:
    """The annotations of each trial or stimulus, from variables' names or from the values."""
    if isinstance(labels, str):
        return [{"stimulus": label} for label in labels_in(labels, variables, path)]
    if isinstance(labels, Mapping | set | bytes) or not isinstance(labels, Iterable):
        raise TypeError(f"labels must be variables' names or a list; got {glimpse(labels)}.")
    given = [each.item() if isinstance(each, np.generic) else each for each in labels]
    if not (isinstance(labels, VariableNames) or _are_names(given, variables, path)):
        return [{"stimulus": label} for label in given]
    columns = [labels_in(name, variables, path) for name in given]
    if len(set(lengths := list(map(len, columns)))) > 1:
        raise FileError(f"the labels {listing(given)} differ in length: {listing(lengths)}.", path)
    return [
        dict(zip(given, row, strict=True)) | {"stimulus": row if len(row) > 1 else row[0]}
        for row in zip(*columns, strict=True)
    ]


def _are_names(given: list[Any], variables: Mapping[str, Value], path: Path) -> bool:
    """Whether texts name variables with labels, and are not labels themselves."""
    if not given or not all(isinstance(each, str) for each in given):
        return False
    if len(set(given)) < len(given):
        return False
    found = []
    for name in given:
        with suppress(FileError):
            found += [name] if len(labels_in(name, variables, path)) > 1 else []
    # Beside the name of a field, text that names nothing is a slip.
    return found == given or any("." in name for name in found)


def labels_in(name: str, variables: Mapping[str, Value], path: Path) -> list[Any]:
    """The labels that a variable holds."""
    value = find(variables, name, path)
    for item in value.content if value.kind == "cell" else [value]:
        if item.kind == "object":
            raise FileError(f"{name!r} {item.content}", path)
    if (labels := entries(value)) is None:
        raise FileError(
            f"{name!r} is {value}, but labels must be a vector of numbers, rows of text, or a "
            "vector of cells that each hold one number or one text.",
            path,
        )
    return [int(each) if isinstance(each, float) and each.is_integer() else each for each in labels]
