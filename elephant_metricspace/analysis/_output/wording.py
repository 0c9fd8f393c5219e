"""Phrases that the summaries share."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..._input.messages import listing, spelled
from ..._results import answer, n_draws
from .._engine.settings import ENOUGH_REACHED

Row = tuple[str, str]


def equation(coordinate: xr.DataArray | xr.Variable) -> str:
    """For example "q = 4 Hz"."""
    value = coordinate.values.item()
    number = f"{value:.4g}" if isinstance(value, float) else str(value)
    return f"{coordinate.attrs['symbol']} = {number} {coordinate.attrs.get('units', '')}".rstrip()


def at_point(parameters: Mapping[str, xr.DataArray | xr.Variable]) -> str:
    """For example " at q = 4 Hz, k = 1", or nothing for a metric without parameters."""
    values = ", ".join(equation(each) for each in parameters.values())
    return f" at {values}" if values else ""


def at_largest(values: xr.DataArray) -> xr.DataArray:
    """The first of the largest values, with its coordinates."""
    index = np.unravel_index(values.values.argmax(), values.shape)
    return values[index]


def describe_extent(settings: Mapping[str, Any]) -> str:
    """The analysed stretch, to follow the number of trials."""
    extent, aligned = settings.get("extent"), settings.get("align")
    text = ", {:.10g} to {:.10g} s".format(*extent) if extent else ""
    return text + (", aligned on each trial's start" if aligned else "")


def describe_trials(settings: Mapping[str, Any]) -> str:
    """The number of trials and classes, and the window."""
    if "sessions" in settings:
        counts = sorted(each["n_trials"] for each in settings["sessions"].values())
        uneven = f" of {counts[0]} to {counts[-1]}" if counts[0] < counts[-1] else ""
        return f"{sum(counts)} in {len(counts)} session(s){uneven}{describe_extent(settings)}"
    if "trial_classes" not in settings:
        blocks = (
            f" in {len(set(settings['trial_blocks']))} blocks" if settings["trial_blocks"] else ""
        )
        return f"{settings['n_trials']}{blocks}{describe_extent(settings)}"
    sizes = np.bincount(settings["trial_classes"])
    uneven = f" of {sizes.min()} to {sizes.max()}" if np.ptp(sizes) else ""
    return f"{sizes.sum()} in {len(sizes)} classes{uneven}{describe_extent(settings)}"


def describe_spikes(settings: Mapping[str, Any]) -> str:
    """How many there are, and from which neurons."""
    neurons = settings["neurons"]
    who = f"{len(neurons)} neurons:" if len(neurons) > 1 else "neuron"
    return f"{settings['n_spikes']} from {who} {listing(neurons, 4)}"


def describe_p(p: float, n_draws: int, draws: str) -> str:
    """A p-value, and whether more draws could lower it."""
    floor = p * (1 + n_draws) < 1.5
    origin = f"the least that {n_draws} {draws} can give" if floor else f"from {n_draws} {draws}"
    return f"p = {p:.3g}, {origin}"


def name_draws(settings: Mapping[str, Any], model: bool = False) -> str:
    """What the draws of a permutation test, or of the linear model, are called."""
    null = settings.get("null", "shuffle")
    if model and null == "shuffle":
        return "draws of random signs"
    if null == "function" and not model:
        return "draws of the null function"
    name = "shuffles" if null == "shuffle" else "shifts"
    return f"{name} within blocks" if settings["trial_blocks"] else name


def describe_evidence(p: float, settings: Mapping[str, Any], model: bool = False) -> str:
    """A p-value, with the draws that it rests on."""
    size = n_draws(settings, model)
    may_stop = settings.get("stops_early") and size == n_draws(settings)
    if may_stop and p >= ENOUGH_REACHED / size:
        size = round(ENOUGH_REACHED / p)
    return describe_p(p, size, name_draws(settings, model))


def describe_test(p: float, settings: Mapping[str, Any], test: str, model: bool = False) -> str:
    """The answer, and then the evidence. `model` is for a test of the linear model."""
    if not settings["n_shuffles"]:
        return f"not tested, since {spelled('n_shuffles')} is 0"
    if not n_draws(settings, model):
        return "not tested: the design allows no other arrangement of the trials"
    if math.isnan(p):
        return f"not tested: this result is from before the {test}. Run it again for the answer"
    return f"{answer(p, settings)}: {test}, {describe_evidence(p, settings, model)}"


def describe_difference(p: float, settings: Mapping[str, Any]) -> Row:
    """The line that leads a summary."""
    return "Responses differ?", describe_test(p, settings, "separation test")


def duration(time: float, digits: int = 4) -> str:
    """A time in seconds, in the unit that suits it."""
    rounded = float(f"{time:.{digits}g}")
    return f"{rounded:g} s" if rounded >= 1 else f"{1000 * rounded:g} ms"


def describe_time_scale(estimate: float, low: float, high: float, taus: Any) -> str:
    """For example "4.6 ms (95% interval 3.9 ms to 5.5 ms)". `taus` are those that were tried."""
    finite = np.asarray(taus)[np.isfinite(taus)]
    ends = {finite.min(): " or finer", finite.max(): " or coarser"}
    best, *edges = (duration(each, 2) + ends.get(each, "") for each in (estimate, low, high))
    return best if math.isnan(low) else f"{best} (95% interval {' to '.join(edges)})"
