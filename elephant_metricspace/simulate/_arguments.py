"""Checks on the arguments that several simulators share."""

from typing import Any

import numpy as np
import quantities as pq

from .._core.packed import Floats
from .._input.memory import require_memory
from .._input.messages import glimpse
from .._input.parameters import Seed, numbers, read_seed, single, sweep
from .._input.units import hertz, seconds

_BYTES_PER_TRAIN = 6000  # A SpikeTrain with its share of a Segment.
_BYTES_PER_SPIKE = 16
_BYTES_PER_DRAW = 48  # A random number and the temporary arrays computed from it.


def read_generator(seed: Seed) -> np.random.Generator:
    """A private source of random numbers."""
    return np.random.default_rng(read_seed(seed))


def read_rate(value: Any, name: str) -> float:
    """One finite rate, in hertz."""
    return single(hertz(value, name), name)


def read_duration(value: Any, name: str = "duration") -> float:
    """One finite time longer than zero, in seconds."""
    return positive(single(seconds(value, name), name), name)


def read_fraction(value: Any, name: str) -> float:
    """One number from 0 to 1."""
    return single(numbers(value, name), name, high=1.0)


def positive(value: float, name: str) -> float:
    """Refuse zero where it would be divided by."""
    if value == 0:
        raise ValueError(f"{name} must be greater than 0; got 0.")
    return value


def degrees(value: Any, name: str) -> Floats:
    """An angle, or an array or list of angles, in degrees."""
    if isinstance(value, list | tuple):
        return np.array([degrees(item, name) for item in value])
    if isinstance(value, pq.Quantity) and value.dimensionality.string in ("deg", "rad"):
        # Rounding lets pi / 3 label a stimulus as 60 and not as 59.99999999999999.
        return np.asarray(value.rescale(pq.deg).magnitude, dtype=np.float64).round(10)
    raise TypeError(
        f"{name} must be angles, such as [0, 90] * pq.deg; got {glimpse(value)}. Multiply the "
        "numbers by pq.deg or pq.rad (import quantities as pq)."
    )


def read_stimuli(values: Floats, name: str, low: float = 0.0, high: float = np.inf) -> list[float]:
    """The finite, distinct values that define the stimuli and label their trials."""
    values = np.atleast_1d(sweep(values, name, low, high))
    if not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite; got {glimpse(values)}.")
    if not 0 < len(values) == len(np.unique(values)):
        raise ValueError(
            f"{name} must hold one value for each stimulus, and each only once; got "
            f"{glimpse(values)}. For more trials of a stimulus, raise n_trials."
        )
    return values.tolist()


def require_room(
    n_trains: float, spikes_per_train: float, advice: str, *, draws_per_trial: float = 0.0
) -> None:
    """Refuse a simulation whose result, or the work for one trial of it, would not fit."""
    result = n_trains * (_BYTES_PER_TRAIN + _BYTES_PER_SPIKE * spikes_per_train)
    scratch = _BYTES_PER_DRAW * max(draws_per_trial, spikes_per_train)
    require_memory(result + scratch, "The simulation", advice)
