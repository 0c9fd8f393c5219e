"""The figures of an analysis."""

import math
from collections.abc import Mapping
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import plot
from ..._core.packed import Floats
from ..._results import LEVEL, at_best, parameters_of, variable
from ...decoding._class_means import symmetrised
from ...decoding._resampling import decode
from ...decoding._rules import true_labeling
from ...geometry import embed
from ...plot._confusion import draw_confusion
from ...plot._curves import draw_variable
from ...plot._names import room_for
from ...plot._style import new_figure, title_panels
from ...plot._time_scale import draw_signal, has_signal
from .._engine.grid import Grid
from .._engine.problem import Problem
from .._output.wording import at_point, describe_time_scale
from .summary import headline


def draw_overview(
    problem: Problem,
    data: xr.Dataset,
    region: xr.DataArray | None,
    distances: Floats,
    arguments: Mapping[str, Any],
) -> Figure:
    """`distances` are those for `arguments`, which need not lie on the grid."""
    labels = problem.labels
    _, table = decode(distances, true_labeling(labels), problem.settings.rule)
    points = embed(symmetrised(distances), 2)
    place = at_point(Grid.from_parameters(arguments, ()).coordinates())

    width, height = (10.5, 7.6) if len(labels.classes) <= 16 else (13, 10)
    room = room_for(labels.names)  # To the left of the panels, in the legend, and below.
    mosaic = ["abc", "ade"] if has_signal(data) else ["ab", "cd"]
    size = width * (1.3 if has_signal(data) else 1) + 2 * room, height + 0.7 * room
    figure = new_figure(size, headline(data))
    axes = figure.subplot_mosaic("\n".join(mosaic))
    title_panels(
        ("Responses", plot.raster(problem.responses, labels, axes=axes["a"])),
        (_bits(data), plot.information(data, region=region, axes=axes["b"])),
        (f"Clustering{place}", draw_confusion(axes["c"], table, labels.names, labels.order)),
        (f"Embedding{place}", plot.embedding(points, labels, axes=axes["d"])),
        *_signal(data, axes.get("e")),
    )
    return figure


def draw_result(data: xr.Dataset) -> Figure:
    """What can be drawn without the spikes."""
    separated = bool(data["separation"].notnull().all())
    names = data["class_name"].values.tolist()
    side, room = 4.4 if len(names) <= 16 else 5.5, room_for(names)
    mosaic = ["ab", "ce"] if has_signal(data) else ["abc" if separated else "bc"]
    size = len(mosaic[0]) * side + 0.8 + room, len(mosaic) * (side - 0.4) + 0.7 * room
    figure = new_figure(size, headline(data))
    axes, panels = figure.subplot_mosaic("\n".join(mosaic)), []
    if separated:
        panels.append(("Separation", draw_variable(at_best(data, free=1)["separation"], axes["a"])))
    place = at_point(parameters_of(at_best(data)))
    title_panels(
        *panels,
        (_bits(data), plot.information(data, axes=axes["b"])),
        (f"Clustering{place}", plot.confusion(data, axes=axes["c"])),
        *_signal(data, axes.get("e")),
    )
    return figure


def _bits(data: xr.Dataset) -> str:
    if data["corrected_peak"].isnull():
        return f"Peak {data['information'].max():.2f} bits, with chance"
    return f"{data['corrected_peak']:.2f} bits above chance"


def _signal(data: xr.Dataset, axes: Axes | None) -> list[tuple[str, Axes]]:
    if axes is None:
        return []
    scale = float(variable(data, "time_scale"))
    is_shown = variable(data, "shape_p_value") <= LEVEL and scale > 0
    taus = variable(data, "shape_time_constant")
    title = f"Time scale {describe_time_scale(scale, math.nan, math.nan, taus)}"
    return [(title if is_shown else "No time scale shown", draw_signal(axes, data))]
