"""Draws from the matrices ``W`` and ``G``, for contrasts with many columns or few trials."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.clustering.products import shuffled_products
from .._core.packed import Floats, Integers
from .._core.runtime.threads import portion, steps
from .contrast import Contrast
from .inner_products import KEPT_BYTES, InnerProducts

_ROWS_AT_ONCE = 256


def matrix_bytes(n_trials: int) -> int:
    """The memory that a model takes at most while it draws from matrices."""
    stack = min(KEPT_BYTES, 8 * 32 * n_trials**2)
    return 8 * n_trials * (2 * n_trials + 6 * _ROWS_AT_ONCE) + 3 * stack


class ByMatrix:
    """The model's sums, in time proportional to the pairs of trials."""

    def __init__(self, products: InnerProducts, contrast: Contrast) -> None:
        self._products, self._contrast = products, contrast

    def cost(self, *, rotating: bool) -> float:
        """Roughly the multiplications for one draw at one time constant, among a thousand."""
        products = self._products
        # Matrices that are not kept are built again for each batch of draws.
        building = products.n_spikes / (200 if products.keeps_matrices else 60)
        return products.size * ((4 if rotating else 1.5) * products.size + building)

    def row_sums(self) -> Floats:
        """The row sums of ``W * G``, of shape ``(trial, tau)``."""
        weights = self._contrast.matrix()
        return self._at_each_tau(lambda stack: np.einsum("tij,ij->ti", stack, weights)).T

    def flipped(self, signs: NDArray[Any], sizes: Floats) -> Floats:
        """``s' (W * G) s`` for ``s = sizes * signs[:, draw]``, by time constant and draw."""
        weights = self._contrast.matrix()

        def draws(stack: Floats) -> Floats:
            stack *= weights
            out = np.empty((len(stack), signs.shape[1]))
            for first in steps(range(0, signs.shape[1], _ROWS_AT_ONCE)):
                part = slice(first, first + _ROWS_AT_ONCE)
                batch = sizes[:, None] * signs[:, part]
                out[:, part] = [np.einsum("id,id->d", matrix @ batch, batch) for matrix in stack]
            return out

        return self._at_each_tau(draws)

    def rotated(self, places: Integers) -> Floats:
        """``sum(W[row][:, row] * G)`` by time constant and row of `places`."""
        weights, orders = self._contrast.matrix(), places.astype(np.int32)
        return self._at_each_tau(lambda stack: 2 * shuffled_products(stack, weights, orders))

    def _at_each_tau(self, sums: Callable[[Floats], Floats]) -> Floats:
        """Apply `sums` to stacks of ``G``, of which only one is held at a time."""
        n_at_once, found = max(1, KEPT_BYTES // (8 * self._products.size**2)), []
        for first in steps(range(0, len(self._products.taus), n_at_once)):
            with portion(0.0, 0.3):
                stack = self._residual(slice(first, first + n_at_once))
            with portion(0.3, 1.0):
                found.append(sums(stack))
            del stack
        return np.concatenate(found)

    def _residual(self, which: slice) -> Floats:
        stack = self._products.matrices(which)
        for matrix in stack:
            for side in (matrix, matrix.T):
                for first in range(0, len(side), _ROWS_AT_ONCE):
                    part = side[:, first : first + _ROWS_AT_ONCE]
                    part -= self._contrast.confounds.explained(part)
        return stack
