"""The bias-corrected distance correlation of Székely & Rizzo (2013)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.clustering.products import shuffled_products
from .._core.packed import Floats, Integers
from .._core.runtime.threads import steps

#: With fewer trials, nothing is left of a matrix once it is centred.
LEAST_TRIALS = 4
_ROUNDING = 1e-10


def u_centred(matrices: Floats) -> Floats:
    """Remove the part of each distance that either trial has in all its distances.

    What is left has mean 0 in every row, and an unbiased inner product with any other such matrix.
    """
    size = matrices.shape[-1]
    rows = matrices.sum(axis=-1, keepdims=True)
    rows = (rows - rows.sum(axis=-2, keepdims=True) / (2 * size - 2)) / (size - 2)
    centred = matrices - rows
    centred -= rows.swapaxes(-1, -2)
    np.einsum("...ii->...i", centred)[:] = 0.0
    largest = np.maximum(centred.max(axis=(-2, -1)), -centred.min(axis=(-2, -1)))
    centred *= (largest > _ROUNDING * matrices.max(axis=(-2, -1)))[..., None, None]
    return centred


class Correlations:
    """Those of some matrices with other distances, over the pairs within blocks of trials.

    The other distances come as one `u_centred` matrix for each block. If nothing varies, it is 0.
    """

    def __init__(self, matrices: Floats, blocks: Sequence[Integers]) -> None:
        # Scaling by a power of two is exact, and keeps the squares from overflowing or vanishing.
        _, exponents = np.frexp(matrices.max(axis=(1, 2), keepdims=True))
        self._centred = [u_centred(matrices.take(x, axis=1).take(x, axis=2)) for x in blocks]
        for each in self._centred:
            np.ldexp(each, -exponents, out=each)
        self._squares = sum(np.einsum("pij,pij->p", each, each) for each in self._centred)

    def of(self, others: Sequence[Floats]) -> Floats:
        """By matrix."""
        pairs = zip(self._centred, others, strict=True)
        products: Any = sum(np.tensordot(own, other) for own, other in pairs)
        return self._normalised(products[:, None], others)[:, 0]

    def rearranged(self, others: Sequence[Floats], orders: Sequence[Integers]) -> Floats:
        """By matrix and order, for orders of the trials within each block."""
        blocks = list(zip(self._centred, others, orders, strict=True))
        products: Any = sum(
            2 * shuffled_products(own, other, rows.astype(np.int32, order="C"))
            for own, other, rows in steps(blocks, [each.size for each in others])
        )
        return self._normalised(products, others)

    def _normalised(self, products: Floats, others: Sequence[Floats]) -> Floats:
        norms = np.sqrt(self._squares * sum(np.sum(each**2) for each in others))[:, None]
        return np.divide(products, norms, out=np.zeros_like(products), where=norms > 0)
