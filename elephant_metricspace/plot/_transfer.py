"""The figure of a decoder across conditions."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .._results import LEVEL, p_in_words, settings_of
from ._names import room_for
from ._style import add_colour_bar, name_ticks, new_figure, slant_for

_MOST_WITH_NUMBERS = 10


def transfer(data: xr.Dataset) -> Figure:
    """The accuracy by training and test condition, with a star where it is significant."""
    settings = settings_of(data)
    order = settings["condition_order"]
    names, cells = [settings["condition_names"][code] for code in order], np.ix_(order, order)
    accuracy, significant = data["accuracy"].values[cells], data["p_values"].values[cells] <= LEVEL
    size = 6.2 + room_for(names), 5.2 + room_for(names) / 2
    figure = new_figure(size, f"Does the code transfer? {p_in_words(data)}")
    axes = figure.add_subplot()
    image = axes.imshow(accuracy, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    add_colour_bar(axes, image, "Fraction correct")
    for (row, column), value in np.ndenumerate(accuracy):
        text = f"{value:.0%}" if len(names) <= _MOST_WITH_NUMBERS else ""
        if significant[row, column]:
            text += "*"
        ink, type_size = "white" if value > 0.55 else "black", 11 if len(names) <= 6 else 7
        axes.text(column, row, text, color=ink, ha="center", va="center", fontsize=type_size)
    name_ticks(axes.xaxis, range(len(names)), names, **slant_for(names))
    name_ticks(axes.yaxis, range(len(names)), names)
    axes.set(xlabel="Tested on", ylabel="Trained on")
    chance = 1 / len(settings["classes"])
    axes.set_title(
        f"Guessing gives {chance:.0%}.  * p ≤ {LEVEL}, allowing for all cells",
        fontsize="small",
    )
    axes.spines[:].set_visible(False)
    return figure
