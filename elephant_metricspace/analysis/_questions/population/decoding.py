"""Decodes held-out trials from all neurons, and from random sets of them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...._core.clustering.labelings import TIE
from ...._core.packed import Floats, Integers
from ...._core.runtime.threads import steps
from ...._input.messages import option, spelled
from ...._input.parameters import count
from ...._input.trials import TrialsLike, read_trials
from ....decoding._information import plug_in
from ..._engine.design import Design, read_design
from ..._engine.problem import Problem
from ..._engine.settings import CLUSTERING_OPTIONS, read_options
from ..._output.storage import PathLike
from ..._runner.plan import Experiment, Neurons, Plan
from ..._runner.question import Question, Record, Records, stack
from ..._runner.run import run
from .evidence import Evidence, Folds, gather, make_folds
from .result import PopulationDecoding
from .weights import weigh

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
    grid point, and compares the largest such sum with the same for shuffled labels.

    Parameters
    ----------
    trials, labels
        As in `MetricSpaceAnalysis`. Every trial must have every neuron. For neurons of different
        sessions, see `pseudo_population`.
    n_folds : int
        The number of parts into which each class is divided. Each part is held out once.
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
        With ``accuracy``, ``confusion``, ``information``, ``p_value``, ``weights`` and
        ``size_curve``.

    See Also
    --------
    screen_neurons : Tests each neuron on its own.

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
        Decoding(_read_folds(n_folds, design), _read_sizes(sizes, len(table.neurons))),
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
        """Draw the folds that all neurons share."""
        self.folds = make_folds(plan.design, self.n_folds)

    def record_size(self, problem: Problem) -> int:
        """A score for each trial and class, and one for each shuffle; and room to weigh them."""
        scores = problem.design.n_trials * len(problem.labels.classes) + problem.settings.n_shuffles
        return math.prod(problem.grid.shape) * (scores + 50 * self.n_folds)

    def compute(self, problem: Problem) -> Record:
        """One neuron's evidence, and its part in the population test."""
        evidence, overall = gather(problem, self.folds)
        return evidence._asdict() | {"squares": np.maximum(overall, 0) ** 2}

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """Decode from all neurons, and from sets of each size."""
        design, neurons = plan.design, range(plan.size)
        evidence = Evidence(stack(plan, records, "strength"), stack(plan, records, "scores"))
        confusion, weights = _decode(evidence, np.array(neurons), self.folds, design)
        curve = [_accuracies(evidence, size, self.folds, design) for size in steps(self.sizes)]
        total: Any = sum(records[neuron]["squares"] for neuron in neurons)
        return {
            "accuracy": confusion.trace() / confusion.sum(),
            "confusion": confusion,
            "information": plug_in(confusion),
            "p_value": design.draws.p_value(design.draws.standardised(total)),
            "weights": weights,
            "size": xr.Variable("size", self.sizes),
            "size_curve": [each.mean() for each in curve],
            "size_curve_spread": [each.std() for each in curve],
        }


def _read_folds(n_folds: int, design: Design) -> int:
    labels, n_folds = design.labels, count(n_folds, "n_folds", minimum=2)
    if labels.sizes.max() < 3:
        raise ValueError(
            "Every class has only two trials, so none is left to show how a class varies once one "
            "is held out. The decoder needs a class of at least three."
        )
    if n_folds > (fewest := labels.sizes.min()):
        raise ValueError(
            f"{spelled('n_folds')} is {n_folds}, but the class "
            f"{labels.names[labels.sizes.argmin()]!r} has only {fewest} trials, and every fold "
            f"needs one. Pass {option('n_folds', int(fewest))} or fewer."
        )
    if (labels.sizes - np.ceil(labels.sizes / n_folds)).max() < 2:
        raise ValueError(
            f"With {option('n_folds', n_folds)}, no class keeps the two training trials that show "
            "how it varies. Use more trials, or more folds if the smallest class allows."
        )
    return n_folds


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
    scores: Floats = np.zeros(evidence.scores.shape[2:])
    for neuron, own in zip(neurons, weights, strict=True):
        scores += np.einsum("pt,ptc->tc", own[:, folds.of_trials], evidence.scores[neuron])
    tied = scores <= scores.min(axis=1, keepdims=True) + TIE * np.abs(scores).max()
    confusion = np.zeros((scores.shape[1],) * 2)
    np.add.at(confusion, design.labels.codes, tied / tied.sum(axis=1, keepdims=True))
    return confusion, weights.sum(axis=(1, 2)) / (weights.sum() or 1.0)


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
