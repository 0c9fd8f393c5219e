"""The edit recursion for one train against a tile of `WIDTH` others, one in each lane.

It is written as a gain: linking two spikes saves their deletion and insertion, less the shift::

    gain[i, j] = max(gain[i - 1, j], gain[i, j - 1], gain[i - 1, j - 1] + 2 - q |a[i] - b[j]|)

and the distance is ``m + n - gain[m, n]``. A lane's answer is read at its own length, so what
pads the shorter trains of a tile does not matter.
"""

from typing import NamedTuple

import numpy as np

from .compilation import inlined, kernel
from .lanes import (
    WIDTH,
    broadcast,
    lane_rows,
    load,
    maximum,
    minimum,
    multiply_add,
    n_tiles,
    store,
)
from .matrices import mirror
from .packed import Floats, Integers, Pairs, Trains, times_of
from .threads import run
from .work_queue import cancelled, claims


class _Tile(NamedTuple):
    values: Floats  # (spike, lane)
    interior: Floats  # (spike, lane): 0 at a train's first and last value, else 1
    earliest: Floats  # (spike,): the least value of that spike in any lane
    latest: Floats  # (spike,): the greatest value up to that spike in any lane
    lengths: Integers  # (lane,)


def tiled_distances(
    pairs: Pairs, n_tiled: int, costs: Floats, ordered: bool, open_ends: bool, out: Floats
) -> None:
    """Fill in the pairs of the `n_tiled` shortest columns; `out` starts as zeros.

    `ordered` says that each train's values ascend, so that a band holds all useful links.
    With `open_ends`, a train's first and last value may grow for free.
    """
    # Trains of similar length share a tile, and in a symmetric matrix meet only longer rows.
    column_order = np.argsort(pairs.columns.counts, kind="stable")
    row_order = column_order if pairs.symmetric else np.arange(pairs.rows.size)
    column_order = column_order[:n_tiled]

    firsts = np.arange(n_tiles(n_tiled)) * WIDTH
    lengths = pairs.columns.counts[column_order[np.minimum(firsts + WIDTH, n_tiled) - 1]]
    spikes_from = np.cumsum(pairs.rows.counts[row_order[::-1]] + 4.0)[::-1]
    cells = (lengths + 4) * spikes_from[firsts * pairs.symmetric]
    work = np.tile(2.0 * cells, len(costs))
    run(_fill, work, pairs, row_order, column_order, costs, ordered, open_ends, out)
    if pairs.symmetric:
        mirror(out, np.arange(len(costs)))


@kernel
def _fill(
    queue: Integers,
    pairs: Pairs,
    row_order: Integers,
    column_order: Integers,
    costs: Floats,
    ordered: bool,
    open_ends: bool,
    out: Floats,
) -> None:
    for item in claims(queue):
        plane, index = divmod(item, n_tiles(len(column_order)))
        first = index * WIDTH
        members = column_order[first : first + WIDTH]
        tile = _gather(pairs.columns, members)
        gain = lane_rows(len(tile.values) + 1)
        cost = costs[plane]
        reach = 2.0 / cost if ordered else np.inf

        for position in range(first + 1 if pairs.symmetric else 0, len(row_order)):
            row = row_order[position]
            train = times_of(pairs.rows, row)
            n_lanes = min(len(members), position - first) if pairs.symmetric else len(members)
            length = tile.lengths[n_lanes - 1]
            filled = _recurse(queue, train, tile, length, cost, reach, open_ends, gain)
            for lane in range(n_lanes):
                size = tile.lengths[lane]
                distance = len(train) + size - gain[min(size, filled), lane]
                if pairs.symmetric:  # The tile's own rows stay in cache; mirror() does the rest.
                    out[plane, members[lane], row] = distance
                else:
                    out[plane, row, members[lane]] = distance


@inlined
def _gather(trains: Trains, members: Integers) -> _Tile:
    length = len(times_of(trains, members[-1]))
    values, interior = lane_rows(length), lane_rows(length)
    earliest, latest = np.empty(length), np.empty(length)
    earliest[:], latest[:] = np.inf, -np.inf
    lengths = np.empty_like(members)
    for lane, member in enumerate(members):
        train = times_of(trains, member)
        lengths[lane] = len(train)
        for spike, value in enumerate(train):
            values[spike, lane] = value
            interior[spike, lane] = 0 < spike < len(train) - 1
            earliest[spike] = min(earliest[spike], value)
            latest[spike] = max(latest[spike], value)
    for spike in range(1, length):
        latest[spike] = max(latest[spike], latest[spike - 1])
    return _Tile(values, interior, earliest, latest, lengths)


@inlined
def _recurse(
    queue: Integers,
    train: Floats,
    tile: _Tile,
    length: int,
    cost: float,
    reach: float,
    open_ends: bool,
    gain: Floats,
) -> int:
    """Leave the last row in `gain`; returns the column beyond which it is constant."""
    start = stop = 0
    for spike in range(len(train)):
        if cancelled(queue):
            break
        value = train[spike]
        while stop < length and tile.earliest[stop] <= value + reach:
            store(gain, stop + 1, load(gain, stop))
            stop += 1
        while start < stop and tile.latest[start] < value - reach:
            start += 1

        cost_if_shorter = broadcast(-cost if 0 < spike < len(train) - 1 else 0.0)
        left = diagonal = load(gain, start)
        for column in range(start, stop):
            shift = load(tile.values, column) - value
            if open_ends:
                saving = minimum(
                    multiply_add(shift, cost_if_shorter, 2.0),
                    multiply_add(shift * load(tile.interior, column), cost, 2.0),
                )
            else:
                saving = multiply_add(abs(shift), -cost, 2.0)
            up = load(gain, column + 1)
            left = maximum(left, maximum(up, diagonal + saving))
            store(gain, column + 1, left)
            diagonal = up
    return stop
