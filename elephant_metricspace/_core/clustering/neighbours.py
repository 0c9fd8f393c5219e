"""The clustering of Victor & Purpura (1996) by a walk through each trial's sorted neighbours.

It serves every exponent, where `averages` serves the usual ones faster. The exponent NaN stands
for the median.
"""

import math
from typing import NamedTuple

import numpy as np

from ..packed import Floats, Integers
from ..runtime.compilation import inlined, kernel
from ..runtime.threads import run
from ..runtime.work_queue import cancelled, claims
from .labelings import TIE, Codes, Labelings


class Neighbours(NamedTuple):
    """Each row's columns in order of distance, and those distances."""

    columns: Codes
    distances: Floats


def neighbours(distances: Floats, zeros: Floats) -> Neighbours:
    """Prepare a distance matrix for `tally` or `shares`. Up to `zeros`, by row, a distance is 0."""
    out = Neighbours(np.empty(distances.shape, np.int32), np.empty(distances.shape))
    for index, row in enumerate(distances):
        out.columns[index] = order = row.argsort()
        out.distances[index] = np.where(row[order] > zeros[index], row[order], 0.0)
    return out


def tally(prepared: Neighbours, exponent: float, labelings: Labelings, out: Floats) -> None:
    """Add each labeling's leave-one-out confusion matrix to `out`."""
    run(
        _tally,
        np.full(labelings.size, 3.0 * prepared.columns.size),
        prepared,
        exponent,
        labelings,
        out,
    )


@kernel
def _tally(
    queue: Integers, prepared: Neighbours, z: float, labelings: Labelings, out: Floats
) -> None:
    n_classes = out.shape[1]
    scores, work = np.empty(n_classes), np.empty((3, n_classes))
    for labeling in claims(queue):
        codes, bounds = labelings.codes[labeling], labelings.bounds[labeling]
        for trial, true in enumerate(codes):
            if cancelled(queue):
                return
            if true < n_classes:
                _score(prepared, trial, trial, codes, bounds, z, scores, work)
                _add_shares(scores, out[labeling, true])


@kernel
def shares(prepared: Neighbours, z: float, codes: Codes, bounds: Codes) -> Floats:
    """For rows that are not among the columns: 1/k for each of the k nearest classes."""
    n_classes = len(bounds) - 1
    out = np.zeros((len(prepared.columns), n_classes))
    scores, work = np.empty(n_classes), np.empty((3, n_classes))
    for row in range(len(out)):
        _score(prepared, row, -1, codes, bounds, z, scores, work)
        _add_shares(scores, out[row])
    return out


@kernel
def class_averages(prepared: Neighbours, z: float, codes: Codes, bounds: Codes) -> Floats:
    """For rows that are not among the columns: the scores by which `shares` ranks the classes."""
    n_classes = len(bounds) - 1
    out, work = np.empty((len(prepared.columns), n_classes)), np.empty((3, n_classes))
    for row in range(len(out)):
        _score(prepared, row, -1, codes, bounds, z, out[row], work)
    return out


@inlined
def _add_shares(scores: Floats, out: Floats) -> None:
    least, n_tied = np.inf, 0
    for score in scores:
        least = min(least, score)
    for score in scores:
        n_tied += score <= least * (1 + TIE)
    for code, score in enumerate(scores):
        out[code] += (score <= least * (1 + TIE)) / n_tied


@kernel
def _score(
    prepared: Neighbours,
    row: int,
    itself: int,
    codes: Codes,
    bounds: Codes,
    z: float,
    scores: Floats,
    work: Floats,
) -> None:
    """Each class's distance from a row, or whatever ranks the classes in its place."""
    sizes, seen, sums = work[0], work[1], work[2]
    for code in range(len(scores)):
        sizes[code] = bounds[code + 1] - bounds[code] - (itself >= 0 and codes[itself] == code)
        seen[code] = sums[code] = scores[code] = 0.0
    size, zeros_decide = len(codes), False
    for step in range(size):
        # Start from the end that dominates the mean, so that no power exceeds 1.
        position = size - 1 - step if z > 0 else step
        column, distance = prepared.columns[row, position], prepared.distances[row, position]
        code = codes[column]
        if column == itself or code == len(scores):
            continue
        if z <= 0 and distance == 0:
            zeros_decide = True
        elif zeros_decide:
            break
        elif math.isnan(z):
            scores[code] += distance * max(0.0, 1 - abs(seen[code] - (sizes[code] - 1) / 2))
        elif seen[code] == 0:
            scores[code] = distance
        elif scores[code] > 0 and not math.isinf(z):
            logarithm = np.log(distance / scores[code])
            sums[code] += math.expm1(z * logarithm) if z != 0 else logarithm
        seen[code] += 1

    for code in range(len(scores)):
        if zeros_decide:
            scores[code] = sizes[code] / seen[code]
        elif sums[code] != 0:
            mean = sums[code] / sizes[code]
            scores[code] *= math.exp(math.log1p(mean) / z if z != 0 else mean)
