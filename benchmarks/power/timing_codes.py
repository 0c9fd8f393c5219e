"""Simulated neurons for the tests of shape and identity, and for the time scale."""

from collections.abc import Callable, Sequence

import numpy as np
import quantities as pq

from elephant_metricspace._core.packed import Floats

from .codes import (
    Experiment,
    Neuron,
    Rng,
    Trials,
    bursty,
    latency,
    phase,
    poisson,
    recorded,
    regular,
)

UNEQUAL = (40, 20, 12, 8)


def bump(times: Floats, centre: float, sd: float) -> Floats:
    """A Gaussian of height 1."""
    return np.exp(-(((times - centre) / sd) ** 2) / 2)


def _at_rates(neuron: Callable[[Rng, int, float], Floats], rates: Sequence[float]) -> Neuron:
    return lambda rng, c: neuron(rng, c, rates[c])


def _peaked(rng: Rng, c: int, rate: float) -> Floats:
    return poisson(lambda t, c: rate * (0.75 + 2 * bump(t, 0.2, 0.05)))(rng, c)


def _with_gain(rng: Rng, c: int, rate: float) -> Floats:
    return _peaked(rng, c, rate * rng.gamma(4, 1 / 4))


def _with_wave(rng: Rng, c: int, rate: float) -> Floats:
    offset = rng.random()
    return poisson(lambda t, c: rate * (1 + 0.6 * np.cos(2 * np.pi * (t + offset))))(rng, c)


_RISING, _FALLING, _SPARSE = (5, 15, 25, 35), (35, 25, 15, 5), (0.3, 0.9, 1.5, 2.1)

#: The classes differ by a factor alone. The first class is the largest.
RATE_CODES = {
    "Poisson, 5 to 35 Hz": recorded(_at_rates(_peaked, _RISING), sizes=UNEQUAL),
    "Poisson, 35 to 5 Hz": recorded(_at_rates(_peaked, _FALLING), sizes=UNEQUAL),
    "Poisson, classes of five": recorded(_at_rates(_peaked, _RISING), sizes=(5, 5, 5, 5)),
    "Regular, 5 to 35 Hz": recorded(_at_rates(regular, _RISING), sizes=UNEQUAL),
    "Regular, 35 to 5 Hz": recorded(_at_rates(regular, _FALLING), sizes=UNEQUAL),
    "Bursty, 5 to 35 Hz": recorded(_at_rates(bursty, _RISING), sizes=UNEQUAL),
    "Sparse, 0.3 to 2.1 Hz": recorded(_at_rates(_peaked, _SPARSE), sizes=UNEQUAL),
    "A gain that varies by trial": recorded(_at_rates(_with_gain, _RISING), sizes=UNEQUAL),
    "A slow wave that varies by trial": recorded(_at_rates(_with_wave, _RISING), sizes=UNEQUAL),
}
SHAPE_CODES = {
    "Phase, depth 0.2": recorded(phase(0.2)),
    "Phase, depth 0.15, at 15 + 25c Hz": recorded(
        poisson(lambda t, c: (15 + 25 * c) * (1 + 0.15 * np.cos(2 * np.pi * (4 * t + c / 4))))
    ),
    "Latency: 8 ms per class": recorded(latency(0.008)),
    "42 Hz against a ramp about 68 Hz": recorded(
        poisson(lambda t, c: 68 * (1 + 0.3 * (2 * t - 1)) if c else 42), sizes=(25, 25)
    ),
}


def _with_dead_time(rng: Rng, c: int) -> Floats:
    spikes = _peaked(rng, c, 20 + 40 * c)
    kept = list(spikes[:1])
    for time in spikes[1:]:
        if time - kept[-1] >= 0.004:
            kept.append(time)
    return np.array(kept)


#: Timing that the shape test cannot see, and timing that a physiologist may not expect.
OTHER_TIMING = {
    "Regular against Poisson, 10 Hz": recorded(
        lambda rng, c: regular(rng, c) if c else poisson(lambda t, c: 10)(rng, c), sizes=(20, 20)
    ),
    "A step of 5c Hz, from 50 to 550 ms": recorded(
        poisson(lambda t, c: 10 + 5 * c * ((t >= 0.05) & (t < 0.55)))
    ),
    "20 + 40c Hz with a dead time of 4 ms": recorded(_with_dead_time),
}


def patterns(jitter: float, background: Callable[[int], float]) -> Experiment:
    """Five spikes for each class, each present in 70% of trials, on a Poisson background."""
    times = np.random.default_rng(0).uniform(0.1, 0.9, (4, 5))

    def trial(rng: Rng, c: int) -> Floats:
        own = rng.normal(times[c], jitter)[rng.random(5) < 0.7]
        spikes = np.sort(np.concatenate([own, rng.random(rng.poisson(background(c)))]))
        return spikes[(spikes >= 0) & (spikes < 1)]

    return recorded(trial)


_BACKGROUNDS: dict[str, Callable[[int], float]] = {
    "no background": lambda c: 0,
    "5 Hz": lambda c: 5,
    "25 Hz": lambda c: 25,
    "2 + 8c Hz": lambda c: 2 + 8 * c,
}
PATTERNS = {
    f"Jitter {jitter} ms, {name}": patterns(jitter / 1000, background)
    for jitter in (1, 5, 25)
    for name, background in _BACKGROUNDS.items()
}


def _pair(first: Neuron, second: Neuron) -> Experiment:
    return recorded(first, second, sizes=(30, 20, 10))


def _with_common_gain(rng: Rng) -> Trials:
    labels = np.repeat(np.arange(3), (30, 20, 10))
    rates = (8 + 8 * labels) * rng.gamma(4, 1 / 4, len(labels))
    return [[_peaked(rng, 0, share * rate) * pq.s for share in (1, 0.5)] for rate in rates], labels


_STEADY = poisson(lambda t, c: 10)
#: At each time, each neuron's share of the spikes is the same in all classes.
SAME_SHARES = {
    "Two unlike neurons, no code": _pair(_at_rates(_peaked, (15, 15, 15)), _STEADY),
    "Both rates rise fivefold": _pair(
        _at_rates(_peaked, (5, 15, 25)), poisson(lambda t, c: 3 + 6 * c)
    ),
    "One latency code in both": _pair(latency(0.03), latency(0.03)),
    "Regular and bursty, rates rise": _pair(
        _at_rates(regular, (5, 15, 25)), _at_rates(bursty, (5, 15, 25))
    ),
    "A common gain": _with_common_gain,
}
IDENTITY_CODES = {
    "A share of 0.44 + 0.06c of 30 Hz": _pair(
        poisson(lambda t, c: 30 * (0.44 + 0.06 * c)), poisson(lambda t, c: 30 * (0.56 - 0.06 * c))
    ),
    "Two bumps that swap by 15 ms": _pair(
        poisson(lambda t, c: 8 + 50 * bump(t, 0.2 + 0.015 * (c - 1), 0.01)),
        poisson(lambda t, c: 8 + 50 * bump(t, 0.2 - 0.015 * (c - 1), 0.01)),
    ),
}
