"""Turns trials into their distances to the fitted trials."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from .._core.packed import Floats
from .._core.runtime.threads import job
from .._input.messages import glimpse
from .._input.responses import with_merged_instants
from .._input.trials import TrialsLike
from ..analysis._engine.design import Design
from ..analysis._engine.grid import Grid
from ..analysis._engine.measure import Measure
from ..analysis._engine.problem import read_problem
from ..analysis._engine.settings import read_settings
from ._base import TrialEstimator, read_samples
from ._sklearn import ClassNamePrefixFeaturesOutMixin, TransformerMixin


class SpikeTrainDistances(ClassNamePrefixFeaturesOutMixin, TransformerMixin, TrialEstimator):
    """Give the distances from trials to the fitted trials.

    In a pipeline it goes before any estimator with ``metric="precomputed"``. Its columns are
    named ``"spiketraindistances0"`` and so on, one for each fitted trial.

    Parameters
    ----------
    metric : str or callable
        As in `MetricSpaceAnalysis`. Trials of several neurons need a multi-neuron metric.
    parameters : dict, optional
        A single value for each argument of the metric. Those left out have the default of the
        metric's own function, such as 1 Hz for the ``cost_factor`` of `victor_purpura_distance`.
    window : pair of Quantity, optional
        The half-open stretch of each trial to use, as in `MetricSpaceAnalysis`.

    Attributes
    ----------
    neurons_ : tuple of str
        The names of the neurons.

    See Also
    --------
    SpikeTrainClassifier : Chooses the parameters itself.

    Examples
    --------
    >>> import quantities as pq
    >>> from sklearn.neighbors import KNeighborsClassifier
    >>> from sklearn.pipeline import make_pipeline
    >>> model = make_pipeline(
    ...     SpikeTrainDistances(parameters={"cost_factor": 10 * pq.Hz}),
    ...     KNeighborsClassifier(1, metric="precomputed"),
    ... )
    >>> model.fit([[100] * pq.ms, [200] * pq.ms], [0, 1]).predict([[190] * pq.ms])
    array([1])
    """

    def __init__(
        self,
        metric: str | Callable[..., Any] = "victor_purpura",
        parameters: Mapping[str, Any] | None = None,
        *,
        window: Any = None,
    ) -> None:
        self.metric = metric
        self.parameters = parameters
        self.window = window

    @property
    def _n_features_out(self) -> int:
        """What scikit-learn's ``get_feature_names_out`` counts."""
        return self._problem.responses.n_trials

    def fit(self, X: TrialsLike, y: Any = None) -> Self:
        """Copy the spike times.

        Parameters
        ----------
        X : list of SpikeTrains, of Segments, or of lists of SpikeTrains
            One entry for each trial.
        y
            Ignored.

        Returns
        -------
        SpikeTrainDistances
            This estimator.

        Examples
        --------
        >>> import quantities as pq
        >>> SpikeTrainDistances().fit([[100] * pq.ms, [200] * pq.ms]).neurons_
        ('0',)
        """
        settings = read_settings(
            metric=self.metric, parameters=self.parameters, window=self.window, seed=0
        )
        settings = replace(settings, measure=_at_one_point(settings.measure, self.parameters or {}))
        table = read_samples(X)
        self._remember(read_problem(table, Design(settings, np.arange(table.n_trials))))
        return self

    def transform(self, X: TrialsLike) -> Floats:
        """The distance from each of some trials to each fitted trial.

        Parameters
        ----------
        X : list of SpikeTrains, of Segments, or of lists of SpikeTrains
            Trials of the same neurons. They are aligned and cut like the fitted trials.

        Returns
        -------
        ndarray
            A row for each trial of `X`, and a column for each fitted trial.

        Examples
        --------
        >>> import quantities as pq
        >>> SpikeTrainDistances().fit([[100] * pq.ms, [200] * pq.ms]).transform([[400] * pq.ms])
        array([[0.3, 0.2]])
        """
        new, known = with_merged_instants(self._read_new(X), self._problem.responses)
        with job("Distances"):
            return self._problem.measure.distances(new, self._problem.grid.fixed, known)

    def fit_transform(self, X: TrialsLike, y: Any = None) -> Floats:
        """Fit, and give the distances among those trials. Each pair is computed once.

        Parameters
        ----------
        X, y
            As in `fit`.

        Returns
        -------
        ndarray
            Shape ``(n, n)``.

        Examples
        --------
        >>> import quantities as pq
        >>> SpikeTrainDistances().fit_transform([[100] * pq.ms, [200] * pq.ms])
        array([[0. , 0.1],
               [0.1, 0. ]])
        """
        problem = self.fit(X)._problem
        with job("Distances"):
            return problem.measure.distances(problem.responses, problem.grid.fixed)


def _at_one_point(measure: Measure, given: Mapping[str, Any]) -> Measure:
    """The measure without the axes that an analysis would add."""
    signature = inspect.signature(measure.function).parameters
    for name, axis in measure.grid.axes.items():
        if name in given:
            raise ValueError(
                f"parameters[{name!r}] must be a single value here; got {glimpse(given[name])}. To "
                "choose among several, use GridSearchCV or SpikeTrainClassifier."
            )
        if signature[name].default is inspect.Parameter.empty:
            raise ValueError(
                f"The metric {measure.name} has no default for {name}. Put one value in "
                f"parameters, such as {glimpse(axis[len(axis) // 2])}."
            )
    return replace(measure, grid=Grid({}, measure.grid.fixed))
