"""How far a set of distances is from being Euclidean (Aronov & Victor 2004)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._core.runtime.threads import job, steps
from .._input.distances import ZERO
from ._embedding import gram_matrix, read_points, require_squares

_HALVINGS = 30


def euclidean_exponent(distances: ArrayLike) -> float:
    """The largest power, at most 1, that makes the distances Euclidean.

    That is, ``distances ** power`` has no eigenvalue below -1e-10 of the largest. It is found by
    bisection to 1e-9.

    Parameters
    ----------
    distances : array_like
        Shape ``(n, n)``, symmetric.

    Returns
    -------
    float
        Between 0 and 1.

    References
    ----------
    Aronov D, Victor JD (2004). Non-Euclidean properties of spike train metric spaces. Physical
    Review E 69.

    Examples
    --------
    A square whose diagonals are twice its sides needs a square root:

    >>> round(euclidean_exponent([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]]), 6)
    0.5
    """
    matrix = read_points(distances)
    require_squares(matrix)
    # A small power would raise rounding noise to the size of a real distance.
    matrix = np.where(matrix > ZERO * matrix.max(), matrix, 0.0)

    def is_euclidean(power: float) -> bool:
        values = np.linalg.eigvalsh(gram_matrix(matrix**power))
        return bool(values[0] >= -ZERO * values[-1])

    if is_euclidean(1.0):
        return 1.0
    power = 0.0
    with job("Bisecting"):
        for halving in steps(range(1, _HALVINGS + 1)):
            if is_euclidean(power + 0.5**halving):
                power += 0.5**halving
    return power


def squared_simplex_volume(distances: ArrayLike) -> float:
    """The Cayley-Menger squared volume of the simplex with these edge lengths.

    A negative value shows that no Euclidean space holds the points. With many points the volume
    underflows; the signs of `Embedding.eigenvalues` then tell the same.

    Parameters
    ----------
    distances : array_like
        Shape ``(n, n)``, symmetric: a simplex of ``n - 1`` dimensions.

    Returns
    -------
    float

    References
    ----------
    Aronov D, Victor JD (2004). Non-Euclidean properties of spike train metric spaces. Physical
    Review E 69.

    Examples
    --------
    >>> round(squared_simplex_volume([[0, 3, 4], [3, 0, 5], [4, 5, 0]]), 9)
    36.0
    """
    require_squares(matrix := read_points(distances))
    squares = matrix**2
    edges_from_first = (squares[0, 1:] + squares[1:, :1] - squares[1:, 1:]) / 2
    sign, logarithm = np.linalg.slogdet(edges_from_first)
    logarithm -= 2 * math.lgamma(len(squares))
    if logarithm > math.log(np.finfo(np.float64).max):
        raise ValueError(
            f"The squared volume is about 1e{logarithm / math.log(10):.0f} in size, which float64 "
            "cannot hold. Divide the distances by the largest; that keeps its sign."
        )
    return float(sign * np.exp(logarithm))
