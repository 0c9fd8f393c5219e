"""Embeddings and their eigenvalues."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._core.packed import Floats, Integers
from .._input.labels import Labels, read_labels
from .._input.parameters import count
from ..geometry import Embedding
from ._style import COLOURS, GREY, add_legend, colour, marker, prepared

_MOST_STEPS_IN_LEGEND = 6


def embedding(
    points: Embedding,
    labels: Any = None,
    *,
    n_dimensions: int | None = None,
    centroids: bool = True,
    along: Any = None,
    axes: Axes | None = None,
) -> Axes:
    """Draw trials as points on equal scales, with a large marker at each class's centroid.

    Parameters
    ----------
    points : Embedding
        From `embed`.
    labels : sequence, optional
        The class of each trial.
    n_dimensions : {2, 3}, optional
        By default 2, unless `axes` is three-dimensional.
    centroids : bool
        Whether to mark the centroids.
    along : sequence, optional
        A second value for each trial, such as the contrast. Each class then has a centroid at
        each value, and a line joins them in order, with markers that grow along it. Text is
        ordered by the alphabet, unless it comes as an ordered ``pandas.Categorical``.
    axes : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import elephant_metricspace as ems
    >>> trials = ems.simulate.phase_discrimination(n_trials=5, seed=0)
    >>> points = ems.embed(ems.van_rossum_distance(trials))
    >>> axes = embedding(points, [trial.annotations["stimulus"] for trial in trials])
    >>> axes = embedding(points, [0] * 10 + [1] * 10, along=[0.1, 0.5] * 10)
    """
    given = 3 if axes is not None and axes.name == "3d" else 2
    size = given if n_dimensions is None else n_dimensions
    if size not in (2, 3) or (axes is not None and size != given):
        raise ValueError(
            f"n_dimensions must be 2, or 3 with axes made by projection='3d'; got {n_dimensions}."
        )
    if points.coordinates.shape[1] < size:
        raise ValueError(f"The embedding has too few axes. Embed with n_dimensions={size}.")
    coordinates = points.coordinates[:, :size]
    classes = read_labels([0] * len(coordinates) if labels is None else labels, len(coordinates))
    stages = None if along is None else read_labels(along, len(coordinates), "along")
    axes = prepared(axes, "3d" if size == 3 else None)
    scatter: Any = partial(axes.scatter, depthshade=False) if size == 3 else axes.scatter
    if size == 3:
        axes.set(zlabel="Axis 3")
        axes.computed_zorder = False  # type: ignore[attr-defined]

    handles, few = [], len(classes.names) <= len(COLOURS)
    centres = points.centroids(classes)[:, :size]
    for place, code in enumerate(classes.order):
        style: dict[str, Any] = {"color": colour(place), "marker": marker(place)}
        own = coordinates[classes.codes == code]
        alpha = 0.7 if stages is None else 0.25
        dots = scatter(*own.T, s=18 if few else 9, alpha=alpha, lw=0, **style)
        handles.append(dots if stages is None else Line2D([], [], **style))
        if stages is not None:
            path, places = _path(own, stages.take(np.flatnonzero(classes.codes == code)))
            axes.plot(*path.T, color=style["color"], zorder=2)
            if centroids:
                scatter(
                    *path.T, s=_widths(stages)[places] ** 2, edgecolor="black", zorder=3, **style
                )
        elif centroids and labels is not None:
            scatter(*centres[code], s=110 if few else 45, edgecolor="black", zorder=3, **style)
    axes.set(xlabel="Axis 1", ylabel="Axis 2")
    axes.set_aspect("equal", adjustable="datalim")
    if size == 3:
        axes.set_box_aspect(None, zoom=0.85)  # type: ignore[call-arg]
        axes.locator_params(nbins=4)
    names = [classes.names[code] for code in classes.order]
    entries = [] if labels is None else list(zip(handles, names, strict=True))
    if stages is not None and centroids:
        entries += _size_key(stages)
    if entries:
        add_legend(
            axes, [handle for handle, _ in entries], [name for _, name in entries], beside=True
        )
    return axes


def _path(coordinates: Floats, stages: Labels) -> tuple[Floats, Integers]:
    """The centroids at those stages that have trials, and their places in the order of all."""
    places = np.flatnonzero(stages.sizes[list(stages.order)])
    path = [coordinates[stages.codes == stages.order[place]].mean(axis=0) for place in places]
    return np.array(path), places


def _widths(stages: Labels) -> Floats:
    """The width of each stage's marker, in points."""
    return np.linspace(4, 12, len(stages.order))


def _size_key(stages: Labels) -> list[tuple[Line2D, str]]:
    """Legend entries for the markers' sizes: all of a few, or else the first and the last."""
    entries = [
        (Line2D([], [], color=GREY, marker="o", markersize=width, ls=""), stages.names[code])
        for width, code in zip(_widths(stages), stages.order, strict=True)
    ]
    return entries if len(entries) <= _MOST_STEPS_IN_LEGEND else [entries[0], entries[-1]]


def eigenvalues(points: Embedding, *, n_largest: int = 20, axes: Axes | None = None) -> Axes:
    """Draw the largest positive and negative eigenvalues, as fractions of their signed sum.

    Parameters
    ----------
    points : Embedding
        From `embed`.
    n_largest : int
        How many of each sign to draw.
    axes : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import elephant_metricspace as ems
    >>> trials = ems.simulate.phase_discrimination(n_trials=5, seed=0)
    >>> points = ems.embed(ems.van_rossum_distance(trials))
    >>> axes = eigenvalues(points)
    """
    shares, axes = points.eigenvalues / (points.eigenvalues.sum() or 1.0), prepared(axes)
    sides = {"Positive": shares[shares > 1e-10], "Negative": shares[shares < -1e-10][::-1]}
    bars = {}
    for (name, values), ink in zip(sides.items(), (COLOURS[0], COLOURS[5]), strict=True):
        if len(shown := values[: count(n_largest, "n_largest")]):
            bars[name] = axes.bar(np.arange(len(shown)) + 1, shown, color=ink)
    axes.axhline(0, color="black", lw=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Rank", ylabel="Eigenvalue / sum")
    if bars:
        add_legend(axes, list(bars.values()), list(bars), beside=False)
    return axes
