"""Whether each neuron follows the event at all, how reliably, and on what time scale."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr

from ... import _linear_model as linear
from ..._core.packed import Floats
from ..._input.messages import either, glimpse, option, spelled
from ..._input.parameters import Seed
from ..._input.trials import TrialsLike, TrialTable
from ..._input.units import seconds
from ..._input.windows import Window
from ..._results import LEVEL
from .._engine.design import Design, design_of, refuse_a_single_trial
from .._engine.output import PARTS, Output
from .._engine.problem import Problem
from .._engine.settings import CLUSTERING_OPTIONS, read_settings
from .._output import by_neuron
from .._output.accessors import array
from .._output.report import Report, Rows
from .._output.storage import PathLike
from .._output.wording import duration
from .._runner.plan import Neurons, Plan
from .._runner.question import Question, Record, Records
from .._runner.run import run
from .._runner.sessions import read_experiments

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVE = (PARTS, "time_constant")


class ReliabilityTest(Report):
    """The outcome of `reliability_test`. Print it for a summary.

    Its table has a row for each ``neuron``, with the ``p_value``, the ``p_adjusted`` for the false
    discovery rate, the ``time_scale`` in s where p is at most 0.05, and the ``n_shuffles`` that p
    took. Its picture shows the reliability, and the curve that peaks at the time scale.

    Attributes
    ----------
    dataset : xarray.Dataset
        The same, and the linear model's ``signal`` at each ``time_constant``.
    """

    _TITLE = "Reliability test"
    _KIND = "reliability test"
    _OUTPUTS: ClassVar = {
        "p_value": Output((PARTS,), adjusted="p_adjusted", since=3),
        "time_scale": Output((PARTS,), "s", since=3),
        "n_shuffles": Output((PARTS,), since=3),
        "reliability": Output(_CURVE, since=3),
        "signal": Output(_CURVE, since=3),
    }
    _COLUMNS = ("p_value", "p_adjusted", "time_scale", "n_shuffles")

    reliability = array(
        "By neuron and time constant in s, the share of a trial's pattern that the other trials "
        "repeat: 0 by chance at any rate, 1 for identical trials, and NaN for a silent neuron."
    )

    @property
    def p_value(self) -> float:
        """The p-value for a response in any neuron: the smallest ``p_adjusted``."""
        return float(self.dataset["p_adjusted"].to_pandas().min())

    def _draw(self) -> "Figure":
        from ...plot._linear_model import reliability

        return reliability(self.dataset)

    def _answers(self) -> Rows:
        settings, curves = self.settings, self.reliability.to_pandas()
        table = self._table().assign(strength=curves.max(axis=1).to_numpy())
        rows = [("Follows the event?", by_neuron.describe_model_test(table, "strength", settings))]
        if len(passed := table[table["p_adjusted"] <= LEVEL].dropna(subset="time_scale")):
            taus, which = curves.columns.to_numpy(), "their median: " if len(passed) > 1 else ""
            nearest = taus[np.abs(np.log(taus / passed["time_scale"].median())).argmin()]
            typical = curves.loc[passed["neuron"], nearest].median()
            rows += [
                ("Time scale", which + by_neuron.describe_time_scales(passed, taus)),
                ("Reliability", f"{which}{typical:.3f} at a time constant of {duration(nearest)}"),
            ]
        if settings["baseline"] is None:
            against = "a flat rate. To see a step that lasts the whole window, pass a baseline"
        else:
            against = "each trial's baseline, {:.10g} to {:.10g} s".format(*settings["baseline"])
        neurons = by_neuron.describe_neurons(by_neuron.neurons_of(self.dataset), settings)
        return [*rows, ("Compared with", against), *neurons]

    def _notes(self) -> list[str]:
        n_tests = int(self.dataset["p_value"].count())
        return by_neuron.too_few_shuffles(n_tests, self.settings, model=True)


def reliability_test(
    trials: TrialsLike,
    *,
    baseline: Any = None,
    window: Any = None,
    align: str | None = None,
    neurons: Any = None,
    n_shuffles: int | str = 1000,
    seed: Seed = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ReliabilityTest:
    """Test whether each neuron follows the event, and measure how reliably. It needs no labels.

    The test asks whether the firing rate is flat over the window, at any time constant. With a
    `baseline` it asks whether the response differs from that, so a steady rise counts too.

    Parameters
    ----------
    trials
        As in `MetricSpaceAnalysis`. A neuron that some trials lack is tested on the others. A
        mapping holds sessions, as in `screen_neurons`.
    baseline : time, optional
        The start of a window as long as `window`, such as one before the event. The two must not
        overlap.
    window, align, neurons, seed, n_jobs, progress
        As in `MetricSpaceAnalysis`. Plain times, which have no extent, need a `window`.
    n_shuffles : int or "auto"
        The number of draws, in which each trial gets a random sign. With "auto", each neuron takes
        as many as it needs.
    executor, checkpoint
        As in `screen_neurons`.

    Returns
    -------
    ReliabilityTest
        With the ``reliability``, a ``p_value``, and a table of all neurons.

    Examples
    --------
    >>> import quantities as pq
    >>> rng = np.random.default_rng(0)
    >>> trains = [rng.normal([100, 300], 2) * pq.ms for _ in range(30)]
    >>> test = reliability_test(trains, window=[0, 500] * pq.ms, seed=0)
    >>> test.p_value < 0.01, round(test.reliability.sel(time_constant=0.016).item(), 1)
    (True, 0.9)
    """
    settings = read_settings(window=window, align=align, n_shuffles=n_shuffles, seed=seed)
    settings = settings.without("metric", "parameters", *CLUSTERING_OPTIONS)
    settings = replace(settings, baseline=_read_baseline(baseline, settings.window))

    def read_design(table: TrialTable) -> Design:
        refuse_a_single_trial(table)
        return design_of(table.annotations(), {}, None, settings)

    return run(
        Reliability(settings.baseline),
        read_experiments(trials, neurons, read_design),
        over=[Neurons()],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )


def _read_baseline(baseline: Any, window: Window | None) -> Window | None:
    if baseline is None:
        return None
    name, given = spelled("baseline"), seconds(baseline, "baseline")
    if given.size != 1 or not np.isfinite(given).all():
        raise ValueError(
            f"{name} is the start of a window as long as the response's, such as "
            f"{either('-0.5 * pq.s', '-0.5')}; got {glimpse(given)} s."
        )
    if window is None:
        raise ValueError(f"With {name}, pass {option('window')} to say where the response is.")
    start, length = given.item(), window[1] - window[0]
    if abs(start - window[0]) < length * (1 - 1e-9):
        raise ValueError(
            f"The baseline from {start:g} to {start + length:g} s overlaps the window from "
            f"{window[0]:g} to {window[1]:g} s. Start it at {window[0] - length:g} s or earlier, "
            "or shorten the window."
        )
    return start, start + length


@dataclass
class Reliability(Question[ReliabilityTest]):
    """The linear model against a flat rate, or against the `baseline`."""

    baseline: Window | None
    taus: Floats = field(init=False)

    RESULT = ReliabilityTest
    COPIES = 0

    def options(self) -> dict[str, Any]:
        """The baseline's start and stop."""
        return {"baseline": self.baseline}

    def prepare(self, plan: Plan) -> None:
        """Check the windows. All neurons get the same time constants."""
        problems = plan.readable.values()
        if not all(each.extent and np.isfinite(each.extent).all() for each in problems):
            raise ValueError(
                "The reliability test needs to know over what time the spikes were recorded. Pass "
                f"{option('window')}, or trains with a finite t_start and t_stop."
            )
        self.taus = linear.time_constants(*(each.responses for each in problems))
        if self.baseline and plan.settings.window and (step := self.taus[0]) > linear.FINEST:
            # The ticks of the two windows would interleave, and that would pass for a response.
            n_steps = (self.baseline[0] - plan.settings.window[0]) / step
            if abs(n_steps - round(n_steps)) > 0.05:
                raise ValueError(
                    f"The spikes lie on a clock with a step of {duration(step)}, so the baseline "
                    "must start a whole number of steps from the window. Start it at "
                    f"{plan.settings.window[0] + step * round(n_steps):g} s."
                )

    def record_size(self, problem: Problem) -> int:
        """Two curves and a few numbers."""
        return 70

    def compute(self, problem: Problem) -> Record:
        """The test and the curves."""
        responses, draws, window = problem.responses, problem.design.model_draws, problem.extent
        assert window is not None
        flat = linear.FlatRate(responses.trains, window, responses.tolerance, self.taus)
        if problem.baseline is None:
            model = flat.model()
        else:
            before, shift = problem.baseline.trains, window[0] - problem.baseline.starts.max()
            moved = before._replace(times=before.times + shift)
            model = linear.baseline_model(responses.trains, moved, np.append(self.taus, np.inf))
        scores = draws.standardised(draws.of_model(model, whole=True))
        p = draws.p_value(scores)
        return {
            "p_value": p,
            "time_scale": np.nan if p > LEVEL else linear.time_scale(model).estimate,
            "n_shuffles": draws.n_used(scores),
            "reliability": flat.reliability(),
            "signal": model.signal[: len(self.taus)],
        }

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """The neurons' records, along the time constants."""
        taus = xr.Variable("time_constant", self.taus, {"units": "s"})
        return {**super().combine(plan, records), "time_constant": taus}
