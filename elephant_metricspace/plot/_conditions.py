"""The figure of a comparison of two conditions."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .._results import p_in_words, settings_of, variable
from ._lines import draw_band, draw_curve, set_x_axis, set_y_axis
from ._names import shortened
from ._style import AS_TEXT, GREY, add_legend, colour, marker, new_figure, prepared, title_panels


def conditions(data: xr.Dataset) -> Figure:
    """The mean separation in each condition, beside the difference and its interval.

    Parameters beyond the first are held where the difference is clearest.
    """
    scores, names = variable(data, "score"), settings_of(data)["condition_names"]
    clearest = np.unravel_index(scores.values.argmax(), scores.shape)
    data = data.isel(dict(list(zip(scores.dims, clearest, strict=True))[1:]))
    difference, separation = variable(data, "difference"), variable(data, "separation")
    figure = new_figure((10, 4.2), f"Do the conditions differ? {p_in_words(data)}")
    left, right = map(prepared, figure.subplots(1, 2))

    x, axis = set_x_axis(difference, left)
    handles = [
        draw_curve(left, axis, x, np.atleast_1d(curve), colour(index), marker(index))
        for index, curve in enumerate(separation.mean("neuron").values)
    ]
    set_y_axis(left, "separation")
    add_legend(left, handles, names, beside=False)

    set_x_axis(difference, right)
    curves = [np.atleast_1d(each) for each in (difference, *variable(data, "interval"))]
    draw_curve(right, axis, x, curves[0], colour(2), "o")
    band, _ = draw_band(right, axis, x, curves, colour(2))
    set_y_axis(right, "difference")
    right.set_ylabel("{1} minus {0}".format(*shortened(names)), **AS_TEXT)
    if not np.isnan(curves[1]).any():
        add_legend(right, [band], ["Simultaneous 95% band"], beside=False)

    for axes in (left, right):
        axes.axhline(0, color=GREY, lw=0.6)
    n_neurons = int((data["error"] == "").sum())
    title = f"Mean of {n_neurons} neurons" if n_neurons > 1 else "Each condition"
    title_panels((title, left), ("Difference in separation", right))
    return figure
