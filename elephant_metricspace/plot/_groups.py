"""The figure of a comparison between groups of neurons."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._results import settings_of
from ._style import AS_TEXT, GREY, add_legend, colour, name_ticks, new_figure, prepared, slant_for

_SESSION: dict[str, Any] = {"marker": "o", "ms": 8, "mfc": "none", "mec": "black", "ls": ""}


def groups(data: xr.Dataset, headline: str) -> Figure:
    """Each group's neurons, with a column for each session, and their means."""
    names, settings = data["group"].values.tolist(), settings_of(data)
    neurons = data[["value", "neuron_group", "neuron_session"]].to_dataframe()
    several = neurons["neuron_session"].nunique() > 1
    figure = new_figure((min(14, 4.4 + 1.2 * len(names)), 4.4), headline)
    axes = prepared(figure.add_subplot())
    for place, name in enumerate(names):
        own = neurons[neurons["neuron_group"] == name]
        columns, sessions = own["neuron_session"].factorize()
        width = 0.7 / len(sessions)
        middles = place + width * (np.arange(len(sessions)) - (len(sessions) - 1) / 2)
        # Multiples of the golden ratio spread the dots evenly, and need no seed.
        turns = own.groupby(columns).cumcount().to_numpy()
        spread = 0.6 * width * ((0.5 + 0.618 * turns) % 1 - 0.5)
        axes.plot(middles[columns] + spread, own["value"], ".", color=colour(place), alpha=0.6)
        if several:
            axes.plot(middles, own["value"].groupby(columns).mean(), **_SESSION)
        axes.hlines(data["mean"].values[place], place - 0.4, place + 0.4, color="black", lw=2)
    name_ticks(axes.xaxis, range(len(names)), names, **slant_for(names))
    axes.set_xlabel(settings["by"] or "Group", **AS_TEXT)
    axes.set_ylabel(settings["value"], **AS_TEXT)
    entries = {"Neuron": Line2D([], [], marker=".", color=GREY, ls="")}
    if several:
        entries["Session's mean"] = Line2D([], [], **_SESSION)
    entries["Group's mean"] = Line2D([], [], color="black", lw=2)
    add_legend(axes, list(entries.values()), list(entries), beside=True)
    return figure
