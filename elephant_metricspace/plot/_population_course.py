"""The figure of a population's time course."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .._results import LEVEL, n_draws, p_in_words, settings_of
from ._names import room_for
from ._style import GREY, MOST_NAMES, colour, name_ticks, new_figure, prepared, title_panels


def population_course(data: xr.Dataset) -> Figure:
    """The accuracy above the map of neurons, on one axis of time."""
    settings, stops = settings_of(data), data["stop"].values
    significant = data["p_values"].values <= LEVEL
    headline = f"Do the responses differ? {p_in_words(data)}"
    if significant.any():
        headline += f", by {stops[significant][0]:.10g} s"
    figure = new_figure((8 + room_for(data["neuron"].values.tolist()) / 2, 7.4), headline)
    top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=[4, 5])
    _draw_accuracy(prepared(top), data, significant, 1 / len(settings["classes"]))
    _draw_neurons(prepared(bottom), data, settings["step"], 1 / (1 + n_draws(settings)))
    bottom.set_xlabel("End of the window (s)")
    windows = "from the start" if settings["width"] is None else f"of {settings['width']:g} s"
    title_panels(
        (f"Held-out trials, in windows {windows}", top),
        ("When each neuron tells the classes apart", bottom),
    )
    return figure


def _draw_accuracy(axes: Axes, data: xr.Dataset, significant: np.ndarray, chance: float) -> None:
    stops, accuracy = data["stop"].values, data["accuracy"].values
    low, high = data["accuracy_low"].values, data["accuracy_high"].values
    if len(stops) > 1:
        axes.fill_between(stops, low, high, color=colour(0), alpha=0.2, lw=0, label="Interval")
    else:
        axes.vlines(stops, low, high, color=colour(0), alpha=0.2, lw=8, label="Interval")
    axes.plot(stops, accuracy, "o-", color=colour(0), ms=4.5, mfc="white", clip_on=False)
    if significant.any():
        label = f"p ≤ {LEVEL}, allowing for all windows"
        marked = stops[significant], accuracy[significant]
        axes.plot(*marked, "o", color=colour(5), ms=5, clip_on=False, label=label)
    axes.axhline(chance, color=GREY, linestyle="--", lw=1, label="Guessing")
    axes.set(ylabel="Fraction correct", ylim=(0, 1))
    axes.legend(frameon=False, fontsize="small")


def _draw_neurons(axes: Axes, data: xr.Dataset, step: float, least: float) -> None:
    """The earliest come first. A cell stays blank unless it is significant."""
    p_values, stops = data["neuron_p_values"].values, data["stop"].values
    order = np.lexsort([-(p_values <= LEVEL).sum(axis=1), data["neuron_latency"].values])
    image = axes.pcolormesh(
        np.append(stops - step / 2, stops[-1] + step / 2),
        np.arange(len(order) + 1) + 0.5,
        np.ma.masked_where(~(p_values <= LEVEL), p_values)[order],
        norm=LogNorm(min(least, LEVEL / 2), LEVEL),
        rasterized=True,
    )
    axes.set(ylim=(len(order) + 0.5, 0.5), ylabel="Neurons, from the earliest")
    if len(order) <= MOST_NAMES:
        name_ticks(axes.yaxis, range(1, len(order) + 1), data["neuron"].values[order].tolist())
    label, place = "p, allowing for its windows", axes.inset_axes((1.02, 0, 0.025, 1))
    ticks = [each for each in (0.0001, 0.001, 0.01, 0.025, LEVEL) if each >= min(least, LEVEL / 2)]
    axes.figure.colorbar(image, cax=place, label=label, ticks=ticks, format="%g").minorticks_off()
