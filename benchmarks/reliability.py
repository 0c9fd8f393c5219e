"""Workload Q: which neurons follow the event, beside the ZETA test (Montijn et al. 2021)."""

import importlib.util
import time
from functools import partial

import neo
import numpy as np
import pandas as pd
import quantities as pq

import elephant_metricspace as ems

from . import screen
from .measuring import best_time, megabytes, peak_bytes
from .rows import Row

_N_SAMPLED = 20


def _zeta(trains: list[neo.SpikeTrain], onsets: np.ndarray) -> float:
    """The seconds for all neurons, scaled up from a sample that spans their rates evenly."""
    from zetapy import zetatest

    step = len(trains) // _N_SAMPLED
    sample = np.argsort([len(train) for train in trains])[step // 2 :: step]
    times = [trains[neuron].rescale("s").magnitude for neuron in sample]
    start = time.perf_counter()
    p_values = np.array([zetatest(each, onsets, max_duration=1.0)[0] for each in times])
    seconds = time.perf_counter() - start
    _check(p_values, sample % 3 == 0)
    return seconds * len(trains) / len(sample)


def _check(p_values: np.ndarray, responsive: np.ndarray) -> None:
    """The two tests differ, but each must find the neurons that respond, and few others."""
    np.testing.assert_array_less(p_values[responsive], 0.01)
    np.testing.assert_array_less(np.mean(p_values[~responsive] < 0.01), 0.2)


def measure() -> list[Row]:
    """On the session of workload V."""
    folder = screen.session(responsive=True)
    block, onsets = ems.io.read_phy(folder), pd.read_csv(folder / "events.csv")["time"].values * 1.0
    trials = ems.cut_trials(block, onsets * pq.s, [0, 1] * pq.s)
    ours = partial(ems.reliability_test, trials, seed=0, progress=False)
    p_values = ours().dataset["p_value"].values
    _check(p_values, np.arange(len(p_values)) % 3 == 0)
    rivals = {}
    if importlib.util.find_spec("zetapy"):
        rivals["ZETA (extrapolated)"] = _zeta(list(block.segments[0].spiketrains), onsets)
    title = "`reliability_test` of 300 neurons, 400 trials, 1000 draws"
    return [Row("Q", title, best_time(ours, 5.0), megabytes(peak_bytes(ours)), rivals)]
