"""Takes spike trains out of arrays: vectors and matrices of times, and rasters."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import quantities as pq

from ...._core.packed import Floats
from ...._input.messages import listing, option, warn
from ...._input.units import seconds
from ..._files import FileError
from ..padding import without_padding
from ..spike_rows import require_room
from .nesting import common_shapes, unnest
from .values import Shape, Value

_COARSEST_SECONDS = 1e-4
_SHORTEST_RASTER = 5


class Train(NamedTuple):
    """One neuron in one trial."""

    place: dict[str, int]  # By the name of each axis, counted from 0.
    times: Floats  # In seconds; in a raster, from the start of the first bin.
    duration: float | None  # Known only for a raster.


class Arrays:
    """The numeric arrays of a variable, with a name for every axis that is longer than one."""

    def __init__(self, value: Value, variable: str, path: Path) -> None:
        self.variable, self.path, self.summary = variable, path, str(value)
        self.place, self.names = f"{path}: {variable!r}", value.names
        if (nest := unnest(value)) is None:
            raise self.error("has cells that are not all nested alike, or text among its numbers.")
        self.nest = nest
        for leaf in nest.leaves.values():
            if leaf.size and (leaf.kind != "numbers" or leaf.content.dtype.kind not in "biuf"):
                raise self.error(_not_numbers(leaf, variable))
        filled = {place: leaf.shape for place, leaf in nest.leaves.items() if leaf.size}
        shapes = common_shapes(list(filled.values())) if filled else []
        if shapes is None:
            raise self.error("has arrays with different numbers of dimensions in its cells.")
        # A lone spike has no axis that is longer than one.
        self._shapes = {place: shape or (1,) for place, shape in zip(filled, shapes, strict=True)}
        self._lengths: Shape = tuple(np.max([*self._shapes.values()] or [(0,)], axis=0).tolist())

    def error(self, message: str) -> FileError:
        """An error about this variable."""
        return FileError(f"{self.variable!r} {message}", self.path)

    def name_axes(self, axes: Sequence[str] | None, *, raster: bool) -> list[str]:
        """The names of the cells' axes, followed by those of the arrays in them."""
        n_outer, lengths = len(self.nest.lengths), self.nest.lengths + self._lengths
        names = list(axes or ())
        if raster and len(self._lengths) == 2 and len(names) == n_outer and "trial" not in names:
            names.append("trial")
        if "time" not in names:
            names.append("time")
        if len(names) != len(lengths) or "time" in names[:n_outer]:
            found = ", ".join(map(str, lengths[:-1])) or "none"
            others = (
                f" For a row for each spike pass {option('columns')}, and for a raster "
                f"{option('bin_size')}."
            )
            raise self.error(
                f"has these axes longer than one, besides time: {found}. The file does not say "
                f"what they are: {option('axes')} must name each as 'trial', 'neuron' or "
                f"'stimulus'; got {axes}.{others * (len(self._lengths) > 1 and not raster)}"
            )
        return names

    def times(self, names: list[str], unit: pq.Quantity) -> list[Train]:
        """The trains, where the numbers are times."""
        places, stored = [], []
        for place, array, rows in self._matrices(names):
            matrix = array.toarray() if hasattr(array, "toarray") else array
            binary = matrix.shape[1] >= _SHORTEST_RASTER and np.isin(matrix, (0, 1)).all()
            if binary and matrix.any():
                raise self.error(f"has only 0 and 1, like a raster. Pass {option('bin_size')}.")
            if np.isinf(matrix).any():
                raise self.error("has infinite times. Pad with NaN.")
            places += [place | index for index in rows]
            stored += [row[~np.isnan(row)] for row in matrix.astype(np.float64)]
        stored = without_padding(stored, self.place, matrix=len(self._lengths) > 1)
        return [Train(at, to_seconds(x, unit), None) for at, x in zip(places, stored, strict=True)]

    def counts(self, names: list[str], bin_size: pq.Quantity) -> list[Train]:
        """The trains, where the numbers count spikes in bins."""
        from scipy.sparse import csr_array

        trains = []
        for place, array, rows in self._matrices(names):
            if not array.shape[1]:  # An empty cell has no bins, so nothing was observed.
                continue
            matrix = csr_array(array, dtype=np.float64)
            valid = (
                np.isfinite(matrix.data) & (matrix.data >= 0) & (matrix.data == matrix.data.round())
            )
            if not valid.all():
                raise self.error(
                    f"has the value {matrix.data[~valid][0]:g}, but a raster holds counts of "
                    f"spikes. If the numbers are times, pass {option('units')} in place of "
                    f"{option('bin_size')}."
                )
            require_room(1, 1, int(matrix.data.sum()))
            duration = float(seconds(matrix.shape[1] * bin_size, "bin_size"))
            for index, first, stop in zip(rows, matrix.indptr, matrix.indptr[1:], strict=False):
                bins = matrix.indices[first:stop].repeat(matrix.data[first:stop].astype(np.int64))
                trains.append(Train(place | index, to_seconds(bins, bin_size), duration))
        return trains

    def warn_of_precision(self, times: Floats) -> None:
        """Warn if the times were stored too coarsely for the timing of spikes."""
        if any(
            leaf.size and leaf.content.dtype == np.float32 for leaf in self.nest.leaves.values()
        ):
            largest = np.abs(times).max(initial=0.0)
            if (step := largest * np.finfo(np.float32).eps) > _COARSEST_SECONDS:
                warn(
                    f"{self.place} is in single precision, so its later times "
                    f"are only good to about {1000 * step:.1g} ms."
                )

    def _matrices(
        self, names: list[str]
    ) -> Iterator[tuple[dict[str, int], Any, list[dict[str, int]]]]:
        """For each cell: its place, its array with a train in each row, and each row's place."""
        n_outer = len(self.nest.lengths)
        outer, inner = names[:n_outer], names[n_outer:]
        time, others = inner.index("time"), [name for name in inner if name != "time"]
        for index, leaf in self.nest.leaves.items():
            place = dict(zip(outer, index, strict=True))
            if not leaf.size:
                if not others:
                    yield place, np.empty((1, 0)), [{}]
                continue
            array = _with_time_last(leaf, self._shapes[index], time)
            require_room(array.shape[0], 1, 0)
            lengths = tuple(np.delete(self._shapes[index], time))
            yield place, array, [dict(zip(others, at, strict=True)) for at in np.ndindex(lengths)]


def to_seconds(values: np.ndarray, unit: pq.Quantity) -> Floats:
    """Numbers of any type as float64 seconds."""
    return seconds(values.astype(np.float64) * unit, "units")


def _not_numbers(leaf: Value, variable: str) -> str:
    if leaf.kind == "struct":
        fields = listing((f"{variable}.{name}" for name in leaf.fields()), 40)
        pattern = f"{variable}.*"
        return f"is a struct. Name the field with the spikes: {fields}; or {pattern!r} for all."
    if leaf.kind == "object":
        return str(leaf.content)
    return f"holds {'text' if leaf.kind == 'text' else 'complex numbers'}, not spikes."


def _with_time_last(leaf: Value, shape: Shape, time: int) -> Any:
    array = leaf.content
    if not hasattr(array, "toarray"):
        return np.moveaxis(array.reshape(shape), time, -1).reshape(-1, shape[time])
    if len(shape) == 1:
        return array.reshape(1, -1)
    return array if time else array.T
