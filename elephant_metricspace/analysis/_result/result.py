"""What an analysis found."""

import math
from typing import TYPE_CHECKING, Any

import xarray as xr

from ..._results import at_best
from .._engine.grid import with_units
from .._engine.output import GRID
from .._engine.problem import Problem
from .._engine.statistic import compute
from .._output.report import Report, Rows
from .._output.wording import parameters_of
from .._runner.question import Question, Record
from .._statistics import OUTPUTS, STATISTICS
from .summary import answers, notes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEPT = {name: output for name, output in OUTPUTS.items() if output.in_analysis}


class AnalysisResult(Report):
    """The outcome of `MetricSpaceAnalysis.run`. Print it for a summary.

    Its arrays have one dimension for each swept parameter. Without shuffles, those that need them
    are NaN. Its picture has the separation, H over its chance band, and the confusion matrix at
    the peak. `MetricSpaceAnalysis.plot` has the spikes, and so draws more.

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

    @property
    def separation_p_value(self) -> float:
        """Whether the responses to the classes differ, over the whole grid: the p to report."""
        return float(self.dataset["separation_p_value"])

    @property
    def timing_p_value(self) -> float:
        """Whether timing adds to the spike count. NaN for several neurons, or ``spike_count``."""
        return float(self.dataset["timing_p_value"])

    @property
    def separation(self) -> xr.DataArray:
        """One minus the mean distance within classes over that of all pairs; 0 by chance."""
        return self.dataset["separation"]

    @property
    def class_distances(self) -> xr.DataArray:
        """The mean distance between different trials of a ``true`` and an ``assigned`` class."""
        return self.dataset["class_distances"]

    @property
    def information(self) -> xr.DataArray:
        """The plug-in information H of the confusion matrix, in bits."""
        return self.dataset["information"]

    @property
    def chance(self) -> xr.DataArray:
        """The mean H over label shuffles."""
        return self.dataset["chance"]

    @property
    def corrected(self) -> xr.DataArray:
        """H after the chosen bias correction; it can be negative."""
        return self.dataset["corrected"]

    @property
    def normalized(self) -> xr.DataArray:
        """H over the logarithm of the number of classes."""
        return self.dataset["normalized"]

    @property
    def p_values(self) -> xr.DataArray:
        """The p-value of H at each grid point, valid for a point chosen before seeing the data."""
        return self.dataset["p_values"]

    @property
    def accuracy(self) -> xr.DataArray:
        """The fraction of trials assigned to their own class."""
        return self.dataset["accuracy"]

    @property
    def confusion(self) -> xr.DataArray:
        """Counts of trials, by grid point, ``true`` class and ``assigned`` class."""
        return self.dataset["confusion"]

    @property
    def dimension_index(self) -> xr.DataArray:
        """The dimension index of all trials; see `Embedding`."""
        return self.dataset["dimension_index"]

    @property
    def class_dimension_index(self) -> xr.DataArray:
        """The dimension index of each ``true`` class on its own."""
        return self.dataset["class_dimension_index"]

    @property
    def p_value(self) -> float:
        """The p-value of the peak of H. `separation_p_value` finds far more effects."""
        return float(self.dataset["p_value"])

    @property
    def peak(self) -> float:
        """The largest H on the grid."""
        return float(self.information.max())

    @property
    def corrected_peak(self) -> float:
        """The peak minus the mean of the shuffles' peaks."""
        return float(self.dataset["corrected_peak"])

    @property
    def best_parameters(self) -> dict[str, Any]:
        """The metric's numerical arguments at the peak, with units. Ties go to the coarsest."""
        point = parameters_of(at_best(self.dataset))
        return {name: with_units(value) for name, value in point.items()}

    def _draw(self) -> "Figure":
        from .figure import draw_result

        return draw_result(self.dataset, self.settings)

    def _answers(self) -> Rows:
        return answers(self.dataset, self.settings)

    def _notes(self) -> list[str]:
        return notes(self.dataset)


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
