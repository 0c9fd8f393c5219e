"""How near each trial is to each other one, as the reciprocal of its rank among the neighbours.

Trial ``i`` ranks the others by ``d[i, j] - m[j]``, where ``m[j]`` is the mean distance of ``j`` to
all others. Without that term a trial with few spikes would be everybody's neighbour. Ties get their
mean rank.

Each value is rounded and packed into 32 bits with its column, since NumPy sorts such keys several
times faster than it finds an order. Values that this does not tell apart are then sorted in full.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..packed import Floats, Integers
from ..runtime.compilation import inlined, kernel

Keys = NDArray[np.int32]

_STEPS = 2.0**41  # In the largest distance, for keys of 64 bits.
_TIED_STEPS = int(1e-10 * _STEPS)  # Like distances, values this close are equal.
_LAST = np.iinfo(np.int32).max
_KEYS_AT_ONCE = 2**16  # They stay in the cache from packing to ranking.
_LEAST_ROWS = 32


class _Values(NamedTuple):
    """What is ranked: ``(distances - means) / largest``, which lies between -1 and 1."""

    distances: Floats
    means: Floats
    largest: float
    column_bits: int


def closeness(distances: Floats, out: Floats) -> None:
    """``1 / rank`` summed over both directions of each pair below the diagonal, row after row."""
    size = len(distances)
    means, largest = distances.sum(axis=0) / (size - 1), distances.max() or 1.0
    values = _Values(distances, means, largest, (size - 1).bit_length())
    n_rows = min(size, max(_LEAST_ROWS, _KEYS_AT_ONCE // size))
    all_keys, near = np.empty((n_rows, size), np.int32), np.empty((n_rows, size))
    reciprocals, scratch = 1 / np.arange(1, size + 1), np.empty(size, np.int64)
    for top in range(0, size, n_rows):
        keys = all_keys[: size - top]
        _pack(values, top, keys)
        keys.sort(axis=1)
        _rank(values, top, keys, reciprocals, scratch, near)
        _add_pairs(near[: len(keys)], top, out)


@kernel
def _pack(values: _Values, top: int, keys: Keys) -> None:
    distances, means, largest, bits = values
    steps = 0.99 * (1 << (31 - bits))  # Short of the whole range, so that `_LAST` is last.
    for row in range(len(keys)):
        own = distances[top + row]
        for other in range(len(own)):
            rounded = np.int32((own[other] - means[other]) / largest * steps)
            keys[row, other] = np.int32(rounded * np.int32(1 << bits)) | np.int32(other)
        keys[row, top + row] = _LAST


@kernel
def _rank(
    values: _Values, top: int, keys: Keys, reciprocals: Floats, scratch: Integers, out: Floats
) -> None:
    n_others, mask = keys.shape[1] - 1, (1 << values.column_bits) - 1
    apart = 2 << values.column_bits  # Keys that differ by so much are neither tied nor misplaced.
    for row in range(len(keys)):
        own, near, first = keys[row], out[row], 0
        for place in range(n_others):
            if own[place + 1] - own[place] < apart and place + 1 < n_others:
                continue
            if place == first:
                near[np.uint32(own[place] & mask)] = reciprocals[place]
            else:
                _rank_in_full(values, top + row, own[first : place + 1], first, scratch, near)
            first = place + 1


@inlined
def _rank_in_full(
    values: _Values, trial: int, keys: Keys, n_before: int, scratch: Integers, out: Floats
) -> None:
    """Rank a run of values whose keys are close, and that come after `n_before` others."""
    distances, means, largest, bits = values
    full, mask, in_order = scratch[: len(keys)], (1 << bits) - 1, True
    for place in range(len(keys)):
        other = keys[place] & mask
        value = (distances[trial, np.uint32(other)] - means[np.uint32(other)]) / largest
        full[place] = (np.int64(value * _STEPS) << bits) | other
    for place in range(len(full) - 1):
        in_order &= full[place] < full[place + 1]
    if not in_order:
        _sort(full)
    first = 0
    for stop in range(1, len(full) + 1):
        if stop == len(full) or (full[stop] >> bits) - (full[stop - 1] >> bits) > _TIED_STEPS:
            reciprocal = 2 / (2 * n_before + first + 1 + stop)
            for key in full[first:stop]:
                out[np.uint32(key & mask)] = reciprocal
            first = stop


@inlined
def _sort(keys: Integers) -> None:
    """Shell's method, which unlike Numba's own sort takes no time to compile."""
    gap = len(keys)
    while gap > 1:
        gap = gap // 3 | 1
        for start in range(gap, len(keys)):
            key, place = keys[start], start
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key


@kernel
def _add_pairs(near: Floats, top: int, out: Floats) -> None:
    """A pair is first met in the row of its earlier trial, which sets it, and then added to."""
    n_rows, size = near.shape
    for trial in range(top, size):
        pairs = out[trial * (trial - 1) // 2 :]
        for row in range(min(n_rows, trial - top)):
            pairs[np.uint64(top + row)] = near[row, np.uint64(trial)]
        if trial < top + n_rows:
            for other in range(trial):
                pairs[other] += near[trial - top, other]
