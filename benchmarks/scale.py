"""How time and memory hold up at larger sizes, and how soon the library starts and stops."""

import signal
import subprocess
import sys
import tempfile
import textwrap
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import quantities as pq

import elephant_metricspace as ems

from .measuring import best_time, duration, megabytes, peak_bytes
from .trains import COSTS, as_neo, poisson

Lines = Iterator[tuple[str, str]]

once = partial(best_time, budget=0, at_least=1)


def _python(code: str, folder: str | None = None) -> str:
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def embedding() -> Lines:
    """Three axes, and then the whole spectrum."""
    distances = ems.victor_purpura_distance(as_neo(poisson(4000, 20)), 32 * pq.Hz)
    yield "Embedding 4000 trials in three dimensions", duration(once(partial(ems.embed, distances)))
    points = ems.embed(distances)
    yield "Reading all its eigenvalues", duration(once(lambda: points.eigenvalues))


def one_long_train() -> Lines:
    """The long train should not slow the pairs of the short ones."""
    trains = as_neo(poisson(400, 20) + poisson(1, 50_000))
    distance = partial(ems.victor_purpura_distance, cost_factor=COSTS * pq.Hz)
    distance(trains)
    title = "The 400 trains of A, and one of 50,000 spikes"
    yield title, duration(best_time(partial(distance, trains)))


def costly_metrics() -> Lines:
    """The metrics that have a limit on length."""
    for metric, n_trials, rate in [
        ("spike_motif", 100, 20),
        ("spike_time_interval", 100, 20),
        ("spike_time_interval_motif", 10, 5),
    ]:
        trains, labels = as_neo(poisson(n_trials, rate)), np.arange(n_trials) % 2
        ems.MetricSpaceAnalysis(trains[:4], [0, 1] * 2, metric=metric).run()
        analysis = ems.MetricSpaceAnalysis(trains, labels, metric=metric, progress=False)
        title = f"Analysis by `{metric}` on its default grid, {n_trials} trials, {rate} Hz"
        yield title, duration(once(analysis.run))


def many_spikes() -> Lines:
    """Memory for 100 neurons should follow the spikes."""
    trials = [as_neo(poisson(100, 10, 10, seed), 10) for seed in range(2)]
    call = partial(ems.multineuron_victor_purpura_distance, trials, 32 * pq.Hz, 1)
    call()
    outcome = f"{duration(best_time(call))}, {megabytes(peak_bytes(call))}"
    yield "Two trials of 100 neurons, 10,000 spikes each", outcome


def surrogates() -> Lines:
    """Memory should not grow with their number."""
    trains, labels = as_neo(poisson(400, 20)), np.arange(400) % 8
    analysis = ems.MetricSpaceAnalysis(trains, labels, n_shuffles=0, progress=False)
    analysis.run()
    call = partial(analysis.surrogate_test, "exchange", 100)
    yield "100 surrogates of 400 trials", f"{duration(once(call))}, {megabytes(peak_bytes(call))}"


def windows() -> Lines:
    """A time course on the default grid, with 1000 shuffles."""
    trains, labels = as_neo(poisson(400, 20)), np.arange(400) % 8
    analysis = partial(ems.MetricSpaceAnalysis, trains, labels, progress=False)
    analysis(n_shuffles=9).run()
    course = once(lambda: analysis().time_course(0.05 * pq.s))
    yield "20 growing windows of 400 trials", duration(course)


def start_up() -> Lines:
    """Whole processes, with warm caches."""
    ours = """
        import quantities as pq, elephant_metricspace as ems
        ems.victor_purpura_distance([[1] * pq.s, [2] * pq.s])
    """
    with tempfile.TemporaryDirectory() as folder:
        source = "import neo, numba\n\n@numba.njit(cache=True)\ndef double(x):\n    return 2 * x\n"
        Path(folder, "trivial.py").write_text(source)
        for title, call in [
            (
                "Importing Neo and Numba, and one cached call",
                partial(_python, "import trivial; trivial.double(1.0)", folder),
            ),
            ("Importing the library, and a first distance", partial(_python, ours)),
        ]:
            call()
            yield title, duration(best_time(call, at_least=4))


def interruption() -> Lines:
    """From the signal to the exception."""
    trains, sent = as_neo(poisson(2, 1e6)), []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        signal.raise_signal(signal.SIGINT)

    ems.spike_interval_distance(as_neo(poisson(2, 1000)), pq.Hz)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1.0, interrupt).start()
    try:
        ems.spike_interval_distance(trains, pq.Hz, progress=False)
    except KeyboardInterrupt:
        title = "Ctrl-C in the interval metric of two trains of a million spikes"
        yield title, duration(time.perf_counter() - sent[0])


STUDIES: list[Callable[[], Lines]] = [
    embedding,
    one_long_train,
    costly_metrics,
    many_spikes,
    surrogates,
    windows,
    start_up,
    interruption,
]
