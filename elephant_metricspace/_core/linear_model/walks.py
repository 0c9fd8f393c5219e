"""Quadratic forms and products of the trials' inner products, by walks through the spikes.

The inner product of two trains is a sum over pairs of spikes (Paiva et al. 2010, section 2.2)::

    S[i, j] = sum of exp(-|t - t'| / tau)

A weighted sum of trains is a train with weighted spikes, and its filtered value at one spike
follows from that at the spike before (Houghton & Kreuz 2012). So ``w' S w`` and ``S w`` take
time in proportion to the spikes. Different weights ``w`` go in the lanes.

The lanes are doubles: at long time constants the trials' differences are a small part of ``S``.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..packed import Floats, Integers
from ..runtime.compilation import kernel
from ..runtime.lanes import REGISTER_BYTES, lanes_of, multiply_add, store
from ..runtime.threads import run
from ..runtime.work_queue import cancelled, claims

#: Two registers. With three time constants at once, the values and sums fill twelve of sixteen.
WIDTH = REGISTER_BYTES // 4
_load, _broadcast, _rows = lanes_of(np.float64, WIDTH)

# Halving the time constant squares a decay. That is cheaper than an exponential but doubles the
# rounding error, so it is done only so many times in a row.
_MOST_SQUARINGS = 3
# Decays are negligible from here on, and their squares stay clear of the slow subnormal numbers.
_LARGEST_EXPONENT = 70.0


class Spikes(NamedTuple):
    """The spikes of all trials, in time order."""

    times: Floats
    owners: Integers
    amplitudes: Floats | None = None  # None if all are 1.


class Walk(NamedTuple):
    """The spikes of one group of trials after the other, each group's in time order."""

    owners: NDArray[np.uint32]
    amplitudes: Floats | None
    decays: Floats  # (tau, spike): the share that is left from the spike before; 0 between groups.

    @classmethod
    def through(cls, spikes: Spikes, taus: Floats, groups: Integers | None) -> Self:
        """The walk for ``S``, with zeros for the pairs of trials from different `groups`."""
        times, owners, amplitudes = spikes
        firsts = np.zeros(0, dtype=np.int64)
        if groups is not None:
            keys = groups.astype(np.min_scalar_type(groups.max()))[owners]  # For a radix sort.
            order = np.argsort(keys, kind="stable")
            times, owners, keys = times[order], owners[order], keys[order]
            amplitudes = None if amplitudes is None else amplitudes[order]
            firsts = np.flatnonzero(keys[1:] != keys[:-1]) + 1
        decays = _decays(np.abs(np.diff(times, prepend=times[:1])), taus)
        decays[:, firsts] = 0.0
        return cls(owners.astype(np.uint32), amplitudes, decays)


def _decays(gaps: Floats, taus: Floats) -> Floats:
    decays, n_squarings = np.empty((len(taus), len(gaps))), _MOST_SQUARINGS
    for row in reversed(range(len(taus))):
        if n_squarings < _MOST_SQUARINGS and 2 * taus[row] == taus[row + 1]:
            np.square(decays[row + 1], out=decays[row])
            n_squarings += 1
        else:
            np.exp(np.maximum(gaps / -taus[row], -_LARGEST_EXPONENT), out=decays[row])
            n_squarings = 0
    return decays


