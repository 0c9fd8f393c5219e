"""Assigns trials to stimuli by their distances to labelled trials."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

import numpy as np

from .._core.packed import Floats
from .._core.runtime.threads import job
from .._input.responses import with_merged_instants
from .._input.trials import TrialsLike
from ..analysis._engine.design import read_design
from ..analysis._engine.problem import Problem, read_problem
from ..analysis._engine.settings import read_settings
from ..analysis._engine.sweep import sweep
from ..analysis._questions.prediction import predict
from ..analysis._statistics.information import clustering
from ..decoding._rules import true_labeling
from ._base import TrialClassifier, read_samples
from ._scores import as_decision, class_scores


class SpikeTrainClassifier(TrialClassifier):
    """Assign each trial to the class whose training trials are nearest.

    `fit` classifies each training trial by the others, at every point of the metric's grid, and
    keeps the point at which most are right; of equal ones, the coarsest in time. It sees no other
    trials, so cross-validating this estimator is a nested cross-validation.

    Parameters
    ----------
    metric : str or callable
        As in `MetricSpaceAnalysis`. Trials of several neurons need a multi-neuron metric.
    parameters : dict, optional
        Arguments of the metric. Each 1-D value is an axis of the grid, and those left out get
        their default axis.
    rule : {"centroid", "average", "template"}
        How a trial is assigned to a class; see `confusion_matrix`.
    exponent : float or "median"
        How the rule "average" averages the distances to a class.
    window : pair of Quantity, optional
        The half-open stretch of each trial to use, as in `MetricSpaceAnalysis`.

    Attributes
    ----------
    classes_ : ndarray
        The labels, sorted.
    best_parameters_ : dict
        The metric's arguments at the chosen point.
    neurons_ : tuple of str
        The names of the neurons.

    See Also
    --------
    SpikeTrainDistances : The distances alone, for any other estimator.

    References
    ----------
    Victor & Purpura (1996), *Journal of Neurophysiology* 76, 1310-1326.

    Examples
    --------
    >>> import quantities as pq
    >>> from sklearn.model_selection import cross_val_score
    >>> trials = [[time + jitter] * pq.ms for time in (100, 200) for jitter in range(6)]
    >>> cross_val_score(SpikeTrainClassifier(), trials, ["early"] * 6 + ["late"] * 6, cv=3)
    array([1., 1., 1.])
    """

    def __init__(
        self,
        metric: str | Callable[..., Any] = "victor_purpura",
        parameters: Mapping[str, Any] | None = None,
        *,
        rule: str = "centroid",
        exponent: float | str = -2,
        window: Any = None,
    ) -> None:
        self.metric = metric
        self.parameters = parameters
        self.rule = rule
        self.exponent = exponent
        self.window = window

    def fit(self, X: TrialsLike, y: Any) -> Self:
        """Copy the spike times, and choose the metric's parameters.

        Parameters
        ----------
        X : list of SpikeTrains, of Segments, or of lists of SpikeTrains
            One entry for each trial.
        y : array_like
            The label of each trial: text or whole numbers. Every class needs two trials.

        Returns
        -------
        SpikeTrainClassifier
            This estimator.

        Examples
        --------
        >>> import quantities as pq
        >>> trials = [[time] * pq.ms for time in (100, 110, 200, 210)]
        >>> SpikeTrainClassifier().fit(trials, [0, 0, 1, 1]).best_parameters_
        {'cost_factor': array(0.25) * Hz}
        """
        settings = read_settings(
            metric=self.metric,
            parameters=self.parameters,
            rule=self.rule,
            exponent=self.exponent,
            window=self.window,
            seed=0,  # Only ties between classes are drawn.
        )
        table = read_samples(X)
        classes, labels = self._read_targets(y, table.n_trials)
        problem = read_problem(table, read_design(table, labels, None, settings))
        with job("Fitting"):
            self.best_parameters_ = _most_accurate(problem)
        self.classes_ = classes
        self._remember(problem)
        return self

    def predict(self, X: TrialsLike) -> np.ndarray:
        """Label trials.

        Between tied classes a draw decides, which depends on that trial's spikes alone.

        Parameters
        ----------
        X : list of SpikeTrains, of Segments, or of lists of SpikeTrains
            Trials of the same neurons. They are aligned and cut like the training trials.

        Returns
        -------
        ndarray
            One of `classes_` for each trial.

        Examples
        --------
        >>> import quantities as pq
        >>> trials = [[time] * pq.ms for time in (100, 110, 200, 210)]
        >>> SpikeTrainClassifier().fit(trials, [0, 0, 1, 1]).predict([[190] * pq.ms])
        array([1])
        """
        new = self._read_new(X)
        with job("Predicting"):
            return self.classes_[predict(self._problem, new, self.best_parameters_)]

    def decision_function(self, X: TrialsLike) -> Floats:
        """Score how strongly trials belong to each class, as for ``scoring="roc_auc"``.

        `predict` picks the class with the highest score. For the rules "centroid" and "average" it
        is minus the distance to the class or, where distances of zero decide, their fraction. For
        "template" it is the chance that the class is nearest.

        Parameters
        ----------
        X : list of SpikeTrains, of Segments, or of lists of SpikeTrains
            As in `predict`.

        Returns
        -------
        ndarray
            For two classes, each trial's score of ``classes_[1]`` minus that of ``classes_[0]``.
            For more, shape ``(n, n_classes)``, less each trial's mean.

        Examples
        --------
        >>> import quantities as pq
        >>> trials = [[time] * pq.ms for time in (100, 110, 200, 210)]
        >>> SpikeTrainClassifier().fit(trials, [0, 0, 1, 1]).decision_function([[190] * pq.ms])
        array([0.0175])
        """
        new, known = with_merged_instants(self._read_new(X), self._problem.responses)
        problem, arguments = self._problem, self.best_parameters_
        among = partial(problem.measure.distances, problem.responses, arguments)
        with job("Scoring"):
            distances = problem.measure.distances(new, arguments, known)
            scores = class_scores(distances, problem.labels, problem.settings.rule, among)
        return as_decision(scores)


def _most_accurate(problem: Problem) -> dict[str, Any]:
    """The metric's arguments. H would not do: it also rewards being regularly wrong."""
    grid = problem.grid
    if not grid.axes:
        return grid.at(())
    visit = clustering(problem, true_labeling(problem.labels))
    confusion = sweep(problem.measure, problem.responses, visit, work=0.2)["confusion"]
    return grid.at(grid.best(np.trace(confusion, axis1=-2, axis2=-1) / problem.responses.n_trials))
