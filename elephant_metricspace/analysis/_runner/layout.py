"""Lays out what a question found as one `xarray.Dataset`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..._results import own_name
from ...decoding._p_values import benjamini_hochberg
from .._engine.output import GRID, PARTS
from .._output.description import attributes, class_coordinates
from .plan import Plan
from .question import Question, Records


def check_names(question: Question[Any], plan: Plan) -> None:
    """Refuse, before the work, a parameter whose name the result needs."""
    taken = {*question.RESULT._OUTPUTS, *plan.coordinates()} - _newer_names(question)
    _grid_coordinates(question, plan, taken)


def lay_out(
    question: Question[Any], plan: Plan, records: Records, errors: Mapping[int, str]
) -> xr.Dataset:
    """The variables with their dimensions and units, the coordinates, and the settings."""
    variables, grid = dict(question.combine(plan, records)), plan.settings.measure.grid
    for name, output in question.RESULT._OUTPUTS.items():
        if not isinstance(values := variables[name], xr.Variable):
            dimensions = output.dimensions_on(tuple(grid.axes), plan.sizes)
            if not records and PARTS in output.dimensions:  # No record shows the shape.
                shape = [*plan.sizes.values(), *(grid.shape if GRID in output.dimensions else ())]
                shape += [len(variables.get(each, ())) for each in dimensions[len(shape) :]]
                values = np.full(shape, output.blank)
            variables[name] = xr.Variable(dimensions, values, output.attributes)
        if output.adjusted and plan.neurons:
            own = variables[name]
            variables[output.adjusted] = own.copy(data=benjamini_hochberg(own.values))
    if plan.independent:
        variables |= _neuron_variables(plan, errors)
    coordinates = plan.coordinates()
    if any("true" in each.dims for each in variables.values()):
        coordinates |= class_coordinates(plan.design.labels)
    newer = _newer_names(question)
    parameters = _grid_coordinates(question, plan, {*variables, *coordinates} - newer)
    variables = {own_name(x, parameters) if x in newer else x: variables[x] for x in variables}
    coordinates |= parameters
    settings = plan.describe() | question.options()
    return xr.Dataset(variables, coordinates, attributes(settings, question.RESULT._KIND))


def reason(error: Exception) -> str:
    """A failure as the text of a table cell."""
    return f"{type(error).__name__}: {error}"


def _newer_names(question: Question[Any]) -> set[str]:
    """The variables that give way to a parameter of their name, which programs may be using."""
    newer = {name: each for name, each in question.RESULT._OUTPUTS.items() if each.since > 2}
    return {*newer, *(each.adjusted for each in newer.values() if each.adjusted)}


def _grid_coordinates(
    question: Question[Any], plan: Plan, taken: set[str]
) -> dict[str, xr.Variable]:
    has_grid = any(GRID in each.dimensions for each in question.RESULT._OUTPUTS.values())
    return plan.settings.measure.grid.coordinates(taken) if has_grid else {}


def _neuron_variables(plan: Plan, errors: Mapping[int, str]) -> dict[str, xr.Variable]:
    """What was analysed of each neuron, and why it failed if it did."""
    n_windows = plan.size // len(plan.problems)
    reasons = {position // n_windows: errors[position] for position in sorted(errors)[::-1]}
    rows = [
        (np.nan, np.nan, np.nan, np.nan, reason(each))
        if isinstance(each, Exception)
        else (
            *(each.extent or (np.nan, np.nan)),
            each.responses.n_trials,
            len(each.responses.trains.times),
            reasons.get(index, ""),
        )
        for index, each in enumerate(plan.problems)
    ]
    names = ("extent_start", "extent_stop", "n_trials", "n_spikes", "error")
    return {
        name: xr.Variable("neuron", list(column), {"units": "s"} if "extent" in name else {})
        for name, column in zip(names, zip(*rows, strict=True), strict=True)
    }
