"""Aronov's recursion for two labelled neurons, with the (q, k) grid in the lanes.

Links to one neuron of a trial never need to cross (Aronov 2003). So the recursion runs over the
pooled spikes ``a`` of one trial, and over the spikes ``b`` and ``c`` of each neuron of the other.
As a gain over deleting and inserting every spike::

    gain[i, j, h] = max(gain[i - 1, j, h], gain[i, j - 1, h], gain[i, j, h - 1],
                        gain[i - 1, j - 1, h] + saving(a[i], b[j]),
                        gain[i - 1, j, h - 1] + saving(a[i], c[h]))

A link saves ``2 - q |dt|``, less ``k`` if it joins different neurons. The distance is the number of
spikes less the last gain. Only spikes within ``2 / q`` of ``a[i]`` can save anything, so
only that part of the table is updated: what lies before is left behind, and what lies beyond
repeats its edge.
"""

import numpy as np

from ..matrices import mirror, write_row
from ..packed import Floats, Integers, Pairs, Trains, longest, neurons_of, partners, times_of
from ..runtime.compilation import inlined, kernel
from ..runtime.lanes import (
    REGISTER_BYTES,
    Lanes,
    in_lanes,
    lanes_of,
    maximum,
    multiply_add,
    smallest,
    store,
)
from ..runtime.threads import run
from ..runtime.work_queue import cancelled, claims

_WIDTH = REGISTER_BYTES // 2  # Four registers.
load, broadcast, lane_rows = lanes_of(np.float64, _WIDTH)

_NANOSECONDS_PER_CELL = 3.0
_MAX_TABLE_BYTES = 2**27


def recursion_nanoseconds(pairs: Pairs, n_points: int) -> Floats:
    """The rough time for each tile of grid points and row; infinite if the table is too large."""
    rows, columns = (np.prod(side.counts_by_neuron(2) + 1.0, axis=1) for side in pairs[:2])
    if max(rows.max(), columns.max()) * _WIDTH * 8 > _MAX_TABLE_BYTES:
        return np.full(len(rows), np.inf)
    work = _NANOSECONDS_PER_CELL * pairs.row_work(pairs.rows.loads, columns)
    return np.tile(work, -(-n_points // _WIDTH))


def two_neuron_distances(
    pairs: Pairs, costs: Floats, relabel_costs: Floats, planes: Integers, out: Floats
) -> None:
    """Fill the given `planes` of `out`, which are zeros, each with its own two costs."""
    cost_lanes, relabel_lanes = in_lanes(costs, _WIDTH), in_lanes(relabel_costs, _WIDTH)
    work = recursion_nanoseconds(pairs, len(costs))
    rows, columns = tuple(pairs.rows.by_neuron(2)), tuple(pairs.columns.by_neuron(2))
    run(_fill, work, pairs, rows, columns, cost_lanes, relabel_lanes, planes, out)
    if pairs.symmetric:
        mirror(out, planes)


@kernel
def _fill(
    queue: Integers,
    pairs: Pairs,
    rows: tuple[Trains, Trains],
    columns: tuple[Trains, Trains],
    costs: Floats,
    relabel_costs: Floats,
    planes: Integers,
    out: Floats,
) -> None:
    n_cells = max(_largest_table(rows), _largest_table(columns))
    width = max(longest(pairs.rows), longest(pairs.columns)) + 1
    scratch = lane_rows(n_cells), lane_rows(width), lane_rows(width)
    distances = lane_rows(out.shape[2])  # One row, so that each plane is written in one run.
    for item in claims(queue):
        tile, row = divmod(item, out.shape[1])
        cost, relabel_cost = load(costs, tile), load(relabel_costs, tile)
        reach = 2 / smallest(cost)
        for column in partners(pairs, row):
            times, neurons = times_of(pairs.rows, row), neurons_of(pairs.rows, row)
            first, second = times_of(columns[0], column), times_of(columns[1], column)
            n_spikes = len(times) + len(first) + len(second)
            if len(times) * _table_size(columns, column) > (len(first) + len(second)) * _table_size(
                rows, row
            ):
                times, neurons = times_of(pairs.columns, column), neurons_of(pairs.columns, column)
                first, second = times_of(rows[0], row), times_of(rows[1], row)
            gain = _best_gain(
                queue, times, neurons, first, second, cost, relabel_cost, reach, scratch
            )
            store(distances, column, n_spikes - gain)
        write_row(distances, pairs, row, planes[tile * _WIDTH : (tile + 1) * _WIDTH], out)


@inlined
def _table_size(split: tuple[Trains, Trains], index: int) -> int:
    return (len(times_of(split[0], index)) + 1) * (len(times_of(split[1], index)) + 1)


@inlined
def _largest_table(split: tuple[Trains, Trains]) -> int:
    largest = 1
    for index in range(len(split[0].offsets) - 1):
        largest = max(largest, _table_size(split, index))
    return largest


@inlined
def _best_gain(
    queue: Integers,
    times: Floats,
    neurons: Integers,
    first: Floats,
    second: Floats,
    cost: Lanes,
    relabel_cost: Lanes,
    reach: float,
    scratch: tuple[Floats, Floats, Floats],
) -> Lanes:
    """The table has the gain for each count of `first` and `second`, and is updated in place."""
    table, savings, above = scratch
    width = len(second) + 1
    store(table, 0, broadcast(0.0))
    # Savings are halved, because processors do multiply-adds beside maxima, but sums in turn.
    slope = cost * -0.5
    j_start = j_stop = h_start = h_stop = 0
    for i in range(len(times)):
        if cancelled(queue):
            break
        time = times[i]
        while j_stop < len(first) and first[j_stop] - time <= reach:
            for cell in range(j_stop * width + h_start, j_stop * width + h_stop + 1):
                store(table, cell + width, load(table, cell))
            j_stop += 1
        while j_start < j_stop and time - first[j_start] > reach:
            j_start += 1
        while h_stop < len(second) and second[h_stop] - time <= reach:
            for j in range(j_start, j_stop + 1):
                store(table, j * width + h_stop + 1, load(table, j * width + h_stop))
            h_stop += 1
        while h_start < h_stop and time - second[h_start] > reach:
            h_start += 1

        most_with_first = multiply_add(relabel_cost, -neurons[i] / 2, 1.0)
        most_with_second = multiply_add(relabel_cost, (neurons[i] - 1) / 2, 1.0)
        store(savings, h_start, broadcast(0.0))
        store(above, h_start, broadcast(0.0))
        for h in range(h_start, h_stop):
            store(savings, h + 1, multiply_add(slope, abs(second[h] - time), most_with_second))
            store(above, h + 1, broadcast(0.0))
        for j in range(j_start, j_stop + 1):
            # `above` hands the next row its best by skipping or linking spike j of `first`.
            gap = abs(first[j] - time) if j < j_stop else 0.0
            saving = multiply_add(slope, gap, most_with_first)
            left = diagonal = broadcast(0.0)
            for h in range(h_start, h_stop + 1):
                before = load(table, j * width + h)
                linked = multiply_add(load(savings, h), 2.0, diagonal)
                left = maximum(left, maximum(maximum(load(above, h), before), linked))
                store(table, j * width + h, left)
                store(above, h, maximum(left, multiply_add(saving, 2.0, before)))
                diagonal = before
    return load(table, j_stop * width + h_stop)
