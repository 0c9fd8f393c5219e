"""Which trials train the decoder, and which are held out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._core.clustering.labelings import Labelings
from ...._core.packed import Integers
from ...._input.messages import option, spelled
from ...._input.parameters import count
from ....decoding._folds import Centroids, folds_in_runs, stratified_folds
from ....decoding._resampling import shuffled
from ..._engine.design import Design
from .within import Shuffles

#: They set the weights and no p-value, so a spread that is good to 7% will do.
SHUFFLES_PER_FOLD = 100
#: How many trials on either side of a run of held-out trials do not train. On simulated drift, none
#: left four classes above chance, and five took them far below it.
GAP = 2


class Folds(NamedTuple):
    """A division of the trials that all neurons and windows share."""

    of_trials: Integers
    centroids: Centroids
    #: For one fold after another, its training trials' true labeling and then its shuffles.
    training: Shuffles


def make_folds(design: Design, n_folds: int) -> Folds:
    """Draw the folds. Where trials depend on their neighbours, each is a run of those."""
    rng = design.settings.rng("folds")
    if design.settings.null == "shuffle":
        of_trials = stratified_folds(design.labels, design.strata, n_folds, rng)
        trains = of_trials != np.arange(n_folds)[:, None]
    else:
        of_trials, trains = folds_in_runs(design.times, n_folds, GAP)
    return _with_shuffles(design, of_trials, trains, rng)


def one_fold(design: Design) -> Folds:
    """All trials train, for a decoder of other trials."""
    trains = np.ones((1, design.n_trials), dtype=bool)
    of_trials = np.zeros(design.n_trials, np.int64)
    return _with_shuffles(design, of_trials, trains, design.settings.rng("folds"))


def _with_shuffles(
    design: Design, of_trials: Integers, trains: NDArray[np.bool_], rng: np.random.Generator
) -> Folds:
    n_classes = len(design.labels.classes)
    codes = np.full((len(trains), 1 + SHUFFLES_PER_FOLD, design.n_trials), n_classes)
    for own, rows in zip(trains, codes, strict=True):
        training = design.take(np.flatnonzero(own))
        rows[:, own] = shuffled(training.labels.codes, training.strata, SHUFFLES_PER_FOLD, rng)
    labelings = Labelings.from_codes(codes.reshape(-1, design.n_trials), n_classes)
    return Folds(of_trials, Centroids.of(design.labels, trains), Shuffles(labelings))


def read_folds(n_folds: int, design: Design) -> int:
    """Refuse folds that leave too little to train on."""
    labels, n_folds = design.labels, count(n_folds, "n_folds", minimum=2)
    if labels.sizes.max() < 3:
        raise ValueError(
            "Every class has only two trials, so none is left to show how a class varies once one "
            "is held out. The decoder needs a class of at least three."
        )
    if design.settings.null != "shuffle":
        _check_runs(n_folds, design)
    elif n_folds > (fewest := labels.sizes.min()):
        raise ValueError(
            f"{spelled('n_folds')} is {n_folds}, but the class "
            f"{labels.names[labels.sizes.argmin()]!r} has only {fewest} trials, and every fold "
            f"needs one. Pass {option('n_folds', int(fewest))} or fewer."
        )
    elif (labels.sizes - np.ceil(labels.sizes / n_folds)).max() < 2:
        raise ValueError(
            f"With {option('n_folds', n_folds)}, no class keeps the two training trials that show "
            "how it varies. Use more trials, or more folds if the smallest class allows."
        )
    return n_folds


def _check_runs(n_folds: int, design: Design) -> None:
    if n_folds > design.n_trials:
        raise ValueError(
            f"{spelled('n_folds')} is {n_folds}, but there are only {design.n_trials} trials. "
            "Use fewer folds."
        )
    sizes = Centroids.of(design.labels, folds_in_runs(design.times, n_folds, GAP)[1]).sizes
    if sizes.min() < 2:
        raise ValueError(
            f"The class {design.labels.names[sizes.min(axis=0).argmin()]!r} lies wholly, or but "
            f"for one trial, in one of the {n_folds} folds and the {GAP} trials on either side, "
            f"so nothing is left to learn it from. With this {spelled('null')}, a fold is a run of "
            f"neighbouring trials. Raise {spelled('n_folds')}, or leave that class out."
        )
