"""The clustering of Victor & Purpura (1996) for many labelings, with the trials in the lanes.

A trial is left out, and goes to the class to which its mean affinity is highest. A labeling is one
pass of additions into class sums; the largest class is what the others leave of the total.

That pass adds levels, which take a quarter of the room and of the additions that float64 would.
Rounding moves a mean by at most half a level. So only classes within one level of the best can win,
and where there are several, they are summed again in float64. The answer is always that of float64.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..packed import Floats, Integers
from ..runtime.compilation import inlined, kernel
from ..runtime.lanes import Lanes, converted, lanes_of, maximum, minimum, store, where_less
from ..runtime.threads import run
from ..runtime.work_queue import cancelled, claims
from .affinities import TOP_LEVEL, WIDTH, Affinities, Levels, level_in_lanes, load_levels
from .labelings import TIE, Codes, Labelings

Singles = NDArray[np.float32]

_load_sums, _sum_in_lanes, _sum_rows = lanes_of(np.int32, WIDTH)
_load, _broadcast, _rows = lanes_of(np.float32, WIDTH)

_LABELINGS_PER_ITEM = 64
_RUN = 2**16 // (TOP_LEVEL + 1)  # So many levels add up without overflow.
_DOUBT = 1.02  # In levels. What exceeds 1 covers ties, and the rounding of means in float32.


def tally(prepared: Affinities, labelings: Labelings, out: Floats) -> None:
    """Add each labeling's confusion matrix to `out`."""
    n_items = math.ceil(labelings.size / _LABELINGS_PER_ITEM)
    work = np.full(n_items, 0.02 * prepared.values.size * labelings.size / n_items)
    run(_tally, work, prepared, labelings, out)


class _Scratch(NamedTuple):
    """What a thread knows of one tile under one labeling."""

    sums: Codes  # (class, lane)
    own_codes: Singles  # (1, lane)
    winners: Codes  # (1, lane)
    in_doubt: Codes  # Some lanes.
    means: Floats  # (class,), of one trial


@kernel
def _tally(queue: Integers, prepared: Affinities, labelings: Labelings, out: Floats) -> None:
    n_classes, size = out.shape[1], len(prepared.values)
    scratch = _Scratch(
        _sum_rows(n_classes), _rows(1), _sum_rows(1), np.empty(WIDTH, np.int32), np.empty(n_classes)
    )
    for item in claims(queue):
        first = item * _LABELINGS_PER_ITEM
        for start in range(0, size, WIDTH):  # Outermost, so that its tile stays in the cache.
            if cancelled(queue):
                return
            for labeling in range(first, min(first + _LABELINGS_PER_ITEM, len(out))):
                _tally_tile(prepared, start, labelings, labeling, scratch, out[labeling])


