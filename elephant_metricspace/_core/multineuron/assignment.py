"""The labelled edit distance as an assignment problem, for any number of neurons.

In the metric of Aronov et al. (2003) each spike is deleted, inserted or linked to one other. A link
saves ``2 - q |dt| - k``, so the distance is ``m + n`` less the best total saving of any matching.
Their recursion for it is exponential in the number of neurons, but a best matching is not.

Spikes of one trial join the matching one by one, each along the cheapest augmenting path, which
Dijkstra's search finds on costs made non-negative by a price on every spike of the other trial. A
path ends at a free spike, or where one gives up its link.

Links are never stored. Those of a spike lie within ``2 / q`` of it, so they are a run of the
other train, and are worked out `WIDTH` at a time.
"""

from typing import NamedTuple

import numpy as np

from ..packed import Floats, Integers, Pairs, neurons_of, partners, record, times_of
from ..runtime.compilation import allocating, inlined, kernel
from ..runtime.lanes import (
    WIDTH,
    Lanes,
    lane_rows,
    load,
    minimum,
    multiply_add,
    n_tiles,
    smallest,
    store,
    where_equal,
    where_less,
)
from ..runtime.threads import run
from ..runtime.work_queue import cancelled, claims

FREE = -1

# Spikes join in rounds that each span the trial. Free spikes are then near, and paths are short.
_ROUNDS = 8
_NANOSECONDS_PER_SPIKE = 150.0
_NANOSECONDS_PER_LINK = 10.0


class _Problem(NamedTuple):
    a: Floats
    a_neurons: Integers
    b: Floats
    b_neurons: Integers
    cost: float
    relabel: Floats  # A matrix by neuron; of shape (1, 1) if all relabellings cost the same.


class _Search(NamedTuple):
    """One value for each spike of ``b``, padded to whole tiles."""

    times: Floats
    neurons: Floats
    prices: Floats  # Infinite while the search has settled that spike.
    distances: Floats  # Infinite unless the search has reached it and not yet settled it.
    sources: Floats  # The spike of ``a`` from which it was reached.
    nearest: Floats  # One for each tile: the least of its distances.
    scratch: Floats


def assignment_nanoseconds(pairs: Pairs, cost: float) -> Floats:
    """Rough nanoseconds for each row of one matrix."""
    duration = np.ptp(pairs.columns.times) if len(pairs.columns.times) else 0.0
    linked = min(1.0, 4 / (cost * duration)) if duration else 1.0
    return (
        _NANOSECONDS_PER_SPIKE / 2 * pairs.merge_work()
        + _NANOSECONDS_PER_LINK * linked * pairs.product_work()
    )


def assignment_distances(
    pairs: Pairs, cost: float, relabel: Floats, plane: int, out: Floats
) -> None:
    """Fill one plane of `out`. `relabel` is a matrix by neuron, or a common cost as (1, 1)."""
    run(_fill, assignment_nanoseconds(pairs, cost), pairs, cost, relabel, plane, out)


def cheapest_links(pairs: Pairs, cost: float, relabel: Floats) -> Integers:
    """For each spike of the only row, its partner in the only column, or `FREE`."""
    links = np.full(len(pairs.rows.times), FREE)
    run(_link, assignment_nanoseconds(pairs, cost), pairs, cost, relabel, links)
    return links


@kernel
def _fill(
    queue: Integers, pairs: Pairs, cost: float, relabel: Floats, plane: int, out: Floats
) -> None:
    for row in claims(queue):
        for column in partners(pairs, row):
            problem = _problem(pairs, row, column, cost, relabel)
            distance = len(problem.a) + len(problem.b) + 0.0
            for i, j in enumerate(_solve(queue, problem, _ROUNDS)):
                if j != FREE:
                    distance += _net_cost(problem, i, j)
            record(out, pairs, plane, row, column, distance)


@kernel
def _link(queue: Integers, pairs: Pairs, cost: float, relabel: Floats, links: Integers) -> None:
    for _ in claims(queue):
        for i, j in enumerate(_solve(queue, _problem(pairs, 0, 0, cost, relabel), 1)):
            links[i] = j


@allocating
def _problem(pairs: Pairs, row: int, column: int, cost: float, relabel: Floats) -> _Problem:
    a, a_neurons = times_of(pairs.rows, row), neurons_of(pairs.rows, row)
    b, b_neurons = times_of(pairs.columns, column), neurons_of(pairs.columns, column)
    return _Problem(a, a_neurons, b, b_neurons, cost, relabel)


@inlined
def _net_cost(problem: _Problem, i: int, j: int) -> float:
    """What a link costs, less the deletion and insertion that it saves."""
    v, w, relabel = problem.a_neurons[i], problem.b_neurons[j], problem.relabel
    relabelling = relabel[0, 0] * (v != w) if len(relabel) == 1 else relabel[v, w]
    return problem.cost * abs(problem.b[j] - problem.a[i]) + relabelling - 2.0


