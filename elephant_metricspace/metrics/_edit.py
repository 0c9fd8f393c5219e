"""The spike count, spike time and spike interval metrics."""

from typing import Any

import numpy as np
import quantities as pq

from .._core.matrices import count_differences
from .._core.packed import ROUNDING, Floats, Pairs, Trains
from .._input.comparison import compare_trains
from .._input.instants import merge_instants
from .._input.messages import check_choice
from .._input.responses import Responses
from .._input.trials import TrialsLike
from ._kernels import read_shift_cost
from ._sweep import evaluate


def victor_purpura_distance(
    spiketrains: TrialsLike,
    cost_factor: pq.Quantity = 1.0 * pq.Hz,
    kernel: Any = None,
    sort: bool = True,
    algorithm: str = "fast",
    *,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The spike time metric of Victor & Purpura (1996).

    It is the least cost of turning one train into the other, where inserting or deleting a spike
    costs 1 and moving it by ``dt`` costs ``q * |dt|``. It replaces Elephant's function.

    Parameters
    ----------
    spiketrains : sequence of neo.SpikeTrain
        The ``n`` trains.
    cost_factor : Quantity
        The rate ``q``, or a 1-D sweep. 0 compares counts; infinity counts coincidences.
    kernel : str, callable or elephant.kernels.Kernel, optional
        Makes a move cost ``2 * (1 - K(dt))`` for a kernel of peak 1 and size ``1 / q``:
        "triangular" (the default), "laplacian", "gaussian" or "rectangular". "saturating" is
        the cost ``1 - exp(-q * |dt|)``. A kernel object has its own width and overrides ``q``.
        A function gives ``K`` from the gap ``q * |dt|``, best for a whole array of gaps at once.
        It must be 1 at 0, never rise, and never be NaN. It runs on one thread.
    sort : bool
        Accepted as in Elephant. Unsorted trains always give the right answer.
    algorithm : {"fast", "intuitive"}
        Accepted as in Elephant. Both run the same code.
    other, n_jobs, progress
        See `elephant_metricspace.metrics`.

    Returns
    -------
    ndarray
        Shape ``(n, n)``, or ``(n_q, n, n)`` for a sweep.

    References
    ----------
    Victor JD, Purpura KP (1996). Nature and precision of temporal coding in visual cortex: a
    metric-space analysis. Journal of Neurophysiology 76:1310-1326.

    Examples
    --------
    >>> trains = [[100, 200] * pq.ms, [110, 300] * pq.ms]
    >>> victor_purpura_distance(trains, 10 * pq.Hz)
    array([[0. , 1.1],
           [1.1, 0. ]])
    >>> victor_purpura_distance(trains, [0, 10, 100] * pq.Hz)[:, 0, 1]
    array([0. , 1.1, 3. ])
    >>> victor_purpura_distance(trains, 100 * pq.Hz, kernel=lambda gap: 1 / (1 + gap))[0]
    array([0.        , 2.81818182])
    """
    if algorithm not in ("fast", "intuitive"):
        raise NameError(f"algorithm must be 'fast' or 'intuitive'; got {algorithm!r}.")
    fill, costs = read_shift_cost(kernel, cost_factor)
    comparison = compare_trains(spiketrains, other)
    comparison.check_resolution(costs)
    return evaluate(fill, comparison.pairs, [costs], n_jobs, progress)


def spike_count_distance(
    spiketrains: TrialsLike,
    *,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The absolute difference of spike counts.

    Parameters
    ----------
    spiketrains : sequence of neo.SpikeTrain
        The ``n`` trains.
    other, n_jobs, progress
        See `elephant_metricspace.metrics`.

    Returns
    -------
    ndarray
        Shape ``(n, n)``.

    References
    ----------
    Victor JD, Purpura KP (1996). Nature and precision of temporal coding in visual cortex: a
    metric-space analysis. Journal of Neurophysiology 76:1310-1326.

    Examples
    --------
    >>> spike_count_distance([[1, 2, 3] * pq.s, [5] * pq.s])
    array([[0., 2.],
           [2., 0.]])
    """
    pairs = compare_trains(spiketrains, other, timing=False).pairs
    return evaluate(count_differences, pairs, [], n_jobs, progress)


def spike_interval_distance(
    spiketrains: TrialsLike,
    cost_factor: pq.Quantity,
    *,
    ends: str = "min",
    kernel: Any = None,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The spike interval metric of Victor & Purpura (1996, 1997).

    It edits the sequence of intervals: inserting or deleting one costs 1, and changing its length
    by ``dt`` costs ``q * |dt|``.

    Parameters
    ----------
    spiketrains : sequence of neo.SpikeTrain
        The ``n`` trains.
    cost_factor : Quantity
        The rate ``q``, or a 1-D sweep.
    ends : {"min", "fix", "ignore"}
        How to treat the time from ``t_start`` to the first spike, and from the last to ``t_stop``.
        "fix" takes them as intervals, "min" as lower bounds that may grow for free, and "ignore"
        leaves them out. With the last two, a train is 0 from its shifted copy.
    kernel : str, callable or elephant.kernels.Kernel, optional
        As in `victor_purpura_distance`.
    other, n_jobs, progress
        See `elephant_metricspace.metrics`.

    Returns
    -------
    ndarray
        Shape ``(n, n)``, or ``(n_q, n, n)`` for a sweep.

    References
    ----------
    Victor JD, Purpura KP (1996). Nature and precision of temporal coding in visual cortex: a
    metric-space analysis. Journal of Neurophysiology 76:1310-1326.

    Victor JD, Purpura KP (1997). Metric-space analysis of spike trains: theory, algorithms and
    application. Network: Computation in Neural Systems 8:127-164.

    Examples
    --------
    >>> import neo
    >>> trains = [neo.SpikeTrain([time] * pq.s, t_stop=1 * pq.s) for time in (0.3, 0.6)]
    >>> spike_interval_distance(trains, 1 * pq.Hz, ends="fix")
    array([[0. , 0.6],
           [0.6, 0. ]])
    """
    check_choice(ends, "ends", ("min", "fix", "ignore"))
    fill, costs = read_shift_cost(kernel, cost_factor, ordered=False)
    comparison = compare_trains(spiketrains, other, timing=False)
    comparison.check_resolution(costs)
    pairs = comparison.pairs
    given = [comparison.rows] if pairs.symmetric else [comparison.rows, comparison.columns]
    sides = [_intervals(responses, ends) for responses in given]
    rounding = 2 * pairs.rounding + ROUNDING * max(side.times.max(initial=0.0) for side in sides)
    sides = merge_instants(sides, rounding)
    intervals = Pairs(sides[0], sides[-1], pairs.symmetric, rounding)
    out = evaluate(fill, intervals, [costs], n_jobs, progress)
    if ends == "min":
        # Open ends match each other for free, so only the intervals between spikes count. But an
        # empty train has one end where all others have two.
        empty_rows, empty_columns = pairs.rows.counts == 0, pairs.columns.counts == 0
        if empty_rows.any() or empty_columns.any():
            out += (empty_rows[:, None] != empty_columns).astype(np.float64)
    return out


def _intervals(responses: Responses, ends: str) -> Trains:
    trains = responses.trains
    if ends != "ignore":
        starts, stops = responses.extents(f"The interval metric with ends={ends!r}")
    if ends != "fix":
        within = np.diff(trains.owners) == 0
        return Trains.of_one_neuron(np.diff(trains.times)[within], np.maximum(trains.counts - 1, 0))
    lefts = np.insert(trains.times, trains.offsets[:-1], starts)
    rights = np.insert(trains.times, trains.offsets[1:], stops)
    return Trains.of_one_neuron(rights - lefts, trains.counts + 1)
