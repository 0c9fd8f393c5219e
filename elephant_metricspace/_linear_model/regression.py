"""The model for any columns: factors, their interactions and covariates."""

import numpy as np

from .._core.packed import Floats, Trains
from .contrast import Contrast
from .inner_products import InnerProducts, in_time_order
from .model import FittedModel, LinearModel

# A variance below this share of the trains' squared norms is rounding.
_NO_VARIANCE = 1e-11


class Regression:
    """The trains of one neuron as they are, for several terms that share the work on ``S``."""

    def __init__(self, trains: Trains, taus: Floats) -> None:
        spikes = in_time_order(trains)
        self._products = InnerProducts(spikes, np.ones(trains.size), taus)

    def model(self, contrast: Contrast) -> LinearModel:
        """The model of one term."""
        products, trials = self._products, np.arange(self._products.size)
        if not products.n_steps:
            return LinearModel(products.taus)
        return FittedModel(products, contrast, trials, np.zeros_like(trials))

    def shares(self, signals: Floats) -> Floats:
        """Signals, whose last axis is the time constant, as shares of the trains' variance.

        The variance is the trace of the centred ``S``. Where it is 0, so is the share.
        """
        products, ones = self._products, np.ones((self._products.size, 1))
        trace = products.diagonal.sum(axis=0)
        variance = trace - products.forms(ones[:, 0], ones)[:, 0] / products.size
        varies = variance > _NO_VARIANCE * trace
        return np.divide(signals, variance, out=np.zeros(signals.shape), where=varies)
