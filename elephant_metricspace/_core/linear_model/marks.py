"""The inner products of trials whose spikes carry marks for their neurons, as matrices.

A spike's mark is the unit vector of its neuron, less the mean of those in its run of spikes. One
walk keeps each trial's filtered marks. Their product with the mean is worked out once for a run,
so a spike reads two rows however many neurons there are.
"""

from typing import NamedTuple

import numpy as np

from ..packed import Floats, Integers
from ..runtime.compilation import kernel
from ..runtime.threads import run
from ..runtime.work_queue import cancelled, claims

# The values are kept relative to a level that decays for all of them, until it is this low.
_LOWEST_LEVEL = 1e-50


class Runs(NamedTuple):
    """Runs of spikes in time order, with the neurons that fire in each and their shares of it."""

    starts: Integers  # Of each run among the spikes, and then the end.
    entries: Integers  # The same among `neurons` and `shares`.
    neurons: Integers
    shares: Floats


def marked_products(
    owners: Integers, neurons: Integers, runs: Runs, decays: Floats, n_trials: int
) -> Floats:
    """``S`` by time constant, trial and trial, for the `decays` of a walk through all spikes."""
    out, n_neurons = np.zeros((len(decays), n_trials, n_trials)), int(neurons.max()) + 1
    work = np.full(len(decays), 0.8 * len(owners) * n_trials)
    run(_earlier_spikes, work, owners, neurons, runs, decays, n_neurons, out)
    for matrix in out:
        for trial in range(n_trials):  # Row by row, since adding the transpose would copy it.
            matrix[trial, trial:] += matrix[trial:, trial]
            matrix[trial:, trial] = matrix[trial, trial:]
    return out


@kernel
def _earlier_spikes(
    queue: Integers,
    owners: Integers,
    neurons: Integers,
    runs: Runs,
    decays: Floats,
    n_neurons: int,
    out: Floats,
) -> None:
    """Each spike meets those before it, and half of itself. The transpose has the rest."""
    n_trials = out.shape[1]
    values, along_mean = np.empty((n_neurons, n_trials)), np.empty(n_trials)
    mean = np.empty(n_neurons)
    for tau in claims(queue):
        values[:], level = 0.0, 1.0
        for index in range(len(runs.starts) - 1):
            if cancelled(queue):
                return
            entries = range(runs.entries[index], runs.entries[index + 1])
            along_mean[:], mean_square = 0.0, 0.0
            for entry in entries:
                share, row = runs.shares[entry], values[runs.neurons[entry]]
                mean[runs.neurons[entry]] = share
                mean_square += share * share
                for trial in range(n_trials):
                    along_mean[trial] += share * row[trial]
            for spike in range(runs.starts[index], runs.starts[index + 1]):
                level *= decays[tau, spike]
                if level < _LOWEST_LEVEL:
                    for trial in range(n_trials):
                        along_mean[trial] *= level
                        for neuron in range(n_neurons):
                            values[neuron, trial] *= level
                    level = 1.0
                owner, neuron = owners[spike], neurons[spike]
                sums, row = out[tau, owner], values[neuron]
                for trial in range(n_trials):
                    sums[trial] += level * (row[trial] - along_mean[trial])
                sums[owner] += (1 + mean_square) / 2 - mean[neuron]
                growth = 1 / level
                row[owner] += growth
                along_mean[owner] += growth * (mean[neuron] - mean_square)
                for entry in entries:
                    values[runs.neurons[entry], owner] -= growth * runs.shares[entry]
