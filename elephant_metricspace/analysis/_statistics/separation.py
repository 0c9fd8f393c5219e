"""Whether the classes differ, and whether timing adds to the count: one test, two shuffles."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..._core.packed import Floats, Integers
from ...decoding._p_values import max_statistic, max_statistic_p
from ...decoding._separation import separation_scores
from .._engine.output import GRID, Output
from .._engine.problem import Problem
from .._engine.statistic import Statistic


class Separation(Statistic):
    """The separation test shuffles labels within blocks; the timing test within counts too."""

    OUTPUTS: ClassVar = {
        "separation": Output((GRID,), in_screen=True, since=2),
        "separation_p_value": Output(in_screen=True, adjusted="separation_p_adjusted", since=2),
        "timing_p_value": Output(in_screen=True, adjusted="timing_p_adjusted", since=2),
        "separation_score": Output(in_screen=True, since=2),
        "timing_fraction": Output(in_screen=True, since=2),
    }
    WORK = 2.0

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        design, row = problem.design, problem.measure.row
        self.tests, self.fraction = {"separation": design.shuffles}, np.nan
        if problem.responses.n_neurons == 1 and (row is None or row.sees_timing):
            strata = _same_count(problem)
            self.fraction = _exchangeable(strata, problem.labels.codes)
            self.tests["timing"] = design.labelings(design.orders(strata, "timing"))

    def visit(self, matrices: Floats) -> Mapping[str, Any]:
        """Each point's separation, and each test's score for each of its labelings."""
        symmetric = self.problem.measure.symmetric(matrices)
        separation, scores = separation_scores(symmetric, *self.tests.values())
        by_test = {f"{name}_scores": each for name, each in zip(self.tests, scores, strict=True)}
        return {"separation": separation, **by_test}

    def conclude(self, found: Mapping[str, np.ndarray]) -> Mapping[str, Any]:
        """Compare each labeling's largest score over the whole grid."""
        scores, timing = found["separation_scores"], found.get("timing_scores")
        return {
            "separation": found["separation"],
            "separation_p_value": max_statistic_p(scores),
            "timing_p_value": np.nan if timing is None else max_statistic_p(timing),
            "separation_score": max_statistic(scores)[0]
            if self.problem.settings.n_shuffles
            else np.nan,
            "timing_fraction": self.fraction,
        }


def _same_count(problem: Problem) -> Integers:
    """A number that trials share if they have the same count and block."""
    counts, blocks = problem.responses.trains.counts, problem.design.strata
    return counts if blocks is None else counts + (counts.max() + 1) * blocks


def _exchangeable(strata: Integers, codes: Integers) -> float:
    """The fraction of trials that share their stratum with a trial of another class."""
    _, firsts, own = np.unique(strata, return_index=True, return_inverse=True)
    mixed = np.bincount(own, codes != codes[firsts][own]) > 0
    return float(mixed[own].mean())
