"""Under a cap on the address space, large work is done in smaller blocks or refused at once."""

import subprocess
import sys

import pytest

PROGRAM = """
import resource, sys
import numpy as np, psutil, quantities as pq
import elephant_metricspace as ems
from elephant_metricspace.analysis._engine.measure import Measure

def calls(size):
    rng = np.random.default_rng(0)
    trains = [np.sort(rng.random(n)) * pq.s for n in rng.poisson(2, size)]
    labels, pairs = np.minimum(np.arange(size) % 8, 2), list(zip(trains, trains[::-1]))
    options = {"n_shuffles": int(sys.argv[1]), "seed": 0, "window": [0, 1] * pq.s, "n_jobs": 2}
    options["parameters"] = {"cost_factor": 2.0 ** np.arange(int(sys.argv[2])) * pq.Hz}
    analysis = lambda **more: ems.MetricSpaceAnalysis(trains, labels, **options, **more)
    values = rng.random(size)
    matrices = np.tile(abs(values[:, None] - values), (int(sys.argv[2]), 1, 1))
    return {
        "run": lambda: analysis().run(),
        "shift": lambda: analysis(null="shift").run(),
        "time_course": lambda: analysis().time_course(0.5 * pq.s),
        "pairwise": lambda: analysis().pairwise(),
        "association": lambda: ems.association_test(trains, values, **options),
        "separation": lambda: ems.separation_test(matrices, labels, n_shuffles=int(sys.argv[1])),
        "population": lambda: ems.decode_population(pairs, labels, **options),
        "screen": lambda: ems.screen_neurons(pairs, labels, **options),
    }

n_begun, distances_over = 0, Measure.distances_over
def counted(*arguments):
    global n_begun
    n_begun += 1
    return distances_over(*arguments)
Measure.distances_over = counted

def is_refused(call, room):
    global n_begun
    n_begun, cap = 0, psutil.Process().memory_info().vms + room
    resource.setrlimit(resource.RLIMIT_AS, (cap, resource.RLIM_INFINITY))
    try:
        assert not any(getattr(call(), "dataset", {}).get("error", ())), "A neuron failed."
    except MemoryError as error:
        assert "are available" in str(error) and not n_begun, f"Too late, with {room} bytes."
        return True
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
    return False

for name in sys.argv[4:]:
    calls(96)[name]()
    call, room = calls(int(sys.argv[3]))[name], 10**8
    while is_refused(call, room):
        room += 2 * 10**7
    print(name, room // 10**6, n_begun)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_the_least_memory_that_is_accepted_is_enough():
    names = ["run", "time_course", "pairwise", "association"]
    command = [sys.executable, "-c", PROGRAM, "20", "8", "1400", *names]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    rows = [line.split() for line in finished.stdout.splitlines()]
    assert [name for name, _, _ in rows] == names
    for _, megabytes, n_blocks in rows:
        assert 100 < int(megabytes) < 400
        assert int(n_blocks) > 2
