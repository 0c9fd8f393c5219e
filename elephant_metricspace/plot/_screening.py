"""All the neurons of a screen in one picture."""

from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._input.labels import Labels
from .._results import (
    LEVEL,
    dataset_of,
    labels_of,
    sessions_of,
    settings_of,
    timing_verdict,
    variable,
)
from ._names import room_for, shortened
from ._parameters import label_cells
from ._spikes import stored_raster
from ._style import AS_TEXT, COLOURS, MOST_NAMES, add_colour_bar, name_ticks, new_figure, prepared


def screening(result: Any, *, axes: Axes | None = None) -> Axes:
    """Draw each neuron's separation as a row, the strongest at the top, beside their rasters.

    In a column beside the rows, a dot marks each neuron whose responses differ, by its adjusted p,
    and a star each whose timing adds to its count. Neurons that failed are grey. Parameters beyond
    the first are maximised over. A screen from before the separation test is drawn by its
    information. Beyond fifty neurons, the rows are numbered by rank and not named.

    Parameters
    ----------
    result : Screening or xarray.Dataset
    axes : matplotlib.axes.Axes, optional
        Where to draw the rows. The rasters are then left out.

    Returns
    -------
    matplotlib.axes.Axes
        Those of the rows.

    Examples
    --------
    >>> import elephant_metricspace as ems
    >>> axes = screening(ems.screen_neurons(ems.simulate.feedforward_pair(n_trials=4, seed=0)))
    """
    data = dataset_of(result, "corrected", "p_adjusted")
    if axes is None and "raster_neuron" in data:
        axes = _beside_rasters(data)
    axes = prepared(axes)
    if "separation" in data and data["separation"].notnull().any():
        strength = data["separation_score"].fillna(data["peak"])
        verdict = variable(data, timing_verdict(data, "p_adjusted"))
        differ, timed = data["separation_p_adjusted"] <= LEVEL, verdict <= LEVEL
        marks = {"o": differ, "*": timed}
        _draw_rows(axes, data["separation"], "Separation", strength, marks)
        title = f"Responses differ in {int(differ.sum())} of {len(differ)} (●)"
        if verdict.notnull().any():
            title += f"; timing adds in {int(timed.sum())} (★)"
        if data["separation_p_value"].isnull().all():
            title = "Not tested"
    else:
        name = "corrected" if data["corrected"].notnull().any() else "information"
        found, wrong = data["p_adjusted"] <= LEVEL, data["below_guessing"]
        label = "Corrected information (bits)" if name == "corrected" else "Information (bits)"
        strength = data["corrected_peak"].fillna(data["peak"])
        _draw_rows(axes, data[name], label, strength, {"o": found & ~wrong, "X": found & wrong})
        title = f"{int(found.sum())} of {len(found)} with an adjusted p of H ≤ {LEVEL}"
        if (found & wrong).any():
            title += "; crosses do worse than guessing"
    axes.set_title(title, loc="left", fontsize="medium")
    return axes


def _beside_rasters(data: xr.Dataset) -> Axes | None:
    """Draw the rasters of those neurons that are in `data`, and return the axes left over."""
    names = data["raster_neuron"].values.tolist()
    if not (shown := [i for i, name in enumerate(names) if name in data["neuron"].values]):
        return None
    n_rows, n_columns = min(2, len(shown)), (len(shown) + 1) // 2
    width = 5.6 + room_for(data["neuron"].values.tolist()[:MOST_NAMES])
    labels = {index: _labels_of_neuron(data.sel(neuron=names[index])) for index in shown}
    width += n_columns * (3.3 + max(room_for(each.names) for each in labels.values()))
    figure = new_figure((width, 6.4), "")
    grid = figure.add_gridspec(n_rows, 1 + n_columns, width_ratios=[1.5] + [1] * n_columns)
    rows = figure.add_subplot(grid[:, 0])
    for place, index in enumerate(shown):
        neuron = data.sel(neuron=names[index])
        axes = prepared(figure.add_subplot(grid[place // n_columns, 1 + place % n_columns]))
        extent = float(neuron["extent_start"]), float(neuron["extent_stop"])
        stored_raster(axes, data, index, extent, labels=labels[index])
        p = float(neuron["separation_p_adjusted"])
        title = f"Neuron {shortened(names)[index]}"
        if not np.isnan(p):
            title += (",\n" if len(title) > 20 else ", ") + f"adjusted p = {p:.2g}"
        axes.set_title(title, loc="left", fontsize="small", **AS_TEXT)
    return rows


def _labels_of_neuron(neuron: xr.Dataset) -> Labels:
    settings = settings_of(neuron)
    sessions = sessions_of(settings)
    return labels_of(sessions[neuron["session"].item()] if sessions else settings)


def _draw_rows(
    axes: Axes,
    curves: xr.DataArray,
    label: str,
    strength: xr.DataArray,
    marks: dict[str, xr.DataArray],
) -> None:
    order = np.argsort(-strength.values, kind="stable")
    curves = curves.isel(neuron=order)
    if parameters := curves.dims[1:]:
        curves = curves.sortby(parameters[0]).max(parameters[1:])
        label_cells(axes.xaxis, curves[parameters[0]])
    else:
        axes.set_xticks([])
    values = curves.values.reshape(len(order), -1)
    shades = mpl.colormaps["viridis"].with_extremes(bad="lightgrey")
    top = max(0.01, np.nan_to_num(values).max())
    image = axes.imshow(values, shades, aspect="auto", interpolation="nearest", vmin=0, vmax=top)
    add_colour_bar(axes, image, label)
    # A test is of the whole row, so its marks stand clear of the grid, in a column of their own.
    edge, width = values.shape[1] - 0.5, values.shape[1] / 12
    size, many = min(6, 2 + 120 / len(order)), len(order) > MOST_NAMES
    for place, (symbol, chosen) in enumerate(marks.items(), start=1):
        rows = np.flatnonzero(chosen.values[order])
        style: dict[str, Any] = (
            {"color": "black", "ms": size}
            if place == 1
            else {"color": COLOURS[5], "ms": 1.5 * size}
        )
        axes.plot(np.full(len(rows), edge + (place - 0.3) * width), rows, symbol, mew=0, **style)
    axes.set_xlim(-0.5, edge + 2.3 * width)
    axes.spines["bottom"].set_bounds(-0.5, edge)
    if many:
        steps = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, len(order))
        ranks = [max(1, int(rank)) for rank in steps if rank <= len(order)]
        axes.set_yticks([rank - 1 for rank in ranks], list(map(str, ranks)))
    else:
        name_ticks(axes.yaxis, range(len(order)), curves["neuron"].values.tolist())
    axes.set_ylabel("Neuron, by rank" if many else "Neuron")
