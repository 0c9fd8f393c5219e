"""When the responses begin to differ: the separation test in one window after another."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from ..._core.packed import Floats
from ..._results import parameters_of
from ...decoding._p_values import max_statistic
from ...decoding._rules import true_labeling
from ...decoding._separation import separations
from .._engine.output import GRID, PARTS, Output
from .._engine.problem import Problem
from .._engine.sweep import sweep
from .._output.accessors import array, number
from .._output.rasters import raster_variables
from .._output.report import Rows
from .._output.wording import at_largest, at_point, describe_difference
from .._runner.plan import Plan
from .._runner.question import Question, Record, Records, stack
from .._statistics.information import clustering
from .._statistics.separation import separation_scores
from .windowed import WindowedReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class TimeCourse(WindowedReport):
    """The outcome of `MetricSpaceAnalysis.time_course`. Print it for a summary.

    Its picture has the rasters above a map of H by time and precision, and marks the significant
    windows.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers. The coordinates ``start`` and ``stop`` are each window's edges in seconds.
    """

    _TITLE = "Time course"
    _KIND = "time course"
    _OUTPUTS: ClassVar = {
        "information": Output((PARTS, GRID), "bit"),
        "separation": Output((PARTS, GRID)),
        "p_values": Output((PARTS,)),
        "p_value": Output(),
    }
    _COLUMNS = ("information", "separation", "p_values")

    information = array(
        "The plug-in information H in bits, by the window's ``stop`` and grid point."
    )
    separation = array("The separation, by the window's ``stop`` and grid point.")
    p_value = number("Whether the responses differ in any window.")

    def _draw(self) -> "Figure":
        from ...plot._time_course import time_course

        return time_course(self.dataset)

    def _answers(self) -> Rows:
        settings, best = self.settings, at_largest(self.information)
        peak = (
            f"at most {best:.4f} bits, from {best['start']:.10g} to {best['stop']:.10g} s"
            f"{at_point(parameters_of(best))}; not corrected for chance"
        )
        return [
            describe_difference(self.p_value, settings),
            *([("Latency", self._describe_latency())] if settings["n_shuffles"] else []),
            ("Information", peak),
            self._windows(),
        ]


class WhenTheyDiffer(Question[TimeCourse]):
    """The separation test and H in each window, with the same shuffles in all."""

    RESULT = TimeCourse

    def compute(self, problem: Problem) -> Record:
        """One window's curves, and each labeling's largest score."""
        measure, draws = problem.measure, problem.design.draws

        def test(matrices: Floats) -> dict[str, Floats]:
            [scores] = separation_scores(symmetric := measure.symmetric(matrices), draws)
            return {"separation": separations(symmetric, problem.labels), "scores": scores}

        cluster = clustering(problem, true_labeling(problem.labels))
        work = 0.2 + draws.size / 500
        found = sweep(measure, problem.responses, cluster, test, work=work, n_draws=draws.size)
        return {
            "information": found["bits"][..., 0],
            "separation": found["separation"],
            "scores": max_statistic(found["scores"]),
        }

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """Compare each window with the largest score of any."""
        scores = stack(plan, records, "scores")
        p_values = plan.design.draws.p_values(scores[..., 0], scores)
        return {
            "information": stack(plan, records, "information"),
            "separation": stack(plan, records, "separation"),
            "p_values": p_values,
            "p_value": p_values.min(),
            **raster_variables(list(plan.readable.values()), plan.design.n_trials),
        }
