"""Whole-matrix passes that several metrics share."""

import numpy as np

from .compilation import kernel
from .packed import Floats, Integers, Pairs
from .threads import run
from .work_queue import cancelled, claims

_BLOCK = 16


def count_differences(pairs: Pairs, out: Floats) -> None:
    """Fill `out` with the absolute differences of the trains' lengths."""
    np.subtract(pairs.rows.counts[:, None] * 1.0, pairs.columns.counts * 1.0, out=out)
    np.abs(out, out=out)


def mirror(out: Floats, planes: Integers) -> None:
    """Complete symmetric matrices that hold each pair on one side and 0 on the other."""
    run(_mirror, np.full(len(planes), 0.5 * out.shape[1] ** 2), out, planes)


@kernel
def _mirror(queue: Integers, out: Floats, planes: Integers) -> None:
    size = out.shape[1]
    for item in claims(queue):
        matrix = out[planes[item]]
        for top in range(0, size, _BLOCK):  # A band of rows, so that its columns stay in cache.
            if cancelled(queue):
                return
            for column in range(top, size):
                for row in range(top, min(top + _BLOCK, column)):
                    matrix[row, column] = matrix[column, row] = (
                        matrix[row, column] + matrix[column, row]
                    )
