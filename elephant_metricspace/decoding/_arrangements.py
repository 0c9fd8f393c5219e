"""All the different ways to arrange the labels of a few trials."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from .._core.clustering.labelings import Codes
from .._core.packed import Integers


def n_arrangements(codes: Integers, strata: Integers) -> int:
    """How many there are if each code stays in its stratum, the given one included."""
    cells = np.unique([strata, codes], axis=1, return_counts=True)[1]
    ways = math.prod(map(math.factorial, np.bincount(strata).tolist()))
    return ways // math.prod(map(math.factorial, cells.tolist()))


def other_arrangements(codes: Integers, strata: Integers) -> Codes:
    """A row of trials for each arrangement of the codes but the given one."""
    blocks = [np.flatnonzero(strata == stratum) for stratum in np.unique(strata)]
    each = [
        list(_placings([own[codes[own] == code] for code in np.unique(codes[own])], own.tolist()))
        for own in blocks
    ]
    rows = np.empty((math.prod(map(len, each)), len(codes)), np.int32)
    for row, placings in zip(rows, itertools.product(*each), strict=True):
        for places, trials in itertools.chain(*placings):
            row[list(places)] = trials
    return rows[(codes[rows] != codes).any(axis=1)]


def _placings(
    classes: list[Integers], free: list[int]
) -> Iterator[list[tuple[tuple[int, ...], Integers]]]:
    """Each way to deal the free places out among the classes."""
    if not classes:
        yield []
        return
    for places in itertools.combinations(free, len(classes[0])):
        for rest in _placings(classes[1:], sorted(set(free) - set(places))):
            yield [(places, classes[0]), *rest]
