"""The identity test, of whether it matters which neuron fired.

Under the null hypothesis, each neuron's share of the spikes at each time is the same in all
classes. A spike carries the vector that marks its neuron, less the mean of those near it in time.
"""

from functools import partial

import numpy as np

from .._core.linear_model.walks import Spikes
from .._core.packed import Floats, Integers
from .._input.responses import Responses
from .contrast import Contrast
from .inner_products import InnerProducts
from .model import FittedModel, LinearModel

_SPIKES_IN_RUN = 20


def identity_model(
    responses: Responses, classes: Integers, blocks: Integers | None, taus: Floats
) -> LinearModel:
    """The model of several neurons, with the blocks as Z and the classes as X."""
    trains = responses.trains
    active = np.flatnonzero(np.bincount(trains.neurons))
    if len(active) < 2 or len(np.unique(classes)) < 2:
        return LinearModel(taus)
    order = np.argsort(trains.times)
    times, owners, neurons = trains.times[order], trains.owners[order], trains.neurons[order]
    runs = _runs(times, responses.tolerance)
    run_sizes = np.bincount(runs)

    def component(neuron: int) -> Spikes:
        own = neurons == neuron
        amplitudes = own - np.bincount(runs, own)[runs] / run_sizes[runs]
        matter = np.flatnonzero(amplitudes)  # Among many neurons, most runs lack this one.
        return Spikes(times[matter], owners[matter], amplitudes[matter])

    ones, scale = np.ones(trains.size), 1.0
    if len(active) == 2:  # One component is minus the other.
        active, scale = active[:1], np.sqrt(2)
    products = InnerProducts(
        [partial(component, each) for each in active.tolist()], scale * ones, taus
    )
    contrast = Contrast.of_classes(ones, classes, blocks)
    return FittedModel(products, contrast, np.arange(trains.size), classes)


def _runs(times: Floats, tolerance: float) -> Integers:
    """Number runs of sorted spikes. Simultaneous ones stay together, as they have no order."""
    size = len(times)
    new_instant = np.diff(times, prepend=-np.inf) > tolerance
    ranks = np.maximum.accumulate(np.where(new_instant, np.arange(size), 0))
    return ranks * max(1, round(size / _SPIKES_IN_RUN)) // size
