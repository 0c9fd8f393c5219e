"""Reads the Dataset of a result, for the summaries and the plots alike."""

import json
import math
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ._input.labels import Labels

#: The level at which summaries and figures call a p-value significant.
LEVEL = 0.05


def dataset_of(result: Any, *needed: str) -> xr.Dataset:
    """The Dataset of a result, or the Dataset itself."""
    dataset = result if isinstance(result, xr.Dataset) else getattr(result, "dataset", None)
    if not isinstance(dataset, xr.Dataset) or not all(name in dataset for name in needed):
        raise TypeError(
            f"This plot needs a result, or its dataset, with {', '.join(needed)}; got "
            f"{type(result).__name__}. For an analysis, pass analysis.run()."
        )
    return dataset


def at_best(dataset: xr.Dataset, free: int = 0) -> xr.Dataset:
    """Keep the first `free` axes of the grid, and hold the others at the peak."""
    is_best = dataset["is_best"]
    index = np.unravel_index(
        dataset["information"].where(is_best, -1).values.argmax(), is_best.shape
    )
    return dataset.isel(dict(list(zip(is_best.dims, index, strict=True))[free:]))


def settings_of(dataset: xr.Dataset) -> dict[str, Any]:
    """The settings of a result; none if the Dataset has lost its attributes."""
    return json.loads(dataset.attrs.get("settings", "{}"))


def sessions_of(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The settings of each session, as if it had been analysed alone; none without sessions."""
    shared = {name: value for name, value in settings.items() if name != "sessions"}
    return {name: shared | own for name, own in settings.get("sessions", {}).items()}


def labels_of(settings: Mapping[str, Any]) -> Labels:
    """The labels that a result's settings describe."""
    classes = tuple(map(_hashable, settings["classes"]))
    return Labels(
        classes=classes,
        names=tuple(settings.get("class_names", map(str, classes))),
        codes=np.array(settings["trial_classes"]),
        order=tuple(settings.get("class_order", range(len(classes)))),
    )


def _hashable(label: Any) -> Hashable:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label


def shuffles_needed(n_tests: int = 1) -> int:
    """The fewest with which one test alone can be significant, after adjusting for all."""
    return math.ceil(n_tests / LEVEL) - 1


def n_draws(settings: Mapping[str, Any], model: bool = False) -> int:
    """The most draws that a p-value counts, of the permutation tests or of the linear model."""
    return settings.get("n_model_draws" if model else "n_draws", settings["n_shuffles"])


def own_name(name: str, parameters: Collection[Hashable]) -> str:
    """The name of a variable, which gives way to a parameter of the metric by an underscore."""
    while name in parameters:
        name += "_"
    return name


def parameters_of(data: xr.Dataset | xr.DataArray) -> dict[str, xr.DataArray]:
    """The coordinates that are arguments of the metric."""
    return {str(name): each for name, each in data.coords.items() if "symbol" in each.attrs}


def variable(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """One of a result's own variables, whatever the metric's parameters are called."""
    return dataset[own_name(name, parameters_of(dataset))]


def timing_verdict(dataset: xr.Dataset, suffix: str) -> str:
    """The variable that says whether timing adds. Older results have only the timing test."""
    name = f"any_timing_{suffix}"
    return (
        name if name in dataset and variable(dataset, name).notnull().any() else f"timing_{suffix}"
    )


def answer(p: float, settings: Mapping[str, Any]) -> str:
    """What a test says, in a word or two. A large p never shows that there is no effect."""
    if math.isnan(p):
        return "not tested"
    if p <= LEVEL:
        return "yes"
    if settings.get("null") == "shift" and (settings.get("least_p_value") or 0) > LEVEL:
        return "too few distinct shifts to tell"
    return "too few shuffles to tell" if n_draws(settings) < shuffles_needed() else "not shown"


def p_in_words(dataset: xr.Dataset, name: str = "p_value") -> str:
    """For example "Yes (p = 0.002)", to follow a question in the title of a figure."""
    p = float(variable(dataset, name))
    text = answer(p, settings_of(dataset)).capitalize()
    return text if math.isnan(p) else f"{text} (p = {p:.2g})"
