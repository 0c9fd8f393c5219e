"""Point processes, as ascending times in seconds from 0."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core.packed import Floats


class Wave(NamedTuple):
    """A sinusoidal modulation of the firing rate."""

    depth: float
    frequency: float
    phase: float  # In radians.

    def at(self, times: Floats) -> Floats:
        """The rate at the given times, relative to its mean."""
        return 1 + self.depth * np.cos(2 * np.pi * self.frequency * times + self.phase)


STEADY = Wave(0.0, 0.0, 0.0)


def poisson(generator: np.random.Generator, rate: float, duration: float) -> Floats:
    """A Poisson train of constant rate."""
    return np.sort(generator.uniform(0.0, duration, generator.poisson(rate * duration)))


def varying_poisson(
    generator: np.random.Generator,
    rate_at: Callable[[Floats], Floats],
    ceiling: float,
    duration: float,
) -> Floats:
    """A Poisson train whose rate never exceeds `ceiling`. Thinning needs no time grid."""
    candidates = poisson(generator, ceiling, duration)
    return candidates[generator.uniform(0.0, ceiling, len(candidates)) < rate_at(candidates)]


def iterated_poisson(
    generator: np.random.Generator,
    rate: float,
    duration: float,
    *,
    order: int = 1,
    wave: Wave = STEADY,
) -> Floats:
    """Every `order`-th spike of a modulated Poisson train that is `order` times as fast."""
    fast_rate = order * rate
    fast = varying_poisson(
        generator, lambda times: fast_rate * wave.at(times), fast_rate * (1 + wave.depth), duration
    )
    # A random first spike leaves no trace of the trial's start in the mean rate.
    return fast[generator.integers(order) :: order].copy()


def reflect(times: Floats, start: float, stop: float) -> Floats:
    """Sort displaced spikes, folding back those that left the trial.

    Dropping them would thin the train near its ends, and clipping would pile them up there.
    """
    times = times.copy()
    outside = (times < start) | (times > stop)
    if stop > start:
        period = 2 * (stop - start)
        along = np.abs(times[outside] - start) % period
        times[outside] = start + np.minimum(along, period - along)
    return np.sort(times.clip(start, stop))
