"""The four-panel figure of an analysis."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from ... import plot
from ..._core.packed import Floats
from ..._results import at_best, parameters_of
from ...decoding._class_means import symmetrised
from ...decoding._resampling import decode
from ...decoding._rules import true_labeling
from ...geometry import embed
from ...plot._confusion import draw_confusion
from ...plot._curves import draw_variable
from ...plot._names import room_for
from ...plot._style import new_figure, title_panels
from .._engine.grid import Grid
from .._engine.problem import Problem
from .._output.wording import at_point
from .summary import headline


def draw_overview(
    problem: Problem,
    data: xr.Dataset,
    settings: dict[str, Any],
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
    figure = new_figure((width + 2 * room, height + 0.7 * room), headline(data, settings))
    (a, b), (c, d) = figure.subplots(2, 2)
    title_panels(
        ("Responses", plot.raster(problem.responses, labels, axes=a)),
        (
            f"Peak {data['information'].max():.2f} bits",
            plot.information(data, region=region, axes=b),
        ),
        (f"Clustering{place}", draw_confusion(c, table, labels.names, labels.order)),
        (f"Embedding{place}", plot.embedding(points, labels, axes=d)),
    )
    return figure


def draw_result(data: xr.Dataset, settings: dict[str, Any]) -> Figure:
    """What can be drawn without the spikes."""
    separated = bool(data["separation"].notnull().all())
    names = data["class_name"].values.tolist()
    side, room = 4 if len(names) <= 16 else 5.5, room_for(names)
    size = (2 + separated) * side + 0.8 + room, side + 0.7 * room
    figure = new_figure(size, headline(data, settings))
    *first, middle, last = figure.subplots(1, 2 + separated)
    title_panels(
        *(
            ("Separation", draw_variable(at_best(data, free=1)["separation"], each))
            for each in first
        ),
        (f"Peak {data['information'].max():.2f} bits", plot.information(data, axes=middle)),
        (f"Clustering{at_point(parameters_of(at_best(data)))}", plot.confusion(data, axes=last)),
    )
    return figure