@kernel
def _solve(queue: Integers, problem: _Problem, n_rounds: int) -> Integers:
    """The partner of each spike of ``a``. The rounds decide only among equally cheap matchings."""
    m, n = len(problem.a), len(problem.b)
    search, (firsts, lasts) = _new_search(problem), _tiles_in_reach(problem)
    partner_of, owner_of = np.full(m, FREE), np.full(n, FREE)
    settled, settled_prices = np.empty(n, np.int64), np.empty(n)

    newcomer = 0
    for _ in range(m):
        if cancelled(queue):
            break
        i, base, n_settled = newcomer, 0.0, 0
        first, last = firsts[i], lasts[i]
        length, unlinked, end = 0.0, newcomer, FREE  # The best way to end: the newcomer stays out.
        while True:
            _relax(problem, search, i, base, firsts[i], lasts[i])
            first, last = min(first, firsts[i]), max(last, lasts[i])
            j = _nearest(search, first, last, length)
            if j == FREE:
                break
            distance, i = search.distances[j], owner_of[j]
            if i == FREE:
                length, end = distance, j
                break
            settled[n_settled], settled_prices[n_settled] = j, search.prices[j] - distance
            n_settled += 1
            base = distance - search.prices[j] - _net_cost(problem, i, j)
            search.prices[j] = search.distances[j] = np.inf
            if base < length:
                length, unlinked = base, i

        for index in range(n_settled):
            search.prices[settled[index]] = settled_prices[index] + length
        for tile in range(first, last):
            store(search.distances, tile, np.inf)
            search.nearest[tile] = np.inf
        if end == FREE:
            end, partner_of[unlinked] = partner_of[unlinked], FREE
        while end != FREE:  # Back along the path, each spike takes over the next one's partner.
            i = int(search.sources[end])
            owner_of[end] = i
            partner_of[i], end = end, partner_of[i]
        newcomer = newcomer + n_rounds if newcomer + n_rounds < m else newcomer % n_rounds + 1
    return partner_of


@allocating
def _new_search(problem: _Problem) -> _Search:
    tiles = n_tiles(len(problem.b))
    memory = lane_rows(5 * tiles + 1).reshape(-1)
    fields = memory[WIDTH:].reshape(5, tiles * WIDTH)
    times, neurons, prices, distances = fields[0], fields[1], fields[2], fields[3]
    times[:] = distances[:] = np.inf
    for j in range(len(problem.b)):
        times[j], neurons[j] = problem.b[j], problem.b_neurons[j]
    nearest = np.full(tiles, np.inf)
    return _Search(times, neurons, prices, distances, fields[4], nearest, memory[:WIDTH])


@allocating
def _tiles_in_reach(problem: _Problem) -> tuple[Integers, Integers]:
    a, b, reach = problem.a, problem.b, 2.0 / problem.cost
    firsts, lasts = np.empty(len(a), np.int64), np.empty(len(a), np.int64)
    start = stop = 0
    for i in range(len(a)):
        while stop < len(b) and b[stop] - a[i] <= reach:
            stop += 1
        while start < stop and a[i] - b[start] > reach:
            start += 1
        firsts[i], lasts[i] = start // WIDTH, n_tiles(stop)
    return firsts, lasts


@inlined
def _relax(problem: _Problem, search: _Search, i: int, base: float, first: int, last: int) -> None:
    """Extend the search by the links of spike `i`. One that costs over 2 never wins."""
    for tile in range(first, last):
        fixed = load(search.prices, tile) + _relabelling(problem, search, i, tile) + (base - 2.0)
        offer = multiply_add(abs(load(search.times, tile) - problem.a[i]), problem.cost, fixed)
        known = load(search.distances, tile)
        # Arithmetic, since a choice would become a masked store, which is slow on AMD.
        source, better = load(search.sources, tile), where_less(offer, known, 1.0, 0.0)
        store(search.sources, tile, multiply_add(better, i - source, source))
        known = minimum(offer, known)
        store(search.distances, tile, known)
        search.nearest[tile] = smallest(known)


@inlined
def _relabelling(problem: _Problem, search: _Search, i: int, tile: int) -> Lanes:
    neuron = problem.a_neurons[i]
    if len(problem.relabel) == 1:
        return where_equal(load(search.neurons, tile), neuron, 0.0, problem.relabel[0, 0])
    for lane in range(min(WIDTH, len(problem.b) - tile * WIDTH)):
        search.scratch[lane] = problem.relabel[neuron, problem.b_neurons[tile * WIDTH + lane]]
    return load(search.scratch, 0)


@inlined
def _nearest(search: _Search, first: int, last: int, limit: float) -> int:
    """The unsettled spike with the least distance, if that is under `limit`."""
    best = FREE
    for tile in range(first, last):
        if search.nearest[tile] < limit:
            best, limit = tile, search.nearest[tile]
    if best == FREE:
        return FREE
    j = best * WIDTH
    while search.distances[j] != limit:
        j += 1
    return j
