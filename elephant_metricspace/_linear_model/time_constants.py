"""The time constants that the model tries, and the clock that limits them."""

import numpy as np

from .._core.packed import Floats, Trains
from .._input.responses import Responses

FINEST = 0.25e-3

# Fewer distinct times than this can lie on a lattice by design, or by chance.
_LEAST_TICKS = 8
# A step must be this many times the rounding of the times to be told from none.
_LEAST_STEP = 100
# The most steps that the shortest gap may span, and the most candidates to check on every gap.
_MOST_DIVISIONS, _MOST_TRIED = 200, 10


def time_constants(*responses: Responses, with_count: bool = False) -> Floats:
    """Time constants in seconds, doubling from 0.25 ms or the clock's step to the window's length.

    The span of the spikes stands in for the window where trains have no extent. There is always
    one. `with_count` adds infinity, at which only the number of spikes matters. Several
    `responses`, such as those of different neurons, get one grid.
    """
    times = np.concatenate([each.trains.times for each in responses])
    counts = np.concatenate([each.trains.counts for each in responses])
    lengths = np.concatenate([(each.stops - each.starts).ravel() for each in responses])
    if lengths.size and np.isfinite(lengths).all():
        length = lengths.max()
    else:
        length = np.ptp(times) if len(times) else 0.0
    tolerance = max(each.tolerance for each in responses)
    step = clock_step(Trains.of_one_neuron(times, counts), tolerance)
    # Rounded, so that the neurons and windows of one recording get the very same numbers.
    first = max(FINEST, float(f"{step:.6g}"))
    n_doublings = int(np.log2(max(1.0, length / first)) + 1e-6)
    taus = first * 2.0 ** np.arange(n_doublings + 1)
    return np.append(taus, np.inf) if with_count else taus


def clock_step(trains: Trains, tolerance: float) -> float:
    """The largest step of which all differences between times are multiples; 0 if there is none.

    Each time may be off by `tolerance`.
    """
    times = np.sort(trains.times)
    ticks = times[np.diff(times, prepend=-np.inf) > 2 * tolerance]
    # Where every trial has a spike at every one of the times, the rhythm is the neuron's own.
    repeats = (trains.counts == len(ticks)).all()
    if len(ticks) < _LEAST_TICKS or repeats:
        return 0.0
    gaps = np.sort(np.diff(ticks))
    # The step divides the shortest gap. The next few gaps rule out nearly every wrong divisor.
    steps = gaps[0] / np.arange(1, _MOST_DIVISIONS + 1)
    steps = steps[steps > _LEAST_STEP * tolerance]
    short = gaps[:_LEAST_TICKS, None]
    rests = np.abs(short - steps * np.rint(short / steps))
    for step in steps[(rests <= 2 * tolerance * (1 + short / gaps[0])).all(axis=0)][:_MOST_TRIED]:
        # The shorter half of the gaps gives the step well enough to count the ticks in the rest.
        shorter = gaps[: len(gaps) // 2]
        step = shorter.sum() / np.rint(shorter / step).sum()
        counts = np.append(0, np.cumsum(np.rint(np.diff(ticks) / step)))
        step = (ticks[-1] - ticks[0]) / counts[-1]
        if np.abs(ticks - ticks[0] - step * counts).max() <= 4 * tolerance:
            return float(step)
    return 0.0
