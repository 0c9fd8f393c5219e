"""The edit metrics whose time grows so fast with the length of the trains that it is limited."""

import itertools

import numpy as np
import quantities as pq

from .._core.edit import motif, three_steps, time_interval
from .._core.packed import Floats, Pairs
from .._core.runtime.threads import thread_count
from .._input.comparison import compare_trains
from .._input.memory import require_memory
from .._input.messages import option
from .._input.parameters import rate_sweep
from .._input.trials import TrialsLike
from ._sweep import evaluate


def spike_motif_distance(
    spiketrains: TrialsLike,
    cost_factor: pq.Quantity,
    *,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The motif metric of Victor & Purpura (1997), computed exactly.

    It is the spike time metric with one more step: any subset of spikes moves together by ``dt``
    for ``q * |dt|``. A train may have at most 200 spikes. A sweep costs no more than one value.

    Parameters
    ----------
    spiketrains : sequence of neo.SpikeTrain
        The ``n`` trains.
    cost_factor : Quantity
        The rate ``q``, or a 1-D sweep.
    other, n_jobs, progress
        See `elephant_metricspace.metrics`.

    Returns
    -------
    ndarray
        Shape ``(n, n)``, or ``(n_q, n, n)`` for a sweep.

    References
    ----------
    Victor JD, Purpura KP (1997). Metric-space analysis of spike trains: theory, algorithms and
    application. Network: Computation in Neural Systems 8:127-164.

    Examples
    --------
    Two of the three spikes come 10 ms later, and pay for it once:

    >>> spike_motif_distance([[100, 200, 300] * pq.ms, [110, 200, 310] * pq.ms], 10 * pq.Hz)
    array([[0. , 0.1],
           [0.1, 0. ]])
    """
    costs = rate_sweep(cost_factor, "cost_factor")
    comparison = compare_trains(spiketrains, other)
    _check_lengths(comparison.pairs, motif.MAX_SPIKES, "spike_motif_distance")
    comparison.check_resolution(costs)
    return evaluate(motif.motif_distances, comparison.pairs, [costs], n_jobs, progress)


def spike_time_interval_distance(
    spiketrains: TrialsLike,
    spike_cost: pq.Quantity,
    interval_cost: pq.Quantity,
    *,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The metric of Victor & Purpura (1997) that moves both spikes and intervals, exactly.

    Besides inserting, deleting and moving a spike, one may stretch an interval, which moves all
    later spikes. A train may have at most 100 spikes. Up to 32 grid points cost as much as one.

    Parameters
    ----------
    spiketrains : sequence of neo.SpikeTrain
        The ``n`` trains.
    spike_cost : Quantity
        The cost of moving one spike, per unit of time: a rate, or a 1-D sweep.
    interval_cost : Quantity
        The same for stretching an interval. Infinity gives the spike time metric.
    other, n_jobs, progress
        See `elephant_metricspace.metrics`.

    Returns
    -------
    ndarray
        Shape ``(n, n)``, with a leading axis for each sweep.

    References
    ----------
    Victor JD, Purpura KP (1997). Metric-space analysis of spike trains: theory, algorithms and
    application. Network: Computation in Neural Systems 8:127-164.

    Examples
    --------
    One stretch moves the last two spikes:

    >>> trains = [[100, 200, 300] * pq.ms, [100, 210, 310] * pq.ms]
    >>> spike_time_interval_distance(trains, 10 * pq.Hz, [10, np.inf] * pq.Hz)[:, 0, 1]
    array([0.1, 0.2])
    """
    sweeps = [rate_sweep(spike_cost, "spike_cost"), rate_sweep(interval_cost, "interval_cost")]
    comparison = compare_trains(spiketrains, other)
    _check_lengths(comparison.pairs, time_interval.MAX_SPIKES, "spike_time_interval_distance")
    comparison.check_resolution(np.hstack(sweeps))
    n_threads = min(thread_count(n_jobs), comparison.rows.n_trials)
    require_memory(
        n_threads * time_interval.table_bytes(comparison.pairs),
        f"Trains this long, on {n_threads} threads,",
        f"Use fewer threads with {option('n_jobs')}, or a shorter window.",
    )
    return evaluate(_fill_two_steps, comparison.pairs, sweeps, n_jobs, progress)


def spike_time_interval_motif_distance(
    spiketrains: TrialsLike,
    spike_cost: pq.Quantity,
    interval_cost: pq.Quantity,
    motif_cost: pq.Quantity,
    *,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The metric of Victor & Purpura (1997) that moves spikes, intervals and motifs, exactly.

    It has the steps of both `spike_time_interval_distance` and `spike_motif_distance`. Each pair
    and grid point is a mixed-integer programme, so a train may have at most 12 spikes.

    Parameters
    ----------
    spiketrains : sequence of neo.SpikeTrain
        The ``n`` trains.
    spike_cost : Quantity
        The cost of moving one spike, per unit of time: a rate, or a 1-D sweep.
    interval_cost : Quantity
        The same for stretching an interval, which moves all later spikes.
    motif_cost : Quantity
        The same for moving any subset of the spikes together. Infinity forbids a kind of step.
    other, n_jobs, progress
        See `elephant_metricspace.metrics`.

    Returns
    -------
    ndarray
        Shape ``(n, n)``, with a leading axis for each sweep.

    References
    ----------
    Victor JD, Purpura KP (1997). Metric-space analysis of spike trains: theory, algorithms and
    application. Network: Computation in Neural Systems 8:127-164.

    Examples
    --------
    With motif steps, and without:

    >>> trains = [[100, 300, 500, 700] * pq.ms, [150, 300, 600, 750] * pq.ms]
    >>> motif_costs = [12, np.inf] * pq.Hz
    >>> spike_time_interval_motif_distance(trains, 8 * pq.Hz, 10 * pq.Hz, motif_costs)[:, 0, 1]
    array([1. , 1.3])
    """
    given = {"spike_cost": spike_cost, "interval_cost": interval_cost, "motif_cost": motif_cost}
    sweeps = [rate_sweep(value, name) for name, value in given.items()]
    comparison = compare_trains(spiketrains, other)
    _check_lengths(comparison.pairs, three_steps.MAX_SPIKES, "spike_time_interval_motif_distance")
    comparison.check_resolution(np.hstack(sweeps))
    return evaluate(_fill_three_steps, comparison.pairs, sweeps, n_jobs, progress)


def _fill_three_steps(pairs: Pairs, *sweeps: Floats, out: Floats) -> None:
    costs = np.array(list(itertools.product(*sweeps)))
    three_steps.three_step_distances(pairs, costs, out.reshape(-1, *pairs.shape))


def _fill_two_steps(pairs: Pairs, spike_costs: Floats, interval_costs: Floats, out: Floats) -> None:
    spike, interval = np.meshgrid(spike_costs, interval_costs, indexing="ij")
    stack = out.reshape(-1, *pairs.shape)
    time_interval.time_interval_distances(pairs, spike.ravel(), interval.ravel(), stack)


def _check_lengths(pairs: Pairs, limit: int, function: str) -> None:
    for argument, trains in (("spiketrains", pairs.rows), ("other", pairs.columns)):
        if trains.counts.max(initial=0) > limit:
            raise ValueError(
                f"{argument}[{trains.counts.argmax()}] has {trains.counts.max()} spikes, and the "
                f"limit of {function} is {limit}, since its time grows so steeply with the "
                "length. Use a shorter window, or victor_purpura_distance."
            )
