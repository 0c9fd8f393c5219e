"""Asks what about the responses carries the information."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr

from ..._core.runtime.threads import steps
from ..._input.messages import check_choice
from ..._input.parameters import count
from ..._results import LEVEL
from ..._surrogates import KINDS, resampled, transformed
from ...decoding._resampling import p_value, peaks
from .._engine.output import GRID, Output
from .._engine.problem import Problem
from .._output.accessors import array, number
from .._output.report import Report, Rows
from .._output.wording import describe_p
from .._runner.question import Question, Record
from .._statistics.information import information

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For each kind: what it holds fixed, what a significant excess shows, and what that leaves open.
_MEANINGS = {
    "poisson": (
        "each stimulus's time-varying firing rate, for each neuron",
        "the trials cluster better than Poisson trains with the same rates would",
        "whether that is due to reliable counts or to timing; 'exchange' separates the two",
    ),
    "exchange": (
        "each trial's spike count and each stimulus's time-varying firing rate, for each neuron",
        "something within single trials, beyond counts and the rate envelope, improves clustering",
        "which structure that is: refractoriness, bursts, patterns or correlated neurons",
    ),
    "count": (
        "each trial's spike count and the firing rate pooled over all stimuli, for each neuron",
        "the timing of spikes adds to what their number tells",
        "whether that is more than a stimulus-dependent rate envelope; 'exchange' tests that",
    ),
    "custom": (
        "whatever the given function keeps",
        "what the function destroys contributes to clustering",
        "anything about what the function keeps",
    ),
}


class SurrogateTest(Report):
    """The outcome of `MetricSpaceAnalysis.surrogate_test`. Print it for a summary.

    Its picture shows the observed information over the band of the surrogates'.

    Attributes
    ----------
    dataset : xarray.Dataset
        The surrogates' ``information``, its mean, its 5th and 95th percentiles, and the
        ``observed`` information.
    """

    _TITLE = "Surrogate test"
    _KIND = "surrogate test"
    _COLUMNS = ("observed", "mean", "low", "high")
    _OUTPUTS: ClassVar = {
        **dict.fromkeys(_COLUMNS, Output((GRID,), "bit")),
        "information": Output(("surrogate", GRID), "bit"),
        "p_value": Output(),
    }

    information = array(
        "The information of each surrogate in bits, by ``surrogate`` and grid point."
    )
    p_value = number("The p-value of the observed peak against each surrogate's own peak.")

    def __init__(self, dataset: xr.Dataset) -> None:
        super().__init__(dataset)
        # `plot.information` names a band of surrogates by this.
        mean = self.dataset["mean"].assign_attrs(surrogate=self.settings["surrogate"])
        self.dataset = self.dataset.assign(mean=mean)

    def _draw(self) -> "Figure":
        from ...plot._tests import against_surrogates

        return against_surrogates(self.dataset)

    def _notes(self) -> list[str]:
        if self.settings.get("null", "shuffle") == "shuffle":
            return []
        return ["surrogates take the trials for independent, whatever the null of the analysis"]

    def _answers(self) -> Rows:
        kind, values = self.settings["surrogate"], peaks(self.information.values)
        fixed, shown, not_shown = _MEANINGS[kind]
        comparison = (
            f"{self.dataset['observed'].max():.4f} bits observed, against {values.mean():.4f} "
            f"(SD {values.std():.4f}) for {kind} surrogates"
        )
        if self.p_value <= LEVEL:
            meaning = [("Shows", f"at the 5% level, that {shown}"), ("Does not show", not_shown)]
        else:
            remedy = "at least 19 surrogates" if len(values) < 19 else "more trials"
            meaning = [
                ("Shows", "no excess at the 5% level: what was held fixed can explain the peak"),
                ("Does not show", f"that nothing else matters; it may take {remedy} to see it"),
            ]
        p = describe_p(self.p_value, len(values), "surrogates")
        return [
            *meaning,
            ("Held fixed", fixed),
            ("Peak", comparison),
            ("Test", f"of the peak: {p}"),
        ]


class Surrogates(Question[SurrogateTest]):
    """Analyses one surrogate data set after another, and keeps only each one's information."""

    RESULT = SurrogateTest
    COPIES = 1

    def __init__(self, kind: str | Callable[[Any], Any], n_surrogates: int) -> None:
        if not callable(kind):
            check_choice(kind, "kind, unless it is a function,", KINDS)
        self.kind, self.size = kind, count(n_surrogates, "n_surrogates")

    def options(self) -> dict[str, Any]:
        """The kind of surrogates."""
        return {"surrogate": "custom" if callable(self.kind) else self.kind}

    def record_size(self, problem: Problem) -> int:
        """A curve for each surrogate."""
        return self.size * math.prod(problem.grid.shape)

    def compute(self, problem: Problem) -> Record:
        """H of the data, beside that of the surrogates."""
        design, rng = problem.design, problem.settings.rng("surrogates")
        responses, bits = problem.responses, np.empty((1 + self.size, *problem.grid.shape))
        for index in steps(range(1 + self.size)):
            if index and callable(self.kind):
                responses = transformed(problem.responses, self.kind)
            elif index:
                kind = str(self.kind)
                responses = resampled(problem.responses, design.labels, design.blocks, kind, rng)
            bits[index] = information(replace(problem, responses=responses))
        low, high = np.percentile(bits[1:], [5, 95], axis=0)
        return {
            "observed": bits[0],
            "mean": bits[1:].mean(axis=0),
            "low": low,
            "high": high,
            "information": bits[1:],
            "p_value": p_value(bits[0].max(), peaks(bits[1:])),
        }
