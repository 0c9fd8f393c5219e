"""What may mislead about the information of an analysis."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..._input.messages import glimpse, option
from ..._results import LEVEL, at_best, parameters_of, variable
from ...decoding._information import below_guessing
from .._engine.grid import rates_of
from .._output.wording import at_point


def notes(dataset: xr.Dataset, settings: dict[str, Any]) -> Iterator[str]:
    """Each is a sentence without its full stop."""
    best = at_best(dataset)
    if (chance := best["information"] - best["corrected_peak"]) > best["information"] / 2 > 0:
        yield (
            f"chance is most of the peak: shuffled labels reach {chance:.2f} bits on average. "
            "Report the bits above chance"
        )
    if settings["rule"] == "average" and dataset["separation_p_value"] <= LEVEL:
        yield from _piled_up([best, *_at_time_scale(dataset)])
    for name in dataset["information"].dims:
        rates = rates_of(dataset[name])
        if rates is not None and len(rates) > 1 and rates_of(best[name]) == rates.max():
            yield f"the peak is at the fine end of the grid of {name}; a finer one may be higher"
    if below_guessing(best["confusion"].values):
        yield "at the peak, trials reach their own class less often than by guessing; see confusion"


def _at_time_scale(dataset: xr.Dataset) -> Iterator[xr.Dataset]:
    """The grid point nearest to the time scale, where H ought to show the timing."""
    curve, scale = at_best(dataset, free=1), float(variable(dataset, "time_scale"))
    for name in curve["information"].dims:
        if (rates := rates_of(curve[name])) is not None and scale > 0:
            with np.errstate(divide="ignore"):
                yield curve.isel({name: np.abs(np.log(rates * scale)).argmin()})


def _piled_up(points: list[xr.Dataset]) -> Iterator[str]:
    """One class takes over half of the trials that are not its own."""
    for point in points:
        confusion = point["confusion"].values
        taken, n_others = confusion.sum(axis=0), confusion.sum() - confusion.sum(axis=1)
        if (excess := (taken - confusion.sum(axis=1)) / n_others).max() > 0.5:
            name = glimpse(str(point["class_name"].values[code := excess.argmax()]))
            yield (
                f"{taken[code]:.0f} of {confusion.sum():.0f} trials go to the class {name}"
                f"{at_point(parameters_of(point))}, since the papers' rule favours classes with "
                f"few spikes. H may then be far too low; try {option('rule', 'centroid')}"
            )
            return
