"""Sums over the pairs of trials within classes, for many labelings, with matrices in the lanes.

For a symmetric matrix ``v``, that is the sum over the classes of ``sum(v[i, j], j < i) / n``, with
``i`` and ``j`` among the class's ``n`` trials. Both statistics of the separation test have this
form, as does that of Mielke et al. (1976). One row of all matrices at a time is laid out in lanes,
and serves many labelings while it is in the cache. So that it fits there however many trials there
are, the columns are taken in bands.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..packed import Floats, Integers
from ..runtime.compilation import inlined, kernel
from ..runtime.lanes import Lanes, as_lanes, empty_rows, load_like, multiply_add, store
from ..runtime.threads import run, thread_count
from ..runtime.work_queue import cancelled, claims
from .labelings import Codes, Labelings
from .matrix_lanes import MOST_MATRICES, flattened, lay_out, zeros_for

_BAND = 512
_MOST_LABELINGS_PER_ITEM = 512  # Each item lays out all rows anew, so there are few.


def within_sums(labelings: Labelings, matrices: Floats, triangles: Floats | None = None) -> Floats:
    """The sums by stack, matrix and labeling. Only the entries below the diagonals are read.

    `triangles` is a second stack of as many matrices, with only those entries, row after row.
    Together the two take less time than one after the other. Trials beyond the matrices' last count
    only in the sizes of their classes.
    """
    n_matrices, size, _ = matrices.shape
    n_stacks, per_item = 1 if triangles is None else 2, _labelings_per_item(labelings.size)
    n_parts, n_tiles = math.ceil(labelings.size / per_item), math.ceil(n_matrices / MOST_MATRICES)
    zeros = zeros_for(n_stacks * min(n_matrices, MOST_MATRICES))
    pairs_within = (np.diff(labelings.bounds[0]).astype(float) ** 2).sum() / 2
    work = np.full(n_tiles * n_parts, len(zeros) * (per_item * pairs_within / 10 + size**2 / 2))
    out = np.empty((n_stacks, n_matrices, labelings.size))
    stacks = flattened(matrices), np.empty((0, 0)) if triangles is None else triangles
    run(_sum, work, *stacks, size, zeros, labelings.codes, labelings.bounds, per_item, out)
    return out


def _labelings_per_item(size: int) -> int:
    per_thread = math.ceil(size / thread_count(None))
    return math.ceil(per_thread / math.ceil(per_thread / _MOST_LABELINGS_PER_ITEM))


class _Band(NamedTuple):
    """The trials of a band of columns, by labeling and class. Those left out are a last class."""

    #: (labeling * room): their columns within the band. Each class ends in `_BAND`, which is
    #: the place of a zero.
    columns: NDArray[np.uint16]
    first: Codes  # (labeling, class): where it starts among the `columns`.
    seen: Codes  # (labeling, class): how many of its trials are left of the diagonal by now.
    shares: Floats  # (labeling, class): one over its size in all bands; 0 for those left out.


class _Partners(NamedTuple):
    """For each labeling, the entries of a `_Band` for one trial's class."""

    first: Codes
    n_steps: Codes
    share: Floats


@kernel
def _sum(
    queue: Integers,
    squares: Floats,
    triangles: Floats,
    size: int,
    zeros: tuple[float, ...],
    all_codes: Codes,
    bounds: Codes,
    per_item: int,
    out: Floats,
) -> None:
    zero, shape = as_lanes(zeros), (per_item, bounds.shape[1])
    row, totals = empty_rows(_BAND + 1, len(zeros)), empty_rows(per_item, len(zeros))
    columns = np.empty(per_item * (min(size, _BAND) + shape[1]), np.uint16)
    band = _Band(columns, np.empty(shape, np.int32), np.empty(shape, np.int32), np.empty(shape))
    first, n_steps = np.empty(per_item, np.int32), np.empty(per_item, np.int32)
    partners = _Partners(first, n_steps, np.empty(per_item))
    for item in claims(queue):
        tile, part = divmod(item, (len(all_codes) + per_item - 1) // per_item)
        points = slice(tile * MOST_MATRICES, (tile + 1) * MOST_MATRICES)
        slots = slice(part * per_item, (part + 1) * per_item)
        codes, n_points = all_codes[slots], len(squares[points])
        for slot in range(per_item):
            store(totals, slot, zero)
        for start in range(0, size, _BAND):
            stop = min(start + _BAND, size)
            _index(codes, bounds[slots], start, stop, band)
            for column in range(len(row)):
                store(row, column, zero)
            for trial in range(start, size):
                if cancelled(queue):
                    return
                own = row[: min(trial, stop) - start]
                lay_out(squares[points], trial * size + start, own, 0)
                lay_out(triangles[points], trial * (trial - 1) // 2 + start, own, n_points)
                _find_partners(codes, trial, trial < stop, band, partners)
                _add_row(zero, row, columns, partners, totals[: len(codes)])
        for lane in range(len(out) * n_points):
            for slot in range(len(codes)):
                point = points.start + lane % n_points
                out[lane // n_points, point, slots.start + slot] = totals[slot, lane]


@inlined
def _index(codes: Codes, bounds: Codes, start: int, stop: int, out: _Band) -> None:
    """A counting sort of the trials from `start` to `stop`, in each labeling."""
    n_classes, place = bounds.shape[1] - 1, 0
    for slot in range(len(codes)):
        own, first, seen = codes[slot, start:stop], out.first[slot], out.seen[slot]
        for code in range(n_classes + 1):
            seen[code] = 0
        for code in own:
            seen[code] += 1
        for code in range(n_classes + 1):
            place += seen[code]
            out.columns[place], first[code], seen[code] = _BAND, place, 0
            place += 1
        for column in range(len(own) - 1, -1, -1):
            first[own[column]] -= 1
            out.columns[first[own[column]]] = column
        for code in range(n_classes):
            out.shares[slot, code] = 1 / (bounds[slot, code + 1] - bounds[slot, code])
        out.shares[slot, n_classes] = 0.0


@inlined
def _find_partners(codes: Codes, trial: int, in_band: bool, band: _Band, out: _Partners) -> None:
    """In a pass of its own, so that the processor knows early where each loop of sums ends."""
    for slot in range(len(codes)):
        code = np.uint32(codes[slot, np.uint64(trial)])
        out.first[slot], out.share[slot] = band.first[slot, code], band.shares[slot, code]
        out.n_steps[slot] = (band.seen[slot, code] + 1) >> 1 if out.share[slot] else 0
        band.seen[slot, code] += in_band


@inlined
def _add_row(
    zero: Lanes, row: Floats, columns: NDArray[np.uint16], partners: _Partners, totals: Floats
) -> None:
    """Add the partners two at a time. What follows the last of them is 0 in `row`."""
    for slot in range(len(totals)):
        total, first = zero, partners.first[slot]
        for step in range(partners.n_steps[slot]):
            one = load_like(zero, row, columns[np.uint64(first + 2 * step)])
            two = load_like(zero, row, columns[np.uint64(first + 2 * step + 1)])
            total = total + (one + two)
        before = load_like(zero, totals, slot)
        store(totals, slot, multiply_add(total, partners.share[slot], before))
