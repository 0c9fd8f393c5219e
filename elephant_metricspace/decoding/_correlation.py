"""The bias-corrected distance correlation of Székely & Rizzo (2013)."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.clustering.differences import shuffled_differences
from .._core.clustering.labelings import Codes
from .._core.clustering.products import shuffled_products
from .._core.packed import Floats, Integers
from .._core.runtime.threads import steps
from .._input.values import Values
from ._class_means import symmetrised

#: With fewer trials, nothing is left of a matrix once it is centred.
LEAST_TRIALS = 4
_ROUNDING = 1e-10


def u_centred(matrix: Floats) -> Floats:
    """Remove, in place, the part of each distance that either trial has in all its distances.

    What is left has mean 0 in every row, and an unbiased inner product with any other such matrix.
    """
    size, rows, before = len(matrix), matrix.sum(axis=1), matrix.max()
    rows = (rows - rows.sum() / (2 * size - 2)) / (size - 2)
    matrix -= rows[:, None]
    matrix -= rows
    np.fill_diagonal(matrix, 0.0)
    if max(matrix.max(), -matrix.min()) <= _ROUNDING * before:
        matrix[:] = 0.0
    return matrix


class Others(NamedTuple):
    """The distances within one block of trials that the spikes' are correlated with."""

    centred: Floats  # By `u_centred`.
    #: The values as `shuffled_differences` takes them, if the distances come from values.
    points: tuple[Floats, Floats] | None

    def products(self, matrices: Floats, orders: Codes) -> Floats:
        """With centred matrices, by matrix and order. It is enough that one side is centred."""
        if self.points is None or not self.centred.any():
            return 2 * shuffled_products(matrices, self.centred, orders)
        return 2 * shuffled_differences(matrices, *self.points, orders)


def others_of(values: Values, blocks: Sequence[Integers]) -> list[Others]:
    """The distances between the values of each block, in units of the largest."""
    parts = [values.take(own) for own in blocks]
    distances = [symmetrised(each.distances()) for each in parts]
    scale = max(each.max() for each in distances) or 1.0
    return [
        Others(u_centred(np.divide(matrix, scale, out=matrix)), _points(own, scale))
        for own, matrix in zip(parts, distances, strict=True)
    ]


def _points(values: Values, scale: float) -> tuple[Floats, Floats] | None:
    if values.numbers.ndim == 2:
        return None
    offsets = values.numbers - values.numbers[0]
    if math.isinf(values.period):
        return offsets / scale, np.ones(len(offsets))
    half_angles = np.pi * offsets / values.period
    return 2 * np.sin(half_angles) / scale, np.cos(half_angles)


class Correlations:
    """Those of some matrices with other distances, over the pairs within blocks of trials.

    If nothing varies, it is 0. Where one block has all the trials, the matrices are overwritten.
    """

    def __init__(self, matrices: Floats, blocks: Sequence[Integers]) -> None:
        if len(blocks[0]) == matrices.shape[-1]:
            self._centred = [np.require(matrices, requirements=["C", "W"])]
        else:
            self._centred = [np.empty((len(matrices), len(own), len(own))) for own in blocks]
        self._squares = np.zeros(len(matrices))
        for index, matrix in enumerate(matrices):
            # Scaling by a power of two is exact, and keeps the squares in range.
            _, exponent = np.frexp(matrix.max())
            for own, stack in zip(blocks, self._centred, strict=True):
                part = matrix if len(own) == len(matrix) else matrix[np.ix_(own, own)]
                centred = u_centred(np.ldexp(part, -exponent, out=stack[index]))
                self._squares[index] += np.einsum("ij,ij", centred, centred)

    def of(self, others: Sequence[Others]) -> Floats:
        """By matrix."""
        pairs = zip(self._centred, others, strict=True)
        products: Any = sum(np.tensordot(own, other.centred) for own, other in pairs)
        return self._normalised(products[:, None], others)[:, 0]

    def rearranged(self, others: Sequence[Others], orders: Sequence[Codes]) -> Floats:
        """By matrix and order, for orders of the trials within each block."""
        blocks = list(zip(self._centred, others, orders, strict=True))
        products: Any = sum(
            other.products(own, rows)
            for own, other, rows in steps(blocks, [each.centred.size for each in others])
        )
        return self._normalised(products, others)

    def _normalised(self, products: Floats, others: Sequence[Others]) -> Floats:
        squares = sum(np.einsum("ij,ij", each.centred, each.centred) for each in others)
        norms = np.sqrt(self._squares * squares)[:, None]
        return np.divide(products, norms, out=np.zeros_like(products), where=norms > 0)
