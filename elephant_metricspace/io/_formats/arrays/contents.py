"""Lists the variables of a file, and suggests how to read those that may be spikes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from ...._input.messages import either, listing
from ..._files import PathLike, existing_file
from ..containers import is_matlab
from ..spike_table.reader import NEURON_NAME, STIMULUS_NAME
from ..suggestions import UNITS, Mark, Suggestion
from ..trial_numbers import TRIAL_NAME
from .columns import are_counts
from .containers import open_variables
from .nesting import Nest, unnest
from .values import Shape, Value, find, vector

_DEEPEST_FIELD = 4
MOST_DESCRIBED = 15
_MOST_SUGGESTED = 3
_FEWEST_ALIKE = 3
_LIKELY_NAME = re.compile(r"spi?k|raster|train|unit|neuron|^(st|ts)$", re.IGNORECASE)
_LARGEST_EXAMINED = 50_000_000
_CELLS_EXAMINED = 200
_WIDEST_ROW = 5
_FEWEST_TIMES = 3
_TIME_NAME = re.compile(r"time|spi?k", re.IGNORECASE)
_ROLE_NAMES = {"neuron": NEURON_NAME, "trial": TRIAL_NAME, "stimulus": STIMULUS_NAME}
_ROLES = "'trial', 'neuron' or 'stimulus'"


@dataclass(frozen=True)
class Variable:
    """A variable or a field, and the ways in which `read_arrays` might read it."""

    name: str  # With dots, for a field.
    shape: Shape  # For text, only the number of rows.
    summary: str  # Shape and kind, for people.
    suggestions: list[Suggestion]
    n_numbers: int  # Counted only if it may hold spikes.


def list_variables(path: PathLike, *also: str) -> list[Variable]:
    """The variables and fields of a file, `also` among them. The likeliest spikes come first."""
    with open_variables(found := existing_file(path)) as variables:
        values = dict(_walk(variables, "", found))
        values |= {name: find(variables, name, found) for name in also}
        listed = []
        for name, value in values.items():
            ways = list(_suggest(name, values))
            size = _n_numbers(value) if ways else 0
            listed.append(Variable(name, value.shape, str(value), ways, size))

    def rank(variable: Variable) -> tuple[bool, int]:
        is_likely = bool(variable.suggestions and _LIKELY_NAME.search(variable.name))
        return not is_likely, -variable.n_numbers

    return sorted(listed, key=rank)


def describe(path: PathLike) -> str:
    """The variables with their shapes, and calls for the likeliest to hold spikes."""
    variables = list_variables(path)
    function = "read_matlab" if is_matlab(Path(path)) else "read_arrays"
    lines = ["Its variables are:" if variables else "It has no variables."]
    for position, variable in enumerate(variables[:MOST_DESCRIBED]):
        lines.append(f"  {variable.name}: {variable.summary}")
        for suggestion in variable.suggestions if position < _MOST_SUGGESTED else ():
            lines.append(f"    If this is {suggestion.meaning}:")
            lines.append(f"    {suggestion.call(function, Path(path))}")
    if len(variables) > MOST_DESCRIBED:
        lines.append(f"  and {len(variables) - MOST_DESCRIBED} more")
    if any(variable.suggestions for variable in variables):
        lines.append("Fill in what is marked <...>, which the file does not settle.")
    else:
        lines.append("None looks like spikes. The manual has the layouts.")
    return "\n".join(lines)


def _walk(variables: Mapping[str, Value], prefix: str, path: Path) -> Iterator[tuple[str, Value]]:
    """Each variable and field."""
    for name in _gathered(list(variables)):
        value = find(variables, name, path)
        yield prefix + name, value
        if prefix.count(".") < _DEEPEST_FIELD:
            yield from _walk(value.fields(), f"{prefix}{name}.", path)


def _gathered(names: list[str]) -> list[str]:
    """The names, with a pattern such as unit* in place of those that differ only by a number."""
    groups = defaultdict(list)
    for name in names:
        groups[re.sub(r"\d+([a-z](?![a-z]))?", "*", name)].append(name)
    gathered = []
    for pattern, alike in groups.items():
        tried = (pattern, pattern.replace("*", "[0-9]*")) if len(alike) >= _FEWEST_ALIKE else ()
        exact = [each for each in tried if [x for x in names if fnmatchcase(x, each)] == alike]
        gathered += exact[:1] or alike
    return gathered


def _n_numbers(value: Value) -> int:
    return sum(map(_n_numbers, value.content)) if value.kind == "cell" else value.size


def _suggest(name: str, values: Mapping[str, Value]) -> Iterator[Suggestion]:
    nest = unnest(values[name])
    filled = [value for value in nest.leaves.values() if value.size] if nest else []
    if not nest or not filled or any(value.kind != "numbers" for value in filled):
        return
    examined = [each for each in filled[:_CELLS_EXAMINED] if each.size <= _LARGEST_EXAMINED]
    is_flat = not nest.lengths or max(value.size for value in filled) == 1
    if is_flat and examined and (times := vector(values[name])) is not None:
        yield from _suggest_for_vector(name, times, values)
        return
    if not examined:
        return
    largest = max(examined, key=lambda value: value.size)
    options: dict[str, Any] = {"variable": name}
    axes = nest.lengths
    if len(largest.lengths) <= 1:
        if all(map(_is_raster, examined)):
            meaning = "counts in bins, a train in each cell"
            options |= _bins()
        elif largest.size > 1 and all(_are_times(each.dense().reshape(1, -1)) for each in examined):
            meaning = "spike times, a train in each cell"
            options["units"] = UNITS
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
        choices = listing(labels) + either("; or None", "")
        options["labels"] = Mark("LABELS", f"the variable with the stimulus: {choices}")
    yield Suggestion(meaning, options)


def _suggest_for_vector(
    name: str, times: np.ndarray, values: Mapping[str, Value]
) -> Iterator[Suggestion]:
    """All spikes in one vector, which others may divide among neurons and trials."""
    if len(times) < _FEWEST_TIMES or times.dtype.kind not in "iuf" or not _is_irregular(times):
        return
    options = {"variable": name, "units": UNITS}
    others = {
        other: found
        for other, value in values.items()
        if other != name and 1 < value.size <= len(times)
        if (found := vector(value)) is not None
    }
    owners = [
        other
        for other, found in others.items()
        if len(found) == len(times) and (found.dtype.kind == "U" or are_counts(found))
    ]
    rises = bool((times[1:] >= times[:-1]).all())
    if owners and (rises or not are_counts(times) or _TIME_NAME.search(name)):
        columns = {
            role: named[0]
            for role, pattern in _ROLE_NAMES.items()
            if len(named := [x for x in owners if pattern.search(x.rpartition(".")[2])]) == 1
        }
        choice = Mark("NEURONS", f"the variable with the neurons: {listing(owners)}")
        if "trial" in columns:
            yield Suggestion("the time of each spike", options | {"columns": columns})
        else:
            yield Suggestion(
                "the times of several neurons", options | {"columns": {"neuron": choice}}
            )
    for other, counts in others.items():
        if len(counts) < len(times) and are_counts(counts) and counts.sum() == len(times):
            axes = (_role("AXIS1", f"the {len(counts)}"),)
            yield Suggestion("one train after the other", options | {"counts": other, "axes": axes})
    if rises:
        yield Suggestion("one train of spike times", options)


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
    falls = rows[:, 1:] < rows[:, :-1]
    is_padding = np.isin(rows[:, 1:], (0, -1)) | (rows[:, 1:] == np.fmin.reduce(rows, axis=None))
    return not (falls & ~(is_padding & (rows[:, 1:] == rows[:, -1:]))).any()


def _is_irregular(vector: np.ndarray) -> bool:
    """Whether numbers are neither an axis of time nor labels."""
    steps = np.diff(vector.astype(float))
    varied = len(np.unique(vector[:1000])) > len(vector[:1000]) / 2
    return varied and not np.allclose(steps, steps[0], rtol=1e-3, atol=0)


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
