"""Whether two neurons tell the same thing (Aronov et al. 2003)."""

from dataclasses import replace

import xarray as xr

from ..._core.runtime.threads import steps
from ..._input.messages import option, warn
from .._engine.grid import precision_rates
from .._engine.problem import Problem
from .._statistics.information import information


def redundancy(problem: Problem) -> xr.DataArray:
    """Compare the pair's peak over time scales with those of its two neurons."""
    responses, grid = problem.responses, problem.grid
    if responses.n_neurons != 2:
        raise ValueError(
            f"Redundancy is defined for a pair, but the analysis has {responses.n_neurons} "
            f"neuron(s). Choose two with {option('neurons')}, and a multi-neuron metric."
        )
    time_axes = [name for name in grid.axes if precision_rates(name, grid.axes[name]) is not None]
    trains = responses.trains
    # A neuron alone is the pair with the other one silent, whatever couples the two.
    versions = [trains, trains.keep(trains.neurons == 0), trains.keep(trains.neurons == 1)]
    curves = [
        information(replace(problem, responses=replace(responses, trains=each)))
        for each in steps(versions)
    ]
    joint, first, second = (grid.labelled(bits, "redundancy").max(time_axes) for bits in curves)
    least = first.where(first < second, second)
    if not least.all():
        warn("One neuron carries no information, so the redundancy index is undefined (NaN).")
    index = (first + second - joint) / least.where(least > 0)
    index.attrs = {}
    return index
