"""Analyses every neuron of a recording on its own."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..._input.trials import TrialsLike, read_trials
from ...metrics._table import COUNT
from .._engine.design import read_design
from .._engine.measure import Measure, read_measure
from .._engine.output import Output
from .._engine.problem import Problem
from .._engine.settings import read_options
from .._engine.statistic import Statistic, compute
from .._output.rasters import raster_variables
from .._output.storage import PathLike
from .._runner.plan import Experiment, Neurons, Plan
from .._runner.question import Question, Record, Records, stack
from .._runner.run import run
from .._statistics import STATISTICS
from .._statistics.information import Information
from .._statistics.separation import Separation
from .._statistics.shape import Shape
from .result import Screening

_N_RASTERS = 4


def screen_neurons(
    trials: TrialsLike,
    labels: Any = "stimulus",
    *,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    **settings: Any,
) -> Screening:
    """Run a `MetricSpaceAnalysis` for each neuron, and tabulate the answers.

    Each neuron is also analysed by its spike count and, beside the default spike time metric, by
    the interval metric. One that is missing from some trials is analysed on the others.

    Parameters
    ----------
    trials, labels
        As in `MetricSpaceAnalysis`.
    executor : concurrent.futures.Executor, dask Client or elephant.parallel executor, optional
        Where to run the neurons, each on one thread. By default they run on threads here.
    checkpoint : path-like, optional
        A file that records each finished neuron. The same call resumes from it, with its seed
        if none is given. A file from another question, other data or other settings is refused,
        and so is one in use. With a custom metric, a few finished neurons are computed again, and
        the file is refused if their numbers have changed.
    **settings
        Any option of `MetricSpaceAnalysis`. ``neurons`` chooses which to screen.

    Returns
    -------
    Screening
        A row holds the numbers of that neuron's own analysis with the same seed.

    References
    ----------
    Benjamini & Hochberg (1995), *Journal of the Royal Statistical Society B* 57, 289-300.

    Examples
    --------
    >>> import quantities as pq
    >>> trials = [[[time + i] * pq.ms, [] * pq.ms] for time in (100, 300) for i in range(6)]
    >>> screen = screen_neurons(trials, [0] * 6 + [1] * 6, seed=0)
    >>> screen.table[["neuron", "n_spikes", "count_information", "peak"]]
      neuron  n_spikes  count_information  peak
    0      0        12                0.0   1.0
    1      1         0                0.0   0.0
    """
    shared, neurons, blocks, n_jobs, progress = read_options("screen_neurons", settings)
    shared.measure.require_one_neuron("A screen")
    table = read_trials(trials)
    design = read_design(table, labels, blocks, shared)
    return run(
        Screen(_comparisons(shared.measure)),
        Experiment(table.select(neurons), design),
        over=[Neurons()],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )


class _Comparison(NamedTuple):
    """A metric of a screen, and the statistics that are computed with it."""

    prefix: str  # Of its columns; the chosen metric has none.
    measure: Measure
    statistics: tuple[type[Statistic], ...]

    @property
    def outputs(self) -> dict[str, Output]:
        return {name: each for kind in self.statistics for name, each in _kept(kind).items()}

    def applies_to(self, problem: Problem) -> bool:
        needs_extent = self.prefix and self.measure.row and self.measure.row.needs_extent
        return not needs_extent or bool(np.isfinite(problem.responses.stops).all())

    def lacking_in(self, record: Record) -> "_Comparison":
        """Only the statistics that a record lacks, as one from an earlier release does."""
        lacking = (
            kind
            for kind in self.statistics
            if any(self.prefix + name not in record for name in _kept(kind))
        )
        return self._replace(statistics=tuple(lacking))


def _kept(kind: type[Statistic]) -> dict[str, Output]:
    return {name: output for name, output in kind.OUTPUTS.items() if output.in_screen}


def _comparisons(main: Measure) -> list[_Comparison]:
    """The chosen metric, and those that it is compared with."""
    found = [_Comparison("", main, tuple(filter(_kept, STATISTICS)))]
    for prefix, name in (COUNT, *(main.row.compared_with if main.row else ())):
        taken = read_measure(name, None).arguments
        shared = (main.grid.fixed | main.grid.axes).items()
        measure = read_measure(name, {key: value for key, value in shared if key in taken})
        found.append(_Comparison(prefix, measure, (Information,)))
    return found


class Screen(Question[Screening]):
    """An analysis by the chosen metric, and the information by simpler ones."""

    RESULT = Screening

    def __init__(self, comparisons: list[_Comparison], known: Record | None = None) -> None:
        self.comparisons, self.known = comparisons, known

    def compute(self, problem: Problem) -> Record:
        """Each metric's outputs, under its prefix."""
        record: dict[str, Any] = {}
        for each in self.comparisons:
            if each.applies_to(problem):
                problem = problem.with_measure(each.measure)
                values = compute(problem, each.statistics, self.known)
                record |= {each.prefix + name: values[name] for name in each.outputs}
        return record

    def pending(self, plan: Plan, records: Records) -> Mapping[int, "Screen"]:
        """For each neuron, the statistics that it lacks."""
        found = {}
        for position, problem in plan.readable.items():
            lacking = [each.lacking_in(records.get(position, {})) for each in self.comparisons]
            if needed := [each for each in lacking if each.statistics and each.applies_to(problem)]:
                found[position] = Screen(needed, records.get(position))
        return found

    def for_more_draws(self) -> "Screen":
        """Only the tests, since H goes by the first hundred draws."""
        return Screen([self.comparisons[0]._replace(statistics=(Separation, Shape))])

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """Each metric's curves and peaks, and the spikes of the strongest neurons."""
        found: dict[str, xr.Variable] = {}
        for each in self.comparisons:
            if any(map(each.applies_to, plan.readable.values())):
                variables = _variables(plan, records, each)
                found |= {each.prefix + name: values for name, values in variables.items()}
        ranked = np.lexsort([-found["peak"].values, -found["separation_score"].values])
        strongest = [index for index in ranked.tolist() if index in records][:_N_RASTERS]
        found |= raster_variables([plan.readable[i] for i in strongest], plan.design.n_trials)
        found["raster_neuron"] = xr.Variable("raster", np.array(plan.neurons)[strongest])
        return found


def _variables(plan: Plan, records: Records, comparison: _Comparison) -> dict[str, xr.Variable]:
    """One metric's variables for all neurons, with blanks for those that failed."""
    grid, found = comparison.measure.grid, {}
    axes = tuple(grid.axes)
    for name, output in comparison.outputs.items():
        blank = np.full(grid.shape if output.dimensions else (), output.blank)
        rows = stack(plan, records, comparison.prefix + name, blank)
        found[name] = xr.Variable(("neuron", *output.dimensions_on(axes)), rows, output.attributes)

    found["peak"] = found["information"].max(axes, skipna=False, keep_attrs=True)
    at_peak = found["accuracy"].where(found["is_best"], 0).sum(axes)
    found["peak_accuracy"] = at_peak.where(found["peak"].notnull())
    for name, axis in grid.coordinates().items():
        if axis.ndim:
            chosen = found["is_best"].any([other for other in axes if other != name]).values
            values = [axis.values[row.argmax()].item() if row.any() else np.nan for row in chosen]
            units = {key: value for key, value in axis.attrs.items() if key == "units"}
            found[f"best_{name}"] = xr.Variable("neuron", values, units)
    return found