def _in_tiles(columns: Floats) -> Floats:
    """The columns as ``(trial, tile, lane)``, padded with zeros."""
    n_trials, n_columns = columns.shape
    if n_columns % WIDTH:
        padded = np.zeros((n_trials, n_columns + -n_columns % WIDTH))
        padded[:, :n_columns] = columns
        columns = padded
    return np.ascontiguousarray(columns).reshape(n_trials, columns.shape[1] // WIDTH, WIDTH)


def quadratic_forms(walk: Walk, factors: Floats, columns: Floats) -> Floats:
    """``w' S w`` by time constant and column, where ``w`` is `factors` times the column."""
    tiles = _in_tiles(columns)
    n_taus, n_tiles = len(walk.decays), tiles.shape[1]
    squares = None if walk.amplitudes is None else walk.amplitudes**2
    own = np.bincount(walk.owners, squares, len(factors)).astype(np.float64)
    out = np.empty((n_taus + -n_taus % 3, n_tiles * WIDTH))
    work = np.full(n_tiles, 0.7 * walk.decays.size + 3 * len(factors))
    run(_quadratic_forms, work, *walk, own, np.ascontiguousarray(factors), tiles, out)
    return out[:n_taus, : columns.shape[1]]


@kernel
def _quadratic_forms(
    queue: Integers,
    owners: NDArray[np.uint32],
    amplitudes: Floats | None,
    decays: Floats,
    own: Floats,
    factors: Floats,
    tiles: Floats,
    out: Floats,
) -> None:
    """Each spike meets itself and those before it. `own` sums each trial's squared amplitudes."""
    n_trials, n_tiles, _ = tiles.shape
    weights, last = _rows(n_trials), len(decays) - 1
    for tile in claims(queue):
        with_itself = _broadcast(0.0)
        for trial in range(n_trials):
            weight = _load(tiles, trial * n_tiles + tile) * factors[trial]
            store(weights, trial, weight)
            with_itself = multiply_add(weight * weight, own[trial], with_itself)
        for first in range(0, len(decays), 3):
            if cancelled(queue):
                return
            second, third = min(first + 1, last), min(first + 2, last)
            decays_a, decays_b, decays_c = decays[first], decays[second], decays[third]
            a = b = c = sum_a = sum_b = sum_c = _broadcast(0.0)
            for spike in range(len(owners)):
                weight = _load(weights, owners[spike])
                if amplitudes is not None:
                    weight = weight * amplitudes[spike]
                a = multiply_add(a, decays_a[spike], weight)
                b = multiply_add(b, decays_b[spike], weight)
                c = multiply_add(c, decays_c[spike], weight)
                sum_a = multiply_add(a, weight, sum_a)
                sum_b = multiply_add(b, weight, sum_b)
                sum_c = multiply_add(c, weight, sum_c)
            store(out, first * n_tiles + tile, sum_a + sum_a - with_itself)
            store(out, (first + 1) * n_tiles + tile, sum_b + sum_b - with_itself)
            store(out, (first + 2) * n_tiles + tile, sum_c + sum_c - with_itself)


def products(walk: Walk, columns: Floats) -> Floats:
    """``S @ columns``, of shape ``(trial, tau, column)``."""
    tiles = _in_tiles(columns)
    n_trials, n_tiles, n_taus = *tiles.shape[:2], len(walk.decays)
    amplitudes = np.ones(len(walk.owners)) if walk.amplitudes is None else walk.amplitudes
    out = np.empty((n_trials, n_taus, n_tiles * WIDTH))
    work = np.full(n_taus * n_tiles, 4.0 * (len(walk.owners) + n_trials))
    run(_products, work, walk.owners, amplitudes, walk.decays, tiles, out)
    return out[:, :, : columns.shape[1]]


@kernel
def _products(
    queue: Integers,
    owners: NDArray[np.uint32],
    amplitudes: Floats,
    decays: Floats,
    tiles: Floats,
    out: Floats,
) -> None:
    """Walk forwards for each spike and those before it, and backwards for those after it."""
    n_trials, n_tiles, _ = tiles.shape
    weights, sums = _rows(n_trials), _rows(n_trials)
    for item in claims(queue):
        decay, tile = decays[item // n_tiles], item % n_tiles
        value = _broadcast(0.0)
        for trial in range(n_trials):
            store(weights, trial, _load(tiles, trial * n_tiles + tile))
            store(sums, trial, value)
        for spike in range(len(owners)):
            trial, amplitude = owners[spike], amplitudes[spike]
            value = multiply_add(value, decay[spike], _load(weights, trial) * amplitude)
            store(sums, trial, multiply_add(value, amplitude, _load(sums, trial)))
        value = _broadcast(0.0)
        for spike in range(len(owners) - 1, -1, -1):
            trial, amplitude, share = owners[spike], amplitudes[spike], decay[spike]
            store(sums, trial, multiply_add(value, amplitude, _load(sums, trial)))
            value = multiply_add(value, share, _load(weights, trial) * (amplitude * share))
        for trial in range(n_trials):
            store(out, trial * len(decays) * n_tiles + item, _load(sums, trial))
