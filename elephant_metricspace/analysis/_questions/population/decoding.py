"""Decodes held-out trials from all neurons, and from random sets of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .... import _linear_model as linear
from ...._core.packed import Floats, Integers, Trains
from ...._core.runtime.threads import portion, steps
from ...._input.messages import spelled
from ...._input.parameters import count
from ...._input.responses import Responses
from ...._input.trials import TrialsLike, read_trials
from ....decoding._information import plug_in
from ..._engine.design import Design, read_design
from ..._engine.draws import Draws
from ..._engine.problem import Problem
from ..._engine.settings import CLUSTERING_OPTIONS, read_options
from ..._output.storage import PathLike
from ..._runner.plan import Experiment, Neurons, Plan
from ..._runner.question import Question, Record, Records, stack
from ..._runner.run import run
from .accuracy import interval
from .evidence import Evidence, gather
from .folds import Folds, make_folds, read_folds
from .result import PopulationDecoding
from .votes import assigned, confusion_of, neuron_shares, summed
from .weights import weigh
from .within import Shuffles

_SETS_PER_SIZE = 20


def decode_population(
    trials: TrialsLike,
    labels: Any = "stimulus",
    *,
    n_folds: int = 10,
    sizes: Any = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    **settings: Any,
) -> PopulationDecoding:
    """Tell the classes apart from many neurons, and find which of them carry the information.

    Each neuron has its own distances. They are added with weights that favour the neurons, and the
    time scales, that separate the classes, and trials are assigned by the centroid rule. Weights
    come from the training trials of each fold alone, so the accuracy is that for new trials.

    The p-value needs no folds. It sums the squares of the neurons' positive standard scores at each
    grid point, and compares the largest such sum with the same for shuffled labels. The shape test
    sums the neurons' scores in the same way, at each time constant.

    Parameters
    ----------
    trials, labels
        As in `MetricSpaceAnalysis`. Every trial must have every neuron. For neurons of different
        sessions, see `pseudo_population`.
    n_folds : int
        The number of parts into which each class is divided. Each part is held out once. With
        another ``null`` than shuffles, the parts are runs of neighbouring trials, and the two
        trials on either side of one do not train its decoder.
    sizes : int or sequence of int, optional
        The numbers of neurons on the size curve. By default 1, 2, 4 and so on, and all.
    executor, checkpoint
        As in `screen_neurons`.
    **settings
        The options of `MetricSpaceAnalysis`, but for ``rule``, ``exponent`` and
        ``bias_correction``. The metric must be one for a single neuron. All shuffles respect
        ``blocks``; the accuracy does not remove what the blocks alone tell.

    Returns
    -------
    PopulationDecoding
        With ``accuracy``, ``accuracy_interval``, ``confusion``, ``information``, ``p_value``,
        ``shape_p_value``, ``weights`` and ``size_curve``.

    See Also
    --------
    screen_neurons : Tests each neuron on its own.
    population_time_course, decode_across : The same decoder over time, and across conditions.

    Examples
    --------
    Only the first of two neurons tells the classes apart:

    >>> import quantities as pq
    >>> trials = [[[time + i] * pq.ms, [20 * i] * pq.ms] for time in (100, 300) for i in range(10)]
    >>> result = decode_population(trials, [0] * 10 + [1] * 10, seed=0)
    >>> result.accuracy, result.weights.values.round(1)
    (1.0, array([1., 0.]))
    """
    options = read_options("decode_population", settings, CLUSTERING_OPTIONS)
    options.settings.measure.require_one_neuron("The population decoder")
    table = read_trials(trials)
    design = read_design(table, labels, options.blocks, options.settings)
    table = table.select(options.neurons)
    return run(
        Decoding(read_folds(n_folds, design), _read_sizes(sizes, len(table.neurons))),
        Experiment(table, design),
        over=[Neurons(independent=False)],
        executor=executor,
        checkpoint=checkpoint,
        n_jobs=options.n_jobs,
        progress=options.progress,
    )


class Decoding(Question[PopulationDecoding]):
    """Gathers each neuron's evidence on its own, and weighs them together."""

    RESULT = PopulationDecoding
    COPIES = 1

    def __init__(self, n_folds: int, sizes: list[int]) -> None:
        self.n_folds, self.sizes = n_folds, sizes

    def options(self) -> dict[str, Any]:
        """The sizes change no record, so a call may resume with others."""
        return {"n_folds": self.n_folds}

    def prepare(self, plan: Plan) -> None:
        """Draw the folds and shuffles, and choose the time constants, that all neurons share."""
        self.folds = make_folds(plan.design, self.n_folds)
        self.shuffles = Shuffles(plan.design.draws.labelings())
        self.taus = _time_constants([each.responses for each in plan.readable.values()])

    def record_size(self, problem: Problem) -> int:
        """A score for each trial and class, and one for each shuffle; and room to weigh them."""
        n_shuffles = problem.settings.n_shuffles
        scores = problem.design.n_trials * len(problem.labels.classes) + n_shuffles
        shape = len(linear.time_constants(problem.responses)) * n_shuffles
        return math.prod(problem.grid.shape) * (scores + 50 * self.n_folds) + shape

    def compute(self, problem: Problem) -> Record:
        """One neuron's evidence, and its part in the population test and in the shape test."""
        with portion(0.0, 0.8):
            evidence, overall = gather(problem, self.folds, self.shuffles)
        record = evidence._asdict() | {"squares": np.maximum(overall, 0) ** 2}
        if not problem.measure.sees_timing:
            return record
        design, draws = problem.design, problem.design.model_draws
        trains, codes = problem.responses.trains, design.labels.codes
        with portion(0.8, 1.0):
            values = draws.of_model(linear.shape_model(trains, codes, design.strata, self.taus))
        return record | {"shape_squares": np.maximum(draws.standardised(values), 0) ** 2}

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """Decode from all neurons, and from sets of each size."""
        design, neurons = plan.design, range(plan.size)
        evidence = Evidence(stack(plan, records, "strength"), stack(plan, records, "scores"))
        confusion, weights = _decode(evidence, np.array(neurons), self.folds, design)
        curve = [_accuracies(evidence, size, self.folds, design) for size in steps(self.sizes)]

        def p_value(name: str, draws: Draws) -> float:
            if name not in records[0]:
                return np.nan
            total: Any = sum(records[neuron][name] for neuron in neurons)
            return draws.p_value(draws.standardised(total))

        return {
            "accuracy": (accuracy := confusion.trace() / confusion.sum()),
            **interval(accuracy, design.n_trials),
            "confusion": confusion,
            "information": plug_in(confusion),
            "p_value": p_value("squares", design.draws),
            "shape_p_value": p_value("shape_squares", design.model_draws),
            "weights": weights,
            "size": xr.Variable("size", self.sizes),
            "size_curve": [each.mean() for each in curve],
            "size_curve_spread": [each.std() for each in curve],
        }


