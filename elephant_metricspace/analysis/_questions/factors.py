"""Which of several factors and covariates change each neuron's response."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr

from ... import _linear_model as linear
from ..._core.packed import Floats
from ..._core.runtime.threads import steps
from ..._input.messages import listing
from ..._input.parameters import Seed
from ..._input.trials import TrialsLike, TrialTable
from ..._results import LEVEL
from .._engine.design import Design, design_of, refuse_a_single_trial
from .._engine.output import PARTS, Output
from .._engine.problem import Problem
from .._engine.settings import CLUSTERING_OPTIONS, read_settings
from .._engine.terms import Terms, read_terms
from .._output import by_neuron
from .._output.report import Report, Rows
from .._output.storage import PathLike
from .._runner.plan import Neurons, Plan
from .._runner.question import Question, Record, Records
from .._runner.run import run
from .._runner.sessions import read_experiments

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BY_TERM = (PARTS, "term")


class FactorTest(Report):
    """The outcome of `factor_test`. Print it for a summary.

    Its table has a row for each ``neuron`` and ``term``, with the ``p_value``, the ``p_adjusted``
    for that term's false discovery rate over the neurons, the ``effect``, which is its largest
    share of the variance at any time constant, the ``time_scale`` in s where p is at most 0.05,
    and the ``n_shuffles`` that p took. Its picture shows each term's share against the time
    constant, and those columns.

    Attributes
    ----------
    dataset : xarray.Dataset
        The same, and the ``share`` of the variance at each ``time_constant``.
    """

    _TITLE = "Factor test"
    _KIND = "factor test"
    _OUTPUTS: ClassVar = {
        "p_value": Output(_BY_TERM, adjusted="p_adjusted", since=3),
        "effect": Output(_BY_TERM, since=3),
        "time_scale": Output(_BY_TERM, "s", since=3),
        "n_shuffles": Output(_BY_TERM, since=3),
        "share": Output((*_BY_TERM, "time_constant"), since=3),
    }
    _COLUMNS = ("p_value", "p_adjusted", "effect", "time_scale", "n_shuffles")

    @property
    def p_value(self) -> pd.Series:
        """By term, the p-value for an effect in any neuron: the smallest ``p_adjusted``."""
        return self.dataset["p_adjusted"].to_pandas().min().rename("p_value")

    def _draw(self) -> "Figure":
        from ...plot._linear_model import terms

        return terms(self.dataset)

    def _answers(self) -> Rows:
        settings, rows = self.settings, []
        for term, table in self._table().groupby("term", sort=False):
            heading = f"{term}?" if len(term) <= 30 else f"{term[:14]}...{term[-13:]}?"
            if table["effect"].isna().all():
                rows.append((heading, "cannot be tested with these trials"))
                continue
            rows.append((heading, by_neuron.describe_model_test(table, "effect", settings)))
            if len(passed := table[table["p_adjusted"] <= LEVEL]):
                rows.append(("", self._describe_effects(passed)))
        return rows + by_neuron.describe_neurons(by_neuron.neurons_of(self.dataset), settings)

    def _describe_effects(self, passed: pd.DataFrame) -> str:
        text = f"{passed['effect'].median():.1%} of the variance"
        if len(timed := passed.dropna(subset="time_scale")):
            taus = self.dataset["time_constant"].values
            text += f", on a time scale of {by_neuron.describe_time_scales(timed, taus)}"
        return text if len(passed) == 1 else f"their median: {text}"

    def _notes(self) -> list[str]:
        settings, effects, notes = self.settings, self.dataset["effect"].to_pandas(), []
        interactions = effects.columns[len(settings["factors"]) + len(settings["covariates"]) :]
        if untested := [term for term in interactions if effects[term].isna().all()]:
            notes.append(
                f"{listing(untested)} needs more combinations of the levels with two or more trials"
            )
        if len(untested) < len(interactions):
            notes.append(
                "no interaction means that effects on the firing rate add, so a factor that "
                "multiplies the response to another interacts with it"
            )
        if angles := settings["angles"]:
            notes.append(f"{listing(angles)} counts as an angle, by its cosine and sine")
        n_tests = int(self.dataset["effect"].count("neuron").max())
        return notes + by_neuron.too_few_shuffles(n_tests, settings, model=True)


def factor_test(
    trials: TrialsLike,
    factors: Any,
    *,
    covariates: Any = None,
    interactions: bool = True,
    window: Any = None,
    align: str | None = None,
    neurons: Any = None,
    blocks: Any = None,
    n_shuffles: int | str = 1000,
    null: Any = "shuffle",
    seed: Seed = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> FactorTest:
    """Test which factors, interactions and covariates change the response of each neuron.

    It is an analysis of variance on whole spike trains, so it sees changes of timing as well as of
    the count. Each term is tested beyond the others, and the cells may differ in size or be empty.
    Its p-value allows for trying all time constants.

    Parameters
    ----------
    trials
        As in `MetricSpaceAnalysis`. A neuron that some trials lack is tested on the others. A
        mapping holds sessions, as in `screen_neurons`; then `factors` and `covariates` may map
        their names to each one's own.
    factors : str, sequence of str, or mapping
        The names of annotations, or a mapping from a name to a label for each trial.
    covariates : str, sequence of str, or mapping, optional
        The same for numbers, such as a running speed. They enter linearly. An angle in degrees or
        radians that spans over half a turn, and at most one, enters as its cosine and sine.
    interactions : bool
        Whether to test each pair of factors too. No interaction means that their effects on the
        firing rate add.
    window, align, neurons, seed, n_jobs, progress
        As in `MetricSpaceAnalysis`.
    blocks : str or sequence, optional
        Groups of trials whose own mean responses are allowed for, such as runs or days.
    n_shuffles : int or "auto"
        The number of draws. With "auto", each term of each neuron takes as many as it needs.
    null : {"shuffle", "shift"} or callable
        By default, each trial's residual gets a random sign. "shift" rotates the design against
        the trials, for trials that depend on each other. A function does the same here.
    executor, checkpoint
        As in `screen_neurons`.

    Returns
    -------
    FactorTest
        With a ``p_value`` for each term, and a table of all neurons and terms.

    Examples
    --------
    >>> import quantities as pq
    >>> rng = np.random.default_rng(0)
    >>> tone, light = np.repeat([0, 1], 20), np.tile(["on", "off"], 20)
    >>> trains = [rng.normal([100 + 20 * each], 5) * pq.ms for each in tone]
    >>> test = factor_test(trains, {"tone": tone, "light": light}, seed=0)
    >>> (test.p_value < 0.01).to_dict()
    {'tone': True, 'light': False, 'tone:light': False}
    """
    settings = read_settings(
        window=window, align=align, n_shuffles=n_shuffles, null=null, seed=seed
    ).without("metric", "parameters", *CLUSTERING_OPTIONS)
    questions: list[Factors] = []

    def read_design(table: TrialTable, factors: Any, covariates: Any, blocks: Any) -> Design:
        refuse_a_single_trial(table)
        annotations = table.annotations()
        terms, columns = read_terms(factors, covariates, interactions, annotations)
        design = design_of(annotations, columns, blocks, settings)
        terms.check(design, contrasts := terms.contrasts(design))
        if questions and terms != questions[0].terms:
            raise ValueError(
                "The factors, the covariates and which of those are angles must be the same as in "
                "the first session. Test this one on its own."
            )
        questions.append(Factors(terms, None if isinstance(trials, Mapping) else contrasts))
        return design

    source = read_experiments(
        trials, neurons, read_design, factors=factors, covariates=covariates, blocks=blocks
    )
    return run(
        questions[0],
        source,
        over=[Neurons()],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )


@dataclass
class Factors(Question[FactorTest]):
    """The linear model of each term. Any `contrasts` are for a neuron that has all trials."""

    terms: Terms
    contrasts: list[linear.Contrast] | None  # None with sessions, whose designs differ.
    taus: Floats = field(init=False)

    RESULT = FactorTest
    COPIES = 3

    def options(self) -> dict[str, Any]:
        """The terms."""
        return self.terms._asdict()

    def prepare(self, plan: Plan) -> None:
        """All neurons get the same time constants."""
        responses = (problem.responses for problem in plan.readable.values())
        self.taus = linear.time_constants(*responses, with_count=True)

    def record_size(self, problem: Problem) -> int:
        """A curve and a few numbers for each term."""
        return 40 * len(self.terms.names)

    def compute(self, problem: Problem) -> Record:
        """Each term's test and effect; NaN where this neuron's trials cannot test it."""
        design, contrasts = problem.design, self.contrasts
        if contrasts is None or design.n_trials < contrasts[0].n_trials:
            contrasts = self.terms.contrasts(design)
        regression = linear.Regression(problem.responses.trains, self.taus)
        record = {name: np.full(len(contrasts), np.nan) for name in self.RESULT._OUTPUTS}
        record["share"] = np.full((len(contrasts), len(self.taus)), np.nan)
        for term, contrast in enumerate(steps(contrasts)):
            if not contrast.testable:
                continue
            model, draws = regression.model(contrast), design.model_draws
            scores = draws.standardised(draws.of_model(model, whole=True))
            record["p_value"][term] = p = draws.p_value(scores)
            record["n_shuffles"][term] = draws.n_used(scores)
            record["share"][term] = share = regression.shares(model.signal)
            # The largest score is no guide: where it lies varies much from seed to seed.
            record["effect"][term] = share.max()
            if not p > LEVEL:  # Without a test, the estimate is still given.
                record["time_scale"][term] = linear.time_scale(model).estimate
        return record

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """The neurons' records, along the terms and the time constants."""
        return {
            **super().combine(plan, records),
            "term": xr.Variable("term", self.terms.names),
            "time_constant": xr.Variable("time_constant", self.taus, {"units": "s"}),
        }
