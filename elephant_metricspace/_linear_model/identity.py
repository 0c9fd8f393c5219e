"""The identity test, of whether it matters which neuron fired.

Under the null hypothesis, each neuron's share of the spikes at each time is the same in all
classes. A spike carries the vector that marks its neuron, less the mean of those near it in time.
"""

from collections.abc import Iterator

import numpy as np

from .._core.linear_model.marks import Runs, marked_products
from .._core.linear_model.walks import Spikes, Walk
from .._core.packed import Floats, Integers, Trains, concatenated_ranges, offsets_from
from .._core.runtime.threads import steps
from .._input.responses import Responses
from .contrast import Contrast, numbered
from .inner_products import InnerProducts
from .model import FittedModel, LinearModel

_SPIKES_IN_RUN = 20


def identity_model(
    responses: Responses, classes: Integers, blocks: Integers | None, taus: Floats
) -> LinearModel:
    """The model of several neurons, with the blocks as Z and the classes as X."""
    trains = responses.trains
    if len(np.unique(trains.neurons)) < 2 or len(np.unique(classes)) < 2:
        return LinearModel(taus)
    contrast = Contrast.of_classes(np.ones(trains.size), classes, blocks)
    products = Marked(trains, responses.tolerance, taus)
    return FittedModel(products, contrast, np.arange(trains.size), classes)


class Marked(InnerProducts):
    """``S`` with each pair of spikes weighted by the product of their vectors."""

    def __init__(self, trains: Trains, tolerance: float, taus: Floats) -> None:
        order = np.argsort(trains.times)
        spikes = Spikes(trains.times[order], trains.owners[order])
        super().__init__(spikes, np.ones(trains.size), taus)
        self._neurons = numbered(trains.neurons)[order]
        self._n_neurons = int(self._neurons.max()) + 1
        runs = numbered(_runs(spikes.times, tolerance))
        self._sizes = np.bincount(runs)
        entries, counts = np.unique(runs * self._n_neurons + self._neurons, return_counts=True)
        self._run_of_entry, neurons = np.divmod(entries, self._n_neurons)
        sizes = self._sizes[self._run_of_entry]
        firsts = offsets_from(np.bincount(self._run_of_entry))
        self._runs = Runs(offsets_from(self._sizes), firsts, neurons, counts / sizes)
        if self._n_neurons > 2:
            self.n_steps = int(sizes.sum())

    def _components(self) -> Iterator[Spikes]:
        # Of two neurons, one component is minus the other.
        n_components, factor = (1, np.sqrt(2)) if self._n_neurons == 2 else (self._n_neurons, 1.0)
        times, owners, _ = self._spikes
        for neuron in steps(range(n_components)):
            # It is 0 in a run without this neuron, and among many neurons most runs are such.
            entries = np.flatnonzero(self._runs.neurons == neuron)
            runs = self._run_of_entry[entries]
            spikes = concatenated_ranges(self._runs.starts[runs], self._sizes[runs])
            shares = self._runs.shares[entries].repeat(self._sizes[runs])
            amplitudes = factor * ((self._neurons[spikes] == neuron) - shares)
            yield Spikes(times[spikes], owners[spikes], amplitudes)

    def _matrices(self, taus: Floats) -> Floats:
        decays = Walk.through(self._spikes, taus, None).decays
        return marked_products(self._spikes.owners, self._neurons, self._runs, decays, self.size)


def _runs(times: Floats, tolerance: float) -> Integers:
    """Number runs of sorted spikes. Simultaneous ones stay together, as they have no order."""
    size = len(times)
    new_instant = np.diff(times, prepend=-np.inf) > tolerance
    ranks = np.maximum.accumulate(np.where(new_instant, np.arange(size), 0))
    return ranks * max(1, round(size / _SPIKES_IN_RUN)) // size