def _time_constants(neurons: Sequence[Responses]) -> Floats:
    """One grid for all neurons. A sparse one alone would not show the clock that they share."""
    times = np.concatenate([each.trains.times for each in neurons])
    counts = np.concatenate([each.trains.counts for each in neurons])
    pooled = replace(
        max(neurons, key=lambda each: each.tolerance),
        trains=Trains.of_one_neuron(times, counts),
        starts=np.concatenate([each.starts for each in neurons]),
        stops=np.concatenate([each.stops for each in neurons]),
    )
    return linear.time_constants(pooled)


def _read_sizes(sizes: Any, n_neurons: int) -> list[int]:
    if sizes is None:
        return [*(2**power for power in range(math.ceil(math.log2(n_neurons)))), n_neurons]
    found = sorted({count(size, "sizes") for size in np.atleast_1d(sizes).tolist()})
    if not found or found[-1] > n_neurons:
        raise ValueError(
            f"{spelled('sizes')} must be from 1 to the number of neurons, {n_neurons}; got {found}."
        )
    return found


def _decode(
    evidence: Evidence, neurons: Integers, folds: Folds, design: Design
) -> tuple[Floats, Floats]:
    """The held-out confusion matrix for some neurons, and each one's share of the weight."""
    weights = weigh(evidence.strength[neurons])
    scores = summed(weights, (evidence.scores[neuron] for neuron in neurons), folds.of_trials)
    return confusion_of(assigned(scores), design.labels), neuron_shares(weights)


def _accuracies(evidence: Evidence, size: int, folds: Folds, design: Design) -> Floats:
    """The held-out accuracy of random sets of so many neurons."""
    rng, n_neurons = design.settings.rng("sizes", size), len(evidence.scores)
    # Sets are cut from whole permutations, so that all neurons are used about equally often.
    per_order = n_neurons // size
    orders = [rng.permutation(n_neurons) for _ in range(math.ceil(_SETS_PER_SIZE / per_order))]
    sets = np.array([order[: per_order * size] for order in orders]).reshape(-1, size)
    tables = [
        _decode(evidence, np.sort(neurons), folds, design)[0]
        for neurons in steps(sets[:1] if size == n_neurons else sets)
    ]
    return np.trace(tables, axis1=1, axis2=2) / design.n_trials
