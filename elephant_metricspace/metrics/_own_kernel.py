"""A user's function as the kernel of a shift cost, held to the conditions on it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.packed import Floats
from .._input.messages import glimpse

# Where the conditions are checked beforehand. Beyond 700, math.exp(gap) would overflow.
_PROBES = np.unique(np.r_[np.linspace(0, 10, 1001), np.geomspace(1e-6, 500, 200)])
_SLACK = 1e-9


def read_own_kernel(function: Callable[..., Any]) -> Callable[[Floats], Floats]:
    """The kernel as a function of a flat array of gaps, with a peak of exactly 1."""
    if not _takes_arrays(function):
        function = np.vectorize(function, otypes=[object])
    values = _values(function, _PROBES.copy())
    if not abs((peak := values[0]) - 1) <= _SLACK:
        raise ValueError(
            f"kernel must be 1 at a gap of 0, so that staying put is free; got {peak:g}. Divide "
            "it by that peak. For a cost c(x), pass lambda x: 1 - c(x) / 2."
        )
    if (rises := values[1:] > np.fmin.accumulate(values)[:-1] + _SLACK).any():
        index = int(rises.argmax()) + 1
        raise ValueError(
            f"kernel must never rise, so that a longer shift costs no less; but it rises to "
            f"{values[index]:g} at a gap of {_PROBES[index]:g}. Pass one that falls from 1."
        )

    def similarity(gaps: Floats) -> Floats:
        found = _values(function, gaps.copy()) / peak  # The function may write into its argument.
        if not found.max() <= 1 + _SLACK:
            index = int((~(found <= 1 + _SLACK)).argmax())
            raise ValueError(
                f"kernel must be a number of at most 1 at every gap; got {found[index]:g} at a "
                f"gap of {gaps[index]:g}. Make it hold its last value for gaps that long."
            )
        return np.minimum(found, 1.0, out=found)

    similarity(_PROBES)
    return similarity


def _takes_arrays(function: Callable[..., Any]) -> bool:
    """Whether it gives an array one value for each gap, whatever other gaps come with it."""
    try:
        whole, part = _values(function, _PROBES.copy()), _values(function, _PROBES[100:].copy())
    except (TypeError, ValueError):  # As from math.exp, or an `if`.
        return False
    return whole.shape == _PROBES.shape and np.allclose(whole[100:], part, equal_nan=True)


def _values(function: Callable[..., Any], gaps: Floats) -> Floats:
    with np.errstate(all="ignore"):  # Overflow on the way to 0 is fine, and NaN is refused later.
        found = function(gaps)
    try:
        return np.asarray(np.ma.filled(found, np.nan), dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(
            f"kernel must return a number for each gap; got {glimpse(found)}."
        ) from None
