"""Phrases that the summaries share."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..._input.messages import listing, spelled
from ..._results import LEVEL, answer

Row = tuple[str, str]

# Stricter than a test's level, so that few experiments in a truly random order get the note.
_ORDER_LEVEL = 0.01


def parameters_of(data: xr.Dataset | xr.DataArray) -> dict[str, xr.DataArray]:
    """The coordinates that are arguments of the metric."""
    return {str(name): each for name, each in data.coords.items() if "symbol" in each.attrs}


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


def describe_shuffles(settings: Mapping[str, Any]) -> str:
    """What the draws of a test are called."""
    return "shuffles within blocks" if settings["trial_blocks"] else "shuffles"


def describe_test(p: float, settings: Mapping[str, Any], test: str) -> str:
    """The answer, and then the evidence."""
    if not settings["n_shuffles"]:
        return f"not tested, since {spelled('n_shuffles')} is 0"
    if math.isnan(p):
        return f"not tested: this result is from before the {test}. Run it again for the answer"
    evidence = describe_p(p, settings["n_shuffles"], describe_shuffles(settings))
    return f"{answer(p, settings)}: {test}, {evidence}"


def describe_difference(p: float, settings: Mapping[str, Any]) -> Row:
    """The line that leads a summary."""
    return "Responses differ?", describe_test(p, settings, "separation test")


def notes_on_design(settings: Mapping[str, Any]) -> list[str]:
    """What about the trials themselves a reader of the result should know."""
    notes, p = [], settings.get("order_p_value")
    if p is not None and p <= min(LEVEL, max(_ORDER_LEVEL, 1 / (1 + settings["n_shuffles"]))):
        where, which = (
            ("their blocks", "shorter ") if settings["trial_blocks"] else ("the session", "")
        )
        notes.append(
            f"the classes are not mixed at random over {where} (p = {p:.2g}), so a slow drift of "
            f"the recording can look like an effect. If they overlap in time, pass {which}blocks"
        )
    if settings.get("pseudo_population"):
        notes.append("these neurons were not recorded together, so they have no noise correlations")
    if settings.get("n_spikes") == 0:
        notes.append("there are no spikes; check the window")
    return notes
