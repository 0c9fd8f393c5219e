"""Makes times that differ only by rounding equal.

Subtracting an event's time leaves an error that depends on the recording's clock, so that trials
recorded close together share it. Left in, it makes them each other's nearest neighbours, and
stimuli that were presented in blocks then look distinguishable.
"""

import numpy as np

from .._core.packed import Floats, Trains


def merge_instants(collections: list[Trains], tolerance: float) -> list[Trains]:
    """Give each cluster of times, over all the collections, the value of its earliest."""
    times = np.concatenate([trains.times for trains in collections])
    gaps = np.diff(np.sort(times))
    if not ((gaps > 0) & (gaps <= tolerance)).any():
        return collections
    distinct, inverse = np.unique(times, return_inverse=True)
    merged = _earliest_of_clusters(distinct, tolerance)[inverse]
    parts = np.split(merged, np.cumsum([len(trains.times) for trains in collections]))
    return [each._replace(times=part) for each, part in zip(collections, parts, strict=False)]


def _earliest_of_clusters(ascending: Floats, tolerance: float) -> Floats:
    firsts = np.flatnonzero(np.diff(ascending, prepend=-np.inf) > tolerance)
    sizes = np.diff(firsts, append=len(ascending))
    # A long chain of small steps is a crowd of different times, not one time.
    tight = ascending[firsts + sizes - 1] - ascending[firsts] <= 2 * tolerance
    return np.where(tight.repeat(sizes), ascending[firsts].repeat(sizes), ascending)
