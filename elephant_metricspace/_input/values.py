"""A number for each trial, such as a reaction time, or the distances between such things."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import quantities as pq

from .._core.packed import Floats, Integers
from .distances import read_distances
from .messages import glimpse, listing, option, spelled

_TURNS: dict[str | None, float] = {"deg": 360.0, "rad": 2 * math.pi}
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Values:
    """`numbers` has one for each trial, or one for each pair of trials."""

    numbers: Floats
    units: pq.Quantity | None = None
    period: float = math.inf  # In those units. It is finite for values on a circle.

    def take(self, trials: Integers) -> "Values":
        """Those of some of the trials."""
        return replace(self, numbers=self.numbers[np.ix_(*[trials] * self.numbers.ndim)])

    def differences(self, first: np.ndarray, second: np.ndarray) -> Floats:
        """How far apart the trials at two sets of positions are.

        On a circle that is the chord. The arc would be blind to even harmonics, such as the tuning
        of a neuron for orientation.
        """
        if self.numbers.ndim == 2:
            return self.numbers[first, second]
        gaps = self.numbers[first] - self.numbers[second]
        if math.isinf(self.period):
            return np.abs(gaps)
        chords = 2 * np.abs(np.sin(np.pi * gaps / self.period))
        return np.where(chords > _ROUNDING, chords, 0.0)

    def distances(self) -> Floats:
        """The same for each two trials."""
        trials = np.arange(len(self.numbers))
        return self.differences(trials[:, None], trials)

    def like(self, values: Any, name: str) -> Floats:
        """Other numbers for the same trials, in the same units."""
        numbers, _ = _magnitudes(values, name, self.units)
        return _one_each(numbers, len(self.numbers), name, "", "Draw a number for every trial.")


def read_values(
    values: Any,
    annotations: Sequence[Mapping[str, Any]],
    argument: str = "values",
    period: Any = None,
) -> Values:
    """Read the name of an annotation, a number for each trial, or a symmetric matrix."""
    size, name = len(annotations), argument
    if isinstance(values, str):
        if not any(values in each for each in annotations):
            raise ValueError(
                f"{argument}: the trials have no annotation {values!r}; they have "
                f"{listing(annotations[0], 30)}. Name one of those, or pass a number for each."
            )
        values, name = [each.get(values) for each in annotations], f"The annotation {values!r}"
    numbers, units = _magnitudes(values, name)
    if numbers.shape == (size, size):
        if period is not None:
            raise ValueError(f"{name} is a matrix of distances, so leave period out.")
        return Values(read_distances(numbers, name, symmetric=True))
    numbers = _one_each(
        numbers,
        size,
        name,
        f", or be a ({size}, {size}) matrix of distances",
        f"Leave out those trials, for example with {option('where')} in {spelled('cut_trials')}.",
    )
    return Values(numbers, units, _read_period(period, numbers, units))


def _one_each(numbers: Floats, size: int, name: str, otherwise: str, if_missing: str) -> Floats:
    if numbers.shape not in ((size,), (size, 1), (1, size)):
        raise ValueError(
            f"{name} must have one number for each of the {size} trials{otherwise}; got shape "
            f"{numbers.shape}."
        )
    if len(missing := np.flatnonzero(~np.isfinite(numbers))):
        raise ValueError(
            f"{name} is missing or infinite for trial {listing(missing, 8)}. {if_missing}"
        )
    return numbers.ravel()


def _read_period(period: Any, numbers: Floats, units: pq.Quantity | None) -> float:
    """Angles that span half a turn or less, or more than one, are positions on a line."""
    if period is None:
        turn = _TURNS.get(None if units is None else units.dimensionality.string, math.inf)
        # Angles that were stored as float32 may be a little over what was meant.
        return turn if 0.5 < np.ptp(numbers) / turn - 1e-6 <= 1 else math.inf
    given, own = _magnitudes(period, "period", units)
    if given.ndim or not given > 0 or (units is None and own is not None and given < math.inf):
        raise ValueError(
            "period must be one positive number, with a unit only if the values have one, or "
            f"infinite for values on a line; got {glimpse(period)}."
        )
    return float(given)


def _magnitudes(
    values: Any, name: str, units: pq.Quantity | None = None
) -> tuple[Floats, pq.Quantity | None]:
    """Plain numbers in the given `units` or else their own, with NaN for what is missing."""
    try:
        if isinstance(values, pq.Quantity):
            units = values.units if units is None else units
            values = values.rescale(units).magnitude
        elif isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.dtype(object):
            own = [each.units for each in values if isinstance(each, pq.Quantity)]
            if own:
                units = own[0] if units is None else units
                values = [None if x is None else x.rescale(units).magnitude for x in values]
        if np.asarray(values).dtype.kind in "mM":  # As a number, NaT would be a huge time.
            values = np.ma.masked_where(np.isnat(times := np.asarray(values)), times.view(np.int64))
        numbers = np.ma.filled(np.ma.array(values, dtype=np.float64, copy=True), np.nan)
        return numbers.view(np.ndarray), units
    except (AttributeError, TypeError, ValueError):
        raise TypeError(
            f"{name} must hold numbers, all with the same kind of unit or none; got "
            f"{glimpse(values)}. For classes, use MetricSpaceAnalysis."
        ) from None
