"""Checks on the numbers that users choose: sweeps, single values, counts and seeds."""

from numbers import Integral
from typing import Any

import numpy as np
import quantities as pq

from .._core.packed import Floats
from .masks import refuse_masked
from .messages import glimpse, spelled
from .units import hertz, scale_of, seconds

Seed = int | np.random.Generator | None


def numbers(value: Any, name: str) -> Floats:
    """A number, or an array of them, that must have no unit."""
    refuse_masked(value, name)
    if isinstance(value, pq.Quantity):
        scale = scale_of(value)
        if scale.power == 0:
            return np.asarray(value.magnitude * scale.multiplier / scale.divisor, dtype=np.float64)
    elif isinstance(value, list | tuple) and any(isinstance(item, pq.Quantity) for item in value):
        return np.array([numbers(item, name) for item in value])
    else:
        try:
            array = np.asarray(value)
        except ValueError:
            raise ValueError(f"The rows of {name} must all have the same length.") from None
        if array.dtype.kind in "fiub":
            return array.astype(np.float64)
    raise TypeError(
        f"{name} must be a plain number or numbers, with no unit; got {glimpse(value)}."
    )


def check_range(values: Floats, name: str, low: float = 0.0, high: float = np.inf) -> Floats:
    """Refuse NaN and values outside the closed range."""
    bad = ~((values >= low) & (values <= high))
    if bad.any():
        allowed = f"at least {low:g}" if high == np.inf else f"between {low:g} and {high:g}"
        raise ValueError(f"{name} must be {allowed}; got {values[bad].flat[0]:g}.")
    return values


def sweep(values: Floats, name: str, low: float = 0.0, high: float = np.inf) -> Floats:
    """One value (0-D) or several (1-D), within a range."""
    if values.ndim > 1:
        raise ValueError(
            f"{name} must be one value or a 1-D sequence of values; got shape {values.shape}."
        )
    return check_range(values, name, low, high)


def rate_sweep(value: Any, name: str) -> Floats:
    """Rates from 0 to infinity, in hertz."""
    return sweep(hertz(value, name), f"{name}, in Hz,")


def time_sweep(value: Any, name: str) -> Floats:
    """Time scales from 0 to infinity, in seconds."""
    return sweep(seconds(value, name), f"{name}, in s,")


def single(values: Floats, name: str, low: float = 0.0, high: float = np.inf) -> float:
    """One finite value within a range."""
    if values.ndim:
        raise ValueError(f"{name} must be a single value; got shape {values.shape}.")
    if not np.isfinite(values):
        raise ValueError(f"{name} must be finite; got {values}.")
    return float(check_range(values, name, low, high))


def count(value: Any, name: str, minimum: int = 1) -> int:
    """A whole number of at least `minimum`."""
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be a whole number; got {glimpse(value)}.")
    if int(value) < minimum:
        raise ValueError(f"{spelled(name)} must be at least {minimum}; got {value}.")
    return int(value)


def read_seed(seed: Seed) -> int:
    """An integer that reproduces the run: the seed itself, or one drawn from the generator."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**63))
    if not isinstance(seed, Integral):
        raise TypeError(
            f"seed must be a whole number, a numpy.random.Generator or None; got {glimpse(seed)}."
        )
    return count(seed, "seed", minimum=0)
