"""Quantities to plain seconds and hertz.

`Quantity.rescale` takes up to 2 ms, so the size of each unit is worked out once and kept.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import quantities as pq

from .._core.packed import Floats
from .messages import glimpse


class Scale(NamedTuple):
    """A unit is ``multiplier / divisor`` seconds to the power `power`.

    Dividing by 1000 rounds correctly, where multiplying by 0.001 does not.
    """

    power: float | None  # None if the unit involves anything but time.
    multiplier: float
    divisor: float


_scales: dict[object, Scale] = {}


def scale_of(quantity: pq.Quantity) -> Scale:
    """The size of a quantity's unit."""
    key: tuple[Any, ...] = ()
    for unit, power in quantity._dimensionality.items():  # The public property copies: 5x slower.
        definition = getattr(unit, "_definition", None)  # Users may reuse a name such as "tick".
        key += (unit._name, power, None if definition is None else np.ndarray.item(definition))
    return _scales.get(key) or _scales.setdefault(key, _measure(quantity.units.simplified))


def scales_of(quantities: Sequence[pq.Quantity]) -> Floats:
    """The `Scale` of each quantity as the rows of ``(3, n)``; a power of None becomes NaN."""
    dimensions = [quantity._dimensionality for quantity in quantities]
    units = list(chain.from_iterable(dimensions))
    powers = set(chain.from_iterable(map(dict.values, dimensions)))
    # Nearly always there is just one unit, which can be seen without a call for each quantity.
    if len(units) == len(quantities) and len(set(map(id, units))) == len(powers) == 1:
        return np.array(scale_of(quantities[0]), dtype=float)[:, None].repeat(len(units), axis=1)
    return np.array(list(map(scale_of, quantities)), dtype=float).reshape(-1, 3).T


def _measure(unit: pq.Quantity) -> Scale:
    powers = {base.symbol: power for base, power in unit.dimensionality.items()}
    power = powers.get("s", 0) if set(powers) <= {"s"} else None
    size = float(unit.magnitude)
    whole = round(1 / size)
    if whole > 1 and abs(whole * size - 1) < 1e-14:
        return Scale(power, 1.0, float(whole))
    return Scale(power, size, 1.0)


def seconds(value: Any, name: str) -> Floats:
    """A time, or an array or list of times, as a new float64 array in seconds."""
    return _convert(value, name, 1)


def as_written(value: Any) -> Any:
    """Quantities in float32 as the decimals that were typed: 0.1 s, and not 0.100000001 s."""
    if isinstance(value, list | tuple):
        return [as_written(item) for item in value]
    if isinstance(value, pq.Quantity) and value.dtype.kind == "f" and value.itemsize < 8:
        return value.magnitude.astype(str).astype(np.float64) * value.units
    return value


def hertz(value: Any, name: str) -> Floats:
    """A rate, or an array or list of rates, as a new float64 array in hertz."""
    return _convert(value, name, -1)


def single_times(times: list[Any]) -> Floats:
    """Many single times in seconds, with NaN for None."""
    known = [time for time in times if time is not None]
    _, multipliers, divisors = scales_of(known)
    values = np.fromiter(map(np.ndarray.item, known), float, len(known)) * multipliers / divisors
    if len(known) == len(times):
        return values
    out = np.full(len(times), np.nan)
    out[[time is not None for time in times]] = values
    return out


def _convert(value: Any, name: str, power: int) -> Floats:
    if isinstance(value, pq.Quantity):
        scale = scale_of(value)
        if scale.power == power and value.dtype.kind in "fiu":
            magnitude = np.asarray(value.magnitude, dtype=np.float64)
            return np.asarray(magnitude * scale.multiplier / scale.divisor)
    elif isinstance(value, list | tuple):  # NumPy and quantities both drop the units of a list.
        parts = [_convert(item, f"{name}[{index}]", power) for index, item in enumerate(value)]
        if len({part.shape for part in parts}) > 1:
            raise ValueError(f"The entries of {name} differ in shape. Pass one flat list.")
        return np.array(parts, dtype=np.float64)
    raise TypeError(_wrong_unit(value, name, power))


def _wrong_unit(value: Any, name: str, power: int) -> str:
    kind = "a time, such as 10 * pq.ms" if power == 1 else "a rate, such as 32 * pq.Hz"
    unit = "pq.s" if power == 1 else "pq.Hz"
    found = scale_of(value).power if isinstance(value, pq.Quantity) else 0
    if found == -power and value.ndim == 0:
        number, symbol = f"{float(value):g}", value.dimensionality.string
        meaning = "time scale" if power == -1 else "rate"
        written = f"pq.{symbol}" if hasattr(pq, symbol) else f"pq.Quantity(1, {symbol!r})"
        fix = f"For a {meaning} of {number} {symbol}, pass 1 / ({number} * {written})."
    elif found == -power:
        fix = "Pass the reciprocal."
    elif found == 0 and isinstance(value, pq.Quantity):
        fix = f"NumPy functions such as np.append drop units: build the array, then * {unit}."
    elif found == 0:
        fix = f"Multiply the numbers by their unit, such as {unit} (import quantities as pq)."
    else:
        fix = f"Its unit must be convertible to {unit}."
    return f"{name} must be {kind}; got {glimpse(value)}. {fix}"
