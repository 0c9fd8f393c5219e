"""The edit recursion for a shift cost that is a Python function (Victor & Purpura 1997).

It is the recursion of `pairwise`. Compiled code cannot call the function, so NumPy applies it to
the gaps from some spikes of one train to all spikes of its partners, and a kernel then advances
the recursion of all those pairs by that many rows.
"""

from collections.abc import Callable

import numpy as np

from ..limits import NO_OVERFLOW
from ..packed import Floats, Integers, Pairs
from ..runtime.compilation import kernel
from ..runtime.threads import report, steps

_GAPS_AT_ONCE = 2**16  # The function's temporary arrays then stay in the processor's cache.


def any_cost_distances(
    pairs: Pairs, costs: Floats, out: Floats, similarity: Callable[[Floats], Floats]
) -> None:
    """Fill `out` as `edit_distances` does, for a `similarity` that maps a flat array of gaps."""
    rows, columns, counts = pairs.rows, pairs.columns, pairs.columns.counts
    for row in steps(range(rows.size), pairs.product_work().tolist()):
        first = row + 1 if pairs.symmetric else 0
        own = rows.times[rows.offsets[row] : rows.offsets[row + 1]]
        others = columns.times[columns.offsets[first] :]
        offsets = columns.offsets[first:] - columns.offsets[first]
        gains = _best_gains(own, others, offsets, costs, similarity, pairs.rounding)
        out[:, row, first:] = len(own) + counts[first:] - gains
        if pairs.symmetric:
            out[:, first:, row] = out[:, row, first:]


def _best_gains(
    own: Floats,
    others: Floats,
    offsets: Integers,
    costs: Floats,
    similarity: Callable[[Floats], Floats],
    rounding: float,
) -> Floats:
    """What moves save over deleting and inserting every spike, by cost and partner."""
    best = np.zeros((len(costs), len(offsets) - 1))
    if not len(others):
        return best
    gains, step = np.zeros((len(costs), len(others))), max(1, _GAPS_AT_ONCE // len(others))
    for start in range(0, len(own), step):
        gaps = np.abs(own[start : start + step, None] - others)
        gaps[gaps <= rounding] = 0.0
        for plane, cost in enumerate(np.minimum(costs, NO_OVERFLOW)):
            similarities = similarity(cost * gaps.ravel()).reshape(gaps.shape)
            _advance(similarities, offsets, gains[plane])
        report(start / len(own))
    has_spikes = offsets[1:] > offsets[:-1]
    best[:, has_spikes] = gains[:, offsets[1:][has_spikes] - 1]
    return best


@kernel
def _advance(similarities: Floats, offsets: Integers, gain: Floats) -> None:
    """`gain` holds the last row of every partner's table, end to end and without column 0."""
    for i in range(len(similarities)):
        for partner in range(len(offsets) - 1):
            left = diagonal = 0.0
            for j in range(offsets[partner], offsets[partner + 1]):
                up = gain[j]
                left = max(left, max(up, diagonal + 2.0 * similarities[i, j]))
                gain[j] = left
                diagonal = up
