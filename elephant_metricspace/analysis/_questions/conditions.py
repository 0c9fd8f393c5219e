"""Whether the classes are told apart better in one condition than in another."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.packed import Floats
from ..._core.runtime.threads import steps
from ..._input.labels import Labels, read_labels
from ..._input.messages import glimpse, listing, option, warn
from ..._input.parameters import Seed
from ..._input.responses import Responses
from ..._input.trials import TrialsLike, read_trials
from ..._results import LEVEL, answer, parameters_of, variable
from ...decoding._influence import LEAST_TRIALS, balanced_separation, multiplier_test
from .._engine.design import LABELS, Design, design_of, read_classes, refuse_a_single_trial
from .._engine.output import GRID, PARTS, Output
from .._engine.problem import Problem
from .._engine.settings import AUTO_SHUFFLES, CLUSTERING_OPTIONS, N_CALIBRATING, read_settings
from .._engine.sweep import sweep
from .._output.accessors import array, number
from .._output.description import label_array
from .._output.report import Report, Rows
from .._output.storage import PathLike
from .._output.wording import at_largest, at_point, describe_p
from .._runner.plan import Experiment, Neurons, Plan
from .._runner.question import Question, Record, Records, stack
from .._runner.run import run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CONDITIONS = "conditions"
# Rates that differ by more than this factor may be behind a difference in separation.
_UNEQUAL_RATES = 1.1


class ConditionComparison(Report):
    """The outcome of `compare_conditions`. Print it for a summary.

    Its picture shows the mean separation in each condition, and the difference in its interval.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers, with each neuron's ``mean_count`` of spikes in a trial of each condition.
    """

    _TITLE = "Comparison of conditions"
    _KIND = "conditions"
    _TAKES_SHIFTS = False
    _OUTPUTS: ClassVar = {
        "separation": Output(("condition", PARTS, GRID), since=3),
        "mean_count": Output(("condition", PARTS), since=3),
        "difference": Output((GRID,), since=3),
        "interval": Output(("bound", GRID), since=3),
        "score": Output((GRID,), since=3),
        "p_value": Output(since=3),
    }

    separation = array(
        "The separation with classes weighted equally, by ``condition``, ``neuron`` and grid point."
    )
    difference = array(
        "The second condition's separation minus the first's, averaged over neurons."
    )
    interval = array(
        "The difference's 95% interval, by ``bound`` (low, high). It holds at all points at once."
    )
    p_value = number("Whether the conditions differ, either way, anywhere on the grid.")

    def _curves(self) -> dict[str, Floats]:
        means, interval = self.separation.mean("neuron"), self.interval
        columns = {"first": means[0], "second": means[1], "difference": self.difference}
        columns |= {"low": interval[0], "high": interval[1]}
        return {name: each.values.ravel() for name, each in columns.items()}

    def _table(self) -> pd.DataFrame:
        table = pd.DataFrame(self._curves())
        if not self.difference.ndim:
            return table
        return pd.concat([self.difference.to_series().index.to_frame(index=False), table], axis=1)

    def _draw(self) -> "Figure":
        from ...plot._conditions import conditions

        return conditions(self.dataset)

    def _answers(self) -> Rows:
        settings, scores = self.settings, variable(self.dataset, "score")
        (first, second), clearest = settings["condition_names"], at_largest(scores)
        at_each_point = self._curves().values()
        one, other, change, low, high = (each[scores.values.argmax()] for each in at_each_point)
        difference = f"{change:+.3f}, {second} minus {first}"
        if not math.isnan(low):
            difference += f" (95% interval {low:+.3f} to {high:+.3f}, for all points at once)"
        separation = f"{one:.3f} in {first} and {other:.3f} in {second}"
        if scores.ndim:
            separation += f"{at_point(parameters_of(clearest))}, where the difference is clearest"
        sizes = np.bincount(settings["trial_conditions"])
        return [
            ("Conditions differ?", self._describe_test(second if change > 0 else first)),
            ("Separation", separation),
            ("Difference", difference),
            ("Rates", self._describe_rates()),
            ("Neurons", self._describe_neurons()),
            ("Conditions", f"{first} with {sizes[0]} trials, and {second} with {sizes[1]}"),
        ]

    def _describe_test(self, better: str) -> str:
        settings, p = self.settings, self.p_value
        if math.isnan(p):
            return "not tested, since n_shuffles is 0"
        verdict = answer(p, settings)
        if p <= LEVEL:
            verdict += f", the classes are further apart in {better}"
        evidence = describe_p(p, settings["n_shuffles"], "draws of random signs")
        return f"{verdict}: two-sided {evidence}"

    def _describe_rates(self) -> str:
        data, (first, second) = self.dataset, self.settings["condition_names"]
        counts, lengths = variable(data, "mean_count"), data["extent_stop"] - data["extent_start"]
        timed = bool((np.isfinite(lengths) & (lengths > 0))[data["error"] == ""].all())
        rates, units = (counts / lengths, "Hz") if timed else (counts, "spikes a trial")
        one, other = rates.mean("neuron").values
        text = f"{one:.3g} {units} in {first} and {other:.3g} in {second}"
        if self.settings["match_rates"]:
            return f"{text}, before each neuron was thinned to the lower of its two"
        return text

    def _describe_neurons(self) -> str:
        data = self.dataset
        failed = data["error"].values != ""
        text = f"{(~failed).sum()}, averaged" if (~failed).sum() > 1 else "1"
        if n_silent := (variable(data, "mean_count") == 0).any("condition").values.sum():
            text += f"; {n_silent} silent in a condition, where the separation is then 0"
        if failed.any():
            names, reason = (
                listing(data["neuron"].values[failed].tolist(), 5),
                data["error"][failed],
            )
            text += f". Left out: {names}. First: {reason.values[0]}"
        return text

    def _notes(self) -> list[str]:
        counts = variable(self.dataset, "mean_count").mean("neuron").values
        if self.settings["match_rates"] or counts.max() <= _UNEQUAL_RATES * counts.min():
            return []
        return [
            "the rates differ, and more spikes alone separate the classes better. To compare at "
            f"equal rates, pass {option('match_rates', True)}"
        ]


def compare_conditions(
    trials: TrialsLike,
    conditions: Any,
    labels: Any = "stimulus",
    *,
    match_rates: bool = False,
    metric: Any = "victor_purpura",
    parameters: Mapping[str, Any] | None = None,
    window: Any = None,
    align: str | None = None,
    neurons: Any = None,
    n_shuffles: int | str = 1000,
    null: str = "shuffle",
    seed: Seed = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ConditionComparison:
    """Test whether the same neurons tell the classes apart better in one of two conditions.

    H cannot be compared, since it depends on the number of trials. This compares the separation
    with classes weighted equally, averaged over the neurons. Its error comes from each trial's
    influence on all neurons together, which allows for the noise that they share. The p is about
    these neurons; for groups of neurons or animals, see `Screening.compare`.

    Parameters
    ----------
    trials, labels
        As in `MetricSpaceAnalysis`, with any number of neurons. Each class needs three trials in
        each condition. A neuron that some trials lack is analysed on the others.
    conditions : str or array_like
        An annotation, or a label for each trial, with two values. They are sorted as classes are,
        and the difference is the second minus the first.
    match_rates : bool
        First delete spikes at random from each neuron's busier condition, down to the rate of the
        other. That also makes a regular neuron less regular.
    metric, parameters, window, align, neurons, seed, n_jobs, progress
        As in `MetricSpaceAnalysis`, with any metric for one neuron.
    n_shuffles : int or "auto"
        The number of draws of random signs. "auto" is 1000, which the interval needs.
    null : {"shuffle"}
        Trials must be independent, so shifts and functions are refused.
    executor, checkpoint
        As in `screen_neurons`.

    Returns
    -------
    ConditionComparison
        With ``separation``, ``difference``, ``interval`` and ``p_value``.

    Examples
    --------
    >>> from elephant_metricspace import simulate
    >>> control = simulate.phase_discrimination(modulation=0.9, n_trials=20, seed=0)
    >>> drug = simulate.phase_discrimination(modulation=0.3, n_trials=8, seed=1)
    >>> conditions = ["control"] * len(control) + ["drug"] * len(drug)
    >>> result = compare_conditions([*control, *drug], conditions, seed=0)
    >>> result.p_value < 0.01, bool(result.difference.sel(cost_factor=16) < 0)
    (True, True)
    """
    if not isinstance(match_rates, bool | np.bool_):
        raise TypeError(f"match_rates must be True or False; got {glimpse(match_rates)}.")
    settings = read_settings(
        metric=metric,
        parameters=parameters,
        window=window,
        align=align,
        n_shuffles=n_shuffles,
        null=null,
        seed=seed,
    ).without(*CLUSTERING_OPTIONS)
    if settings.null != "shuffle":
        raise ValueError(
            "compare_conditions has no null for trials that depend on each other: neither shifts "
            "nor new labels keep the code that both conditions have. Leave null out, and guard "
            "against drift by mixing the conditions in time."
        )
    if settings.auto:
        settings = replace(settings, auto=False, n_shuffles=AUTO_SHUFFLES - N_CALIBRATING)
    settings.measure.require_one_neuron("A comparison of conditions")
    table = read_trials(trials)
    refuse_a_single_trial(table)
    annotations = table.annotations()
    columns = {
        _CONDITIONS: read_labels(conditions, table.n_trials, "conditions", annotations),
        LABELS: read_classes(labels, table.n_trials, annotations),
    }
    design = design_of(annotations, columns, None, settings)
    _require_all_cells(design)
    return run(
        TwoConditions(columns[_CONDITIONS], bool(match_rates)),
        Experiment(table.select(neurons), design),
        over=[Neurons()],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=n_jobs,
        progress=progress,
    )


def _require_all_cells(design: Design) -> None:
    """Refuse other than two conditions, and a class that one of them has too few trials of."""
    conditions = design.columns[_CONDITIONS]
    assert isinstance(conditions, Labels)
    if len(conditions.classes) != 2:
        raise ValueError(
            f"conditions must have two values, but has {len(conditions.classes)}: "
            f"{listing(conditions.names)}. Pass the trials of two, as with where= in cut_trials. "
            "For the effect of more on the responses, use factor_test."
        )
    for code, condition in enumerate(conditions.names):
        sizes = design.labels.take(np.flatnonzero(conditions.codes == code)).sizes
        if sizes.min() < LEAST_TRIALS:
            few = [design.labels.names[index] for index in np.flatnonzero(sizes < LEAST_TRIALS)]
            raise ValueError(
                f"The condition {condition!r} has {sizes.min() or 'no'} trial(s) of the class "
                f"{design.labels.names[sizes.argmin()]!r}, and each class needs {LEAST_TRIALS} in "
                f"both conditions. Leave out the trials of {listing(few)} in both."
            )


@dataclass
class TwoConditions(Question[ConditionComparison]):
    """Each neuron's separation in both conditions, and each trial's influence on the difference."""

    conditions: Labels
    match_rates: bool

    RESULT = ConditionComparison

    def options(self) -> dict[str, Any]:
        """The conditions, and whether the rates were matched."""
        return {
            "match_rates": self.match_rates,
            "condition_names": list(self.conditions.names),
            "trial_conditions": self.conditions.codes.tolist(),
        }

    def record_size(self, problem: Problem) -> int:
        """An influence for each trial and grid point."""
        return (2 + len(self.conditions.codes)) * math.prod(problem.grid.shape)

    def compute(self, problem: Problem) -> Record:
        """Distances are needed only within each condition."""
        _require_all_cells(problem.design)  # This neuron may lack some trials.
        codes = self.conditions.codes[problem.design.positions]
        halves = [problem.with_trials(np.flatnonzero(codes == code)) for code in (0, 1)]
        counts = np.array([_mean_count(half) for half in halves])
        separation = np.empty((2, *problem.grid.shape))
        influence = np.zeros((*problem.grid.shape, len(self.conditions.codes)))
        for code in steps(range(2)):
            half, responses = halves[code], halves[code].responses
            if self.match_rates and counts[code] > counts.min():
                responses = _thinned(half, counts.min() / counts[code])
            found = sweep(half.measure, responses, partial(_visit, half), work=0.1)
            separation[code] = found["separation"]
            influence[..., half.design.positions] = found["influence"] * (1 if code else -1)
        return {"separation": separation, "mean_count": counts, "influence": influence}

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """Average over the neurons. A trial has one sign for all of them."""
        if not records:  # The cause is then in the call. Meeting it again raises it.
            self.compute(next(iter(plan.readable.values())))
            raise ValueError("No neuron could be analysed.")
        if n_failed := plan.size - len(records):
            warn(f"{n_failed} neuron(s) are left out of the comparison. The summary says why.")
        done, settings = [records[position] for position in sorted(records)], plan.settings
        first, second = np.mean([each["separation"] for each in done], axis=0)
        influence = sum(each["influence"] for each in done) / len(done)
        test = multiplier_test(
            np.ravel(difference := second - first),
            np.reshape(influence, (-1, plan.design.n_trials)),
            plan.design.cells()[0],
            settings.n_shuffles,
            LEVEL,
            settings.rng("multipliers"),
        )
        margins, values = test.margins.reshape(first.shape), label_array(self.conditions.classes)
        if values.dtype.kind == "O":  # A file cannot hold tuples or mixtures.
            values = np.array(self.conditions.names)
        return {
            "separation": stack(plan, records, "separation").swapaxes(0, 1),
            "mean_count": stack(plan, records, "mean_count").T,
            "difference": difference,
            "interval": np.array([difference - margins, difference + margins]),
            "score": test.scores.reshape(first.shape),
            "p_value": test.p_value,
            "condition": xr.Variable("condition", values),
            "bound": xr.Variable("bound", ["low", "high"]),
        }


def _visit(half: Problem, matrices: Floats) -> dict[str, Floats]:
    separation, influence = balanced_separation(half.measure.symmetric(matrices), half.labels)
    return {"separation": separation, "influence": influence}


def _mean_count(half: Problem) -> float:
    """With classes weighted equally, as in the separation."""
    labels = half.labels
    return float(np.mean(np.bincount(labels.codes, half.responses.trains.counts) / labels.sizes))


def _thinned(half: Problem, share: float) -> Responses:
    """Each neuron has its own stream: shared deletions would correlate the neurons."""
    responses = half.responses
    rng = half.settings.rng("thinning", *responses.identities.positions)
    kept = rng.random(len(responses.trains.times)) < share
    return replace(responses, trains=responses.trains.keep(kept))
