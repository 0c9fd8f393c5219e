"""What the decoder learns of one neuron, and how it scores trials. No distances are kept."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...._core.packed import Floats
from ...._input.responses import Responses, with_merged_instants
from ....decoding._folds import Centroids
from ....decoding._p_values import standardised
from ..._engine.problem import Problem
from ..._engine.sweep import Visit, sweep
from .folds import SHUFFLES_PER_FOLD, Folds
from .within import DistinctTrains, Shuffles


class Fit(NamedTuple):
    """What the training trials of each fold say, and nothing else."""

    #: (point, fold): the standard score of the distance statistic. It is NaN if the statistic does
    #: not vary, as for a silent neuron.
    strength: Floats
    #: (point, fold): that statistic's spread under shuffles, or else infinite.
    spread: Floats
    #: (point, fold, class): see `Centroids`.
    radii: Floats


class Evidence(NamedTuple):
    """One neuron's, or with another axis in front, several neurons'."""

    strength: Floats
    #: (point, trial, class): the centroid rule's scores, over the spread of the trial's fold.
    scores: Floats


def fit(problem: Problem, folds: Folds) -> Fit:
    """Learn from one neuron's training trials."""
    return _fit(_survey(problem, folds))


def score(problem: Problem, centroids: Centroids, learnt: Fit, new: Responses) -> Floats:
    """The scores of other trials, by point, trial and class, from a fit to `one_fold`."""
    new, known = with_merged_instants(new, problem.responses)

    def visit(matrices: Floats) -> dict[str, Floats]:
        return {"means": np.array([centroids.mean_distances(each)[0].T for each in matrices])}

    means = _by_point(problem, known, visit, new)["means"]
    return (means - learnt.radii) / learnt.spread[..., None]


def gather(problem: Problem, folds: Folds, shuffles: Shuffles) -> tuple[Evidence, Floats]:
    """A neuron's held-out evidence, and its standard scores on all trials by point and labeling."""
    found = _survey(problem, folds, shuffles)
    learnt, own = _fit(found), folds.of_trials
    scores = (found["means"] - learnt.radii[:, own]) / learnt.spread[:, own, None]
    return Evidence(learnt.strength, scores), problem.design.draws.standardised(-found["overall"])


def _survey(problem: Problem, folds: Folds, *shuffles: Shuffles) -> dict[str, Floats]:
    """All that is needed of the distances among the labelled trials."""
    trains = DistinctTrains(problem)
    centroids = folds.centroids.merged(trains.places)

    def visit(matrices: Floats) -> dict[str, Floats]:
        matrices, means, radii = problem.measure.symmetric(matrices), [], []
        for matrix in matrices:
            by_fold = centroids.mean_distances(matrix)
            means.append(by_fold[folds.of_trials, :, trains.places])
            radii.append(centroids.radii(by_fold))
        sums = trains.within_sums(matrices, folds.training, *shuffles)
        named = dict(zip(("training", "overall"), sums, strict=False))
        return {"means": np.array(means), "radii": np.array(radii), **named}

    return _by_point(problem, trains.responses, visit)


def _fit(found: Mapping[str, Floats]) -> Fit:
    sums = found["training"].reshape(len(found["training"]), -1, 1 + SHUFFLES_PER_FOLD)
    # Scaling by a power of two is exact, and keeps the spread's squares in range.
    exponents = np.frexp(sums.max(axis=-1))[1]
    sums = np.ldexp(sums, -exponents[..., None])
    # The true labeling is left out of the spread, which a strong effect would inflate.
    mean, spread = sums[..., 1:].mean(axis=-1), sums[..., 1:].std(axis=-1)
    varies = standardised(sums[..., 1:]).any(axis=-1)
    spread[~varies] = np.inf
    strength = np.where(varies, (mean - sums[..., 0]) / spread, np.nan)
    return Fit(strength, np.ldexp(spread, exponents), found["radii"])


def _by_point(
    problem: Problem, responses: Responses, visit: Visit, against: Responses | None = None
) -> dict[str, Floats]:
    found = sweep(problem.measure, responses, visit, against=against, copies=1)
    n_axes = len(problem.grid.axes)
    return {name: each.reshape(-1, *each.shape[n_axes:]) for name, each in found.items()}
