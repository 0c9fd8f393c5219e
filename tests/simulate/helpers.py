import numpy as np


def labels(trials):
    return [trial.annotations["stimulus"] for trial in trials]


def times(trials, stimulus=None, neuron=0):
    """The spike times of one neuron in each trial of a stimulus, or of all stimuli."""
    return [
        trial.spiketrains[neuron].magnitude
        for trial in trials
        if stimulus is None or trial.annotations["stimulus"] == stimulus
    ]


def counts(trials, stimulus=None, neuron=0):
    return np.array([len(train) for train in times(trials, stimulus, neuron)])


def contents(trials):
    return [[train.magnitude.tolist() for train in trial.spiketrains] for trial in trials]


def harmonic(trains, frequency):
    """``depth * exp(i phase)`` of a rate ``1 + depth * cos(2 pi frequency t + phase)``."""
    return 2 * np.exp(-2j * np.pi * frequency * np.concatenate(trains)).mean()