@inlined
def _tally_tile(
    prepared: Affinities,
    start: int,
    labelings: Labelings,
    labeling: int,
    scratch: _Scratch,
    table: Floats,
) -> None:
    """Assign the trials from `start` on, as many as there are lanes."""
    codes, members = labelings.codes[labeling, start : start + WIDTH], labelings.members[labeling]
    bounds, tile = labelings.bounds[labeling], prepared.levels[start // WIDTH * len(members) :]
    for lane in range(len(codes)):
        scratch.own_codes[0, lane] = codes[lane]
    _class_sums(tile, _load_sums(prepared.totals, start // WIDTH), members, bounds, scratch.sums)
    store(scratch.winners, 0, _clear_winners(scratch.sums, _load(scratch.own_codes, 0), bounds))
    n_in_doubt = _count(codes, scratch.winners[0], table, scratch.in_doubt)
    for lane in scratch.in_doubt[:n_in_doubt]:
        if codes[lane] < len(table):
            _settle(prepared, start + lane, codes[lane], members, bounds, scratch, table)


@inlined
def _class_sums(tile: Levels, total: Lanes, members: Codes, bounds: Codes, sums: Codes) -> None:
    largest = size = 0
    for code in range(len(sums)):
        if bounds[code + 1] - bounds[code] > size:
            largest, size = code, bounds[code + 1] - bounds[code]
    for code in range(len(sums)):
        if code != largest:
            store(sums, code, _sum(tile, members, bounds[code], bounds[code + 1]))
            total = total - _load_sums(sums, code)
    left_out = _sum(tile, members, bounds[len(sums)], len(members))
    store(sums, largest, total - left_out)


@inlined
def _sum(tile: Levels, members: Codes, first: int, stop: int) -> Lanes:
    total = _sum_in_lanes(0)
    while first + _RUN <= stop:
        total = total + _sum_of_run(tile, members, first, _RUN)
        first += _RUN
    return total + _sum_of_run(tile, members, first, stop - first)


@inlined
def _sum_of_run(tile: Levels, members: Codes, first: int, length: int) -> Lanes:
    total = level_in_lanes(0)
    for offset in range(length):
        total = total + load_levels(tile, members[np.uint64(first + offset)])
    return converted(total, np.int32)


@inlined
def _clear_winners(sums: Codes, own_codes: Lanes, bounds: Codes) -> Lanes:
    """The class that is ahead beyond doubt; -1 if there is none, or the trial is left out."""
    best = second = winner = _broadcast(-1.0)
    for code in range(len(sums)):
        size, one = np.float32(bounds[code + 1] - bounds[code]), np.float32(1)
        share = where_less(abs(own_codes - code), 0.5, one / (size - one), one / size)
        mean = converted(_load_sums(sums, code), np.float32) * share
        winner = where_less(best, mean, code, winner)
        best, second = maximum(best, mean), maximum(second, minimum(best, mean))
    winner = where_less(second + _DOUBT, best, winner, -1.0)
    return converted(where_less(own_codes, len(sums), winner, -1.0), np.int32)


@inlined
def _count(codes: Codes, winners: Codes, table: Floats, in_doubt: Codes) -> int:
    """Count the clear winners, and list the other lanes; returns how many those are."""
    n_in_doubt = 0
    for lane in range(len(codes)):
        if winners[lane] >= 0:
            table[np.uint32(codes[lane]), winners[lane]] += 1.0
        else:
            in_doubt[n_in_doubt] = lane
            n_in_doubt += 1
    return n_in_doubt


@inlined
def _settle(
    prepared: Affinities,
    trial: int,
    true: int,
    members: Codes,
    bounds: Codes,
    scratch: _Scratch,
    table: Floats,
) -> None:
    """Share a trial among its best classes."""
    means, best = scratch.means, -np.inf
    for code in range(len(means)):
        size = bounds[code + 1] - bounds[code] - (code == true)
        means[code] = scratch.sums[code, trial % WIDTH] / size
        best = max(best, means[code])
    if prepared.zeros_decide[trial]:  # Its levels are exact.
        threshold = best * (1 - TIE)
    else:
        doubtful, best = best - _DOUBT, -np.inf
        for code in range(len(means)):
            if means[code] >= doubtful:
                own = members[bounds[code] : bounds[code + 1]]
                means[code] = _exact_sum(prepared.values[trial], own) / (len(own) - (code == true))
                best = max(best, means[code])
            else:
                means[code] = -np.inf
        threshold = best - TIE if prepared.exponent == 0 else best * (1 + prepared.exponent * TIE)
    n_tied = 0
    for code in range(len(means)):
        n_tied += means[code] >= threshold
    for code in range(len(means)):
        table[true, code] += (means[code] >= threshold) * (1 / n_tied)


@inlined
def _exact_sum(values: Floats, members: Codes) -> float:
    """Two sums take turns, so that an addition need not wait for the one before."""
    even, odd = values[members[-1]] if len(members) % 2 else 0.0, 0.0
    for pair in range(len(members) // 2):
        even += values[np.uint32(members[2 * pair])]
        odd += values[np.uint32(members[2 * pair + 1])]
    return even + odd
