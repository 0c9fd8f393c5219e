"""The decoder of `decode_population`, for any division of the trials."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from .._core.clustering.labelings import TIE
from .._core.packed import Floats
from .._core.runtime.threads import job
from .._input.parameters import Seed
from .._input.trials import TrialsLike
from ..analysis._engine.design import read_design
from ..analysis._engine.settings import read_settings
from ..analysis._questions.population.decoder import Decoder, read_population
from ..analysis._questions.population.votes import neuron_shares
from ..analysis._questions.prediction import one_of_tied
from ._base import TrialClassifier, read_samples
from ._scores import as_decision


class PopulationClassifier(TrialClassifier):
    """Assign trials from many neurons, with the decoder of `decode_population`.

    Each neuron has its own distances. `fit` weighs the neurons and their time scales by how well
    they separate the training trials, and sees no others.

    Parameters
    ----------
    metric : str or callable
        As in `MetricSpaceAnalysis`. It must be one for a single neuron.
    parameters : dict, optional
        Arguments of the metric. Each 1-D value is an axis of the grid, and those left out get
        their default axis.
    window : pair of Quantity, optional
        The half-open stretch of each trial to use, as in `MetricSpaceAnalysis`.
    seed : int or numpy.random.Generator, optional
        Fixes the shuffles against which each neuron is measured, and the draws between tied
        classes.

    Attributes
    ----------
    classes_ : ndarray
        The labels, sorted.
    neurons_ : tuple of str
        The names of the neurons.
    weights_ : ndarray
        Each neuron's share of the weight, in that order. A weight is no test.

    See Also
    --------
    SpikeTrainClassifier : For one neuron, or a few under a multi-neuron metric.

    Examples
    --------
    Only the first of two neurons tells the classes apart:

    >>> import quantities as pq
    >>> trials = [[[time + i] * pq.ms, [20 * i] * pq.ms] for time in (100, 300) for i in range(10)]
    >>> PopulationClassifier(seed=0).fit(trials, [0] * 10 + [1] * 10).weights_.round(1)
    array([1., 0.])
    """

    def __init__(
        self,
        metric: str | Callable[..., Any] = "victor_purpura",
        parameters: Mapping[str, Any] | None = None,
        *,
        window: Any = None,
        seed: Seed = None,
    ) -> None:
        self.metric = metric
        self.parameters = parameters
        self.window = window
        self.seed = seed

    def fit(self, X: TrialsLike, y: Any) -> Self:
        """Copy the spike times, and weigh the neurons.

        Parameters
        ----------
        X : list of Segments, or of lists of SpikeTrains
            One entry for each trial, with every neuron.
        y : array_like
            The label of each trial: text or whole numbers. Every class needs two trials.

        Returns
        -------
        PopulationClassifier
            This estimator.

        Examples
        --------
        >>> import quantities as pq
        >>> trials = [[time] * pq.ms for time in (100, 110, 120, 200, 210, 220)]
        >>> PopulationClassifier(seed=0).fit(trials, list("aaabbb")).classes_.tolist()
        ['a', 'b']
        """
        settings = read_settings(
            metric=self.metric, parameters=self.parameters, window=self.window, seed=self.seed
        )
        table = read_samples(X)
        classes, labels = self._read_targets(y, table.n_trials)
        problem = read_population(table, read_design(table, labels, None, settings))
        with job("Fitting"):
            self._decoder = Decoder(problem)
        self.classes_, self.weights_ = classes, neuron_shares(self._decoder.weights)
        self._remember(problem)
        return self

    def predict(self, X: TrialsLike) -> np.ndarray:
        """Label trials.

        Between tied classes a draw decides, which depends on the seed and that trial's spikes.

        Parameters
        ----------
        X : list of Segments, or of lists of SpikeTrains
            Trials of the same neurons. They are aligned and cut like the training trials.

        Returns
        -------
        ndarray
            One of `classes_` for each trial.

        Examples
        --------
        >>> import quantities as pq
        >>> trials = [[time] * pq.ms for time in (100, 110, 120, 200, 210, 220)]
        >>> PopulationClassifier(seed=0).fit(trials, [0, 0, 0, 1, 1, 1]).predict([[190] * pq.ms])
        array([1])
        """
        new = self._read_new(X)
        with job("Predicting"):
            scores = self._decoder.scores(new)
        # Each trial has its own tolerance, so that its label does not depend on the others.
        tied = scores <= (scores.min(axis=1) + TIE * np.abs(scores).max(axis=1))[:, None]
        return self.classes_[one_of_tied(self._problem, new, tied)]

    def decision_function(self, X: TrialsLike) -> Floats:
        """Score how strongly trials belong to each class, as for ``scoring="roc_auc"``.

        A score is minus the weighted distance to the class's centroid. `predict` picks the highest.

        Parameters
        ----------
        X : list of Segments, or of lists of SpikeTrains
            As in `predict`.

        Returns
        -------
        ndarray
            For two classes, each trial's score of ``classes_[1]`` minus that of ``classes_[0]``.
            For more, shape ``(n, n_classes)``, less each trial's mean.

        Examples
        --------
        >>> import quantities as pq
        >>> trials = [[time] * pq.ms for time in (100, 110, 120, 200, 210, 220)]
        >>> classifier = PopulationClassifier(seed=0).fit(trials, [0, 0, 0, 1, 1, 1])
        >>> classifier.decision_function([[90] * pq.ms, [190] * pq.ms]) > 0
        array([False,  True])
        """
        new = self._read_new(X)
        with job("Scoring"):
            return as_decision(-self._decoder.scores(new))
