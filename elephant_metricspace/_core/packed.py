"""Spike trains as flat arrays, and the pairs of them that a metric compares."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array
from numpy.typing import NDArray

from .runtime.compilation import allocating, inlined

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

#: Relative error that reading a time and converting its unit can leave.
ROUNDING = 4 * float(np.finfo(np.float64).eps)


def offsets_from(counts: Integers) -> Integers:
    """Where each run of the given lengths starts, followed by where the last one ends."""
    offsets = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def concatenated_ranges(starts: Integers, counts: Integers) -> Integers:
    """The indices ``start, start + 1, ...`` of each run, one run after the other."""
    offsets = offsets_from(counts)
    return np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], counts)


def ends_of(values: Floats, counts: Integers) -> Floats:
    """The first and the last value of each run that is not empty, as two rows."""
    offsets = offsets_from(counts[counts > 0])
    return values[np.array([offsets[:-1], offsets[1:] - 1])]


def _grouping(keys: Integers, n_keys: int) -> Integers:
    """The stable order of small integers; in a narrow type NumPy finds it by radix sort."""
    return np.argsort(keys.astype(np.min_scalar_type(n_keys)), kind="stable")


class Trains(NamedTuple):
    """One train per trial: ``times[offsets[i]:offsets[i + 1]]``, ascending.

    The neurons of a trial are pooled, and `neurons` says which of them fired each spike.
    """

    times: Floats
    offsets: Integers
    neurons: Integers

    @classmethod
    def of_one_neuron(cls, times: Floats, counts: Integers) -> Self:
        """Pack trains that already follow one another in `times`."""
        return cls(times, offsets_from(counts), np.zeros(len(times), dtype=np.int64))

    @classmethod
    def from_spikes(cls, times: Floats, owners: Integers, neurons: Integers, size: int) -> Self:
        """Pack spikes in any order into `size` trains; `owners` gives the train of each."""
        order = np.argsort(times)
        order = order[_grouping(owners[order], size)]
        return cls(times[order], offsets_from(np.bincount(owners, minlength=size)), neurons[order])

    @property
    def size(self) -> int:
        """The number of trains."""
        return len(self.offsets) - 1

    @property
    def counts(self) -> Integers:
        """The number of spikes in each train."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def loads(self) -> Floats:
        """The work that each train brings to a pair: its spikes, and one for being there."""
        return self.counts.astype(np.float64) + 1

    @property
    def owners(self) -> Integers:
        """The train of each spike."""
        return np.repeat(np.arange(self.size), self.counts)

    def counts_by_neuron(self, n_neurons: int) -> Integers:
        """Spike counts, of shape ``(size, n_neurons)``."""
        cells = self.owners * n_neurons + self.neurons
        return np.bincount(cells, minlength=self.size * n_neurons).reshape(self.size, n_neurons)

    def take(self, indices: Integers) -> "Trains":
        """The trains at the given positions."""
        counts = self.counts[indices]
        spikes = concatenated_ranges(self.offsets[indices], counts)
        return Trains(self.times[spikes], offsets_from(counts), self.neurons[spikes])

    def keep(self, mask: NDArray[np.bool_]) -> "Trains":
        """The same trains with only the spikes that `mask` marks."""
        offsets = np.searchsorted(np.flatnonzero(mask), self.offsets)
        return Trains(self.times[mask], offsets, self.neurons[mask])

    def pooled(self) -> "Trains":
        """The same spikes as if one neuron had fired them all."""
        return self._replace(neurons=np.zeros_like(self.neurons))

    def by_neuron(self, n_neurons: int) -> Iterator["Trains"]:
        """Each neuron's own trains."""
        times = self.times[_grouping(self.neurons, n_neurons)]
        start = 0
        for counts in self.counts_by_neuron(n_neurons).T:
            stop = start + counts.sum()
            yield Trains.of_one_neuron(times[start:stop], counts)
            start = stop


class Pairs(NamedTuple):
    """Every train of `rows` against every train of `columns`.

    If `symmetric`, the two are the same trains, and kernels visit each pair once. Times no
    further apart than `rounding` are the same instant.
    """

    rows: Trains
    columns: Trains
    symmetric: bool
    rounding: float

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of one distance matrix."""
        return self.rows.size, self.columns.size

    @property
    def simultaneous(self) -> bool:
        """Whether every spike is at time 0, so that only counts can differ."""
        sides = self.rows.times, self.columns.times
        return not (any(times[:2].any() for times in sides) or any(map(np.any, sides)))

    def map(self, change: Callable[[Trains], Trains]) -> "Pairs":
        """The pairs after the same change to both sides."""
        rows = change(self.rows)
        return self._replace(rows=rows, columns=rows if self.symmetric else change(self.columns))

    def by_neuron(self, n_neurons: int) -> Iterator["Pairs"]:
        """The pairs of each neuron's own trains."""
        columns = self.columns.by_neuron(n_neurons)
        for rows in self.rows.by_neuron(n_neurons):
            yield self._replace(rows=rows, columns=rows if self.symmetric else next(columns))

    def row_work(self, row_factors: Floats, column_factors: Floats) -> Floats:
        """The work in each row, if a pair takes the product of a factor for each train."""
        if not self.symmetric:
            return row_factors * column_factors.sum()
        return row_factors * (column_factors.sum() - np.cumsum(column_factors))

    def merge_work(self) -> Floats:
        """The work in each row, if a pair takes the number of its spikes."""
        rows, columns = self.rows.loads, self.columns.loads
        return self.row_work(rows, np.ones_like(columns)) + self.row_work(
            np.ones_like(rows), columns
        )

    def product_work(self, power: int = 1) -> Floats:
        """The work in each row, if a pair takes a power of the product of its lengths."""
        return self.row_work(self.rows.loads**power, self.columns.loads**power)


@intrinsic
def _borrow(_: Any, array: Any, start: Any, stop: Any) -> Any:
    """``array[start:stop]`` without a reference to its memory, which must outlive it."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        whole = context.make_array(array)(context, builder, values[0])
        part = context.make_array(array)(context, builder)
        data, size = builder.gep(whole.data, [values[1]]), builder.sub(values[2], values[1])
        populate_array(part, data, [size], whole.strides, whole.itemsize, meminfo=None)
        return part._getvalue()

    return array(array, types.intp, types.intp), generate


@allocating
def times_of(trains: Trains, index: int) -> Floats:
    """The spike times of one train of a kernel's argument."""
    return _borrow(trains.times, trains.offsets[index], trains.offsets[index + 1])


@allocating
def neurons_of(trains: Trains, index: int) -> Integers:
    """The neuron of each spike of one train."""
    return _borrow(trains.neurons, trains.offsets[index], trains.offsets[index + 1])


@inlined
def longest(trains: Trains) -> int:
    """The largest number of spikes in a train."""
    most = 0
    for index in range(len(trains.offsets) - 1):
        most = max(most, trains.offsets[index + 1] - trains.offsets[index])
    return most


@inlined
def partners(pairs: Pairs, row: int) -> range:
    """The columns to compare with a row: all, or those above the diagonal."""
    return range(row + 1 if pairs.symmetric else 0, len(pairs.columns.offsets) - 1)


@inlined
def record(out: Floats, pairs: Pairs, plane: int, row: int, column: int, value: float) -> None:
    """Write a pair's distance, and its mirror image in a symmetric matrix."""
    out[plane, row, column] = value
    if pairs.symmetric:
        out[plane, column, row] = value
