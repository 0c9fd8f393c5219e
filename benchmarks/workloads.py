"""What is timed. Ours always runs through a public function, from Neo objects to the result."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace._core.packed import Floats

from . import baselines, calls, peers, release
from .peers import Rival
from .trains import COSTS, as_neo, poisson, population, v1_pair


class Workload(NamedTuple):
    """Ours against rivals; `check` verifies ours where no rival gives the same answer."""

    title: str
    ours: Callable[[], Any]
    rivals: list[Rival]
    check: Callable[[Any], None] | None = None


def _spike_time(
    title: str, trains: list[Floats], with_peers: bool = False, length: float = 1
) -> Workload:
    rivals = [Rival("baseline", baselines.spike_time(trains, COSTS))]
    rivals += peers.spike_time(trains, COSTS) if with_peers else []
    return Workload(
        title, partial(ems.victor_purpura_distance, as_neo(trains, length), COSTS * pq.Hz), rivals
    )


def _baseline_of_a() -> list[Rival]:
    return [
        Rival("baseline of A", baselines.spike_time(poisson(400, 20), COSTS), same_answer=False)
    ]


def _interval(ends: str) -> Workload:
    trains = poisson(400, 20)  # None is empty, so "min" has the distances of "ignore".
    intervals = [np.diff(np.r_[0, train, 1] if ends == "fix" else train) for train in trains]
    return Workload(
        f"Interval metric, ends={ends}, on the trains of A",
        partial(ems.spike_interval_distance, as_neo(trains), COSTS * pq.Hz, ends=ends),
        _baseline_of_a(),
        partial(
            np.testing.assert_allclose, desired=baselines.spike_time(intervals, COSTS)(), atol=1e-9
        ),
    )


def _van_rossum() -> Workload:
    trains = poisson(1000, 20)
    ours = partial(ems.van_rossum_distance, as_neo(trains), 20 * pq.ms)
    return Workload("van Rossum, 1000 trials, 20 Hz", ours, peers.van_rossum(trains, 0.02))


def _two_neurons() -> Workload:
    trials, costs = v1_pair(0.473), np.r_[0, COSTS]
    relabel_costs = np.array([0, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 1.75, 2])
    return Workload(
        "V1 pair, 256 trials, 11 q by 11 k",
        partial(
            ems.multineuron_victor_purpura_distance, as_neo(trials), costs * pq.Hz, relabel_costs
        ),
        [Rival("baseline", baselines.two_neurons(trials, costs, relabel_costs))],
    )


def _many_neurons() -> Workload:
    trials = population(20, 100, 10)
    return Workload(
        "100 neurons, 20 trials, 10 Hz, q = 32 Hz, k = 1",
        partial(ems.multineuron_victor_purpura_distance, as_neo(trials), 32 * pq.Hz, 1),
        [Rival("SciPy's dense assignment", baselines.dense_assignment(trials, 32.0, 1.0))],
    )


def _population() -> Workload:
    trials = population(200, 20, 20)
    return Workload(
        "van Rossum, 20 neurons, 200 trials, 20 Hz",
        partial(ems.multineuron_van_rossum_distance, as_neo(trials), 20 * pq.ms, 0.5),
        peers.pymuvr(trials, 0.02, 0.5),
    )


def _long_trains(cost: float) -> Workload:
    def call(trains: list[Floats], length: float) -> Callable[[], Floats]:
        return partial(ems.victor_purpura_distance, as_neo(trains, length), cost * pq.Hz)

    trains = poisson(2, 20, 5e4)

    def check(distances: Floats) -> None:
        np.testing.assert_allclose(distances[0, 1], baselines.in_a_band(*trains, cost), rtol=1e-9)

    tenth = Rival("ours on a tenth", call(poisson(2, 20, 5e3), 5e3), same_answer=False)
    title = f"Two trains of a million spikes, q = {cost:g} Hz"
    return Workload(title, call(trains, 5e4), [tenth], check)


def _shifted() -> Workload:
    trains = poisson(400, 20)
    arguments = as_neo(trains), COSTS * pq.Hz

    def check(distances: Floats) -> None:
        """Against the baseline at every shift that aligns two spikes, for the first few pairs."""
        a = trains[0]
        for column, b in enumerate(trains[:5]):
            shifts = np.unique(np.subtract.outer(a, b).clip(-0.05, 0.05))
            each = baselines.spike_time([a, *(b + shifts[:, None])], COSTS)()[:, 0, 1:]
            np.testing.assert_allclose(distances[:, 0, column], each.min(axis=1), atol=1e-9)

    return Workload(
        "Shift-tolerant, up to 50 ms, on the trains of A",
        partial(ems.shifted_victor_purpura_distance, *arguments, 50 * pq.ms),
        _baseline_of_a(),
        check,
    )


WORKLOADS: dict[str, Callable[[], Workload]] = {
    "A": lambda: _spike_time("Spike time, 400 trials, 20 Hz, 10 q", poisson(400, 20), True),
    "B": lambda: _spike_time("Spike time, 200 trials, 100 Hz, 10 q", poisson(200, 100), True),
    "C1": partial(_interval, "min"),
    "C2": partial(_interval, "fix"),
    "C3": partial(_interval, "ignore"),
    "D": _van_rossum,
    "E": _two_neurons,
    "F": _many_neurons,
    "G": _population,
    "H": lambda: Workload(
        "Whole analysis of A at its 10 q, 8 stimuli, 1000 shuffles",
        calls.analysis(),
        release.rival("analysis"),
    ),
    "I1": partial(_long_trains, 100.0),
    "I2": partial(_long_trains, 0.01),
    "J": lambda: _spike_time(
        "Spike time, a bursty V1 neuron, 256 trials, 10 q", [second for _, second in v1_pair(1)]
    ),
    "K": lambda: _spike_time(
        "Spike time, 200 trials at 1 to 1000 Hz, 10 q", poisson(200, np.geomspace(1, 1000, 200))
    ),
    "L": lambda: _spike_time(
        "Spike time, 64 trials of 10 s, 50 Hz, 10 q", poisson(64, 50, 10), length=10
    ),
    "M": lambda: Workload(
        "Spike time, the trains of A, q = 32 Hz", calls.one_cost(), release.rival("one_cost")
    ),
    "N": _shifted,
}
