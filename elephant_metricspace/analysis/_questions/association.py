"""Whether the spike trains follow something else that varies from trial to trial."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..._core.packed import Floats, Integers
from ..._core.runtime.threads import steps
from ..._input.messages import warn
from ..._input.trials import TrialsLike, read_trials
from ..._input.values import Values, read_values
from ..._results import parameters_of
from ...decoding._correlation import LEAST_TRIALS, Correlations, Others, others_of
from .._engine.design import Design, design_of, refuse_a_single_trial
from .._engine.output import GRID, Output
from .._engine.problem import Problem
from .._engine.settings import CLUSTERING_OPTIONS, read_options
from .._engine.sweep import sweep
from .._output.accessors import array, number
from .._output.description import plain
from .._output.report import Report, Rows
from .._output.wording import at_largest, at_point, describe_test
from .._runner.plan import Experiment
from .._runner.question import Question, Record
from .._runner.run import run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class AssociationTest(Report):
    """The outcome of `association_test`. Print it for a summary.

    Its picture shows the correlation over the band of the shuffles'.

    Attributes
    ----------
    dataset : xarray.Dataset
        The ``correlation``, the ``p_value``, and the ``mean``, ``low`` and ``high`` (5th and 95th
        percentile) of the shuffles' correlations.
    """

    _TITLE = "Association test"
    _KIND = "association test"
    _OUTPUTS: ClassVar = {
        **dict.fromkeys(("correlation", "mean", "low", "high"), Output((GRID,))),
        "p_value": Output(),
    }

    correlation = array(
        "The bias-corrected distance correlation over the grid: 0 by chance, and at most 1."
    )
    p_value = number("The p-value for the whole grid; NaN without shuffles.")

    def _draw(self) -> "Figure":
        from ...plot._tests import against_shuffled_trials

        return against_shuffled_trials(self.dataset)

    def _answers(self) -> Rows:
        settings, best = self.settings, at_largest(self.correlation)
        name = "the given values" if settings["values"] is None else repr(settings["values"])
        return [
            ("Spikes follow it?", describe_test(self.p_value, settings, "association test")),
            ("Correlation", f"at most {best:.4f}{at_point(parameters_of(best))}, with {name}"),
            *_describe_period(settings.get("period", math.inf)),
        ]


def _describe_period(period: Any) -> Rows:
    length, units = (period["value"], period["units"]) if isinstance(period, dict) else (period, "")
    if math.isfinite(length):
        return [("Values", f"on a circle of {length:.6g} {units}".rstrip())]
    return [
        (
            "Values",
            "on a line; for angles on a circle, pass period"
            if units in ("deg", "rad")
            else "on a line",
        )
    ]


def association_test(
    trials: TrialsLike, values: Any, *, period: Any = None, **settings: Any
) -> AssociationTest:
    """Test whether trials with similar values, such as reaction times, have similar spike trains.

    The statistic is the bias-corrected distance correlation between the spike distances and the
    distances between the values. Its largest standard score over the grid is compared with the same
    for shuffled trials, so the p-value allows for picking the time scale.

    Parameters
    ----------
    trials
        As in `MetricSpaceAnalysis`.
    values : str or array_like
        The name of an annotation, or one number for each trial; two trials are then as far apart as
        their numbers. Or a symmetric ``(n, n)`` matrix of such distances.
    period : float or Quantity, optional
        Puts the values on a circle of this length, such as 180 degrees for orientations; infinity
        keeps them on a line. By default, values in degrees or radians are on a circle if they span
        more than half a turn and at most one. The summary says which was taken.
    **settings
        The options of `MetricSpaceAnalysis`, but for ``rule``, ``exponent`` and
        ``bias_correction``. With ``blocks``, only trials of the same block are compared:
        ``blocks="stimulus"`` asks what the spikes tell beyond the stimulus. If both spikes and
        values may drift, pass ``null="shift"``. A function as ``null`` draws the values.

    Returns
    -------
    AssociationTest
        With ``correlation`` over the grid, and ``p_value``.

    References
    ----------
    Székely & Rizzo (2013), *Journal of Multivariate Analysis* 117, 193-213.

    Examples
    --------
    >>> import quantities as pq
    >>> reaction_times = np.linspace(300, 500, 20)
    >>> trains = [[100, time - 80] * pq.ms for time in reaction_times]
    >>> test = association_test(trains, reaction_times, seed=0)
    >>> round(float(test.correlation.max()), 3), test.p_value < 0.01
    (1.0, True)
    """
    options = read_options("association_test", settings, CLUSTERING_OPTIONS)
    table = read_trials(trials)
    refuse_a_single_trial(table)
    if (size := table.n_trials) < LEAST_TRIALS:
        raise ValueError(f"The association test needs at least {LEAST_TRIALS} trials; got {size}.")
    annotations = table.annotations()
    column = read_values(values, annotations, period=period)
    design = design_of(annotations, {"values": column}, options.blocks, options.settings)
    return run(
        Association(values if isinstance(values, str) else None, column),
        Experiment(table.select(options.neurons), design),
        n_jobs=options.n_jobs,
        progress=options.progress,
    )


@dataclass
class Association(Question[AssociationTest]):
    """The distance correlation of the spikes with the design's values."""

    annotation: str | None
    values: Values

    RESULT = AssociationTest

    def options(self) -> dict[str, Any]:
        """Where the values came from, and whether they lie on a circle."""
        period, units = self.values.period, self.values.units
        return {
            "values": self.annotation,
            "period": plain(period if units is None else period * units),
        }

    def compute(self, problem: Problem) -> Record:
        """The correlation at each point, beside that of the shuffles."""
        measure, (design, used) = problem.measure, _testable(problem.design)
        draws, values = design.draws, design.columns["values"]
        assert isinstance(values, Values)
        blocks, scores = _blocks(design), partial(draws.standardised, scale=1.0)
        _require_variation(others := others_of(values, blocks), design)
        places = np.empty(design.n_trials, np.int32)  # Of each trial within its block.
        for own in blocks:
            places[own] = np.arange(len(own))
        if unused := problem.design.n_trials - len(used):
            small = f"blocks of fewer than {LEAST_TRIALS}"
            warn(f"{unused} trial(s) in {small} are left out of the test.")

        def visit(matrices: Floats) -> dict[str, Floats]:
            correlations = Correlations(measure.symmetric(matrices), [used[x] for x in blocks])

            def statistic(batch: int) -> Floats:
                if draws.null != "function":
                    orders = places.take(draws.orders(batch))
                    return correlations.rearranged(others, [orders.take(x, 1) for x in blocks])
                rows = steps(draws.rearranged(values.numbers, batch))
                redrawn = (others_of(replace(values, numbers=row), blocks) for row in rows)
                return np.column_stack([correlations.of(each) for each in redrawn])

            whole = len(matrices) == math.prod(problem.grid.shape)
            return {"correlations": draws.gather(statistic, scores if whole else None)}

        work = 0.2 + draws.size / 200
        [found] = sweep(measure, problem.responses, visit, work=work, n_draws=draws.size).values()
        n_used = draws.n_used(scores(found))
        null = found[..., 1 : 1 + n_used] if n_used else np.full_like(found, np.nan)
        low, high = np.percentile(null, [5, 95], axis=-1)
        return {
            "correlation": found[..., 0],
            "mean": null.mean(axis=-1),
            "low": low,
            "high": high,
            "p_value": draws.p_value(scores(found)),
        }


def _testable(design: Design) -> tuple[Design, Integers]:
    """The design of the trials whose block is large enough, and their positions."""
    _, codes = design.cells()
    if not len(used := np.flatnonzero(np.bincount(codes)[codes] >= LEAST_TRIALS)):
        raise ValueError(
            f"No block has the {LEAST_TRIALS} trials that it needs. Use larger blocks."
        )
    return design.take(used), used


def _blocks(design: Design) -> list[Integers]:
    """The trials of each block."""
    _, codes = design.cells()
    return [np.flatnonzero(codes == code) for code in np.unique(codes)]


def _require_variation(others: list[Others], design: Design) -> None:
    if not any(each.centred.any() for each in others):
        where = "" if design.strata is None else " within each block"
        raise ValueError(
            f"values is constant{where}, or all but constant, so there is nothing for the spikes "
            "to follow. Pass values that differ from trial to trial."
        )
