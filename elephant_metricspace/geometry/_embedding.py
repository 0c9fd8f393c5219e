"""Classical multidimensional scaling that keeps its negative eigenvalues."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.packed import Floats
from .._input.distances import ZERO, read_distances
from .._input.labels import read_labels
from .._input.memory import require_memory
from .._input.parameters import count, numbers, single
from ._spectrum import all_eigenvalues, leading_eigenvectors

# Squares of distances in this range, and their sums, are ordinary float64 numbers.
_LEAST, _MOST = 1e-150, 1e150


class _Deferred:
    """A field of a dataclass that holds an array, or a function that gives it when first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Floats:
        if instance is None:
            raise AttributeError(self._name)  # The field has no default.
        if callable(value := vars(instance)[self._name]):
            value = vars(instance)[self._name] = value()
        return value

    def __set__(self, instance: object, value: Floats | Callable[[], Floats]) -> None:
        vars(instance)[self._name] = value


@dataclass(frozen=True, eq=False)
class Embedding:
    """Trials as points whose Euclidean distances come closest to the given ones.

    Attributes
    ----------
    coordinates : ndarray
        Shape ``(n, n_dimensions)``. An axis without a positive eigenvalue is all zeros.
    eigenvalues : ndarray
        All ``n``, descending. Negative ones mean that no Euclidean space holds the distances.
        For many trials they are computed when first read, which takes longer than the embedding.
    dimension_index : float
        ``sum(eigenvalues) ** 2 / sum(eigenvalues ** 2)``, with their signs (Victor & Purpura
        1997). It is ``d`` for a round cloud in ``d`` dimensions, and 0 if all points coincide.

    Examples
    --------
    >>> square = embed([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]], 2)
    >>> square.coordinates.shape, square.eigenvalues[[0, 1, 3]]
    ((4, 2), array([ 2.,  2., -1.]))
    """

    coordinates: Floats
    eigenvalues: _Deferred = _Deferred()
    dimension_index: float  # type: ignore[misc]  # mypy takes the descriptor for a default.

    def centroids(self, labels: Any) -> Floats:
        """The mean point of each class.

        Parameters
        ----------
        labels : sequence
            The class of each trial.

        Returns
        -------
        ndarray
            Shape ``(n_classes, n_dimensions)``, with the classes in sorted order.

        Examples
        --------
        >>> embed([[0, 1, 5], [1, 0, 4], [5, 4, 0]], 1).centroids(["a", "a", "b"])
        array([[-1.5],
               [ 3. ]])
        """
        classes = read_labels(labels, len(self.coordinates))
        sums = np.zeros((len(classes.classes), self.coordinates.shape[1]))
        np.add.at(sums, classes.codes, self.coordinates)
        return sums / classes.sizes[:, None]

    def __repr__(self) -> str:
        n_points, n_dimensions = self.coordinates.shape
        return (
            f"<Embedding: {n_points} points in {n_dimensions} dimensions, "
            f"dimension index {self.dimension_index:.2f}>"
        )


def embed(distances: ArrayLike, n_dimensions: int = 3, *, power: float = 1.0) -> Embedding:
    """Place trials in Euclidean space by classical scaling.

    Parameters
    ----------
    distances : array_like
        Shape ``(n, n)``, symmetric.
    n_dimensions : int
        The number of axes to keep. Each points towards its most extreme trial.
    power : float
        Embed ``distances ** power``. See `euclidean_exponent`.

    Returns
    -------
    Embedding

    References
    ----------
    Victor JD, Purpura KP (1997). Metric-space analysis of spike trains: theory, algorithms and
    application. Network: Computation in Neural Systems 8:127-164.

    Examples
    --------
    >>> line = embed([[0, 1, 5], [1, 0, 4], [5, 4, 0]], 1)
    >>> line.coordinates.ravel(), round(line.dimension_index, 6)
    (array([-2., -1.,  3.]), 1.0)
    """
    matrix, n_dimensions = read_points(distances), count(n_dimensions, "n_dimensions")
    if (power := single(numbers(power, "power"), "power")) == 0:
        raise ValueError("power must be positive; got 0. The usual range is from 0.1 to 1.")
    with np.errstate(over="ignore"):
        matrix = matrix**power
    require_squares(matrix)
    index, gram = dimension_index(matrix), gram_matrix(matrix)
    values, vectors = leading_eigenvectors(gram, n_dimensions)

    coordinates = np.zeros((len(matrix), n_dimensions))
    for axis in np.flatnonzero(values[:n_dimensions] > ZERO * values[0]):
        vector = vectors[:, axis]
        extreme = np.argmax(np.abs(vector) >= (1 - 1e-9) * np.abs(vector).max())
        coordinates[:, axis] = vector * np.copysign(np.sqrt(values[axis]), vector[extreme])
    spectrum = values if len(values) == len(gram) else partial(all_eigenvalues, gram)
    return Embedding(coordinates, spectrum, index)


def read_points(distances: ArrayLike) -> Floats:
    """The distances among one or more points, if there is room to decompose them."""
    matrix = read_distances(distances, symmetric=True)
    if not len(matrix):
        raise ValueError("distances is empty. Pass the distances of at least one trial.")
    require_memory(5 * matrix.nbytes, f"The geometry of {len(matrix)} trials", "Use fewer trials.")
    return matrix


def require_squares(distances: Floats) -> None:
    """Refuse distances whose squares overflow or vanish."""
    if (largest := distances.max()) and not _LEAST <= largest <= _MOST:
        raise ValueError(
            f"The distances reach {largest:.3g}, and float64 cannot hold their squares. Divide "
            "them all by the largest."
        )


def gram_matrix(distances: Floats) -> Floats:
    """The inner products about the centroid that the distances imply."""
    gram = -0.5 * distances**2
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1, keepdims=True)
    return gram


def dimension_index(distances: Floats) -> float:
    """The squared trace of the Gram matrix over its squared norm, which needs no eigenvalues."""
    if not (largest := distances.max()):
        return 0.0
    squares = distances / largest
    squares *= squares
    n, sums = len(squares), squares.sum(axis=1)
    trace = sums.sum() / n
    return float(
        trace**2 / (np.einsum("ij,ij", squares, squares) - 2 * (sums**2).mean() + trace**2)
    )
