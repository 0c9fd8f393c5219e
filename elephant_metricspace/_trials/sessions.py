"""Finds the sessions that would spoil a pseudo-population: by too few trials, or by their order."""

from collections.abc import Sequence

import numpy as np

from .._core.packed import Floats, Integers
from .._input.labels import Labels
from .._input.messages import listing, option, spelled, warn
from ..decoding._neighbours import ORDER_LEVEL, neighbour_p_value
from ..decoding._p_values import benjamini_hochberg


def with_enough_trials(sessions: Sequence[Labels], least: int) -> list[int]:
    """The positions of those that have so many trials of every class."""
    fewest = np.array([labels.sizes.min() for labels in sessions])
    if fewest.max() < least:
        raise ValueError(
            f"{spelled('min_trials')} is {least}, but no session has so many trials of each of the "
            f"classes {listing(sessions[0].names)}. Pass at most {fewest.max()}, or keep fewer "
            "classes."
        )
    return np.flatnonzero(fewest >= least).tolist()


def warn_of_poor_sessions(places: Sequence[str], available: Integers) -> None:
    """Name those that allow less than half of a middling session's trials.

    `available` is by session and class. Leaving out one at a time would miss two poor ones.
    """
    middling = np.sort(available, axis=0)[len(available) // 2]
    poor = 2 * np.minimum(available, middling).sum(axis=1) < middling.sum()
    if poor.all() or not poor.any():
        return
    names = ", ".join(places[index] for index in np.flatnonzero(poor).tolist())
    least, way_out = int(available[~poor].min()), "Leave them out"
    if available[poor].min(axis=1).max() < least:
        way_out += f" with {option('min_trials', least)}"
    warn(
        f"Too few trials in {names}: the pseudo-population has "
        f"{available.min(axis=0).sum()} trials, where the other sessions allow "
        f"{available[~poor].min(axis=0).sum()}. {way_out}."
    )


def drifting(sessions: Sequence[Labels], times: Sequence[Floats], seed: int) -> list[int]:
    """The positions of those in which neighbours share their class, allowing for their number."""
    timed = np.flatnonzero([np.ptp(each) > 0 for each in times])
    rng, p_values = np.random.default_rng([seed, 1]), np.ones(len(timed))
    found, unsettled = np.zeros(len(timed), dtype=bool), np.arange(len(timed))
    # One session among many needs many shuffles, so only those that none has reached go on.
    n_draws, most = round(2 / ORDER_LEVEL), round(2 * len(timed) / ORDER_LEVEL)
    while len(unsettled):
        for index, own in zip(unsettled, timed[unsettled], strict=True):
            p_values[index] = neighbour_p_value(sessions[own], times[own], None, rng, n_draws - 1)
        found = benjamini_hochberg(p_values) <= ORDER_LEVEL
        unsettled = np.flatnonzero(~found & (p_values * n_draws < 1.5) & (n_draws < most))
        n_draws = min(10 * n_draws, most)
    return timed[found].tolist()
