"""What an analysis found."""

import math
from typing import TYPE_CHECKING, Any

import quantities as pq

from ..._results import at_best, parameters_of, variable
from .._engine.grid import with_units
from .._engine.output import GRID
from .._engine.problem import Problem
from .._engine.statistic import compute
from .._output.accessors import array, number
from .._output.report import Report, Rows
from .._runner.question import Question, Record
from .._statistics import OUTPUTS, STATISTICS
from .notes import notes
from .summary import answers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEPT = {name: output for name, output in OUTPUTS.items() if output.in_analysis}


class AnalysisResult(Report):
    """The outcome of `MetricSpaceAnalysis.run`. Print it for a summary.

    Its arrays have one dimension for each swept parameter. Without shuffles, those that need them
    are NaN. Its picture has the separation, H over its chance band, the confusion matrix at
    the peak, and the signal of the shape test. `MetricSpaceAnalysis.plot` has the spikes, and so
    draws more.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers, with the grid as coordinates and the settings as attributes.
    """

    _TITLE = "Metric-space analysis"
    _KIND = "analysis"
    _OUTPUTS = _KEPT
    # The numbers, not the flags, that have one value for each grid point.
    _COLUMNS = tuple(
        name
        for name, each in _KEPT.items()
        if each.dimensions == (GRID,) and each.blank is not False
    )

    separation_p_value = number(
        "Whether the responses to the classes differ, over the whole grid: the p to report."
    )
    any_timing_p_value = number(
        "Whether timing adds to the count: the p to report. It is twice the smaller of "
        "`shape_p_value` and `timing_p_value`, or the only one. NaN for ``spike_count``."
    )
    shape_p_value = number("Whether the rate rises and falls differently, beyond a factor.")
    timing_p_value = number(
        "The separation test among trials of equal count. NaN for several neurons, for "
        "``spike_count``, and unless the trials are shuffled."
    )
    identity_p_value = number("Whether it matters which neuron fired. NaN for one neuron.")
    separation = array(
        "One minus the mean distance within classes over that of all pairs; 0 by chance."
    )
    class_distances = array(
        "The mean distance between different trials of a ``true`` and an ``assigned`` class."
    )
    information = array("The plug-in information H of the confusion matrix, in bits.")
    chance = array("The mean H over label shuffles.")
    corrected = array("H after the chosen bias correction; it can be negative.")
    normalized = array("H over the logarithm of the number of classes.")
    p_values = array(
        "The p-value of H at each grid point, valid for a point chosen before seeing the data."
    )
    accuracy = array("The fraction of trials assigned to their own class.")
    confusion = array("Counts of trials, by grid point, ``true`` class and ``assigned`` class.")
    dimension_index = array("The dimension index of all trials; see `Embedding`.")
    class_dimension_index = array("The dimension index of each ``true`` class on its own.")
    p_value = number("The p-value of the peak of H. `separation_p_value` finds far more effects.")
    corrected_peak = number("The peak minus the mean of the shuffles' peaks.")

    @property
    def time_scale(self) -> pq.Quantity:
        """The time constant at which the classes' shapes differ most, whatever the background.

        It is NaN where the shape test finds no difference.
        """
        return float(variable(self.dataset, "time_scale")) * pq.s

    @property
    def time_scale_interval(self) -> pq.Quantity:
        """The two ends of its 95% interval."""
        return [float(variable(self.dataset, f"time_scale_{x}")) for x in ("low", "high")] * pq.s

    @property
    def peak(self) -> float:
        """The largest H on the grid."""
        return float(self.information.max())

    @property
    def best_parameters(self) -> dict[str, Any]:
        """The metric's numerical arguments at the peak, with units. Ties go to the coarsest."""
        point = parameters_of(at_best(self.dataset))
        return {name: with_units(value) for name, value in point.items()}

    def _draw(self) -> "Figure":
        from .figure import draw_result

        return draw_result(self.dataset)

    def _answers(self) -> Rows:
        return answers(self.dataset, self.settings)

    def _notes(self) -> list[str]:
        return list(notes(self.dataset, self.settings))


class Analysis(Question[AnalysisResult]):
    """Every statistic, from one sweep."""

    RESULT = AnalysisResult

    def record_size(self, problem: Problem) -> int:
        """Two tables of classes by classes at each point, and H for each shuffle."""
        per_point = 3 * len(problem.labels.classes) ** 2 + problem.settings.n_shuffles
        return math.prod(problem.grid.shape) * per_point

    def compute(self, problem: Problem) -> Record:
        """All their outputs."""
        return compute(problem, STATISTICS)
