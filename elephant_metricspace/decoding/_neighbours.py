"""Whether trials that are near in time have the same label, or similar values."""

import numpy as np

from .._core.packed import Floats, Integers
from .._input.labels import Labels
from .._input.values import Values
from ._p_values import max_statistic_p, standardised
from ._resampling import shuffled

#: Stricter than a test's level, so that few experiments in a truly random order get the note.
ORDER_LEVEL = 0.01


def neighbour_p_value(
    column: Labels | Values,
    times: Floats,
    strata: Integers | None,
    rng: np.random.Generator,
    n_shuffles: int = 999,
) -> float:
    """A permutation test of the differences between trials 1, 2, 4 and so on apart.

    It adds them up to each of those lags in turn: short ones show runs, and long ones a trend.
    """
    in_time = np.argsort(times, kind="stable")
    orders = shuffled(in_time, None if strata is None else strata[in_time], n_shuffles, rng)
    lags = 2 ** np.arange(max(1, len(times) // 4).bit_length())
    if isinstance(column, Labels):
        codes = column.codes.astype(np.int32)[orders]
        sums = [np.count_nonzero(codes[:, :-lag] != codes[:, lag:], axis=1) for lag in lags]
    else:
        sums = [column.differences(orders[:, :-lag], orders[:, lag:]).sum(axis=1) for lag in lags]
    return max_statistic_p(standardised(-np.cumsum(sums, axis=0, dtype=float)))
