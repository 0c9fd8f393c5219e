"""The separation with classes weighted equally, and its errors from each trial's influence."""

import math
from typing import NamedTuple

import numpy as np

from .._core.packed import Floats, Integers
from .._core.runtime.threads import steps
from .._input.labels import Labels
from ._class_means import class_sums
from ._p_values import reach

#: Without one of its trials, a class must still have a distance within it.
LEAST_TRIALS = 3

# Separations are of order one, so anything smaller is rounding.
_ROUNDING = 1e-12
_DRAWS_AT_ONCE = 1000


def balanced_separation(matrices: Floats, labels: Labels) -> tuple[Floats, Floats]:
    """``1 - W / T`` of each symmetric matrix, and each trial's influence on it.

    W is the mean diagonal and T the mean of the class distances. The influence is that of the
    jackknife within classes: it adds up to 0 in each class, and its sample variance there, times
    the size of the class, is what the class adds to the variance of the separation.
    """
    codes, sizes, n_classes = labels.codes, labels.sizes, len(labels.classes)
    is_own = codes[:, None] == np.arange(n_classes)
    to_class = class_sums(matrices, labels) / (sizes - is_own)  # (matrix, trial, class)
    means = class_sums(to_class.swapaxes(1, 2), labels).swapaxes(1, 2) / sizes[:, None]
    within = np.trace(means, axis1=1, axis2=2)[:, None] / n_classes
    overall = means.mean(axis=(1, 2))[:, None]

    # What each mean loses without the trial. One between two classes is in the table twice.
    n_own = sizes[codes]
    losses = 2 * (to_class - means[:, codes]) / (n_own[:, None] - 1 - is_own)
    without = _one_minus_ratio(
        within - losses[:, is_own] / n_classes, overall - losses.sum(axis=2) / n_classes**2, overall
    )
    influence = ((class_sums(without, labels) / sizes)[:, codes] - without) * (n_own - 1) / n_own
    return _one_minus_ratio(within, overall, overall)[:, 0], influence


def _one_minus_ratio(within: Floats, overall: Floats, scale: Floats) -> Floats:
    """It is 0 for trials that are all alike, as those of a silent neuron are."""
    differ = overall > _ROUNDING * scale
    return _without_rounding(1 - np.divide(within, overall, out=np.ones_like(within), where=differ))


def _without_rounding(values: Floats) -> Floats:
    return np.where(np.abs(values) > _ROUNDING, values, 0.0)


class MultiplierTest(NamedTuple):
    """Whether any of several estimates is not 0, and a margin for each that holds for all."""

    p_value: float
    margins: Floats
    scores: Floats


def multiplier_test(
    estimates: Floats,
    influence: Floats,
    cells: Integers,
    n_draws: int,
    level: float,
    rng: np.random.Generator,
) -> MultiplierTest:
    """A two-sided test of the largest standardised estimate. `influence` is (estimate, trial).

    A draw multiplies each trial's influence by a random sign, and is standardised by an error of
    its own. That gives it the heavy tails of the true score, which Gaussian multipliers lack where
    a cell has few trials.
    """
    members = [np.flatnonzero(cells == cell) for cell in np.unique(cells)]
    [errors] = _errors(np.ones((1, len(cells))), influence, members)
    scores = _scores(_without_rounding(estimates), errors)
    peaks = np.empty(n_draws)
    for first in steps(range(0, n_draws, _DRAWS_AT_ONCE)):
        signs = rng.choice([-1.0, 1.0], (min(_DRAWS_AT_ONCE, n_draws - first), len(cells)))
        sums = _without_rounding(signs @ influence.T)
        drawn = _scores(sums * (errors > 0), _errors(signs, influence, members))
        peaks[first : first + _DRAWS_AT_ONCE] = drawn.max(axis=1)
    p_value = (1 + reach(peaks, scores.max()).sum()) / (1 + n_draws) if n_draws else math.nan
    # By this rank, some margin is smaller than its estimate just when p is at most the level.
    rank = math.floor(level * (1 + n_draws) + 1e-9)
    critical = np.sort(peaks)[-rank] if rank else math.nan
    margins = np.full_like(errors, critical) if math.isinf(critical) else critical * errors
    return MultiplierTest(float(p_value), margins, scores)


def _errors(signs: Floats, influence: Floats, members: list[Integers]) -> Floats:
    """The standard error of each draw's sum, from the scatter of its terms within the cells."""
    variances = np.zeros((len(signs), len(influence)))
    for own in members:
        terms = influence[:, own].T
        squares, sums = (terms**2).sum(axis=0), signs[:, own] @ terms
        variances += (len(own) * squares - sums**2) / (len(own) - 1)
    return _without_rounding(np.sqrt(variances.clip(0)))


def _scores(values: Floats, errors: Floats) -> Floats:
    """Sizes in standard errors. Where no trial differs from its class, any size is certain."""
    return np.divide(np.abs(values), errors, out=np.where(values, np.inf, 0.0), where=errors > 0)
