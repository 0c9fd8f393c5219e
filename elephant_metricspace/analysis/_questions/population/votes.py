"""Adds up the neurons' scores, and assigns the trials."""

from collections.abc import Iterable

import numpy as np

from ...._core.clustering.labelings import TIE
from ...._core.packed import Floats, Integers
from ...._input.labels import Labels


def summed(weights: Floats, scores: Iterable[Floats], folds: Integers) -> Floats:
    """The population's scores by trial and class. `weights` are by neuron, point and fold."""
    pairs = zip(weights, scores, strict=True)
    return np.asarray(sum(np.einsum("pt,ptc->tc", own[:, folds], each) for own, each in pairs))


def assigned(scores: Floats) -> Floats:
    """Each trial's share in each class: the least score wins, and tied classes share alike."""
    tied = scores <= scores.min(axis=1, keepdims=True) + TIE * np.abs(scores).max()
    return tied / tied.sum(axis=1, keepdims=True)


def confusion_of(shares: Floats, labels: Labels) -> Floats:
    """The trials by true and assigned class."""
    confusion = np.zeros((shares.shape[1],) * 2)
    np.add.at(confusion, labels.codes, shares)
    return confusion


def neuron_shares(weights: Floats) -> Floats:
    """Each neuron's share of the weight, over all points and folds."""
    return weights.sum(axis=(1, 2)) / (weights.sum() or 1.0)
