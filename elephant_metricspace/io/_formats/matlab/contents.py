"""Lists the variables of a MATLAB file, and suggests how to read those that may be spikes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...._input.messages import either, listing
from ..._files import PathLike, existing_file
from ..suggestions import UNITS, Mark, Suggestion
from .nesting import Nest, unnest
from .values import Shape, Value, open_variables

_DEEPEST_FIELD = 4
MOST_DESCRIBED = 60
_LARGEST_EXAMINED = 50_000_000
_CELLS_EXAMINED = 200
_WIDEST_ROW = 5
_FEWEST_TIMES = 3
_ROLES = "'trial', 'neuron' or 'stimulus'"


@dataclass(frozen=True)
class Variable:
    """A variable or a field, and the ways in which `read_matlab` might read it."""

    name: str  # With dots, for a field.
    shape: Shape  # For text, only the number of rows.
    summary: str  # Shape and kind, for people.
    suggestions: list[Suggestion]


def list_variables(path: PathLike) -> list[Variable]:
    """Every variable and field of a MATLAB file. Those that may hold spikes come first."""
    with open_variables(existing_file(path)) as variables:
        values = dict(_walk(variables, ""))
        found = [Variable(n, x.shape, str(x), [*_suggest(n, values)]) for n, x in values.items()]
    return sorted(found, key=lambda variable: not variable.suggestions)


def describe(path: PathLike) -> str:
    """The variables with their shapes, and the call that would read each that may hold spikes."""
    variables = list_variables(path)
    lines = ["Its variables are:" if variables else "It has no variables."]
    for variable in variables[:MOST_DESCRIBED]:
        lines.append(f"  {variable.name}: {variable.summary}")
        for suggestion in variable.suggestions:
            lines.append(f"    If this is {suggestion.meaning}:")
            lines.append(f"    {suggestion.call('read_matlab', Path(path))}")
    if len(variables) > MOST_DESCRIBED:
        lines.append(f"  and {len(variables) - MOST_DESCRIBED} more")
    if any(variable.suggestions for variable in variables):
        lines.append("Fill in what is marked <...>, which the file does not settle.")
    else:
        lines.append("None looks like spikes. The manual has the layouts.")
    return "\n".join(lines)


def _walk(variables: Mapping[str, Value], prefix: str) -> Iterator[tuple[str, Value]]:
    for name, value in variables.items():
        yield prefix + name, value
        if prefix.count(".") < _DEEPEST_FIELD:
            yield from _walk(value.fields(), f"{prefix}{name}.")


def _suggest(name: str, values: Mapping[str, Value]) -> Iterator[Suggestion]:
    nest = unnest(values[name])
    filled = [value for value in nest.leaves.values() if value.size] if nest else []
    if not nest or not filled or any(value.kind != "numbers" for value in filled):
        return
    examined = [each for each in filled[:_CELLS_EXAMINED] if each.size <= _LARGEST_EXAMINED]
    if not examined or max(value.size for value in filled) < (2 if nest.lengths else _FEWEST_TIMES):
        return
    largest = max(examined, key=lambda value: value.size)
    options: dict[str, Any] = {"variable": name}
    axes = nest.lengths
    if len(largest.lengths) <= 1:
        if nest.lengths and all(map(_is_raster, examined)):
            meaning = "counts in bins, a train in each cell"
            options |= _bins()
        elif all(_are_times(value.dense().reshape(1, -1)) for value in examined):
            meaning = "spike times, a train in each cell" if axes else "one train of spike times"
            options["units"] = UNITS
            if not axes and not _is_irregular(largest.dense()):
                return
            if not axes and (owners := _whole_numbers(largest.size, name, values)):
                choice = Mark("NEURONS", f"the variable with the neurons: {listing(owners)}")
                yield Suggestion(
                    "the times of several neurons", options | {"columns": {"neuron": choice}}
                )
        else:
            return
    elif min(largest.shape) <= _WIDEST_ROW and (columns := _columns(largest)):
        meaning = "a row for each spike"
        options |= {"units": UNITS, "columns": columns}
    elif all(map(_is_raster, examined)):
        meaning = "a raster of counts in bins"
        options |= _bins()
        axes += largest.lengths[:-1]
    elif len(largest.shape) == 2 and _are_times(largest.dense()):
        meaning = "spike times, a train in each row"
        options["units"] = UNITS
        axes += largest.shape[:1]
    else:
        return
    if axes:
        options["axes"] = tuple(_role(f"AXIS{n}", f"the {x}") for n, x in enumerate(axes, 1))
    if labels := _possible_labels(nest, largest, name, values):
        options["labels"] = Mark("LABELS", f"the variable with the stimulus: {listing(labels)}")
    yield Suggestion(meaning, options)


def _bins() -> dict[str, Mark]:
    size, start = either("1 * pq.ms", "0.001, in s"), either("0 * pq.s", "0, in s")
    return {
        "bin_size": Mark("BIN", f"the width of a bin, such as {size}"),
        "t_start": Mark("FIRST", f"the time of the first bin, such as {start}"),
    }


def _role(name: str, things: str, roles: str = _ROLES) -> Mark:
    return Mark(name, f"what {things} are: {roles}", about=things)


def _is_raster(value: Value) -> bool:
    """Whether the numbers are counts, of which most are zero."""
    content = value.content
    counts = content.data if hasattr(content, "toarray") else content[content != 0]
    if counts.dtype.kind not in "biuf":
        return False
    return len(counts) <= value.size / 2 and bool(((counts > 0) & (counts % 1 == 0)).all())


def _are_times(rows: np.ndarray) -> bool:
    """Whether every row rises, apart from padding."""
    if rows.dtype.kind not in "iuf":
        return False
    return not ((rows[:, 1:] < rows[:, :-1]) & ~np.isin(rows[:, 1:], (0, -1))).any()


def _is_irregular(vector: np.ndarray) -> bool:
    """Whether rising numbers are neither an axis of time nor sorted labels."""
    steps = np.diff(vector.ravel().astype(float))
    return bool(np.mean(steps > 0) > 0.5) and not np.allclose(steps, steps[0], rtol=1e-3, atol=0)


def _columns(value: Value) -> tuple[Any, ...] | None:
    """A name for each column, if one has many values and the others look like identifiers."""
    if len(value.shape) > 2 or value.content.dtype.kind not in "iuf" or _is_raster(value):
        return None
    columns = value.dense().T if value.shape[0] >= value.shape[1] else value.dense()
    whole = [bool((column == np.round(column)).all()) for column in columns]
    if not any(whole):
        return None
    names: list[Any] = []
    for n, (column, is_whole) in enumerate(zip(columns, whole, strict=True), start=1):
        roles = f"'time', {_ROLES}" if all(whole) else _ROLES if is_whole else "'time'"
        span = f"{column.min():g} to {column.max():g}"
        mark = _role(f"COLUMN{n}", span, f"{roles}; else {either('None', 'skip')}")
        names.append("time" if not is_whole and whole.count(False) == 1 else mark)
    return tuple(names)


def _whole_numbers(size: int, besides: str, values: Mapping[str, Value]) -> list[str]:
    return [
        name
        for name, value in values.items()
        if name != besides and value.kind == "numbers" and value.lengths == (size,)
        if value.content.dtype.kind in "iuf" and (value.dense() == np.round(value.dense())).all()
    ]


def _possible_labels(nest: Nest, leaf: Value, name: str, values: Mapping[str, Value]) -> list[str]:
    """The vectors that are as long as an axis other than time."""
    lengths = {(length,) for length in nest.lengths + leaf.lengths[:-1]}
    return [
        other
        for other, value in values.items()
        if other != name and value.lengths in lengths and value.kind in ("numbers", "text", "cell")
        if value.kind != "cell"
        or all(item.size == 1 and item.kind in ("numbers", "text") for item in value.content)
    ]
