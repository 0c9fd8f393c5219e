"""Workloads T and R: how the time grows with the trials.

As a program it times one of them with whichever version is first on the path.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import quantities as pq

import elephant_metricspace as ems

from . import release
from .measuring import PRINT_PEAK, megabytes
from .rows import Row
from .trains import as_neo, poisson

_SECONDS_PER_SIZE = 3.0


def _analysis(size: int, **options: object) -> Callable[[], np.ndarray]:
    trains, labels = as_neo(poisson(size, 20)), np.arange(size) % 8

    def run() -> np.ndarray:
        result = ems.MetricSpaceAnalysis(trains, labels, seed=0, **options).run()
        tests = [result.separation_p_value, result.timing_p_value]
        return np.r_[result.information, result.chance, result.separation, tests]

    return run


def _association(size: int, **options: object) -> Callable[[], np.ndarray]:
    trains, values = as_neo(poisson(size, 20)), np.random.default_rng(0).random(size)

    def run() -> np.ndarray:
        test = ems.association_test(trains, values, seed=0, n_jobs=1, **options)
        return np.r_[test.correlation, test.dataset["high"], test.p_value]

    return run


_WORKLOADS = {
    "T": ("Analysis of {} trials, 20 Hz, 8 stimuli", _analysis, (1000, 2000, 4000)),
    "R": ("`association_test` of {} trials, one thread", _association, (200, 2000)),
}


def time_here(key: str, path: str) -> None:
    """Save each size's numbers, and print its best time and the peak of the process so far."""
    _, prepare, sizes = _WORKLOADS[key]
    prepare(100)()
    for n_points in (1, 2, 4, 6, 8):  # Large work splits the grid, and each size is compiled.
        for size in (100, 300):
            grid = {"cost_factor": 2.0 ** np.arange(n_points) * pq.Hz}
            prepare(size, parameters=grid, n_shuffles=9)()
    results = []
    for size in sizes:
        call, times = prepare(size), []
        while sum(times) < _SECONDS_PER_SIZE:
            start = time.perf_counter()
            result = call()
            times.append(time.perf_counter() - start)
        results.append(result)
        print(min(times))
        exec(PRINT_PEAK)
    np.save(path, results)


def _measure(key: str) -> Iterator[Row]:
    (title, _, sizes), runs, results = _WORKLOADS[key], [], []
    for version in release.versions():
        path = release.temporary_folder() / "results.npy"
        _, printed = release.python(version, "-m", __name__, key, path)
        runs.append(np.array(printed.split(), float).reshape(-1, 2))
        results.append(np.load(path))
    np.testing.assert_allclose(results[0], results[-1], rtol=0, atol=1e-9)
    for index, (seconds, peak) in enumerate(runs[0]):
        rivals = {"release": runs[1][index, 0]} if len(runs) > 1 else {}
        if index:
            rivals[f"ours on {sizes[index - 1]}"] = runs[0][index - 1, 0]
        memory = f"{megabytes(peak)}, process"
        yield Row(f"{key}{index + 1}", title.format(sizes[index]), seconds, memory, rivals)


analyses, associations = partial(_measure, "T"), partial(_measure, "R")

if __name__ == "__main__":
    time_here(*sys.argv[1:])
