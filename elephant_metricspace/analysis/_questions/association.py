"""Whether the spike trains follow something else that varies from trial to trial."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..._core.packed import Floats
from ..._input.messages import warn
from ..._input.trials import TrialsLike, read_trials
from ..._input.values import Values, read_values
from ...decoding._class_means import symmetrised
from ...decoding._correlation import LEAST_TRIALS, Block, correlations, u_centred
from ...decoding._p_values import max_statistic_p, standardised
from .._engine.design import Design, design_of, refuse_a_single_trial
from .._engine.output import GRID, Output
from .._engine.problem import Problem
from .._engine.settings import CLUSTERING_OPTIONS, read_options
from .._engine.sweep import sweep
from .._output.accessors import array, number
from .._output.report import Report, Rows
from .._output.wording import at_largest, at_point, describe_test, parameters_of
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
        ]


def association_test(trials: TrialsLike, values: Any, **settings: Any) -> AssociationTest:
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
    **settings
        The options of `MetricSpaceAnalysis`, but for ``rule``, ``exponent`` and
        ``bias_correction``. With ``blocks``, only trials of the same block are compared:
        ``blocks="stimulus"`` asks what the spikes tell beyond the stimulus, and blocks of
        neighbouring trials guard against a drift of both spikes and values.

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
    columns = {"values": read_values(values, annotations)}
    design = design_of(annotations, columns, options.blocks, options.settings)
    return run(
        Association(values if isinstance(values, str) else None),
        Experiment(table.select(options.neurons), design),
        n_jobs=options.n_jobs,
        progress=options.progress,
    )


@dataclass
class Association(Question[AssociationTest]):
    """The distance correlation of the spikes with the design's values."""

    annotation: str | None

    RESULT = AssociationTest
    COPIES = 4

    def options(self) -> dict[str, Any]:
        """Where the values came from."""
        return {"values": self.annotation}

    def compute(self, problem: Problem) -> Record:
        """The correlation at each point, beside that of the shuffles."""
        measure, n_shuffles = problem.measure, problem.settings.n_shuffles
        blocks = _blocks(problem.design)

        def visit(matrices: Floats) -> dict[str, Floats]:
            return {"correlations": correlations(measure.symmetric(matrices), blocks)}

        work = 0.2 + n_shuffles / 200
        [found] = sweep(measure, problem.responses, visit, work=work, copies=self.COPIES).values()
        null = found[..., 1:] if n_shuffles else np.full_like(found, np.nan)
        low, high = np.percentile(null, [5, 95], axis=-1)
        return {
            "correlation": found[..., 0],
            "mean": null.mean(axis=-1),
            "low": low,
            "high": high,
            "p_value": max_statistic_p(standardised(found, scale=1.0)),
        }


def _blocks(design: Design) -> list[Block]:
    """Centre and rearrange each block that has enough trials."""
    codes = np.zeros(design.n_trials, np.int64) if design.strata is None else design.strata
    if not len(used := np.flatnonzero(np.bincount(codes)[codes] >= LEAST_TRIALS)):
        raise ValueError(
            f"No block has the {LEAST_TRIALS} trials that it needs. Use larger blocks."
        )
    values, orders, blocks = design.columns["values"], design.take(used).orders(), []
    assert isinstance(values, Values)
    distances = symmetrised(values.distances())
    distances /= distances.max() or 1.0
    for code in np.unique(codes[used]):
        own = np.flatnonzero(codes[used] == code)
        within = np.searchsorted(own, orders[:, own]).astype(np.int32, order="C")
        blocks.append(Block(used[own], u_centred(distances[np.ix_(used[own], used[own])]), within))
    if not any(each.centred.any() for each in blocks):
        where = "" if design.strata is None else " within each block"
        raise ValueError(
            f"values is constant{where}, or all but constant, so there is nothing for the spikes "
            "to follow. Pass values that differ from trial to trial."
        )
    if unused := len(codes) - len(used):
        warn(f"{unused} trial(s) in blocks of fewer than {LEAST_TRIALS} are left out of the test.")
    return blocks
