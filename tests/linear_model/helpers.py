import numpy as np

from elephant_metricspace._core.packed import Trains
from elephant_metricspace._input.neurons import Identities
from elephant_metricspace._input.responses import Responses

TAUS = 0.004 * 2.0 ** np.arange(8)
WITH_COUNT = np.append(TAUS, np.inf)


def poisson(rng, n_trials, mean=4.0):
    return [np.sort(rng.random(count)) for count in rng.poisson(mean, n_trials)]


def packed(trains):
    return Trains.of_one_neuron(np.concatenate(trains), np.array(list(map(len, trains))))


def responses(trials, window=(0.0, 1.0)):
    """From a list of neurons' trains for each trial."""
    counts = np.array([list(map(len, trial)) for trial in trials])
    owners, neurons = (index.ravel().repeat(counts.ravel()) for index in np.indices(counts.shape))
    times = np.concatenate([train for trial in trials for train in trial])
    trains = Trains.from_spikes(times, owners, neurons, len(trials))
    starts, stops = (np.full(counts.shape, edge) for edge in window)
    identities = Identities(counts.shape[1], {}, tuple(range(counts.shape[1])))
    return Responses(trains, identities, starts, stops, 1.0, 0.0, False)


def random_signs(rng, n_draws, n_trials):
    return rng.choice(np.array([-1, 1], dtype=np.int8), (n_draws, n_trials))


def random_rotations(rng, n_draws, n_trials, blocks=None):
    """Rotations within blocks, of trials that are not in the order of time; and that order."""
    blocks = np.zeros(n_trials) if blocks is None else blocks
    order = np.lexsort([rng.permutation(n_trials), blocks])
    rotations = np.empty((n_draws, n_trials), dtype=np.int64)
    for block in np.unique(blocks):
        members = order[blocks[order] == block]
        for row in rotations:
            row[members] = np.roll(members, rng.integers(len(members)))
    return rotations, order
