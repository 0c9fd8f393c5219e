"""Leaves out the values with which trains were filled up to one length."""

import numpy as np
from numpy.typing import NDArray

from ..._core.packed import Floats, Integers
from ..._input.messages import warn
from ..._input.plausibility import find_fillers

# The rows of a matrix must be padded with something, so these count there on less evidence.
_USUAL_IN_A_MATRIX = (0.0, -1.0)


def without_padding(trains: list[Floats], place: str, *, matrix: bool = False) -> list[Floats]:
    """The trains, in the file's own unit, without their padding."""
    if not trains:
        return trains
    stored, counts = np.concatenate(trains), np.array(list(map(len, trains)))
    fillers = [filler for filler, _ in find_fillers(stored, counts)]
    padding = np.zeros(len(stored), dtype=bool)
    for filler in {*fillers, *(_USUAL_IN_A_MATRIX if matrix else ())}:
        if filler in fillers and filler not in _USUAL_IN_A_MATRIX and _is_beyond(stored, filler):
            padding |= stored == filler
        elif (stored == filler).any():
            padding |= np.concatenate([_at_the_end(train, filler) for train in trains])
    if not padding.any():
        return trains
    _warn(stored[padding], place)
    marks = np.split(padding, np.cumsum(counts)[:-1])
    return [train[~mark] for train, mark in zip(trains, marks, strict=True)]


def padding_rows(stored: Floats, trains: Integers, place: str) -> NDArray[np.bool_]:
    """Which rows of a table only pad their train, as in a matrix that was made into rows."""
    padding, timed = np.zeros(len(stored), dtype=bool), ~np.isnan(stored)
    edges = stored[timed].min(initial=0.0), stored[timed].max(initial=0.0)
    # Rows come in any order, so only a value beyond all others can be told from a spike.
    edges_that_recur = [edge for edge in edges if edge and np.sum(stored == edge) > 1]
    if edges_that_recur:
        ordered = stored[timed][np.argsort(trains[timed], kind="stable")]
        _, counts = np.unique(trains[timed], return_counts=True)
        fillers = [filler for filler, _ in find_fillers(ordered, counts)]
        padding = np.isin(stored, np.intersect1d(fillers, edges_that_recur))
    if padding.any():
        _warn(stored[padding], place)
    return padding


def _is_beyond(stored: Floats, filler: float) -> bool:
    return filler in (stored.min(), stored.max())


def _at_the_end(train: Floats, filler: float) -> NDArray[np.bool_]:
    """The run of `filler` that ends a train, unless a single one could be its last spike."""
    run = np.logical_and.accumulate(train[::-1] == filler)[::-1]
    could_be_spike = run.sum() == 1 and (train[:-1] < filler).all()
    return run & (not could_be_spike)


def _warn(values: Floats, place: str) -> None:
    fillers = " and ".join(f"{value + 0:g}" for value in np.unique(values))
    warn(
        f"{place} has {len(values)} times of {fillers}, which fill up its trains. They were taken "
        "for padding, and left out. NaN pads without this doubt."
    )
