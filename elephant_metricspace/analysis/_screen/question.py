"""Analyses every neuron of a recording on its own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..._core.runtime.threads import portion, steps
from ..._input.messages import check_choice
from ..._input.parameters import count
from ..._input.trials import TrialsLike
from ..._results import own_name
from ..._surrogates import KINDS
from ...decoding._resampling import peaks
from ...metrics._table import COUNT
from .._engine.design import read_design
from .._engine.measure import Measure, read_measure
from .._engine.output import Output
from .._engine.problem import Problem
from .._engine.settings import read_options
from .._engine.statistic import Statistic, compute
from .._output.rasters import raster_variables
from .._output.storage import PathLike
from .._questions.surrogates import Surrogates
from .._runner.plan import Neurons, Plan
from .._runner.question import Question, Record, Records, stack
from .._runner.run import run
from .._runner.sessions import read_experiments
from .._statistics import STATISTICS
from .._statistics.information import Information
from .._statistics.separation import Separation
from .._statistics.shape import Shape
from . import annotations
from .result import Screening
from .summary import surrogate_columns

_N_RASTERS = 4


def screen_neurons(
    trials: TrialsLike,
    labels: Any = "stimulus",
    *,
    surrogates: Sequence[str] = (),
    n_surrogates: int = 100,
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
        As in `MetricSpaceAnalysis`. `trials` may also map the name of each session to its trials,
        which are shuffled within the session. `labels`, ``blocks`` and ``neurons`` may then map
        those names to each session's own. The false discovery rate is over all neurons.
    surrogates : sequence of {"poisson", "exchange", "count"}
        The kinds of `MetricSpaceAnalysis.surrogate_test` to run for each neuron too.
    n_surrogates : int
        How many of each kind. Each needs all distances anew.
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
    tests = _surrogate_tests(surrogates, n_surrogates)
    design = partial(read_design, settings=shared)
    source = read_experiments(trials, neurons, design, labels=labels, blocks=blocks)
    experiments = source.values() if isinstance(source, Mapping) else [source]
    described = [text for each in experiments for text in annotations.encoded(each.table)]
    return run(
        Screen(_comparisons(shared.measure), tests, annotations=described),
        source,
        over=[Neurons()],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )


def _surrogate_tests(kinds: Any, n_surrogates: int) -> dict[str, Surrogates]:
    several = isinstance(kinds, Iterable) and not isinstance(kinds, str)
    kinds = list(kinds) if several else [] if kinds is None else [kinds]
    for kind in kinds:
        check_choice(kind, "surrogates", KINDS)
    return {kind: Surrogates(kind, count(n_surrogates, "n_surrogates")) for kind in kinds}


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


@dataclass
class Screen(Question[Screening]):
    """An analysis by the chosen metric, and the information by simpler ones."""

    comparisons: list[_Comparison]
    surrogates: dict[str, Surrogates] = field(default_factory=dict)
    known: Record | None = None
    annotations: Sequence[str] = ()  # Of each neuron. They do not go to the workers.

    RESULT = Screening

    def options(self) -> dict[str, Any]:
        """The surrogates, if there are any."""
        if not self.surrogates:
            return {}
        size = next(iter(self.surrogates.values())).size
        return {"surrogates": list(self.surrogates), "n_surrogates": size}

    def compute(self, problem: Problem) -> Record:
        """Each metric's outputs, under its prefix."""
        record: dict[str, Any] = {}
        share = 0.8 if self.surrogates else 0.0
        with portion(0.0, share):
            for kind in steps(list(self.surrogates)):
                test, (peak, p_value) = (
                    self.surrogates[kind].compute(problem),
                    surrogate_columns(kind),
                )
                record |= {peak: peaks(test["information"]).mean(), p_value: test["p_value"]}
        with portion(share, 1.0):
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
                found[position] = Screen(needed, self.surrogates, records.get(position))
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
        n_trials = max(design.n_trials for design in plan.designs)
        found |= raster_variables([plan.readable[i] for i in strongest], n_trials)
        found["raster_neuron"] = xr.Variable("raster", np.array(plan.neurons)[strongest])
        parameters = plan.settings.measure.grid.coordinates()
        for peak, p_value in map(surrogate_columns, self.surrogates):
            for name, units in ((peak, {"units": "bit"}), (p_value, {})):
                values = stack(plan, records, name)
                found[own_name(name, parameters)] = xr.Variable("neuron", values, units)
        if any(text != "{}" for text in self.annotations):
            found[own_name("annotations", parameters)] = xr.Variable("neuron", self.annotations)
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
