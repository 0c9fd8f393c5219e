"""All the neurons of a screen in one picture."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from .._results import dataset_of
from ._parameters import label_cells
from ._style import add_colour_bar, name_ticks, prepared


def screening(result: Any, *, axes: Axes | None = None) -> Axes:
    """Draw each neuron's corrected information as a row, the best neuron at the top.

    A dot marks the peak of each neuron whose adjusted p is at most 0.05, and a cross does
    if its trials are assigned worse than by guessing. Neurons that failed are grey. Parameters
    beyond the first are maximised over.

    Parameters
    ----------
    result : Screening or xarray.Dataset
    axes : matplotlib.axes.Axes, optional
    """
    data, axes = dataset_of(result, "corrected", "p_adjusted"), prepared(axes)
    strength = data["corrected_peak"].fillna(data["peak"]).values
    data = data.isel(neuron=np.argsort(-strength, kind="stable"))
    _, *parameters = data["information"].dims
    if parameters:
        data = data.sortby(parameters[0])
        label_cells(axes.xaxis, data[parameters[0]])
    else:
        axes.set_xticks([])
    name = "corrected" if data["corrected"].notnull().any() else "information"
    curves, best = (
        data[each].max(parameters[1:]).values.reshape(len(strength), -1)
        for each in (name, "is_best")
    )

    shades = mpl.colormaps["viridis"].with_extremes(bad="lightgrey")
    top = max(0.01, np.nan_to_num(curves).max())
    image = axes.imshow(curves, shades, aspect="auto", interpolation="nearest", vmin=0, vmax=top)
    label = "Corrected information (bits)" if name == "corrected" else "Information (bits)"
    add_colour_bar(axes, image, label)
    significant, wrong = data["p_adjusted"].values <= 0.05, data["below_guessing"].values
    size = min(7, 2 + 150 / len(best))
    for symbol, chosen in (("o", significant & ~wrong), ("X", significant & wrong)):
        rows, columns = np.nonzero(best & chosen[:, None])
        axes.plot(columns, rows, symbol, color="white", mec="black", mew=0.5, ms=size)
    name_ticks(axes.yaxis, range(len(best)), data["neuron"].values.tolist())
    title = f"{significant.sum()} of {len(best)} with adjusted p ≤ 0.05"
    crosses = "; crosses do worse than guessing" if (significant & wrong).any() else ""
    axes.set_title(title + crosses, loc="left", fontsize="medium")
    axes.set_ylabel("Neuron")
    return axes
