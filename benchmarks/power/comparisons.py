"""The studies of one condition against another, of groups of neurons, and of a reference class."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import quantities as pq
from scipy.stats import f_oneway

import elephant_metricspace as ems

from . import codes
from .codes import Experiment, Neuron, Rng, recorded
from .studies import _SETTINGS, LEVEL, Measured, Study

#: Makes the trains of all neurons in one trial of a class.
Population = Callable[[Rng, int], list]
Sizes = int | Sequence[int]


def _apart(*neurons: Neuron) -> Population:
    return lambda rng, c: [neuron(rng, c) * pq.s for neuron in neurons]


def _phase(depth: float, rate: float) -> Neuron:
    return codes.poisson(lambda t, c: rate * (1 + depth * np.cos(2 * np.pi * (4 * t + c / 4))))


def _shared_gain(rng: Rng, c: int) -> list:
    """Ten neurons with a phase code, whose gain has an SD of 0.35 from trial to trial."""
    return _apart(*[_phase(0.6, 20 * rng.gamma(8, 1 / 8))] * 10)(rng, c)


def _conditions(
    first: Population, first_sizes: Sizes, second: Population, second_sizes: Sizes
) -> Experiment:
    """Its labels are two rows: each trial's condition and class. One size stands for four."""

    def experiment(rng: Rng) -> codes.Trials:
        cells = [
            (condition, c)
            for condition, sizes in enumerate((first_sizes, second_sizes))
            for c, size in enumerate([sizes] * 4 if isinstance(sizes, int) else sizes)
            for _ in range(size)
        ]
        return [(first, second)[condition](rng, c) for condition, c in cells], np.transpose(cells)

    return experiment


def _equal(population: Population, first: Sizes = 40, second: Sizes = 8) -> Experiment:
    return _conditions(population, first, population, second)


def _compare(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    compare = partial(ems.compare_conditions, trials, *labels, seed=rng, **_SETTINGS)
    result = compare()
    return {
        "As recorded": result.p_value <= LEVEL,
        "With match_rates": compare(match_rates=True).p_value <= LEVEL,
        "difference": result.difference.values,
        "interval": result.interval.values,
    }


def _with_coverage(found: list[Measured]) -> dict[str, str]:
    """The truth is the mean difference over the data sets."""
    stacked = {name: np.array([each[name] for each in found]) for name in found[0]}
    truth, (low, high) = stacked.pop("difference").mean(0), stacked.pop("interval").swapaxes(0, 1)
    stacked["Interval holds it at every q"] = ((low <= truth) & (truth <= high)).all(axis=1)
    return {name: f"{values.mean():.2f}" for name, values in stacked.items()}


def _animals(n_neurons: Sequence[int], effect: float, within: bool = False) -> Experiment:
    """A session for each animal. Its labels are each neuron's group.

    Neurons fire at 10 and 10 + g Hz. The mean of g is 8, plus `effect` in the second group, and its
    SD is 3 between animals and 2 within one. The group is the animal's, half of them each; or,
    `within` sessions, a neuron's, with the second one commoner in animals with a large g.
    """

    def experiment(rng: Rng) -> tuple:
        sessions, groups = {}, []
        for animal, size in enumerate(n_neurons):
            own, group = rng.normal(), np.full(size, 2 * animal >= len(n_neurons))
            if within:
                group = rng.random(size) < (0.75 if own > 0 else 0.25)
            gains = (8 + 3 * own + effect * group + rng.normal(0, 2, size)).clip(0)
            neurons = [codes.poisson(lambda t, c, g=g: 10 + g * c) for g in gains]
            sessions[animal], _ = recorded(*neurons, sizes=_TWO_CLASSES)(rng)
            groups += group.tolist()
        return sessions, np.array(groups)

    return experiment


def _groups(sessions: Any, groups: np.ndarray, rng: Rng) -> Measured:
    labels, settings = np.repeat([0, 1], _TWO_CLASSES), _SETTINGS | {"n_shuffles": 19}
    screen = ems.screen_neurons(sessions, labels, metric="spike_count", seed=rng, **settings)
    values = screen.table["corrected_peak"]
    return {
        "screen.compare": screen.compare(groups).p_value <= LEVEL,
        "ANOVA over neurons": f_oneway(values[groups], values[~groups]).pvalue <= LEVEL,
    }


def _against_reference(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    settings = _SETTINGS | {"n_shuffles": 599}
    analysis = ems.MetricSpaceAnalysis(trials, labels, seed=rng, **settings)
    return {
        "Any class against the first": analysis.pairwise(0)["p_adjusted"].min() <= LEVEL,
        "Any of all pairs": analysis.pairwise()["p_adjusted"].min() <= LEVEL,
    }


_PHASE = _apart(codes.phase(0.6))
_RATES = _apart(codes.poisson(lambda t, c: 5 + 10 * c))
_SPARSE = codes.poisson(lambda t, c: 0.3 + 0.5 * c)
_TWO_CLASSES = (12, 8)
_UNEQUAL = (40, 20, 12, 8)

STUDIES = {
    "conditions": Study(
        "Two conditions",
        {
            "No code, 40 against 8 trials": _equal(_apart(codes.steady(10))),
            "Phase, depth 0.6, 40 against 8": _equal(_PHASE),
            "Ten such with a shared gain, 40 against 8": _equal(_shared_gain),
            "Ten sparse rate codes, 40 against 8": _equal(_apart(*[_SPARSE] * 10)),
            "Rate 5 + 10c Hz, 40 against 8": _equal(_RATES),
            "The same, unequal classes in reverse": _equal(_RATES, _UNEQUAL, _UNEQUAL[::-1]),
            "The same, two classes, 40 against 4": _equal(_RATES, (40, 40), (4, 4)),
            "Depth 0.6 at 20 against 10 Hz, 20 trials": _conditions(
                _PHASE, 20, _apart(_phase(0.6, 10)), 20
            ),
            "Depth 0.6 against 0.35, 20 trials": _conditions(
                _PHASE, 20, _apart(codes.phase(0.35)), 20
            ),
        },
        _compare,
        300,
        _with_coverage,
    ),
    "groups": Study(
        "Groups of neurons",
        {
            "Five animals a genotype, no effect": _animals([4] * 10, 0),
            "The same, with 2 against 6 neurons": _animals([2] * 5 + [6] * 5, 0),
            "Five animals a genotype, g + 6 Hz": _animals([4] * 10, 6),
            "Areas within four sessions, no effect": _animals([10] * 4, 0, within=True),
            "Areas within four sessions, g + 4 Hz": _animals([10] * 4, 4, within=True),
        },
        _groups,
        200,
    ),
    "reference": Study(
        "Six classes against a reference",
        {
            "No effect, unequal classes": recorded(codes.bursty, sizes=(30, 20, 12, 8, 8, 8)),
            "The last has 14 Hz for 10": recorded(
                codes.poisson(lambda t, c: 10 + 4 * (c == 5)), sizes=[20] * 6
            ),
        },
        _against_reference,
        200,
    ),
}
