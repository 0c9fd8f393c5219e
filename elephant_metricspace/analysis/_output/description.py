"""The coordinates and attributes that say what a result is of."""

import json
import math
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import quantities as pq
import xarray as xr

from ..._input.labels import Labels
from ..._version import __version__
from .._engine.dependence import least_p_value, neighbours_p_value, order_p_value
from .._engine.design import LABELS, Design
from .._engine.problem import Problem
from .._engine.settings import Settings
from .storage import FORMAT_VERSION

_STRING_OR_INFINITY = re.compile(r'("(?:[^"\\]|\\.)*")|Infinity')
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")  # It would differ when a call resumes.


def class_coordinates(labels: Labels) -> dict[str, xr.Variable]:
    """The classes along both sides of a confusion matrix, and their names as text."""
    return {
        "true": xr.Variable("true", label_array(labels.classes)),
        "assigned": xr.Variable("assigned", label_array(labels.classes)),
        "class_name": xr.Variable("true", np.array(labels.names)),
    }


def label_array(classes: Sequence[Hashable]) -> np.ndarray:
    """Labels in one dimension, with no change of type: tuples and mixtures stay objects."""
    if len({type(label) for label in classes}) == 1 and not isinstance(classes[0], tuple):
        return np.array(classes)
    return np.fromiter(classes, dtype=object, count=len(classes))


def attributes(settings: dict[str, Any], kind: str | None = None) -> dict[str, Any]:
    """The attributes of a result, or with no `kind` of a bare table or array.

    netCDF takes neither None nor dicts, so the settings are JSON.
    """
    found = {"library_version": __version__, "settings": strict_json(settings)}
    if kind is None:
        return found
    return found | {
        "library": "elephant-metricspace",
        "format_version": FORMAT_VERSION,
        "kind": kind,
    }


def strict_json(value: Any) -> str:
    """JSON has no word for infinity, but every parser reads a number too large as that."""
    return _STRING_OR_INFINITY.sub(lambda match: match[1] or "1e999", json.dumps(value))


def describe_settings(settings: Settings) -> dict[str, Any]:
    """The options, in the types of JSON."""
    grid = settings.measure.grid
    described = {
        "metric": settings.measure.name,
        "parameters": {name: plain(value) for name, value in (grid.axes | grid.fixed).items()},
        "window": None if settings.window is None else list(settings.window),
        "align": settings.align,
        "rule": settings.rule.name,
        "exponent": "median" if math.isnan(settings.rule.exponent) else settings.rule.exponent,
        "n_shuffles": "auto" if settings.auto else settings.n_shuffles,
        "null": settings.null,
        "bias_correction": settings.bias_correction,
        "seed": settings.seed,
    }
    return {name: value for name, value in described.items() if name not in settings.unused}


def describe_design(design: Design) -> dict[str, Any]:
    """Each trial's block and class by number, and what else is known of the trials."""
    described = {
        "n_trials": design.n_trials,
        "trial_blocks": None if design.strata is None else design.strata.tolist(),
        "n_draws": design.draws.n_counted,
        "n_model_draws": design.model_draws.n_counted,
        "stops_early": design.draws.sequential,
        "least_p_value": least_p_value(design),
        "has_event_times": design.event_times is not None,
        "order_p_value": order_p_value(design),
        "neighbours_p_value": neighbours_p_value(design),
        "drifting_sessions": design.drifting_sessions,
        "pseudo_population": design.pseudo_population,
    }
    if LABELS not in design.columns:
        return described
    labels = design.labels
    return described | {
        "classes": list(labels.classes),
        "trial_classes": labels.codes.tolist(),
        "class_names": list(labels.names),
        "class_order": list(labels.order),
    }


def describe_sessions(sessions: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """The description of each session's design, beside what a summary says of them all."""
    designs = list(sessions.values())
    least = [each["least_p_value"] for each in designs if each["least_p_value"] is not None]
    return {
        "n_trials": sum(each["n_trials"] for each in designs),
        "trial_blocks": [code for each in designs for code in each["trial_blocks"] or ()] or None,
        "n_draws": max(each["n_draws"] for each in designs),
        "n_model_draws": max(each["n_model_draws"] for each in designs),
        "stops_early": any(each["stops_early"] for each in designs),
        "least_p_value": min(least, default=None),
        "sessions": sessions,
    }


def describe_time(problems: Sequence[Problem]) -> dict[str, Any]:
    """The extent, if all problems share one, and a window and alignment that give it again."""
    [extent, *others], settings = {each.extent for each in problems}, problems[0].settings
    extent = None if others else extent
    reusable = settings.window is not None or not any(map(_needs_closed_end, problems))
    return {
        "extent": extent,
        "window": extent if reusable else None,
        "align": "start" if all(each.aligned for each in problems) else settings.align,
    }


def _needs_closed_end(problem: Problem) -> bool:
    """Whether the extent, given as a window, would be refused or lose spikes on its end."""
    if problem.extent is None:
        return False
    (start, stop), last = problem.extent, problem.responses.trains.times.max(initial=-math.inf)
    return not start < stop < math.inf or last >= stop - problem.responses.tolerance


def plain(value: Any) -> Any:
    """A value in the types of JSON."""
    if isinstance(value, pq.Quantity):
        return {"value": value.magnitude.tolist(), "units": value.dimensionality.string}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, str | int | float | None):
        return value
    return _ADDRESS.sub("", repr(value))
