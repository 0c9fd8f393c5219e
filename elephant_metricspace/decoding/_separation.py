"""The two statistics of the separation test.

The first compares distances within classes to all distances (Mielke et al. 1976; Rizzo & Székely
2010). The second asks whether a trial's nearest neighbours are of its own class, and so also sees
classes that are rings or several clumps.
"""

from functools import cached_property

import numpy as np

from .._core.clustering.closeness import closeness
from .._core.clustering.labelings import Labelings
from .._core.clustering.within import within_sums
from .._core.packed import Floats
from .._core.runtime.threads import portion, steps
from .._input.labels import Labels

_ENTRIES_AT_ONCE = 2**22  # The entries within a class are copied, and may be nearly all.


def separations(matrices: Floats, labels: Labels) -> Floats:
    """``1 - W / T`` for each matrix."""
    size, codes = matrices.shape[-1], labels.codes
    overall = matrices.sum(axis=(1, 2)) / (size * (size - 1))
    members = [np.flatnonzero(codes == code) for code in range(len(labels.classes))]
    n_at_once = max(1, _ENTRIES_AT_ONCE // size**2)
    sums = [
        sum(some[:, own[:, None], own].sum(axis=(1, 2)) / len(own) for own in members)
        for some in np.split(matrices, range(n_at_once, len(matrices), n_at_once))
    ]
    within = np.concatenate(sums) / (size - len(labels.classes))
    found = 1 - np.divide(within, overall, out=np.ones_like(within), where=overall > 0)
    return np.where(np.abs(found) > 1e-13, found, 0.0)


class SeparationStatistics:
    """Both statistics of symmetric matrices with zero diagonals, for any labelings."""

    def __init__(self, matrices: Floats) -> None:
        self._matrices = matrices

    @cached_property
    def _closeness(self) -> Floats:
        n_matrices, size, _ = self._matrices.shape
        near = np.empty((n_matrices, size * (size - 1) // 2))
        for matrix, out in zip(steps(self._matrices), near, strict=True):
            closeness(matrix, out)
        return near

    def __call__(self, labelings: Labelings) -> Floats:
        """By matrix, statistic and labeling. Both are large where the classes differ."""
        with portion(0.0, 0.3):
            near = self._closeness
        with portion(0.3, 1.0):
            distance, neighbourhood = within_sums(labelings, self._matrices, near)
        return np.stack([-distance, neighbourhood], axis=1)
