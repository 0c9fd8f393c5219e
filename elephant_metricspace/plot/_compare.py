"""Several analyses in one plot."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._core.packed import Floats
from .._input.messages import check_choice
from .._results import at_best, dataset_of, settings_of
from ._lines import Y_LABELS, draw_curve, set_y_axis
from ._parameters import ParameterAxis, title
from ._style import GREY, add_legend, colour, marker, name_ticks, prepared, slant_for

_CHANCE: dict[str, Any] = {"linestyle": ":", "lw": 1.4, "alpha": 0.8}


def compare(
    results: Mapping[str, Any], *, variable: str = "information", axes: Axes | None = None
) -> Axes:
    """Draw the curves of several analyses on one axis, with their levels by chance.

    H depends on the number of trials and classes. Where those differ, the title says so; to test
    one condition against another, use `elephant_metricspace.compare_conditions`.

    Parameters
    ----------
    results : dict
        From a name to an `AnalysisResult`. A metric without parameters is a level line, and
        parameters beyond the first are held at the peak. Among rates, a time is drawn at its
        reciprocal. If none sweeps a parameter, each is a bar.
    variable : {"information", "corrected", "normalized", "accuracy", ...}
        Also "separation" and "dimension_index".
    axes : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import elephant_metricspace as ems
    >>> trials = ems.simulate.phase_discrimination(n_trials=5, seed=0)
    >>> results = {
    ...     name: ems.MetricSpaceAnalysis(trials, metric=name, n_shuffles=0).run()
    ...     for name in ("victor_purpura", "spike_count")
    ... }
    >>> axes = compare(results)
    """
    check_choice(variable, "variable", Y_LABELS)
    if not isinstance(results, Mapping) or not results:
        raise TypeError("results must be a dict from names to results, with at least one entry.")
    datasets = [at_best(dataset_of(each, variable), free=1) for each in results.values()]
    curves = [each[variable] for each in datasets]
    chances = [_chance(each, variable) for each in datasets]
    coordinates = [curve[curve.dims[0]] for curve in curves if curve.ndim]
    if not coordinates:
        axes = _draw_bars(prepared(axes), list(results), curves, chances, variable)
        return _with_caution(axes, datasets, variable)
    units = {each.attrs.get("units") for each in coordinates}
    if len(units) > 1 and units != {"Hz", "s"}:
        raise ValueError("The results sweep parameters of different kinds. Draw them apart.")

    def abscissa(coordinate: xr.DataArray) -> Floats:
        inverted = len(units) > 1 and coordinate.attrs["units"] == "s"
        with np.errstate(divide="ignore"):
            return 1 / coordinate.values if inverted else coordinate.values

    axes, handles = prepared(axes), []
    values = np.unique(np.concatenate(list(map(abscissa, coordinates))))
    axis = ParameterAxis(values, units <= {"Hz", "s"})
    axis.configure(axes, "1 / time scale (Hz)" if len(units) > 1 else title(coordinates[0]))
    for index, (curve, chance) in enumerate(zip(curves, chances, strict=True)):
        faint: dict[str, Any] = {"color": colour(index), **_CHANCE}
        if curve.ndim:
            x = abscissa(curve[curve.dims[0]])
            handles.append(draw_curve(axes, axis, x, curve.values, colour(index), marker(index)))
            if chance is not None:
                axes.plot(axis.place(np.sort(x)), chance.values[np.argsort(x)], **faint)
        else:
            handles.append(axes.axhline(float(curve), color=colour(index), linestyle="--"))
            if chance is not None:
                axes.axhline(float(chance), **faint)
    set_y_axis(axes, variable)
    names = list(results)
    if any(each is not None for each in chances):
        handles, names = [*handles, Line2D([], [], color=GREY, **_CHANCE)], [*names, "By chance"]
    add_legend(axes, handles, names, beside=len(results) > 6)
    return _with_caution(axes, datasets, variable)


def _chance(data: xr.Dataset, variable: str) -> xr.DataArray | None:
    """The mean of the shuffles, for the variables that have one which is not 0."""
    if variable not in ("information", "normalized") or "chance" not in data:
        return None
    chance = data["chance"] / (np.log2(data.sizes["true"]) if variable == "normalized" else 1)
    return chance if chance.notnull().all() else None


def _with_caution(axes: Axes, datasets: list[xr.Dataset], variable: str) -> Axes:
    """Say so if the variable depends on the design, and the designs differ."""
    known = [each for each in map(settings_of, datasets) if "trial_classes" in each]
    designs = {tuple(np.sort(np.bincount(each["trial_classes"]))) for each in known}
    if len(designs) > 1 and variable not in ("separation", "dimension_index"):
        text = (
            "The numbers of trials or classes differ, so these values\n"
            "cannot be compared. Use compare_conditions."
        )
        axes.set_title(text, loc="left", fontsize="small")
    return axes


def _draw_bars(
    axes: Axes,
    names: list[str],
    values: list[xr.DataArray],
    chances: list[xr.DataArray | None],
    variable: str,
) -> Axes:
    places = range(len(names))
    bars = axes.bar(places, list(map(float, values)), width=0.6, color=list(map(colour, places)))
    axes.bar_label(bars, fmt="%.2f", padding=2, fontsize="small")
    marks = [
        axes.hlines(float(chance), place - 0.38, place + 0.38, color="black", linestyle=":")
        for place, chance in enumerate(chances)
        if chance is not None
    ]
    if marks:
        add_legend(axes, marks[:1], ["By chance"], beside=True)
    name_ticks(axes.xaxis, places, names, **slant_for(names))
    axes.set_xlim(-0.8, len(names) - 0.2)
    set_y_axis(axes, variable)
    return axes
