"""Inner products of matrices with the differences between shuffled values, orders in the lanes.

They are the numerator of the distance correlation (Székely & Rizzo 2013) with values on a line or
a circle. Working the differences out is faster than looking them up in a matrix, which with
thousands of trials fits in no cache.

Each value is a point ``(x, y)``, and two differ by ``|x y' - y x'|``. That is ``|x - x'|`` if all
``y`` are 1, and the sine of the angle between them if they lie on the unit circle.
"""

import math

import numpy as np

from ..packed import Floats, Integers
from ..runtime.compilation import inlined, kernel
from ..runtime.lanes import WIDTH, broadcast, lane_rows, load, multiply_add, store
from ..runtime.threads import run
from ..runtime.work_queue import cancelled, claims
from .labelings import Codes

_TILES_PER_ITEM = 4  # They share each entry of the matrices while it is in the cache.
_BAND = 64  # The differences of so many columns fit in the fastest cache.


def shuffled_differences(matrices: Floats, x: Floats, y: Floats, orders: Codes) -> Floats:
    """``sum(matrix[i, j] * difference(order[i], order[j]), j < i)``, by matrix and order."""
    per_item = _TILES_PER_ITEM * WIDTH
    n_items = math.ceil(len(orders) / per_item)
    out = np.zeros((len(matrices), n_items * per_item))
    run(_multiply, np.full(n_items, per_item * matrices.size / 30), matrices, x, y, orders, out)
    return out[:, : len(orders)]


@kernel
def _multiply(
    queue: Integers, matrices: Floats, x: Floats, y: Floats, orders: Codes, out: Floats
) -> None:
    size, per_item = len(x), _TILES_PER_ITEM * WIDTH
    xs, ys = lane_rows(size * _TILES_PER_ITEM), lane_rows(size * _TILES_PER_ITEM)
    weights = lane_rows(_BAND)
    for item in claims(queue):
        own = orders[item * per_item : (item + 1) * per_item]
        for slot in range(len(own)):
            for trial in range(size):
                place = slot // WIDTH * size + trial, slot % WIDTH
                xs[place], ys[place] = x[own[slot, trial]], y[own[slot, trial]]
        for start in range(0, size, _BAND):
            for trial in range(start + 1, size):
                if cancelled(queue):
                    return
                band = weights[: min(trial - start, _BAND)]
                for tile in range((len(own) + WIDTH - 1) // WIDTH):
                    _differences(xs, ys, tile * size + trial, tile * size + start, band)
                    _add(matrices, trial, start, band, item * _TILES_PER_ITEM + tile, out)


@inlined
def _differences(xs: Floats, ys: Floats, own: int, first: int, out: Floats) -> None:
    x, y = load(xs, own), load(ys, own)
    for column in range(len(out)):
        store(out, column, abs(x * load(ys, first + column) - y * load(xs, first + column)))


@inlined
def _add(matrices: Floats, trial: int, start: int, weights: Floats, tile: int, out: Floats) -> None:
    for index in range(len(matrices)):
        entries, total = matrices[index, trial, start:], broadcast(0.0)
        for column in range(len(weights)):
            total = multiply_add(load(weights, column), entries[column], total)
        store(out[index], tile, load(out[index], tile) + total)
