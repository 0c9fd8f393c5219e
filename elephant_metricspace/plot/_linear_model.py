"""The pictures of the factor test and the reliability test."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from .._results import LEVEL, p_in_words
from ._style import GREY, add_legend, colour, name_ticks, new_figure, prepared, title_panels


def terms(data: xr.Dataset) -> Figure:
    """Each term's share of the variance by time constant, and each neuron's effect and scale."""
    names, several = data["term"].values.tolist(), data.sizes["neuron"] > 1
    passed = (data["p_adjusted"] <= LEVEL).values
    figure = new_figure((12, max(4.0, 1.5 + 0.4 * len(names))), "What changes the response?")
    curves, effects, scales = map(prepared, figure.subplots(1, 3, width_ratios=[4, 3, 3]))
    title_panels(
        ("Mean over the neurons" if several else "Variance explained", curves),
        ("Effect; filled where significant", effects),
        ("Time scale, in the rows of B", scales),
    )
    taus = 1000 * data["time_constant"].values[:-1]
    means = data["share"].to_series().groupby(level=[1, 2]).mean()
    # Each neuron keeps its height within a row, so that the two panels can be compared.
    spread = np.linspace(-0.25, 0.25, len(passed)) if several else np.zeros(1)
    size, labels = (14 if len(passed) > 20 else 40), []
    for row, name in enumerate(names):
        share, own, found = means[name].to_numpy(), data.isel(term=row), passed[:, row]
        curves.plot(taus, share[:-1], color=colour(row), marker=".")
        curves.plot(4 * taus[-1], share[-1], color=colour(row), marker="o")
        faces = [colour(row) if each else "none" for each in found]
        effects.scatter(own["effect"], row + spread, size, facecolors=faces, edgecolors=colour(row))
        times = 1000 * own["time_scale"].values
        scales.scatter(times[found], row + spread[found], size, color=colour(row))
        labels.append(_verdict(own))
    _log_time(curves, "Time constant (ms)", taus, with_count=True)
    _log_time(scales, "Time scale (ms)", taus)
    curves.axhline(0, color=GREY, lw=0.8)
    curves.set_ylabel("Share of the variance")
    curves.yaxis.set_major_formatter(PercentFormatter(1))
    handles = [Line2D([], [], color=colour(row)) for row in range(len(names))]
    add_legend(curves, handles, names, beside=False)
    effects.axvline(0, color=GREY, lw=0.8)
    effects.set_xlabel("Share of the variance")
    effects.xaxis.set_major_formatter(PercentFormatter(1))
    for axes, texts in ((effects, names), (scales, labels)):
        axes.set_ylim(len(names) - 0.5, -0.5)
        name_ticks(axes.yaxis, range(len(names)), texts)
    return figure


def reliability(data: xr.Dataset) -> Figure:
    """Each neuron's reliability, and the signal whose peak is its time scale."""
    passed, taus = (data["p_adjusted"] <= LEVEL).values, 1000 * data["time_constant"].values
    figure = new_figure((10, 4), f"Do the spikes follow the event? {_verdict(data)}")
    curves, peaks = map(prepared, figure.subplots(1, 2))
    title_panels(("Reliability", curves), ("Time scale, where there is a response", peaks))
    look = {"lw": 1.8, "marker": "."} if len(passed) <= 5 else {"lw": 0.8, "alpha": 0.5}
    for chosen, shade in ((~passed, GREY), (passed, colour(0))):
        if chosen.any():
            curves.plot(taus, data["reliability"].values[chosen].T, color=shade, **look)
    if len(passed) > 1:
        handles = [Line2D([], [], color=shade) for shade in (colour(0), GREY)]
        add_legend(curves, handles, ["Follows the event", "Not shown"], beside=False)
    scales = 1000 * data["time_scale"].values
    if (timed := passed & np.isfinite(scales)).any():
        heights = data["signal"].values[timed] / np.sqrt(taus)
        peaks.plot(taus, heights.T / heights.max(axis=1), color=colour(0), **look)
        peaks.plot(scales[timed], np.full(timed.sum(), 1.08), "v", color=colour(1), ms=5, alpha=0.7)
    peaks.set_ylim(-0.1, 1.15)
    curves.set_ylabel("Reliability (0 by chance, 1 at most)")
    peaks.set_ylabel("Signal, over its peak (▼ the time scale)")
    for axes in (curves, peaks):
        axes.axhline(0, color=GREY, lw=0.8)
        _log_time(axes, "Time constant (ms)", taus)
    return figure


def _verdict(data: xr.Dataset) -> str:
    """For one neuron the answer, and for several how many pass."""
    if data.sizes["neuron"] == 1:
        return p_in_words(data.isel(neuron=0))
    if not (n_tested := int(data["p_adjusted"].count())):
        return "Not tested"
    return f"In {int((data['p_adjusted'] <= LEVEL).sum())} of {n_tested} neurons"


def _log_time(axes: Axes, label: str, taus: np.ndarray, *, with_count: bool = False) -> None:
    """A logarithmic axis over the time constants. The count stands two doublings beyond them."""
    count = 4 * taus[-1]
    ticks = [*taus[:: 1 + len(taus) // 7], *([count] if with_count else [])]
    axes.set_xscale("log")
    axes.set(xlim=(taus[0] / 1.5, 1.5 * (count if with_count else taus[-1])), xlabel=label)
    axes.set_xticks(ticks, ["Count" if each == count else f"{each:.4g}" for each in ticks])
    axes.set_xticks([], minor=True)
