"""The spike trains of the benchmarks, as plain seconds and as Neo objects."""

import neo
import numpy as np
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace._core.packed import Floats

COSTS = 2.0 ** np.arange(10)


def poisson(n_trains: int, rate: float | Floats, length: float = 1, seed: int = 0) -> list[Floats]:
    """Poisson trains of one rate, or of one rate each."""
    rng = np.random.default_rng(seed)
    return [np.sort(rng.random(n)) * length for n in rng.poisson(rate * length, n_trains)]


def population(n_trials: int, n_neurons: int, rate: float) -> list[list[Floats]]:
    """Trials of independent Poisson neurons."""
    return [poisson(n_neurons, rate, seed=trial) for trial in range(n_trials)]


def v1_pair(stop: float) -> list[list[Floats]]:
    """The two V1 neurons of Aronov et al. (2003), up to `stop`."""
    trials = [segment.spiketrains for segment in ems.datasets.load("phase").segments]
    return [[train.magnitude[train.magnitude < stop] for train in trial] for trial in trials]


def as_neo(trains: list, length: float = 1) -> list:
    """The same nesting, with SpikeTrains for arrays."""
    return [
        as_neo(item, length) if isinstance(item, list) else neo.SpikeTrain(item, length * pq.s, "s")
        for item in trains
    ]
