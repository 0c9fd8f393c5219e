"""The studies of the population decoder."""

from functools import partial
from typing import Any

import neo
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


def _noise(n_neurons: int, rng: Rng) -> Trials:
    return _rate_code(n_neurons, 0, 0, rng)


def _late_code(rng: Rng) -> Trials:
    """Three of eight neurons fire up to 6 Hz more, by class, from 0.6 s on."""
    trials, labels = _noise(8, rng)
    for trial, label in zip(trials, labels, strict=True):
        for neuron in range(3):
            more = rng.uniform(0.6, 1, rng.poisson(0.8 * label))
            trial[neuron] = pq.Quantity(np.sort(np.append(trial[neuron].magnitude, more)), pq.s)
    return trials, labels


def _over_time(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    step, options = 0.2 * pq.s, _SETTINGS | {"n_folds": 2, "seed": rng}
    course = ems.population_time_course(trials, step, labels, width=step, **options)
    return {
        "Any window": course.p_value <= LEVEL,
        "Any before 0.6 s": float(course.p_values[:3].min()) <= LEVEL,
        "A neuron with no code": float((course.neuron_p_values[3:].min("stop") <= LEVEL).mean()),
    }


_CLASSES, _CONDITIONS = np.tile(np.repeat([0, 1, 2], [18, 12, 10]), 2), np.repeat([0, 1], 40)


def _coded(n_neurons: int, first: list[int], second: list[int], step: float, rng: Rng) -> Trials:
    """A rate code in some neurons in the first condition, and in some in the second."""
    means = _shared_gain(rng, 80) * np.outer(1 + 0.3 * _CONDITIONS, _rates(rng, n_neurons))
    for condition, neurons in enumerate([first, second]):
        own = np.flatnonzero(np.equal(_CONDITIONS, condition))
        gains = 1 + step * _CLASSES[own, None]
        means[np.ix_(own, neurons)] *= gains / gains.mean()
    return _poisson(rng, means), _CLASSES


def _across(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    result = ems.decode_across(trials, _CONDITIONS, labels, n_folds=2, seed=rng, **_SETTINGS)
    p_values = result.p_values.values
    return {
        "Mean transfer": result.p_value <= LEVEL,
        "Any transfer": min(p_values[0, 1], p_values[1, 0]) <= LEVEL,
        "Any cell": p_values.min() <= LEVEL,
    }


def _tuned(n_classes: int, depth: float, pseudo: bool, rng: Rng) -> Trials:
    """The same eight neurons in every data set, in 60 trials; if `pseudo`, of four sessions."""
    fixed, labels = np.random.default_rng(0), np.arange(60) % n_classes
    means = _rates(fixed, 8) * np.exp(depth * fixed.normal(size=(n_classes, 8)))[labels]
    if not pseudo:
        return _poisson(rng, _shared_gain(rng, 60) * means), labels
    sessions = [_poisson(rng, _shared_gain(rng, 60) * part) for part in np.split(means, 4, axis=1)]
    sessions = [[[_train(times) for times in trial] for trial in each] for each in sessions]
    return ems.pseudo_population(sessions, [labels] * 4, seed=rng), np.sort(labels)


def _train(times: pq.Quantity) -> neo.SpikeTrain:
    return neo.SpikeTrain(times, t_stop=1 * pq.s)


def _interval(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    options = _SETTINGS | {"n_shuffles": 0, "sizes": 8, "seed": rng}
    result = ems.decode_population(trials, labels, **options)
    return {"accuracy": result.accuracy, "interval": result.accuracy_interval}


def _coverage(found: list[Measured]) -> dict[str, str]:
    accuracies = np.array([each["accuracy"] for each in found])
    (low, high), mean = np.transpose([each["interval"] for each in found]), accuracies.mean()
    return {
        "Mean accuracy": f"{mean:.2f}",
        "Its SD": f"{accuracies.std():.3f}",
        "The interval holds it": f"{np.mean((low <= mean) & (mean <= high)):.2f}",
        "Width": f"{np.mean(high - low):.2f}",
    }


STUDIES = {
    "population-time": Study(
        "Eight neurons in five windows",
        {"No effect": partial(_noise, 8), "A rate code in three, from 0.6 s": _late_code},
        _over_time,
        200,
    ),
    "population-across": Study(
        "Two conditions of 40 trials",
        {
            "No effect in one neuron": partial(_coded, 1, [], [], 0),
            "No effect in eight": partial(_coded, 8, [], [], 0),
            "A code that moves to other neurons": partial(_coded, 8, [0, 1, 2], [3, 4, 5], 0.5),
            "A strong one that moves": partial(_coded, 3, [0], [1], 2),
            "A weak code that stays": partial(_coded, 8, [0, 1, 2], [0, 1, 2], 0.2),
        },
        _across,
        200,
    ),
    "population-interval": Study(
        "The interval of an accuracy",
        {
            f"{kind}, {n_classes} classes, {name}": partial(
                _tuned, n_classes, depth, kind != "Real"
            )
            for kind, n_classes in [("Real", 2), ("Pseudo-population", 4)]
            for name, depth in [("no effect", 0), ("weak", 0.15), ("strong", 0.4)]
        },
        _interval,
        150,
        _coverage,
    ),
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
