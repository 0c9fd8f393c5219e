"""The edit distance with a cost for relabelling: chooses the method for each grid point."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..edit.distances import edit_distances
from ..limits import finite_rates
from ..packed import Floats, Integers, Pairs, Trains
from ..runtime.threads import steps
from .assignment import assignment_distances, assignment_nanoseconds
from .two_neurons import recursion_nanoseconds, two_neuron_distances

#: From this cost on, deleting and inserting a spike is no dearer than relabelling it.
PROHIBITIVE = 2.0

_BLOCK_COUNTS = 2**16  # Differences of counts to hold at a time.
_SCRATCH_BYTES = 2**25


def labelled_edit_distances(
    pairs: Pairs, costs: Floats, relabel_costs: Floats, n_neurons: int, out: Floats
) -> None:
    """Fill `out`, zeros of shape ``(len(costs), len(relabel_costs), *pairs.shape)``."""
    pooled = (relabel_costs == 0) | (n_neurons == 1)
    separate = (relabel_costs >= PROHIBITIVE) & ~pooled
    mixed = np.flatnonzero(~(pooled | separate))

    tasks: list[Callable[[], None]] = []
    if pooled.any():
        tasks.append(partial(_summed, [pairs.map(Trains.pooled)], costs, pooled, out))
    if separate.any():
        tasks.append(partial(_summed, list(pairs.by_neuron(n_neurons)), costs, separate, out))
    if len(mixed):
        tasks.append(partial(_mixed, pairs, costs, relabel_costs, mixed, n_neurons, out))
    for task in steps(tasks, [1] * (len(tasks) - 1) + [1 + 10 * len(mixed)]):
        task()


def matrix_edit_distances(pairs: Pairs, costs: Floats, relabel: Floats, out: Floats) -> None:
    """Fill `out`, with one matrix per cost, for relabelling costs given neuron by neuron."""
    for part, finite_costs, planes in finite_rates(pairs, costs, out):
        for plane in steps(range(len(planes))):
            assignment_distances(part, finite_costs[plane], relabel, plane, planes)


def _summed(parts: list[Pairs], costs: Floats, wanted: np.ndarray, out: Floats) -> None:
    """The sum of the single-neuron distances of some parts, for each `wanted` relabelling cost."""
    first, *others = np.flatnonzero(wanted)
    size = max(1, _SCRATCH_BYTES // out[0, 0].nbytes)
    for start in steps(range(0, len(costs), size)):
        some = slice(start, start + size)
        for part in steps(parts):
            distances = np.zeros((len(costs[some]), *part.shape))
            edit_distances(part, costs[some], distances)
            out[some, first] += distances
        for other in others:
            out[some, other] = out[some, first]


def _mixed(
    pairs: Pairs, costs: Floats, relabel_costs: Floats, mixed: Integers, n_neurons: int, out: Floats
) -> None:
    for part, finite_costs, planes in finite_rates(pairs, costs, out):
        if part.simultaneous:
            _from_counts(part, relabel_costs, mixed, n_neurons, planes)
            continue
        stack = planes.reshape(-1, *pairs.shape)
        by_cost, by_relabelling = np.indices((len(planes), len(mixed))).reshape(2, -1)
        targets = by_cost * len(relabel_costs) + mixed[by_relabelling]
        q, k = finite_costs[by_cost], relabel_costs[mixed[by_relabelling]]
        if n_neurons == 2 and _recursion_is_cheaper(part, finite_costs, len(mixed)):
            two_neuron_distances(part, q, k, targets, stack)
        else:
            for point in steps(range(len(targets))):
                assignment_distances(
                    part, q[point], np.full((1, 1), k[point]), targets[point], stack
                )


def _recursion_is_cheaper(pairs: Pairs, costs: Floats, n_relabel_costs: int) -> bool:
    assigning = n_relabel_costs * sum(assignment_nanoseconds(pairs, cost).sum() for cost in costs)
    return recursion_nanoseconds(pairs, len(costs) * n_relabel_costs).sum() < assigning


def _from_counts(
    pairs: Pairs, relabel_costs: Floats, mixed: Integers, n_neurons: int, out: Floats
) -> None:
    """With free shifts, one neuron's surplus is relabelled to meet another's deficit."""
    rows, columns = (side.counts_by_neuron(n_neurons).T for side in pairs[:2])
    size = max(1, _BLOCK_COUNTS // columns.size)
    for start in range(0, pairs.rows.size, size):
        some = slice(start, start + size)
        differences = np.subtract(rows[:, some, None], columns[:, None], order="C")
        unmatched = np.abs(differences.sum(axis=0))
        relabelled = (np.abs(differences).sum(axis=0) - unmatched) / 2
        for plane in mixed:
            out[:, plane, some] = unmatched + relabel_costs[plane] * relabelled
