"""The rules by which a trial is assigned to a class, and the kernels that serve each."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._core.clustering import affinities, averages, centroids, neighbours, templates
from .._core.clustering.labelings import TIE, Labelings
from .._core.packed import Floats
from .._input.distances import ZERO
from .._input.labels import Labels
from .._input.messages import check_choice, glimpse, spelled
from .._input.parameters import numbers
from ._class_means import class_distances, class_sums, symmetrised

RULES = ("average", "centroid", "template")
MEDIAN = float("nan")
_USUAL_EXPONENT = -2.0


class Rule(NamedTuple):
    """One of `RULES`. Only "average" uses the exponent, which is `MEDIAN` for the median."""

    name: str = "average"
    exponent: float = _USUAL_EXPONENT


def read_rule(rule: str, exponent: Any) -> Rule:
    """Check ``rule=`` and ``exponent=``."""
    check_choice(rule, "rule", RULES)
    z = _read_exponent(exponent)
    if rule != "average" and z != _USUAL_EXPONENT:
        raise ValueError(
            f"The {rule} rule has no exponent; got {glimpse(exponent)}. Leave the exponent out, "
            "or use the rule 'average'."
        )
    return Rule(rule, z)


def _read_exponent(exponent: Any) -> float:
    if isinstance(exponent, str):
        if exponent == "median":
            return MEDIAN
    elif (z := numbers(exponent, "exponent")).ndim == 0 and not np.isnan(z):
        return float(z) if abs(z) > 1e-100 else 0.0
    raise ValueError(
        f"{spelled('exponent')} must be a number or 'median'; got {glimpse(exponent)}."
    )


def true_labeling(labels: Labels) -> Labelings:
    """The labels as they are."""
    return Labelings.from_codes(labels.codes[None], len(labels.classes))


def tally_for(
    distances: Floats, rule: Rule, *, walk: bool = False
) -> Callable[[Labelings, Floats], None]:
    """The function that adds the leave-one-out confusion matrices of labelings to an array.

    `walk` forces the slower method for the average, which alone is right for `unsafe_omissions`.
    """
    if rule.name == "centroid":
        return partial(centroids.tally, centroids.tiled(symmetrised(distances)))
    zero = ZERO * distances.max()
    if rule.name == "average" and affinities.supports(rule.exponent) and not walk:
        return partial(averages.tally, affinities.affinities(distances, rule.exponent, zero))
    nearest = neighbours.neighbours(distances, np.full(len(distances), zero))
    if rule.name == "template":
        return partial(templates.tally, nearest)
    return partial(neighbours.tally, nearest, rule.exponent)


def unsafe_omissions(distances: Floats) -> np.ndarray:
    """Marks each trial without which another would have no neighbour at distance zero left."""
    zeros = distances <= ZERO * distances.max()
    np.fill_diagonal(zeros, False)
    return zeros[zeros.sum(axis=1) == 1].any(axis=0)


def class_shares(
    distances: Floats, labels: Labels, rule: Rule, among_labelled: Callable[[], Floats]
) -> Floats:
    """How each new trial, in the rows, is shared among the classes of those in the columns.

    `among_labelled` gives the distances among the columns, which only the centroid rule needs.
    """
    if rule.name == "centroid":
        return centroid_shares(distances, labels, class_distances(among_labelled(), labels))
    [codes], _, [bounds] = true_labeling(labels)
    nearest = neighbours.neighbours(distances, ZERO * distances.max(axis=1))
    if rule.name == "template":
        return templates.shares(nearest, codes, bounds)
    return neighbours.shares(nearest, rule.exponent, codes, bounds)


def centroid_shares(distances: Floats, labels: Labels, between: Floats) -> Floats:
    """`class_shares` for the centroid rule, given the `class_distances` of the labelled trials."""
    means, within = class_sums(distances, labels) / labels.sizes, between.diagonal()
    scale = np.maximum(means.max(axis=1, keepdims=True), within.max())
    scores = means - within / 2
    tied = scores <= scores.min(axis=1, keepdims=True) + TIE * scale
    return tied / tied.sum(axis=1, keepdims=True)


def likeliest(shares: Floats) -> np.ndarray:
    """Marks the classes that have the largest of a trial's `class_shares`."""
    return shares >= shares.max(axis=1, keepdims=True) * (1 - TIE)
