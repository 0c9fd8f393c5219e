"""Cross-validation of the centroid rule, in a form that adds up over neurons."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._core.packed import Floats, Integers
from .._input.labels import Labels


def stratified_folds(
    labels: Labels, strata: Integers | None, n_folds: int, rng: np.random.Generator
) -> Integers:
    """Each trial's fold. Every class, and every block within it, is dealt out evenly."""
    keys = [rng.permutation(len(labels.codes)), *([] if strata is None else [strata]), labels.codes]
    return np.argsort(np.lexsort(keys)) % n_folds


def folds_in_runs(times: Floats, n_folds: int, gap: int) -> tuple[Integers, NDArray[np.bool_]]:
    """Each trial's fold, a run of neighbours in time; and by fold and trial, whether it trains.

    The `gap` trials on either side of a fold do not, since they share its state.
    """
    turns = np.argsort(np.argsort(times, kind="stable"))
    edges = np.arange(n_folds + 1) * len(turns) // n_folds
    trains = (turns < edges[:-1, None] - gap) | (turns >= edges[1:, None] + gap)
    return np.searchsorted(edges, turns, side="right") - 1, trains


class Centroids(NamedTuple):
    """The training trials of each class in each fold.

    A trial's score for a class is its mean distance to that class, less the class's radius. The
    least wins. It is linear in the distances, so that the score of a weighted sum of matrices is
    the same sum of their scores.
    """

    members: Any  # Sparse, with a row for each fold and class, and a 1 for each of its trials.
    sizes: Integers  # (fold, class)

    @classmethod
    def of(cls, labels: Labels, trains: NDArray[np.bool_]) -> Self:
        """`trains` says, by fold and trial, whether it is a training trial."""
        from scipy.sparse import csr_array

        n_classes, (folds, trials) = len(labels.classes), np.nonzero(trains)
        rows, n_rows = folds * n_classes + labels.codes[trials], len(trains) * n_classes
        members = csr_array((np.ones(len(rows)), (rows, trials)), (n_rows, trains.shape[1]))
        return cls(members, np.bincount(rows, minlength=n_rows).reshape(-1, n_classes))

    def merged(self, places: Integers) -> "Centroids":
        """The same classes, for matrices in which trial ``i`` has the row ``places[i]``."""
        old = self.members
        shape = old.shape[0], places.max() + 1
        members = type(old)((old.data, places[old.indices], old.indptr), shape, copy=True)
        members.sum_duplicates()
        return Centroids(members, self.sizes)

    def mean_distances(self, matrix: Floats) -> Floats:
        """By fold, class and column of a matrix whose rows are the labelled trials."""
        return (self.members @ matrix).reshape(*self.sizes.shape, -1) / self.sizes[..., None]

    def radii(self, means: Floats) -> Floats:
        """Half the mean distance within each class, from the labelled trials' `mean_distances`."""
        members, rows = self.members, means.reshape(self.sizes.size, -1)
        owners = np.repeat(np.arange(len(rows)), np.diff(members.indptr))
        sums = np.bincount(owners, members.data * rows[owners, members.indices], len(rows))
        return sums.reshape(self.sizes.shape) / np.maximum(self.sizes - 1, 1) / 2
