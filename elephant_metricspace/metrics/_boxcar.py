"""The L1 distance between trains filtered with a box."""

from functools import partial

import numpy as np
import quantities as pq
from numpy.typing import ArrayLike

from .._core.filtered.boxcar import add_boxcar_distances
from .._core.packed import Floats, Pairs
from .._core.runtime.threads import steps
from .._input.comparison import compare_trains, compare_trials
from .._input.parameters import rate_sweep
from .._input.trials import TrialsLike
from ._couplings import read_alpha
from ._sweep import evaluate


def boxcar_distance(
    spiketrains: TrialsLike,
    cost_factor: pq.Quantity,
    *,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The L1 distance between trains filtered with a box (Houghton & Sen 2008).

    Each spike becomes a box of height ``q / 2`` and length ``2 / q``, which may run past
    ``t_stop``. The integral is exact. It is close to the spike time metric, and never larger.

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
    Houghton C, Sen K (2008). A new multi-neuron spike-train metric. Neural Computation
    20:1495-1511.

    Examples
    --------
    >>> boxcar_distance([[100] * pq.ms, [110] * pq.ms], 10 * pq.Hz)
    array([[0. , 0.1],
           [0.1, 0. ]])
    """
    costs = rate_sweep(cost_factor, "cost_factor")
    comparison = compare_trains(spiketrains, other)
    comparison.check_resolution(costs)
    fill = partial(add_boxcar_distances, heights=np.ones(1))
    return evaluate(fill, comparison.pairs, [costs], n_jobs, progress)


def multineuron_boxcar_distance(
    trials: TrialsLike,
    cost_factor: pq.Quantity,
    alpha: ArrayLike,
    *,
    other: TrialsLike = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Floats:
    """The boxcar distance with a direction for each neuron (Houghton & Sen 2008).

    Each neuron's filtered train points along a vector of L1 length 1. The first neuron has
    ``e[0]``, and neuron ``w`` has ``(1 - alpha) * e[0] + alpha * e[w]``.

    Parameters
    ----------
    trials : neo.Block, Segments, elephant.trials.Trials or lists of SpikeTrains
        The ``n`` trials, all with the same neurons.
    cost_factor : Quantity
        The rate ``q``, or a 1-D sweep.
    alpha : array_like
        From 0, which pools the neurons, to 1, which keeps them separate; or a 1-D sweep. A 2-D
        array gives each neuron's vector, of L1 length 1, as a row.
    other, n_jobs, progress
        See `elephant_metricspace.metrics`.

    Returns
    -------
    ndarray
        Shape ``(n, n)``, with a leading axis for each sweep: ``(n_q, n_alpha, n, n)``.

    References
    ----------
    Houghton C, Sen K (2008). A new multi-neuron spike-train metric. Neural Computation
    20:1495-1511.

    Examples
    --------
    >>> trials = [[[100] * pq.ms, [] * pq.ms], [[] * pq.ms, [100] * pq.ms]]
    >>> multineuron_boxcar_distance(trials, 10 * pq.Hz, [0, 0.5, 1])[:, 0, 1]
    array([0., 1., 2.])
    """
    costs = rate_sweep(cost_factor, "cost_factor")
    comparison = compare_trials(trials, other)
    comparison.check_resolution(costs)
    mixing = read_alpha(alpha, comparison.n_neurons)
    if mixing.ndim == 2:
        fill, sweeps = partial(_fill_vectors, vectors=mixing), [costs]
    else:
        fill, sweeps = partial(_fill_alphas, n_neurons=comparison.n_neurons), [costs, mixing]
    return evaluate(fill, comparison.pairs, sweeps, n_jobs, progress)


def _fill_vectors(pairs: Pairs, costs: Floats, vectors: Floats, out: Floats) -> None:
    """An L1 norm is a sum over coordinates, in each of which a neuron's boxes have one height."""
    for heights in steps(np.ascontiguousarray(vectors.T)):
        add_boxcar_distances(pairs, costs, heights, out)


def _fill_alphas(pairs: Pairs, costs: Floats, alphas: Floats, n_neurons: int, out: Floats) -> None:
    """Only the first coordinate mixes neurons; the others are the same for every alpha."""
    own_coordinates = np.eye(n_neurons)[:, 1:]
    for index in steps(range(len(costs))):
        cost, separate = costs[index : index + 1], np.zeros((1, *pairs.shape))
        _fill_vectors(pairs, cost, own_coordinates, separate)
        for which, alpha in enumerate(alphas):
            plane = out[index, which : which + 1]
            np.multiply(separate, alpha, out=plane)
            add_boxcar_distances(pairs, cost, np.r_[1.0, np.full(n_neurons - 1, 1 - alpha)], plane)
