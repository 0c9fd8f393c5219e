"""How strongly new trials belong to each class, by the rule that assigns them."""

from collections.abc import Callable

import numpy as np

from .._core.clustering import neighbours
from .._core.packed import Floats
from .._input.distances import ZERO
from .._input.labels import Labels
from ..decoding._class_means import class_distances, class_sums
from ..decoding._rules import Rule, class_shares, true_labeling


def class_scores(
    distances: Floats, labels: Labels, rule: Rule, among_labelled: Callable[[], Floats]
) -> Floats:
    """A score by trial and class, largest for the classes that `class_shares` favours."""
    if rule.name == "template":
        return class_shares(distances, labels, rule, among_labelled)
    if rule.name == "centroid":
        within = class_distances(among_labelled(), labels).diagonal()
        return within / 2 - class_sums(distances, labels) / labels.sizes
    [codes], _, [bounds] = true_labeling(labels)
    nearest = neighbours.neighbours(distances, ZERO * distances.max(axis=1))
    averages = neighbours.class_averages(nearest, rule.exponent, codes, bounds)
    # Where distances of zero decide, the kernel gives one over each class's fraction of them.
    by_zeros = (nearest.distances[:, :1] == 0) & (rule.exponent <= 0)
    return np.divide(1, averages, out=-averages, where=by_zeros)


def as_decision(scores: Floats) -> Floats:
    """Scores by trial and class in scikit-learn's form: one column for two classes.

    They are relative to the trial's other scores, or a trial with many spikes, which is far from
    every class, would rank last in all of them.
    """
    if scores.shape[1] == 2:
        return scores[:, 1] - scores[:, 0]
    return scores - scores.mean(axis=1, keepdims=True)
