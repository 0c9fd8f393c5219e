"""Simulated neurons for the tests of factors and of reliability."""

from collections.abc import Callable

import numpy as np
import quantities as pq

from elephant_metricspace._core.packed import Floats

from .codes import Experiment, Neuron, Rng, Trials, bursty, poisson, recorded, regular, steady
from .timing_codes import bump

#: Trials in the cells of two factors: `a` with two levels, and `b` with three.
CELLS = (18, 8, 6, 6, 12, 10)


def crossed(rate: Callable[[Floats, int, int], Floats | float], burst: int = 1) -> Experiment:
    """A rate by time, `a` and `b`, in bursts of so many spikes. The label is ``3 * a + b``."""
    onsets = poisson(lambda t, c: rate(t, *divmod(c, 3)) / burst)

    def trial(rng: Rng, c: int) -> Floats:
        return np.sort((onsets(rng, c)[:, None] + 0.004 * np.arange(burst)).ravel() % 1)

    return recorded(trial, sizes=CELLS)


def _both(t: Floats, a: int, b: int) -> Floats:
    return 5 + 20 * a + 60 * bump(t, 0.2 + 0.1 * b, 0.03)


FACTOR_CODES = {
    "No effect": crossed(lambda t, a, b: 10),
    "a alone, strong": crossed(lambda t, a, b: 5 + 20 * a + 60 * a * bump(t, 0.2, 0.03)),
    "b alone, strong": crossed(lambda t, a, b: _both(t, 0, b)),
    "Both, adding": crossed(_both),
    "Both, adding, in bursts": crossed(_both, burst=3),
    "a adds 2 Hz": crossed(lambda t, a, b: 10 + 2 * a),
    "b shifts a bump by 10 ms": crossed(lambda t, a, b: 8 + 50 * bump(t, 0.1 + 0.01 * b, 0.01)),
    "A bump in one cell": crossed(lambda t, a, b: 8 + 50 * (a * b == 1) * bump(t, 0.2, 0.02)),
}


def with_covariate(rng: Rng) -> Trials:
    """The rate follows a value that merely goes with the class. Labels are (class, value)."""
    classes = np.repeat([0, 1], 30)
    values = classes + rng.normal(0, 0.7, len(classes))
    trials = [[steady(max(0, 15 + 5 * value))(rng, 0) * pq.s] for value in values]
    return trials, np.column_stack([classes, values])


def _repeated(neuron: Neuron) -> Experiment:
    return recorded(neuron, sizes=(40,))


def _raster(rng: Rng, _: int) -> Floats:
    return np.flatnonzero(rng.random(1000) < 0.06) / 1000


FLAT_RATES = {
    "Poisson, 10 Hz": _repeated(steady(10)),
    "Regular, 10 Hz": _repeated(regular),
    "Bursty, 10 Hz": _repeated(bursty),
    "Sparse, 0.7 Hz": _repeated(steady(0.7)),
    "A gain that varies by trial": _repeated(lambda rng, c: steady(rng.gamma(2, 5))(rng, c)),
    "60 Hz in bins of 1 ms": _repeated(_raster),
}
RESPONSES = {
    "A bump of 25 Hz and SD 8 ms": _repeated(poisson(lambda t, c: 10 + 25 * bump(t, 0.1, 0.008))),
    "11.5 Hz, then 9": _repeated(poisson(lambda t, c: np.where(t < 0.5, 11.5, 9))),
    "4 Hz wave, depth 0.25": _repeated(poisson(lambda t, c: 10 + 2.5 * np.cos(8 * np.pi * t))),
    "A dip to 2 Hz of SD 30 ms": _repeated(poisson(lambda t, c: 10 - 8 * bump(t, 0.3, 0.03))),
}
#: Two trains for each trial: its baseline, and its response.
BASELINES = {
    "Poisson, 10 Hz in both": recorded(steady(10), steady(10), sizes=(40,)),
    "Bursty, then regular, at 10 Hz": recorded(bursty, regular, sizes=(40,)),
    "Sparse, 0.7 Hz in both": recorded(steady(0.7), steady(0.7), sizes=(40,)),
    "10 Hz, then 12": recorded(steady(10), steady(12), sizes=(40,)),
}
