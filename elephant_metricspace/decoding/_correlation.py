"""The bias-corrected distance correlation of Székely & Rizzo (2013)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._core.clustering.labelings import Codes
from .._core.clustering.products import shuffled_products
from .._core.packed import Floats, Integers
from .._core.runtime.threads import steps

#: With fewer trials, nothing is left of a matrix once it is centred.
LEAST_TRIALS = 4
_ROUNDING = 1e-10


class Block(NamedTuple):
    """Trials that may be exchanged."""

    trials: Integers
    centred: Floats  # The distances between their values.
    orders: Codes  # (order, trial): as they are, and then shuffled.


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


def correlations(matrices: Floats, blocks: Sequence[Block]) -> Floats:
    """The correlation by matrix and order, over the pairs within blocks; 0 if nothing varies."""
    products, squares = np.zeros((len(matrices), len(blocks[0].orders))), np.zeros(len(matrices))
    # Scaling by a power of two is exact, and keeps the squares from overflowing or vanishing.
    _, exponents = np.frexp(matrices.max(axis=(1, 2), keepdims=True))
    for trials, values, orders in steps(blocks, [len(each.trials) ** 2 for each in blocks]):
        centred = u_centred(matrices.take(trials, axis=1).take(trials, axis=2))
        np.ldexp(centred, -exponents, out=centred)
        products += 2 * shuffled_products(centred, values, orders)
        squares += np.einsum("pij,pij->p", centred, centred)
    norms = np.sqrt(squares * sum(np.sum(each.centred**2) for each in blocks))[:, None]
    return np.divide(products, norms, out=np.zeros_like(products), where=norms > 0)
