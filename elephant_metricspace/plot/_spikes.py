"""Pictures of the spikes themselves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from .._core.packed import Floats, Integers, Trains
from .._input.labels import Labels, read_labels
from .._input.packing import pack
from .._input.responses import Responses
from .._input.trials import TrialsLike, read_trials
from .._results import labels_of, settings_of
from ..metrics import Alignment
from ._names import shortened
from ._style import COLOURS, GREY, MOST_NAMES, add_legend, colour, name_ticks, prepared

# Beyond this many ticks, a vector file would be slow to open.
_MOST_VECTOR_TICKS = 20_000


def raster(
    trials: TrialsLike, labels: Any = None, *, neurons: Any = None, axes: Axes | None = None
) -> Axes:
    """Draw a row of ticks for each trial, coloured by class, or by neuron if there are several.

    A class with far fewer trials than the others gets taller rows, so that it can be seen. Each
    name is then followed by its number of trials.

    Parameters
    ----------
    trials : neo.Block, Segments, elephant.trials.Trials, SpikeTrains or lists of SpikeTrains
        One entry for each trial.
    labels : str, tuple of str, or sequence, optional
        As in `MetricSpaceAnalysis`. Trials are grouped by them.
    neurons : int, str or sequence of them, optional
        The neurons to draw, by position or name.
    axes : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import elephant_metricspace as ems
    >>> trials = ems.simulate.phase_discrimination(n_trials=5, seed=0)
    >>> axes = raster(trials, "stimulus")
    """
    if isinstance(trials, Responses):
        responses, annotations = trials, None
    else:
        table = read_trials(trials)
        responses, annotations = pack(table.select(neurons)), table.annotations()
    if not (size := responses.n_trials):
        raise ValueError("trials is empty. Pass at least one trial.")
    classes = None if labels is None else read_labels(labels, size, "labels", annotations)
    extent = responses.starts.min(), responses.stops.max()
    return _draw_raster(prepared(axes), responses.trains, classes, extent, responses.neurons)


def stored_raster(
    axes: Axes,
    data: xr.Dataset,
    index: int,
    extent: Sequence[float],
    neurons: Sequence[str] = (),
    labels: Labels | None = None,
) -> Axes:
    """Draw one of the rasters that a result keeps. With sessions, pass the `labels` of its own."""
    spikes = data[["spike_time", "spike_trial", "spike_neuron"]]
    times, trials, owners = (each.values[data["spike_raster"] == index] for each in spikes.values())
    recorded = np.flatnonzero(data["recorded"][index])
    trains = Trains.from_spikes(times, np.searchsorted(recorded, trials), owners, len(recorded))
    labels = labels or labels_of(settings_of(data))
    return _draw_raster(axes, trains, labels.take(recorded), extent, neurons)


def _draw_raster(
    axes: Axes,
    trains: Trains,
    labels: Labels | None,
    extent: Sequence[float],
    neurons: Sequence[str],
) -> Axes:
    size = trains.size
    places = np.zeros(size, int) if labels is None else np.argsort(labels.order)[labels.codes]
    rows = places.argsort(kind="stable").argsort()[trains.owners]
    groups = trains.neurons if len(neurons) > 1 else places[trains.owners]

    sizes = np.array([size]) if labels is None else labels.sizes[list(labels.order)]
    bands = _band_heights(sizes)
    heights = np.repeat(bands / np.maximum(sizes, 1), sizes)
    middles = (np.cumsum(heights) - heights / 2 - 0.5)[rows]
    half = np.maximum(0.45 * heights, size / 400)[rows]
    for index in range(len(COLOURS)):
        own = groups % len(COLOURS) == index
        ticks = axes.vlines(trains.times[own], (middles - half)[own], (middles + half)[own], lw=0.8)
        ticks.set(color=colour(index), rasterized=len(rows) > _MOST_VECTOR_TICKS)
    axes.set(xlabel="Time (s)", ylabel="Trial" if labels is None else "", ylim=(size - 0.5, -0.5))
    axes.locator_params(axis="x", nbins=5)
    if extent[0] < extent[1] < np.inf:
        axes.set_xlim(extent[0], extent[1])
    if labels is not None:
        names = [labels.names[code] for code in labels.order]
        if (bands != sizes).any():
            names = [f"{name} ({n})" for name, n in zip(shortened(names), sizes, strict=True)]
            axes.set_ylabel("Class (trials)")
        ends = np.cumsum(bands) - 0.5
        name_ticks(axes.yaxis, ends - bands / 2, names)
        for end in ends[:-1] if len(ends) <= MOST_NAMES else ():  # More would hide the spikes.
            axes.axhline(end, color=GREY, lw=0.4)
    if 1 < len(neurons) <= len(COLOURS):
        _name_neurons(axes, neurons, {})
    return axes


def _band_heights(sizes: Integers) -> Floats:
    """The height of each class, in rows: its size, unless one would be too thin for its name."""
    least = sizes.sum() / max(8, len(sizes))
    bands = np.maximum(sizes, least if sizes.min() < 0.7 * least else 0.0)
    return bands * (sizes.sum() / bands.sum())


def alignment(path: Alignment, *, axes: Axes | None = None) -> Axes:
    """Draw two responses with the links, deletions and insertions that turn one into the other.

    Parameters
    ----------
    path : Alignment
        From `spike_alignment`. Spikes are coloured by neuron.
    axes : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import quantities as pq
    >>> from elephant_metricspace import spike_alignment
    >>> axes = alignment(spike_alignment([10, 50] * pq.ms, [12, 300] * pq.ms, 20 * pq.Hz))
    """
    axes, a, b = prepared(axes), path.a.magnitude, path.b.magnitude
    for times, neurons, bottom in ((a, path.a_neurons, 1.0), (b, path.b_neurons, -0.3)):
        axes.vlines(times, bottom, bottom + 0.3, colors=[colour(n) for n in neurons] or GREY, lw=2)
        axes.axhline(max(bottom, 0), color=GREY, lw=0.6)

    sources, targets = path.links.T
    relabelled = path.a_neurons[sources] != path.b_neurons[targets]
    entries: dict[str, Any] = {}
    for name, chosen, style in (("Moved", ~relabelled, "-"), ("Relabelled", relabelled, "--")):
        if chosen.any():
            lines = [[(a[i], 1), (b[j], 0)] for i, j in path.links[chosen]]
            entries[name] = axes.add_collection(LineCollection(lines, color=GREY, linestyle=style))
    for name, times, height, symbol in (
        ("Deleted", a[path.deletions], 0.88, "x"),
        ("Inserted", b[path.insertions], 0.12, "+"),
    ):
        if len(times):
            [entries[name]] = axes.plot(times, np.full(len(times), height), symbol, color="black")

    name_ticks(axes.yaxis, [1.15, -0.15], ["a", "b"])
    axes.set(xlabel="Time (s)", ylim=(-0.45, 1.45), title=f"Distance {path.distance:.3g}")
    axes.spines["left"].set_visible(False)
    _name_neurons(axes, path.neurons if 1 < len(path.neurons) <= len(COLOURS) else (), entries)
    return axes


def _name_neurons(axes: Axes, names: Sequence[str], entries: dict[str, Any]) -> None:
    ticks = [Line2D([], [], color=colour(i), ls="", marker="|", mew=2) for i in range(len(names))]
    texts = [f"Neuron {name}" if name.isdigit() else name for name in names]
    if ticks or entries:
        add_legend(axes, [*entries.values(), *ticks], [*entries, *texts], beside=True)
