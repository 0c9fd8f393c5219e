"""Workload P: a population's time course on a public recording, from Neo objects to the result."""

from pathlib import Path

import numpy as np

import elephant_metricspace as ems
from elephant_metricspace._input.packing import read_responses

from . import release
from .measuring import PRINT_PEAK, megabytes
from .rows import Row

TITLE = "`population_time_course` on `objects`: 132 neurons, 399 trials, 18 windows of 150 ms"

# The release cannot load this recording, so both programs build its trains from plain arrays.
_PROGRAM = """
import sys, time
import neo, numpy as np, quantities as pq
import elephant_metricspace as ems

with np.load(sys.argv[1]) as file:
    times, counts, labels, stops = (file[name] for name in ("times", "counts", "labels", "stops"))
trains = [
    neo.SpikeTrain(own, 0.5, units="s", t_start=-0.5)
    for own in np.split(times, counts.cumsum()[:-1])
]
trials = [trains[first :: len(labels)] for first in range(len(labels))]


def in_one_call(trials, stops):
    window, step, width = [stops[0] - 0.15, stops[-1]] * pq.s, 0.05 * pq.s, 0.15 * pq.s
    return ems.population_time_course(
        trials, step, labels, width=width, window=window, n_shuffles="auto", seed=0
    ).accuracy.values


def in_a_loop(trials, stops):
    windows = [[stop - 0.15, stop] * pq.s for stop in stops]
    return [ems.decode_population(trials, labels, window=w, seed=0).accuracy for w in windows]


decode = in_one_call if hasattr(ems, "population_time_course") else in_a_loop
decode([trial[:8] for trial in trials], stops[:2])  # Compiles.
start = time.perf_counter()
accuracy = decode(trials, stops)
print(*accuracy, time.perf_counter() - start)
"""


def write_population(path: Path, n_windows: int) -> None:
    """The spikes of the pseudo-population, neuron by neuron, and the ends of the last windows."""
    sessions = ems.datasets.load_sessions("objects")
    trials = ems.pseudo_population(sessions, ("object", "position"), n_trials=19, seed=0)
    neurons = [each.trains for each in read_responses(trials).by_neuron()]
    np.savez(
        path,
        times=np.concatenate([trains.times for trains in neurons]),
        counts=np.concatenate([trains.counts for trains in neurons]),
        labels=np.arange(7).repeat(3 * 19),  # The trials come class by class.
        stops=np.arange(11 - n_windows, 11) / 20,
    )


def measure(n_windows: int = 18) -> list[Row]:
    """One call of ours, beside a loop over the release's `decode_population`."""
    write_population(data := release.temporary_folder() / "objects.npz", n_windows)
    program = _PROGRAM + PRINT_PEAK
    printed = [release.python(each, "-c", program, data)[1] for each in release.versions()]
    runs = np.array([each.split() for each in printed], float)
    accuracies, (seconds, peaks) = runs[:, :-2], runs[:, -2:].T
    np.testing.assert_allclose(accuracies[0], accuracies[-1], rtol=0, atol=1e-9)
    rivals = dict(zip(["release, in a loop"], seconds[1:], strict=False))
    return [Row("P", TITLE, seconds[0], f"{megabytes(peaks[0])}, process", rivals)]
