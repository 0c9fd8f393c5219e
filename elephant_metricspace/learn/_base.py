"""What all estimators do with their trials."""

from typing import Any

import numpy as np

from .._input.label_values import is_blank
from .._input.labels import Labels
from .._input.messages import glimpse, listing
from .._input.neurons import Identities
from .._input.responses import Responses
from .._input.trials import TrialsLike, TrialTable, read_trials
from ..analysis._engine.problem import Problem
from ..analysis._questions.prediction import read_new_trials
from ._sklearn import (
    BaseEstimator,
    ClassifierMixin,
    check_classification_targets,
    check_is_fitted,
    column_or_1d,
)


def read_samples(trials: TrialsLike) -> TrialTable:
    """The trials that scikit-learn calls ``X``."""
    table = read_trials(trials, "X")
    if not table.n_trials:
        raise ValueError("X is empty. Pass at least one trial.")
    return table


class TrialEstimator(BaseEstimator):
    """Keeps the fitted trials as packed times: a pickled SpikeTrain would bring its whole Block."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        return tags

    def _remember(self, problem: Problem) -> None:
        self._problem = problem
        self.neurons_ = problem.responses.neurons

    def _read_new(self, trials: TrialsLike) -> Responses:
        """New trials, on the clock and in the window of the fitted ones."""
        check_is_fitted(self)
        table = read_samples(trials)
        if not _same_neurons(self._problem.responses.identities, table.identities):
            raise ValueError(
                f"X has {_described(table.neurons)}, but {type(self).__name__} is expecting "
                f"{_described(self.neurons_)} as input. Pass the neurons that it was fitted on, "
                "under the same names, or fit it again."
            )
        return read_new_trials(self._problem, table)


class TrialClassifier(ClassifierMixin, TrialEstimator):
    """What the classifiers do with their labels."""

    def score(self, X: TrialsLike, y: Any, sample_weight: Any = None) -> float:
        """The fraction of trials that `predict` labels correctly.

        Parameters
        ----------
        X, y
            As in `fit`.
        sample_weight : array_like, optional
            The weight of each trial.

        Returns
        -------
        float

        Examples
        --------
        >>> import quantities as pq
        >>> trials = [[time] * pq.ms for time in (100, 110, 200, 210)]
        >>> from elephant_metricspace.learn import SpikeTrainClassifier
        >>> SpikeTrainClassifier().fit(trials, [0, 0, 1, 1]).score(trials, [0, 0, 1, 0])
        0.75
        """
        _refuse_missing(y)
        return float(super().score(X, y, sample_weight))

    def _read_targets(self, y: Any, n_trials: int) -> tuple[np.ndarray, Labels]:
        """The classes as scikit-learn's scorers see them, and labels that are their positions."""
        if y is None or isinstance(y, str):
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is {glimpse(y)}. "
                "Pass one label per trial, such as [trial.annotations['stimulus'] for trial in X]."
            )
        _refuse_missing(y)
        targets = column_or_1d(y, warn=True)
        if len(targets) != n_trials:
            raise ValueError(
                f"y has {len(targets)} entries for {n_trials} trials. Pass one per trial."
            )
        check_classification_targets(targets)
        classes, codes = np.unique(targets, return_inverse=True)
        positions = tuple(range(len(classes)))
        return classes, Labels(
            positions, tuple(map(str, classes)), codes.astype(np.int64), positions
        )


def _refuse_missing(y: Any) -> None:
    """NumPy would make a class "nan" of NaN among text, and would look behind a mask."""
    values: list[Any] = np.ma.asarray(y, dtype=object).ravel().tolist()  # None where masked.
    for trial, value in enumerate(values):
        if value is None or value is np.ma.masked or (is_blank(value) and str(value)):
            raise ValueError(
                f"y: the label of trial {trial} is missing ({glimpse(value)}). Label that trial, "
                "or leave it out of X and y."
            )


def _same_neurons(fitted: Identities, new: Identities) -> bool:
    """Neurons go by position only if one side does not name them."""
    if len(fitted.names) != len(new.names):
        return False
    places = fitted.find_in(new)
    return not (fitted.named and new.named) if places is None else None not in places


def _described(neurons: tuple[str, ...]) -> str:
    return f"{len(neurons)} neuron{'s' * (len(neurons) > 1)} ({listing(neurons)})"
