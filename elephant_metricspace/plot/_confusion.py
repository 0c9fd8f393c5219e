"""The confusion matrix as a table of shaded cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._core.packed import Floats
from .._input.label_order import drawing_order
from .._input.masks import refuse_masked
from .._results import at_best, dataset_of, settings_of
from ._style import add_colour_bar, name_ticks, prepared, slant_for

_MOST_WITH_NUMBERS = 10


def confusion(
    table: Any, classes: Sequence[object] | None = None, *, axes: Axes | None = None
) -> Axes:
    """Draw how the trials of each class were assigned.

    A cell is shaded by its share of its row, so a small class shows as clearly as a large one.

    Parameters
    ----------
    table : AnalysisResult or array_like
        A result, which is drawn at its peak, or one matrix of counts ``(true, assigned)``.
    classes : sequence, optional
        The names of the rows, in the matrix's order.
    axes : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> axes = confusion([[8, 2], [1, 9]], ["left", "right"])
    """
    settings = {}
    if isinstance(table, xr.Dataset) or hasattr(table, "dataset"):
        data = dataset_of(table, "confusion")
        settings, table = (
            settings_of(data),
            (at_best(data) if "is_best" in data else data)["confusion"],
        )
    refuse_masked(table, "table")
    counts = np.asarray(table, dtype=float)
    if counts.ndim != 2 or len(set(counts.shape)) > 1:
        raise ValueError(
            f"table must be one square matrix; got shape {counts.shape}. Choose a grid point, as "
            "in result.confusion.sel(cost_factor=4)."
        )
    positions = range(len(counts))
    names = list(getattr(table, "class_name", positions) if classes is None else classes)
    if len(names) != len(counts):
        raise ValueError(f"classes must name each of the {len(counts)} rows; got {len(names)}.")
    texts = [str(name.item() if isinstance(name, xr.DataArray) else name) for name in names]
    order = settings.get("class_order", ())
    if not settings and hasattr(table, "class_name") and classes is None and texts == sorted(texts):
        order = drawing_order(texts, [None])  # A result's matrix, still in its stored order.
    return draw_confusion(
        prepared(axes), counts, texts, order if len(order) == len(names) else positions
    )


def draw_confusion(
    axes: Axes, table: Floats, classes: Sequence[object], order: Sequence[int]
) -> Axes:
    """Draw checked counts, with the classes in the given order."""
    counts, names = table[np.ix_(order, order)], [classes[code] for code in order]
    positions, sizes = range(len(order)), counts.sum(axis=1, keepdims=True)
    if np.allclose(sizes, sizes.max()):
        shades, darkest, meaning = counts, sizes.max(), "Trials"
    else:
        shades, darkest, meaning = counts / np.where(sizes, sizes, 1), 1, "Share of the true class"
    image = axes.imshow(shades, cmap="Blues", vmin=0, vmax=darkest)
    if len(counts) > _MOST_WITH_NUMBERS:
        add_colour_bar(axes, image, meaning)
    else:
        size = "small" if len(counts) <= 6 else "x-small"
        for (row, column), count in np.ndenumerate(counts):
            ink = "white" if shades[row, column] > 0.55 * darkest else "black"
            text = f"{count:.{int(count < 100)}f}".removesuffix(".0")
            axes.text(column, row, text, color=ink, ha="center", va="center", fontsize=size)
    name_ticks(axes.xaxis, positions, names, **slant_for(names))
    name_ticks(axes.yaxis, positions, names)
    axes.set(xlabel="Assigned class", ylabel="True class")
    axes.spines[:].set_visible(False)
    return axes
