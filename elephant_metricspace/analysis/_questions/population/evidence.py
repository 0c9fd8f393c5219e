"""What the decoder keeps of one neuron. Its distance matrices are let go at once."""

from typing import NamedTuple

import numpy as np

from ...._core.clustering.labelings import Labelings
from ...._core.clustering.within import within_sums
from ...._core.packed import Floats, Integers
from ....decoding._folds import held_out_scores, stratified_folds
from ....decoding._p_values import standardised
from ....decoding._resampling import shuffled
from ..._engine.design import Design
from ..._engine.problem import Problem
from ..._engine.sweep import sweep

# They set the weights and no p-value, so a spread that is good to 7% will do.
_SHUFFLES_PER_FOLD = 100


class Folds(NamedTuple):
    """A division of the trials that all neurons share."""

    of_trials: Integers
    #: For one fold after another, its training trials' true labeling and then its shuffles.
    training: Labelings


class Evidence(NamedTuple):
    """One neuron's, or with another axis in front, several neurons'."""

    #: (point, fold): the standard score of the distance statistic, on the training trials.
    #: It is NaN if the statistic does not vary, as for a silent neuron.
    strength: Floats
    #: (point, trial, class): `held_out_scores`, over that statistic's spread under shuffles.
    scores: Floats


def make_folds(design: Design, n_folds: int) -> Folds:
    """Draw the folds, and the shuffles of each one's training trials within blocks."""
    rng, labels = design.settings.rng("folds"), design.labels
    folds, n_classes = stratified_folds(labels, design.strata, n_folds, rng), len(labels.classes)
    codes = np.full((n_folds, 1 + _SHUFFLES_PER_FOLD, len(folds)), n_classes)
    for fold, rows in enumerate(codes):
        training = design.take(np.flatnonzero(folds != fold))
        rows[:, folds != fold] = shuffled(
            training.labels.codes, training.strata, _SHUFFLES_PER_FOLD, rng
        )
    return Folds(folds, Labelings.from_codes(codes.reshape(-1, len(folds)), n_classes))


def gather(problem: Problem, folds: Folds) -> tuple[Evidence, Floats]:
    """A neuron's evidence, and its standard scores on all trials by point and labeling."""
    draws = problem.design.draws

    def visit(matrices: Floats) -> dict[str, Floats]:
        matrices = problem.measure.symmetric(matrices)
        # Scaling by a power of two is exact, and keeps the spread's squares in range.
        matrices = np.ldexp(matrices, -np.frexp(matrices.max(axis=(1, 2), keepdims=True))[1])
        sums = within_sums(folds.training, matrices)
        sums = sums.reshape(len(matrices), -1, 1 + _SHUFFLES_PER_FOLD)
        # The true labeling is left out of the spread, which a strong effect would inflate.
        mean, spread = sums[..., 1:].mean(axis=-1), sums[..., 1:].std(axis=-1)
        varies = standardised(sums[..., 1:]).any(axis=-1)
        spread[~varies] = np.inf
        scores = held_out_scores(matrices, problem.labels, folds.of_trials)
        return {
            "strength": np.where(varies, (mean - sums[..., 0]) / spread, np.nan),
            "scores": scores / spread[:, folds.of_trials, None],
            "overall": draws.standardised(-within_sums(draws.labelings(), matrices)[0]),
        }

    found, n_axes = sweep(problem.measure, problem.responses, visit), len(problem.grid.axes)
    by_point = {name: each.reshape(-1, *each.shape[n_axes:]) for name, each in found.items()}
    return Evidence(by_point["strength"], by_point["scores"]), by_point["overall"]
