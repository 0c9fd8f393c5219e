"""Decodes held-out trials from all neurons, and from random sets of them."""

import math
from contextlib import closing
from typing import Any

import numpy as np
import xarray as xr

from ...._core.clustering.labelings import TIE
from ...._core.packed import Floats, Integers
from ...._core.runtime.threads import job, map_unordered, portion, report, steps, thread_count
from ...._input.memory import require_memory
from ...._input.messages import option, spelled
from ...._input.parameters import count
from ...._input.trials import TrialsLike, read_trials
from ....decoding._information import plug_in
from ....decoding._separation import p_of_largest, standardised
from ..._engine.design import Design, read_design
from ..._engine.problem import Problem, read_problem
from ..._engine.settings import CLUSTERING_OPTIONS, read_options
from ..._engine.sweep import points_per_block
from ..._output.description import (
    attributes,
    class_coordinates,
    describe_design,
    describe_settings,
    describe_time,
)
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
    table, n_folds = table.select(options.neurons), _read_folds(n_folds, design)
    names = table.neurons
    sizes = _read_sizes(sizes, len(names))
    _check_memory(design, len(names), n_folds, thread_count(options.n_jobs))

    with job("Population", options.n_jobs, options.progress):
        folds = make_folds(design, n_folds)
        with portion(0.0, 0.05):
            problems = [
                read_problem(table.take_neurons([i]), design) for i in steps(range(len(names)))
            ]
        with portion(0.05, 0.9):
            evidence, p_value = _gather_all(problems, folds)
        confusion, weights = _decode(evidence, np.arange(len(names)), folds, design)
        with portion(0.9, 1.0):
            curve = [_accuracies(evidence, size, folds, design) for size in steps(sizes)]

    variables = {
        "accuracy": confusion.trace() / confusion.sum(),
        "confusion": (("true", "assigned"), confusion),
        "information": ((), plug_in(confusion), {"units": "bit"}),
        "p_value": p_value,
        "weights": ("neuron", weights),
        "size_curve": ("size", [each.mean() for each in curve]),
        "size_curve_spread": ("size", [each.std() for each in curve]),
    }
    described = describe_settings(design.settings, CLUSTERING_OPTIONS) | describe_design(design)
    parts = [each.responses for each in problems]
    described |= describe_time(parts, [each.aligned for each in problems], design.settings)
    described |= {"n_folds": n_folds}
    coordinates = {"neuron": list(names), "size": sizes, **class_coordinates(design.labels)}
    kind = PopulationDecoding._KIND
    return PopulationDecoding(xr.Dataset(variables, coordinates, attributes(kind, described)))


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


def _check_memory(design: Design, n_neurons: int, n_folds: int, n_threads: int) -> None:
    size, n_classes = len(design.positions), len(design.labels.classes)
    n_points = math.prod(design.settings.measure.grid.shape)
    kept = n_neurons * n_points * (size * n_classes + 100 * n_folds) + 400 * n_folds * size
    matrices = (2 + min(n_points, max(1, points_per_block(size)))) * size**2
    per_thread = matrices + 4 * n_points * (size * n_classes + design.settings.n_shuffles)
    require_memory(
        8 * (kept + min(n_threads, n_neurons) * per_thread),
        f"Decoding {n_classes} classes in {size} trials from {n_neurons} neurons",
        "Use fewer neurons, threads or folds, or a smaller grid.",
    )


def _gather_all(problems: list[Problem], folds: Folds) -> tuple[Evidence, float]:
    """The evidence of all neurons, and the p-value of the population."""
    design, n_points = problems[0].design, math.prod(problems[0].grid.shape)
    shape = len(problems), n_points
    evidence = Evidence(
        np.empty((*shape, folds.of_trials.max() + 1)),
        np.empty((*shape, len(design.positions), len(design.labels.classes))),
    )

    def fill(neuron: int) -> Floats:
        (evidence.strength[neuron], evidence.scores[neuron]), overall = gather(
            problems[neuron], folds
        )
        return np.maximum(overall, 0) ** 2

    total = np.zeros((n_points, design.shuffles.size))
    with closing(map_unordered(fill, range(len(problems)))) as outcomes:
        for n_done, squares in enumerate(outcomes, start=1):
            total += squares
            report(n_done / len(problems))
    return evidence, p_of_largest(standardised(total))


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
    return np.trace(tables, axis1=1, axis2=2) / len(design.positions)
