"""The signal of the shape test against the time constant."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._results import LEVEL, variable
from ._style import GREY, add_legend, colour, prepared


def has_signal(data: xr.Dataset) -> bool:
    """Whether a result has the curve: older ones and those of the count do not."""
    return "shape_signal" in data and variable(data, "shape_signal").size > 1


def draw_signal(axes: Axes, data: xr.Dataset) -> Axes:
    """The curve whose peak is the time scale, over what chance gives at each time constant."""
    taus, signal, high = (
        variable(data, f"shape_{name}").values
        for name in ("time_constant", "signal", "signal_high")
    )
    x, root = 1000 * taus, np.sqrt(taus)
    entries: dict[str, object] = {}
    [entries["Observed"]] = prepared(axes).plot(x, signal / root, "o-", color=colour(0), ms=4.5)
    if np.isfinite(high).all():
        band = axes.fill_between(x, 0, high / root, color=GREY, alpha=0.22, lw=0)
        entries["Chance, up to 95%"] = band
    scale, low, top = (
        1000 * float(variable(data, f"time_scale{x}")) for x in ("", "_low", "_high")
    )
    if variable(data, "shape_p_value") <= LEVEL and np.isfinite(scale):
        span = axes.axvspan(low, top, color=colour(1), alpha=0.25, lw=0)
        entries["Time scale, 95%"] = span, axes.axvline(scale, color=colour(1), lw=1.2, zorder=1)
    axes.axhline(0, color=GREY, lw=0.6)
    axes.set(xscale="log", xlabel=r"Time constant $\tau$ (ms)", ylabel=r"Signal $K / \sqrt{\tau}$")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.margins(y=0.12)
    add_legend(axes, list(entries.values()), list(entries), beside=False)
    return axes
