"""Signs that the trials of a design depend on each other, and what shifts can show then."""

from dataclasses import replace

import numpy as np

from ..._input.labels import Labels
from ...decoding._neighbours import neighbour_p_value
from ...decoding._p_values import max_statistic_p, standardised
from ...decoding._separation import SeparationStatistics
from .design import LABELS, Design
from .settings import AUTO_SHUFFLES, N_CALIBRATING


def order_p_value(design: Design) -> float | None:
    """The separation test of the trials' order in time. If p is small, drift may mislead."""
    if not _is_checked(design) or LABELS not in design.columns:
        return None
    if design.settings.auto:  # So that the note is the same as with the default.
        size = AUTO_SHUFFLES - N_CALIBRATING
        design = design.with_settings(replace(design.settings, auto=False, n_shuffles=size))
    turns = np.unique(design.times, return_inverse=True)[1].astype(np.float64)
    gaps = turns[None, :, None] - turns
    statistics = SeparationStatistics(np.abs(gaps, out=gaps))
    return max_statistic_p(standardised(statistics(design.draws.labelings())))


def neighbours_p_value(design: Design) -> float | None:
    """Whether neighbouring trials are alike in any column, allowing for the number of those."""
    if not _is_checked(design) or not design.columns:
        return None
    rng = design.settings.rng("neighbours")
    found = [
        neighbour_p_value(column, design.times, design.strata, rng)
        for column in design.columns.values()
    ]
    return min(1.0, len(found) * min(found))


def _is_checked(design: Design) -> bool:
    settings = design.settings
    return design.event_times is not None and settings.null == "shuffle" and settings.n_shuffles > 0


def least_p_value(design: Design) -> float | None:
    """The smallest p that shifts allow. One that groups the trials as they are always ties."""
    if design.settings.null != "shift" or not design.columns:
        return None
    codes, _ = design.cells()
    firsts = np.unique(codes, return_index=True)[1]
    rows = design.draws.rearranged(codes)
    if all(isinstance(each, Labels) for each in design.columns.values()):
        same = rows == rows[:, firsts[codes]]  # Classes that only trade names are still the same.
    else:
        same = rows == codes
    return float(same.all(axis=1).mean())
