"""Trials that depend on each other, the notes on them, angles, and ``n_shuffles="auto"``."""

import functools
import warnings
from collections.abc import Callable

import neo
import numpy as np
import quantities as pq
from scipy.signal import lfilter

import elephant_metricspace as ems
from elephant_metricspace._core.packed import Floats

from . import codes, timing_codes
from .codes import Experiment, Rng, Trials
from .studies import _SETTINGS, LEVEL, Measured, Study, _significant

_FEW_COSTS = {"parameters": {"cost_factor": [0, 8, 64] * pq.Hz}}


def wandering(rng: Rng, size: int) -> Floats:
    """A standard normal AR(1) process that forgets over ten trials."""
    memory = np.exp(-1 / 10)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=100 + size))[100:]


def in_runs(rng: Rng, size: int = 100) -> np.ndarray:
    """Runs of 5 to 15 trials, each of either class. No class has under a quarter of the trials."""
    while True:
        runs = np.repeat(rng.integers(2, size=size), rng.integers(5, 16, size))
        labels = runs[(start := rng.integers(40)) : start + size]
        has_mixed_block = np.ptp(labels.reshape(-1, 10), axis=1).any()
        if 0.25 <= labels.mean() <= 0.75 and has_mixed_block:
            return labels


def _taking_turns(rng: Rng) -> np.ndarray:
    return np.repeat(np.arange(20) % 2, rng.integers(5, 16, 20))[:100]


def _drifting(
    n_neurons: int, effect: float = 0.0, latency: float = 0.0, order: Callable = in_runs
) -> Experiment:
    """The log of each gain wanders with an SD of 0.3, and a response's `latency` with that SD."""

    def neuron(rng: Rng, labels: np.ndarray) -> list[pq.Quantity]:
        rates = 10 * np.exp(0.3 * wandering(rng, 100)) * (1 + effect * labels)
        peaks = 0.3 + latency * wandering(rng, 100)
        sizes = rng.poisson(rates / 3 if latency else 0 * rates)
        return [
            np.sort([*rng.random(rng.poisson(rate)), *rng.normal(peak, 0.02, size)]) * pq.s
            for rate, peak, size in zip(rates, peaks, sizes, strict=True)
        ]

    def experiment(rng: Rng) -> Trials:
        labels = order(rng)
        return list(
            map(list, zip(*(neuron(rng, labels) for _ in range(n_neurons)), strict=True))
        ), labels

    return experiment


@functools.cache
def _motor_cortex() -> list:
    recording = ems.datasets.load("motor_cortex")
    trials = ems.cut_trials(recording, recording.segments[0].events[0], [0, 1] * pq.s)
    return [[trial.spiketrains[0]] for trial in trials.block.segments]


def _unrelated_behaviour(rng: Rng) -> Trials:
    return _motor_cortex(), wandering(rng, len(_motor_cortex()))


