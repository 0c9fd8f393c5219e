"""The distance within each of many pairs of trials."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ._core.packed import Floats, Trains
from ._core.runtime.threads import job, steps
from ._input.comparison import in_order_of
from ._input.memory import require_memory
from ._input.messages import warn
from ._input.packing import read_responses
from ._input.responses import Responses, with_merged_instants
from ._input.trials import TrialsLike
from .analysis._engine.measure import Measure, read_measure

# A metric compares all trials of a batch, and only the diagonal is kept. At about this many spikes
# the wasted pairs take as long as one more call would.
_SPIKES_PER_BATCH = 500
_MOST_PER_BATCH = 64


def paired_distances(
    first: TrialsLike,
    second: TrialsLike,
    metric: str | Callable[..., Any] = "victor_purpura",
    parameters: Mapping[str, Any] | None = None,
    *,
    progress: bool | None = None,
) -> Floats:
    """The distance from each trial of one collection to the same trial of another.

    Time and memory grow in proportion to the number of trials.

    Parameters
    ----------
    first, second
        Two collections of ``n`` trials each, in any form that the metric takes.
    metric : str or callable
        As in `MetricSpaceAnalysis`. A function of your own is called on one pair at a time.
    parameters : dict, optional
        Arguments of the metric. Each 1-D value is an axis of the grid, and those left out get
        their default axis.
    progress : bool, optional
        Shows or hides a progress bar. By default it appears after two seconds.

    Returns
    -------
    ndarray
        Shape ``(..., n)``, with a leading axis for each swept parameter, in the metric's order.

    See Also
    --------
    discriminant_index : Compares such distances between two conditions.

    References
    ----------
    Paiva ARC, Park I, Príncipe JC (2010). A comparison of binless spike train measures. Neural
    Computing and Applications 19:405-419.

    Examples
    --------
    >>> import quantities as pq
    >>> first, second = [[100] * pq.ms, [200] * pq.ms], [[110] * pq.ms, [250] * pq.ms]
    >>> paired_distances(first, second, parameters={"cost_factor": [10, 100] * pq.Hz})
    array([[0.1, 0.5],
           [1. , 2. ]])
    """
    measure = read_measure(metric, parameters)
    sides = _read_sides(first, second, measure)
    shape = (*measure.grid.shape, sides[0].n_trials)
    require_memory(
        8 * int(np.prod(shape)),
        f"A distance array of shape {shape}",
        "Pass fewer parameter values.",
    )
    out, size = np.empty(shape), _batch_size(measure, sides)
    with job("Distances", None, progress):
        for start in steps(range(0, shape[-1], size)):
            stop = min(start + size, shape[-1])
            try:
                out[..., start:stop] = _diagonal(measure, *(_run(x, start, stop) for x in sides))
            except ValueError as error:
                error.add_note(f"That message counts the trials from pair {start} on.")
                raise
    return out


def _read_sides(first: TrialsLike, second: TrialsLike, measure: Measure) -> list[Responses]:
    rows, columns = read_responses(first, "first"), read_responses(second, "second")
    if rows.n_trials != columns.n_trials:
        raise ValueError(
            f"first has {rows.n_trials} trials and second has {columns.n_trials}. Pass as many of "
            "each. To compare all with all, call the metric's own function with other=."
        )
    for side in (rows, columns):
        measure.check(_run(side, 0, 0))
    if max(rows.n_neurons, columns.n_neurons) > 1:  # Two lone neurons may well be different ones.
        columns = in_order_of(rows, columns, "second")
    _warn_of_separate_clocks(rows, columns)
    if rows.shifted or columns.shifted:
        return with_merged_instants(rows, columns)
    return [rows, columns]


def _warn_of_separate_clocks(rows: Responses, columns: Responses) -> None:
    starts, stops = np.maximum(rows.starts, columns.starts), np.minimum(rows.stops, columns.stops)
    lasting = (rows.stops > rows.starts) & (columns.stops > columns.starts)
    if len(apart := np.argwhere(lasting & (starts >= stops - rows.tolerance))):
        warn(
            f"The two windows of pair {apart[0, 0]} do not overlap. Times are compared as given. "
            "To count them from each trial's start, use cut_trials."
        )


def _batch_size(measure: Measure, sides: list[Responses]) -> int:
    if measure.row is None or measure.row.costly or not sides[0].n_trials:
        return 1
    if measure.row.needs_extent and any(
        np.ptp(edges) > 0 for side in sides for edges in (side.starts, side.stops)
    ):
        return 1  # Only the two trains of a pair have to share their window.
    load = max(side.trains.loads.mean() for side in sides)
    return int(np.clip(_SPIKES_PER_BATCH / load, 1, _MOST_PER_BATCH))


def _run(responses: Responses, start: int, stop: int) -> Responses:
    """Consecutive trials. Unlike `take_trials`, it does not look at all the others."""
    times, offsets, neurons = responses.trains
    spikes = slice(offsets[start], offsets[stop])
    return replace(
        responses,
        trains=Trains(times[spikes], offsets[start : stop + 1] - offsets[start], neurons[spikes]),
        starts=responses.starts[start:stop],
        stops=responses.stops[start:stop],
    )


def _diagonal(measure: Measure, rows: Responses, columns: Responses) -> Floats:
    grid = measure.grid
    if measure.row:
        matrices = measure.distances(rows, grid.fixed | grid.axes, columns)
        return matrices.diagonal(axis1=-2, axis2=-1)
    points = [measure.distances(rows, grid.at(index), columns) for index in np.ndindex(grid.shape)]
    return np.reshape(points, (*grid.shape, 1))
