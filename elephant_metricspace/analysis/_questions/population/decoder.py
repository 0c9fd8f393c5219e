"""The decoder of all neurons, fitted once, for trials that it has not seen."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...._core.packed import Floats
from ...._core.runtime.threads import steps
from ...._input.label_values import require_row_names
from ...._input.responses import Responses
from ...._input.trials import TrialTable
from ..._engine.design import Design
from ..._engine.problem import Problem, read_problem
from .evidence import fit, score
from .folds import one_fold
from .weights import weigh


def read_population(table: TrialTable, design: Design) -> Problem:
    """The problem of all neurons, for a metric that will take one at a time."""
    design.settings.measure.require_one_neuron("The population decoder")
    require_row_names(table.neurons)
    return read_problem(table, design, by_neuron=True)


def each_neuron(problem: Problem) -> Iterator[Problem]:
    """The problem of each neuron in turn, with a step of progress for each."""
    responses = problem.responses
    for _, own in zip(steps(responses.neurons), responses.by_neuron(), strict=True):
        yield replace(problem, responses=own)


class Decoder:
    """What all the trials of a problem say of each neuron, and the weights that follow."""

    def __init__(self, problem: Problem) -> None:
        folds = one_fold(problem.design)
        self._problem, self._centroids = problem, folds.centroids
        self._fits = [fit(neuron, folds) for neuron in each_neuron(problem)]
        #: By neuron, grid point and the one fold.
        self.weights = weigh(np.array([each.strength for each in self._fits]))

    def scores(self, new: Responses) -> Floats:
        """By trial and class, for trials of the same neurons. The least wins."""
        total = np.zeros((new.n_trials, len(self._problem.labels.classes)))
        neurons = each_neuron(self._problem), new.by_neuron(), self._fits, self.weights[..., 0]
        for known, own, learnt, weights in zip(*neurons, strict=True):
            if weights.any():
                total += np.einsum("p,ptc->tc", weights, score(known, self._centroids, learnt, own))
        return total
