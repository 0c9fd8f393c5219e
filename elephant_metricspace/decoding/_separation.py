"""The two statistics of the separation test, and the p-value of their largest score.

The first compares distances within classes to all distances (Mielke et al. 1976; Rizzo & Székely
2010). The second asks whether a trial's nearest neighbours are of its own class, and so also sees
classes that are rings or several clumps.
"""

import numpy as np

from .._core.clustering.closeness import closeness
from .._core.clustering.labelings import Labelings
from .._core.clustering.within import within_sums
from .._core.packed import Floats
from .._core.runtime.threads import portion, steps

# A statistic whose spread is below this fraction of its size varies by rounding alone.
_LEAST_VARIATION = 1e-10
# Scores that differ by less are equal. Rounding is magnified by the division by the spread.
_EQUAL_SCORES = 1e-6


def separations(matrices: Floats, sums: Floats, n_classes: int) -> Floats:
    """``1 - W / T`` for each matrix, from the `within_sums` of one labeling."""
    size = matrices.shape[-1]
    overall = matrices.sum(axis=(1, 2)) / (size * (size - 1))
    within = 2 * sums / (size - n_classes)
    found = 1 - np.divide(within, overall, out=np.ones_like(within), where=overall > 0)
    return np.where(np.abs(found) > 1e-13, found, 0.0)


def separation_scores(matrices: Floats, *tests: Labelings) -> tuple[Floats, list[Floats]]:
    """Each matrix's separation, and for each test the larger score by matrix and labeling.

    The matrices are symmetric with zero diagonals. Each test starts with the true labeling.
    """
    if tests[0].size == 1:  # With no shuffle there is nothing to rank for.
        [sums] = within_sums(tests[0], matrices)
        return separations(matrices, sums[:, 0], tests[0].n_classes), [0 * sums for _ in tests]
    near, scores = np.empty_like(matrices), []
    with portion(0.0, 0.3):
        for matrix, out in zip(steps(matrices), near, strict=True):
            closeness(matrix, out)
    with portion(0.3, 1.0):
        for labelings in steps(tests):
            sums, neighbourhood = within_sums(labelings, matrices, near)
            scores.append(np.maximum(standardised(-sums), standardised(neighbourhood)))
    return separations(matrices, sums[:, 0], tests[0].n_classes), scores


def standardised(values: Floats, scale: float | None = None) -> Floats:
    """Standard scores over the labelings, which are the last axis; 0 where nothing varies.

    `scale` is the size of the terms that were summed, if that is not the size of the values.
    """
    size = np.abs(values).max(axis=-1, keepdims=True) if scale is None else scale
    relative = np.divide(values, size, out=np.zeros_like(values), where=size > 0)
    relative -= relative.mean(axis=-1, keepdims=True)
    spread = relative.std(axis=-1, keepdims=True)
    return np.divide(relative, spread, out=np.zeros_like(values), where=spread > _LEAST_VARIATION)


def largest(scores: Floats) -> Floats:
    """Each labeling's largest score, over everything that was tried."""
    return scores.reshape(-1, scores.shape[-1]).max(axis=0)


def reaching(observed: Floats, scores: Floats) -> Floats:
    """The fraction of the labelings' `scores` that reach each value; NaN without shuffles."""
    if len(scores) == 1:
        return np.full(np.shape(observed), np.nan)
    return np.asarray((scores >= np.asarray(observed)[..., None] - _EQUAL_SCORES).mean(axis=-1))


def p_of_largest(scores: Floats) -> float:
    """The exact p-value of the first labeling's largest score."""
    peaks = largest(scores)
    return float(reaching(peaks[0], peaks))
