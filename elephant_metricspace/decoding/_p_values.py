"""Permutation p-values of standard scores, and their adjustment for many tests."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.packed import Floats

# A statistic whose spread is below this fraction of its size varies by rounding alone.
_LEAST_VARIATION = 1e-10
# Scores that differ by less are equal. Rounding is magnified by the division by the spread.
_EQUAL_SCORES = 1e-6


def standardised(values: Floats, scale: float | None = None, among: slice | None = None) -> Floats:
    """Standard scores over the labelings, which are the last axis; 0 where nothing varies.

    `scale` is the size of the terms that were summed, if that is not the size of the values. The
    mean and the spread are those of all labelings, or of those `among` them.
    """
    part = ..., among or slice(None)
    size = np.abs(values[part]).max(axis=-1, keepdims=True) if scale is None else scale
    relative = np.divide(values, size, out=np.zeros_like(values), where=size > 0)
    relative -= relative[part].mean(axis=-1, keepdims=True)
    spread = relative[part].std(axis=-1, keepdims=True)
    return np.divide(relative, spread, out=np.zeros_like(values), where=spread > _LEAST_VARIATION)


def max_statistic(scores: Floats) -> Floats:
    """Each labeling's largest score, over everything that was tried."""
    return scores.reshape(-1, scores.shape[-1]).max(axis=0)


def reach(scores: Floats, observed: ArrayLike) -> np.ndarray:
    """Whether each score, along a new last axis, is as large as each observed one."""
    return scores >= np.asarray(observed)[..., None] - _EQUAL_SCORES


def max_statistic_p(scores: Floats) -> float:
    """The permutation p-value of the first labeling's largest score."""
    peaks = max_statistic(scores)
    return float(reach(peaks, peaks[0]).mean())


def holm(p_values: Floats) -> Floats:
    """The step-down adjustment of Holm (1979), over those that are not NaN."""
    order, adjusted = np.argsort(p_values)[: np.isfinite(p_values).sum()], p_values.copy()
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def benjamini_hochberg(p_values: Floats) -> Floats:
    """The adjustment for the false discovery rate along the first axis, over those not NaN."""
    # SciPy has it too, but importing its statistics takes as long as screening ten neurons.
    adjusted = p_values.copy()
    for column in adjusted.reshape(len(adjusted), -1).T:
        size = np.count_nonzero(~np.isnan(column))
        order = np.argsort(column)[:size][::-1]
        column[order] = np.minimum.accumulate(column[order] * (size / np.arange(size, 0, -1)))
    return adjusted
