"""The studies of the population decoder."""

from functools import partial
from typing import Any

import numpy as np
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace._core.packed import Floats

from .codes import Rng, Trials
from .studies import LEVEL, Measured, Study

# Three costs, since a population has many neurons to go through.
_SETTINGS = {
    "parameters": {"cost_factor": [0, 4, 32] * pq.Hz},
    "window": [0, 1] * pq.s,
    "n_shuffles": 199,
    "n_jobs": 1,
    "progress": False,
}
_UNEQUAL = np.repeat(np.arange(4), [40, 20, 12, 8])


def _poisson(rng: Rng, means: Floats, powers: Any = 1.0) -> list:
    """Trials from the mean counts by trial and neuron. A power above 1 makes spikes earlier."""
    counts, powers = rng.poisson(means), np.broadcast_to(powers, len(means))
    return [
        [pq.Quantity(np.sort(rng.random(count)) ** power, pq.s) for count in row]
        for row, power in zip(counts, powers, strict=True)
    ]


def _rates(rng: Rng, n_neurons: int) -> Floats:
    return rng.lognormal(np.log(6), 0.6, n_neurons)


def _shared_gain(rng: Rng, n_trials: int) -> Floats:
    return rng.gamma(16, 1 / 16, (n_trials, 1))


def _rate_code(n_neurons: int, step: float, skew: float, rng: Rng) -> Trials:
    means = _shared_gain(rng, 80) * np.outer(1 + step * _UNEQUAL, _rates(rng, n_neurons))
    return _poisson(rng, means, 1 + skew * _UNEQUAL), _UNEQUAL


def _shape(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    options = _SETTINGS | {"n_folds": 2, "sizes": len(trials[0]), "seed": rng}
    return {"Shape": ems.decode_population(trials, labels, **options).shape_p_value <= LEVEL}


def _drift(rng: Rng) -> Trials:
    """Each neuron's log gain is AR(1), with an SD of 0.3, over ten trials."""
    gains, kept = rng.normal(0, 0.3, (100, 20)), np.exp(-1 / 10)
    for trial in range(1, 100):
        gains[trial] = kept * gains[trial - 1] + np.sqrt(1 - kept**2) * gains[trial]
    labels = np.repeat(np.arange(20) % 2, rng.integers(5, 16, 20))[:100]
    return _poisson(rng, 10 * np.exp(gains)), labels


def _folds(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    decode = partial(ems.decode_population, trials, labels, sizes=20, seed=rng, **_SETTINGS)
    mixed, runs = decode(), decode(null="shift")
    return {
        "Accuracy in mixed folds": mixed.accuracy,
        "Accuracy in runs": runs.accuracy,
        "Shuffles": mixed.p_value <= LEVEL,
        "Shifts": runs.p_value <= LEVEL,
    }


POPULATION_STUDIES = {
    "population-shape": Study(
        "The shape test of a population with a shared gain, in unequal classes",
        {
            f"{size} neurons, {name}": partial(_rate_code, size, step, skew)
            for size in (8, 40)
            for name, step, skew in [
                ("no effect", 0, 0),
                ("rates up to fourfold apart", 1, 0),
                ("those, and spikes a little earlier", 1, 0.04),
            ]
        },
        _shape,
        200,
    ),
    "population-drift": Study(
        "Two classes in runs of 5 to 15 trials", {"20 neurons that only drift": _drift}, _folds, 100
    ),
}
