"""The time scale of an effect: the time constant at which ``K / sqrt(tau)`` peaks.

Background spikes add nothing to the mean of ``K``, so they do not move it.
"""

from typing import NamedTuple

import numpy as np

from .._core.packed import Floats
from .model import LinearModel

_N_DRAWS = 1000


class TimeScale(NamedTuple):
    """An estimate and its 95% interval, in seconds; NaN if there is no positive signal.

    A value that equals the first time constant means "or finer", and the last finite one
    "or coarser".
    """

    estimate: float = np.nan
    low: float = np.nan
    high: float = np.nan


def time_scale(model: LinearModel, rng: np.random.Generator | None = None) -> TimeScale:
    """The time scale, and with a generator its interval."""
    finite = np.isfinite(model.taus)
    taus, signal = model.taus[finite], model.signal[finite]
    if len(taus) < 2 or not (signal > 0).any():
        return TimeScale()
    estimate = float(_peaks(signal[None], taus)[0])
    if rng is None:
        return TimeScale(estimate)
    # A sum of the trials' influences with Gaussian weights is Gaussian, with this covariance.
    influences = model.influences[:, finite] / np.sqrt(taus)
    variances, axes = np.linalg.eigh(influences.T @ influences)
    root = (axes * np.sqrt(variances.clip(0))) @ axes.T * np.sqrt(taus)
    peaks = _peaks(signal + 2 * rng.standard_normal((_N_DRAWS, len(taus))) @ root, taus)
    low, high = np.quantile(peaks, [0.025, 0.975], method="inverted_cdf")
    return TimeScale(estimate, float(low), float(high))


def _peaks(signals: Floats, taus: Floats) -> Floats:
    """Where each row peaks, refined by a parabola in the logarithm of the doubling `taus`."""
    heights = signals / np.sqrt(taus)
    best = heights.argmax(axis=1)
    neighbours = (best[:, None] + [-1, 0, 1]).clip(0, len(taus) - 1)
    before, at, after = np.take_along_axis(heights, neighbours, axis=1).T
    bend = 2 * at - before - after
    inside = (best > 0) & (best < len(taus) - 1) & (bend > 0)
    return taus[best] * 2 ** np.divide(after - before, 2 * bend, out=0 * bend, where=inside)