def _nulls(size: int, redraw: Callable[[Rng, int], np.ndarray]) -> dict[str, dict]:
    return {
        "Shuffles": {},
        "Blocks of ten": {"blocks": np.arange(size) // 10},
        "Shifts": {"null": "shift"},
        "Redrawn": {"null": lambda rng: redraw(rng, size)},
    }


def _under_each_null(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    """The separation test of one neuron, the test of a population, or the association test."""
    options, found = _SETTINGS | _FEW_COSTS | {"seed": rng}, {}
    is_behaviour = labels.dtype.kind == "f"
    for name, null in _nulls(len(labels), wandering if is_behaviour else in_runs).items():
        if is_behaviour:
            found[name] = ems.association_test(trials, labels, **options, **null).p_value
        elif (size := len(trials[0])) > 1:
            decode = functools.partial(ems.decode_population, n_folds=5, sizes=size)
            found[name] = decode(trials, labels, **options, **null).p_value
        else:
            analysis = ems.MetricSpaceAnalysis(trials, labels, **options, **null)
            found[name] = analysis.run().separation_p_value
    return _significant(found)


def _shape_under_each_null(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    analyse = functools.partial(
        ems.MetricSpaceAnalysis, trials, labels, seed=rng, **_SETTINGS | _FEW_COSTS
    )
    nulls = _nulls(len(labels), in_runs)
    return _significant({name: analyse(**nulls[name]).run().shape_p_value for name in nulls})


def _shifted(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    analyse = functools.partial(
        ems.MetricSpaceAnalysis, trials, labels, seed=rng, **_SETTINGS | _FEW_COSTS
    )
    nulls = {"Shuffles": "shuffle", "Shifts": "shift"}
    return _significant(
        {name: analyse(null=nulls[name]).run().separation_p_value for name in nulls}
    )


def _on_clock(neuron: codes.Neuron, step: float) -> codes.Neuron:
    return lambda rng, c: np.unique(np.floor(neuron(rng, c) / step)) * step


def _notes(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    """The trials are independent, and in a random order."""
    segments = [neo.Segment(event_time=2.0 * turn * pq.s) for turn in rng.permutation(len(trials))]
    for segment, [train] in zip(segments, trials, strict=True):
        segment.spiketrains.append(neo.SpikeTrain(train, 1 * pq.s))
    options = _SETTINGS | {"metric": "spike_count", "seed": rng}
    with warnings.catch_warnings(action="ignore"):
        classes = str(ems.MetricSpaceAnalysis(segments, labels, **options).run())
        values = str(ems.association_test(segments, rng.lognormal(size=len(trials)), **options))
    return {
        "Drift": "drift" in classes,
        "Drift of values": "drift" in values,
        "Copies": "copies" in classes,
    }


def _orientation(rng: Rng) -> Trials:
    angles = np.repeat(np.arange(0.0, 360, 30), 8)
    rates = 10 + 6 * np.cos(2 * np.radians(angles))
    return [[codes.steady(rate)(rng, 0) * pq.s] for rate in rates], angles


def _untuned(rng: Rng) -> Trials:
    return [[codes.bursty(rng, 0) * pq.s] for _ in range(96)], rng.uniform(0, 360, 96)


def _angles(trials: list, angles: np.ndarray, rng: Rng) -> Measured:
    test = functools.partial(ems.association_test, trials, angles * pq.deg, seed=rng, **_SETTINGS)
    return _significant({"Circle": test().p_value, "Line": test(period=np.inf).p_value})


def _auto(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    found = {}
    for size in ("auto", 1000):
        options = _SETTINGS | _FEW_COSTS | {"n_shuffles": size, "seed": rng}
        result = ems.MetricSpaceAnalysis(trials, labels, **options).run()
        p_values = {"Separation": result.separation_p_value, "Timing": result.any_timing_p_value}
        found |= _significant({f"{name}, {size}": p for name, p in p_values.items()})
        found |= {"Shuffles": float(result.dataset["n_shuffles"])} if size == "auto" else {}
    return found


def _tenfold(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    """Only the first neuron responds."""
    options = _SETTINGS | {"metric": "spike_count", "n_shuffles": "auto", "seed": rng}
    found = ems.screen_neurons(trials, labels, **options).table["separation_p_adjusted"] <= LEVEL
    return {"Found": found[0], "False discoveries": found[1:].sum() / max(1, found.sum())}


_SPARSE_BURSTS = _on_clock(functools.partial(codes.bursty, rate=2), 0.001)
_LOCKED = codes.poisson(lambda t, c: 0.3 + 400 * timing_codes.bump(t, 0.05 + 0.002 * c, 0.002))
_UNEQUAL = functools.partial(codes.recorded, sizes=(160, 80, 40, 20))

STUDIES = {
    "dependence": Study(
        "Trials that depend on each other",
        {
            "One neuron": _drifting(1),
            "20 neurons": _drifting(20),
            "A motor cortex neuron and a slow behaviour": _unrelated_behaviour,
            "One neuron, with a rate effect of 40%": _drifting(1, effect=0.4),
        },
        _under_each_null,
        200,
    ),
    "turns": Study(
        "The same, where the classes take turns",
        {
            "One neuron": _drifting(1, order=_taking_turns),
            "With a rate effect of 40%": _drifting(1, effect=0.4, order=_taking_turns),
        },
        _shifted,
        200,
    ),
    "dependence-shape": Study(
        "The shape test of such trials",
        {"The gain wanders": _drifting(1), "The latency too": _drifting(1, latency=0.02)},
        _shape_under_each_null,
        200,
    ),
    "notes": Study(
        "Notes on independent trials",
        {
            "Poisson, 10 Hz": _UNEQUAL(codes.steady(10)),
            "0.7 Hz on a 1 ms clock": _UNEQUAL(_on_clock(codes.steady(0.7), 0.001)),
            "3 Hz on a 10 ms clock": _UNEQUAL(_on_clock(codes.steady(3), 0.01)),
            "Rare, equal bursts on a 1 ms clock": _UNEQUAL(_SPARSE_BURSTS),
            "Locked to 2 ms on a 1 ms clock": _UNEQUAL(_on_clock(_LOCKED, 0.001)),
        },
        _notes,
        200,
    ),
    "angles": Study("Angles", {"No tuning": _untuned, "10 + 6 cos 2θ": _orientation}, _angles, 200),
    "auto": Study(
        "As many shuffles as it takes",
        {
            "Bursty, unequal classes": codes.NO_EFFECT["Bursty, 10 Hz, unequal classes"],
            "Rate: 9 + c Hz": codes.COUNT_CODES["Rate: 9 + c Hz"],
            "Phase, depth 0.2": codes.TIMING_CODES["Phase, depth 0.2"],
        },
        _auto,
        500,
    ),
    "tenfold": Study(
        "Screens with 'auto'",
        {"One strong neuron in 300": codes.among_noise(300, codes.poisson(lambda t, c: 5 + 4 * c))},
        _tenfold,
        50,
    ),
}
