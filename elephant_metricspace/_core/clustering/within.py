"""Sums over the pairs of trials within classes, for many labelings, with matrices in the lanes.

For a symmetric matrix ``v``, that is the sum over the classes of ``sum(v[i, j], j < i) / n``, with
``i`` and ``j`` among the class's ``n`` trials. Both statistics of the separation test have this
form, as does that of Mielke et al. (1976). One row of all matrices at a time is laid out in lanes,
and serves many labelings while it is in the cache.
"""

import math
from typing import NamedTuple

import numpy as np

from ..packed import Floats, Integers
from ..runtime.compilation import inlined, kernel
from ..runtime.lanes import Lanes, as_lanes, empty_rows, load_like, multiply_add, store
from ..runtime.threads import run, thread_count
from ..runtime.work_queue import cancelled, claims
from .labelings import Codes, Labelings
from .matrix_lanes import MOST_MATRICES, lay_out, zeros_for

_MOST_LABELINGS_PER_ITEM = 1024  # Each item lays out all rows anew, so there are few.


def within_sums(labelings: Labelings, *stacks: Floats) -> Floats:
    """The sums by stack, matrix and labeling. Only the entries below the diagonals are read.

    The stacks of matrices have one shape. Together they take less time than one after another.
    """
    stacks = tuple(np.require(stack, requirements=["C", "W"]) for stack in stacks)  # One type.
    n_matrices, size, _ = stacks[0].shape
    per_item = _labelings_per_item(labelings.size)
    n_parts, n_tiles = math.ceil(labelings.size / per_item), math.ceil(n_matrices / MOST_MATRICES)
    pairs_within = (np.diff(labelings.bounds[0]).astype(float) ** 2).sum() / 2
    work = np.full(n_tiles * n_parts, len(stacks) * (per_item * pairs_within + 4.0 * size**2))
    out = np.empty((len(stacks), n_matrices, labelings.size))
    run(_sum, work, stacks, zeros_for(*stacks), labelings, n_parts, per_item, out)
    return out


def _labelings_per_item(size: int) -> int:
    per_thread = math.ceil(size / thread_count(None))
    return math.ceil(per_thread / math.ceil(per_thread / _MOST_LABELINGS_PER_ITEM))


class _Partners(NamedTuple):
    """For each labeling, where the earlier trials of one trial's class are among its members."""

    first: Codes
    n_steps: Codes
    share: Floats  # One over the size of the class.
    seen: Codes  # (labeling, class): how many of its members have had their turn.


@kernel
def _sum(
    queue: Integers,
    stacks: tuple[Floats, ...],
    zeros: tuple[float, ...],
    labelings: Labelings,
    n_parts: int,
    per_item: int,
    out: Floats,
) -> None:
    zero, size = as_lanes(zeros), stacks[0].shape[1]
    row, totals = empty_rows(size, len(zeros)), empty_rows(per_item, len(zeros))
    seen, first = np.empty_like(labelings.bounds[:per_item]), np.empty(per_item, np.int32)
    partners = _Partners(first, np.empty_like(first), np.empty(per_item), seen)
    for item in claims(queue):
        tile, part = divmod(item, n_parts)
        points = slice(tile * MOST_MATRICES, (tile + 1) * MOST_MATRICES)
        slots = slice(part * per_item, (part + 1) * per_item)
        own = Labelings(labelings.codes[slots], labelings.members[slots], labelings.bounds[slots])
        n_points = len(stacks[0][points])
        totals[:], seen[:] = 0, 0
        for trial in range(size):
            if cancelled(queue):
                return
            store(row, trial, zero)
            for index, stack in enumerate(stacks):
                lay_out(stack[points], trial, row, index * n_points)
            _find_partners(own, trial, partners)
            _add_row(zero, row, own.members, partners, totals)
        for lane in range(len(stacks) * n_points):
            sums = out[lane // n_points, points.start + lane % n_points, slots]
            for slot in range(len(sums)):
                sums[slot] = totals[slot, lane]


@inlined
def _find_partners(labelings: Labelings, trial: int, out: _Partners) -> None:
    """In a pass of its own, so that the processor knows early where each loop of sums ends."""
    codes, _, bounds = labelings
    for slot in range(len(codes)):
        code = np.uint32(codes[slot, trial])
        if code == bounds.shape[1] - 1:  # The trial is left out.
            out.n_steps[slot], out.share[slot] = 0, 0.0
            continue
        out.seen[slot, code] += 1
        out.first[slot], out.n_steps[slot] = bounds[slot, code], out.seen[slot, code] // 2
        out.share[slot] = 1 / (bounds[slot, code + 1] - bounds[slot, code])


@inlined
def _add_row(zero: Lanes, row: Floats, members: Codes, partners: _Partners, totals: Floats) -> None:
    """Add the partners two at a time. An odd one goes with the trial itself, whose row is 0."""
    for slot in range(len(members)):
        total, first = zero, partners.first[slot]
        for step in range(partners.n_steps[slot]):
            one = load_like(zero, row, members[slot, np.uint64(first + 2 * step)])
            two = load_like(zero, row, members[slot, np.uint64(first + 2 * step + 1)])
            total = total + (one + two)
        before = load_like(zero, totals, slot)
        store(totals, slot, multiply_add(total, partners.share[slot], before))
