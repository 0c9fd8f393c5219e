"""A number for each trial, such as a reaction time, or the distances between such things."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import quantities as pq

from .._core.packed import Floats, Integers
from .distances import read_distances
from .messages import glimpse, listing, option, spelled


@dataclass(frozen=True)
class Values:
    """`numbers` has one for each trial, or one for each pair of trials."""

    numbers: Floats

    def take(self, trials: Integers) -> "Values":
        """Those of some of the trials."""
        return replace(self, numbers=self.numbers[np.ix_(*[trials] * self.numbers.ndim)])

    def distances(self) -> Floats:
        """How far apart each two trials are."""
        if self.numbers.ndim == 2:
            return self.numbers
        return np.abs(self.numbers[:, None] - self.numbers)


def read_values(
    values: Any, annotations: Sequence[Mapping[str, Any]], argument: str = "values"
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
    numbers = _magnitudes(values, name)
    if numbers.shape == (size, size):
        return Values(read_distances(numbers, name, symmetric=True))
    if numbers.shape not in ((size,), (size, 1), (1, size)):
        raise ValueError(
            f"{name} must have one number for each of the {size} trials, or be a ({size}, {size}) "
            f"matrix of distances; got shape {numbers.shape}."
        )
    if len(missing := np.flatnonzero(~np.isfinite(numbers))):
        raise ValueError(
            f"{name} is missing or infinite for trial {listing(missing, 8)}. Leave out those "
            f"trials, for example with {option('where')} in {spelled('cut_trials')}."
        )
    return Values(numbers.ravel())


def _magnitudes(values: Any, name: str) -> Floats:
    """Plain numbers in one unit, with NaN for what is missing."""
    try:
        if isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.dtype(object):
            units = [each.units for each in values if isinstance(each, pq.Quantity)]
            values = [
                each.rescale(units[0]).magnitude if units and each is not None else each
                for each in values
            ]
        if np.asarray(values).dtype.kind in "mM":  # As a number, NaT would be a huge time.
            values = np.ma.masked_where(np.isnat(times := np.asarray(values)), times.view(np.int64))
        return np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan).view(np.ndarray)
    except (AttributeError, TypeError, ValueError):
        raise TypeError(
            f"{name} must hold numbers, all with the same kind of unit or none; got "
            f"{glimpse(values)}. For classes, use MetricSpaceAnalysis."
        ) from None
