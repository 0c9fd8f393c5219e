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
from ._p_values import standardised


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
