"""Checks on distance matrices that come from a user or from a user's metric."""

from typing import Any

import numpy as np

from .._core.packed import Floats
from .masks import refuse_masked
from .messages import warn

#: An entry of at most this fraction of the largest counts as zero.
ZERO = 1e-10
# Other libraries compute each triangle on its own, and may take a root of rounding noise.
_ASYMMETRY = 1e-6
# If most distances are below this fraction of the largest, their differences come near `ZERO`.
_DWARFED = 1e-8
# The root of the rounding error in a squared distance of ordinary size.
_NOISE = 1e-6


def read_distances(
    distances: Any, name: str = "distances", *, stacked: bool = False, symmetric: bool = False
) -> Floats:
    """A square matrix as contiguous float64, or with `stacked` any array of them.

    The result may share memory with the input. `symmetric` also demands a zero diagonal.
    """
    refuse_masked(distances, name)
    try:
        array = np.asarray(distances, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be a square matrix of numbers: {error}") from None
    if array.ndim < 2 or array.shape[-1] != array.shape[-2] or (array.ndim > 2 and not stacked):
        hint = (
            "Take one matrix of the sweep, as in distances[0]."
            if array.ndim > 2 and not stacked
            else "It needs a row and a column per trial; squareform expands a condensed one."
        )
        raise ValueError(f"{name} must be a square matrix; got shape {array.shape}. {hint}")
    check_entries(array, name)
    if array.size:
        for index in np.ndindex(array.shape[:-2]):
            _check_scale(array[index], name)
    if symmetric and array.size:
        _check_symmetric(array, name)
    return array


def check_entries(array: Floats, name: str) -> None:
    """Refuse NaN, infinite and negative distances, naming the first such pair."""
    if array.size and not (array.min() >= 0 and array.max() < np.inf):
        where = tuple(np.argwhere(~((array >= 0) & (array < np.inf)))[0].tolist())
        raise ValueError(
            f"{name} has {array[where]} for the pair of trials {where[-2:]}. Distances must be "
            "finite and not negative; check how those two trials were compared."
        )


def _check_scale(matrix: Floats, name: str) -> None:
    """Refuse distances that float64 cannot sum, or cannot tell apart beside the largest."""
    largest = matrix.max()
    if largest > np.finfo(np.float64).max / (4 * matrix.size):
        raise ValueError(
            f"{name} has values up to {largest:.3g}, whose sums overflow. If those stand for pairs "
            "that could not be compared, leave out their trials. Or divide all by the largest."
        )
    cutoff = _DWARFED * largest
    if 2 * np.count_nonzero(matrix > cutoff) >= np.count_nonzero(matrix > 0):
        return
    typical = np.median(matrix[matrix > 0])
    trial = int((matrix.sum(axis=0) + matrix.sum(axis=1)).argmax())
    message = (
        f"{name} has values up to {largest:.3g} for trial {trial}, where the usual one is "
        f"{typical:.3g}. Beside those the others are lost, since {ZERO:g} of the largest counts as "
        "zero. Leave out that trial, or cap the distances with np.minimum."
    )
    if typical > _NOISE:
        raise ValueError(message)
    warn(f"{message} If the small values are rounding errors of zero, nothing is wrong.")


def _check_symmetric(array: Floats, name: str) -> None:
    slack = _ASYMMETRY * array.max(axis=(-2, -1), keepdims=True)
    faults = np.abs(array - array.swapaxes(-2, -1)) > slack
    faults |= np.eye(array.shape[-1], dtype=bool) & (array > slack)
    if faults.any():
        *stack, row, column = np.argwhere(faults)[0].tolist()
        raise ValueError(
            f"{name} must be symmetric with a zero diagonal, but the pair ({row}, {column}) has "
            f"{array[*stack, row, column]:g} and {array[*stack, column, row]:g}. Pass the "
            "distances of one collection of trials to itself."
        )
