"""What is measured on each simulated data set, and on which experiments."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import neo
import numpy as np
import quantities as pq
from scipy.stats import f_oneway

import elephant_metricspace as ems

from . import codes
from .codes import Experiment, Rng, recorded

LEVEL = 0.05
_SETTINGS = {"window": [0, 1] * pq.s, "n_shuffles": 199, "n_jobs": 1, "progress": False}

Measured = dict[str, Any]


def _means(found: list[Measured]) -> dict[str, str]:
    return {name: f"{np.mean([each[name] for each in found]):.2f}" for name in found[0]}


class Study(NamedTuple):
    """A table, with a row for each experiment."""

    title: str
    experiments: dict[str, Experiment]
    measure: Callable[[list, np.ndarray, Rng], Measured]
    n_data_sets: int
    summarise: Callable[[list[Measured]], dict[str, str]] = _means


def _analysis(trials: list, labels: np.ndarray, rng: Rng) -> ems.MetricSpaceAnalysis:
    return ems.MetricSpaceAnalysis(trials, labels, seed=rng, **_SETTINGS)


def _significant(p_values: dict[str, Any]) -> Measured:
    return {name: np.min(p) <= LEVEL for name, p in p_values.items()}


def _anova(trials: list, labels: np.ndarray) -> float:
    counts = np.array([len(train) for [train] in trials])
    return f_oneway(*(counts[labels == c] for c in np.unique(labels))).pvalue


def _one_neuron(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    result = _analysis(trials, labels, rng).run()
    best = result.dataset.sel(cost_factor=float(result.best_parameters["cost_factor"]))
    shuffled = best["shuffled_information"].values
    return _significant(
        {
            "Separation": result.separation_p_value,
            "Timing": result.timing_p_value,
            "ANOVA on counts": _anova(trials, labels),
            "H": result.p_value,
            "H at q = 16 Hz": float(result.p_values.sel(cost_factor=16)),
        }
    ) | {"H above mean + 2 SD": result.peak > shuffled.mean() + 2 * shuffled.std(ddof=1)}


def _zeta(trials: list, labels: np.ndarray, rng: Rng) -> float:
    """The two-sample test of Heimel et al., on the trials laid end to end."""
    from zetapy import zetatest2

    np.random.seed(rng.integers(2**32))  # noqa: NPY002  (It draws from the global generator.)
    arguments = []
    for c in (0, 1):
        own = [train.magnitude for [train], label in zip(trials, labels, strict=True) if label == c]
        onsets = 5.0 + 2 * np.arange(len(own))
        arguments += [np.concatenate(list(map(np.add, own, onsets))), onsets]
    return zetatest2(*arguments, max_duration=1.0)[0]


def _two_classes(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    result = _analysis(trials, labels, rng).run()
    p_values = {"Separation": result.separation_p_value, "H": result.p_value}
    p_values["ANOVA on counts"] = _anova(trials, labels)
    return _significant(
        p_values | ({"ZETA": _zeta(trials, labels, rng)} if find_spec("zetapy") else {})
    )


def _surrogates(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    analysis, kinds = _analysis(trials, labels, rng), ("count", "exchange", "poisson")
    return _significant({kind: analysis.surrogate_test(kind, 19).p_value for kind in kinds})


def _follow_up(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    analysis, step = _analysis(trials, labels, rng), 1 / 6 * pq.s
    values = labels + rng.normal(0, 0.5, len(labels))
    associate = partial(ems.association_test, trials, values, seed=rng, **_SETTINGS)
    return _significant(
        {
            "Any pair": analysis.pairwise()["p_adjusted"],
            "Growing windows": analysis.time_course(step).p_value,
            "Sliding windows": analysis.time_course(step, width=step).p_value,
            "Association": associate().p_value,
            "Association within classes": associate(blocks=labels).p_value,
        }
    )


def _several_neurons(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    table = ems.screen_neurons(trials, labels, seed=rng, **_SETTINGS).table
    population = ems.decode_population(trials, labels, n_folds=2, sizes=5, seed=rng, **_SETTINGS)
    return _significant(
        {
            "Population": population.p_value,
            "Screen: separation": table["separation_p_adjusted"],
            "Screen: timing test": table["timing_p_adjusted"],
            "Screen: H": table["p_adjusted"],
            "First neuron: count H": table["count_p_value"][0],
            "First neuron: interval H": table["interval_p_value"][0],
        }
    )


def _drifting(run_length: int | None) -> Experiment:
    def experiment(rng: Rng) -> codes.Trials:
        in_runs = np.arange(80) // (run_length or 1) % 4
        labels, trials = in_runs if run_length else rng.permutation(in_runs), []
        for index, rate in enumerate(np.linspace(10, 16, 80)):
            trials.append(trial := neo.Segment(event_time=2.0 * index * pq.s))
            trial.spiketrains.append(neo.SpikeTrain(codes.steady(rate)(rng, 0), 1, "s"))
        return trials, labels

    return experiment


def _drift(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    result = _analysis(trials, labels, rng).run()
    return {"Separation": result.separation_p_value <= LEVEL, "Note": "drift" in str(result)}


def _errors(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    analysis = ems.MetricSpaceAnalysis(trials, labels, seed=rng, **_SETTINGS | {"n_shuffles": 0})
    return {
        "bits": analysis.run().information.values,
        "halves": analysis.standard_error().values,
        "jackknife": analysis.standard_error(method="jackknife").values,
        "region": analysis.peak_region().values,
    }


def _error_ratios(found: list[Measured]) -> dict[str, str]:
    """The truth is the mean and the scatter of H over the data sets."""
    stacked = {name: np.array([each[name] for each in found]) for name in found[0]}
    mean, scatter = stacked["bits"].mean(axis=0), stacked["bits"].std(axis=0, ddof=1)
    best, upper = mean.argmax(), mean >= mean.max() / 2
    halves, jackknife = (
        stacked[name].mean(axis=0) / scatter.clip(1e-9) for name in ("halves", "jackknife")
    )
    return {
        "Scatter of H at the best q": f"{scatter[best]:.3f}",
        "Halves there": f"{halves[best]:.2f}",
        "Halves, down to half the peak": f"{halves[upper].min():.2f} to {halves[upper].max():.2f}",
        "Jackknife at the best q": f"{jackknife[best]:.2f}",
        "Region holds the best q": f"{stacked['region'][:, best].mean():.2f}",
        "Points in the region": f"{stacked['region'].sum(axis=1).mean():.1f}",
    }


def _logistic_regression(trials: list, labels: np.ndarray, rng: Rng) -> float:
    """Held-out accuracy; the number of bins and the penalty are chosen within each fold."""
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import StratifiedKFold, cross_val_score

    def binned(n_bins: int) -> np.ndarray:
        rows = [[np.histogram(t.magnitude, n_bins, (0, 1))[0] for t in trial] for trial in trials]
        return np.reshape(rows, (len(trials), -1))

    # The counts are not standardised: that would magnify bins that are all but silent.
    choices = [
        (LogisticRegression(C=strength, solver="newton-cg"), counts)
        for counts in map(binned, (1, 5, 10, 20))
        for strength in (0.01, 1)
    ]
    folds, n_correct = StratifiedKFold(10, shuffle=True, random_state=rng.integers(2**31)), 0
    for train, test in folds.split(labels, labels):
        scores = [cross_val_score(m, x[train], labels[train], cv=3).mean() for m, x in choices]
        model, counts = choices[np.argmax(scores)]
        n_correct += np.sum(
            model.fit(counts[train], labels[train]).predict(counts[test]) == labels[test]
        )
    return n_correct / len(labels)


def _decoders(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    ours = ems.decode_population(trials, labels, sizes=len(trials[0]), seed=rng, **_SETTINGS)
    return {"Ours": ours.accuracy, "Logistic regression": _logistic_regression(trials, labels, rng)}


def _with_errors(found: list[Measured]) -> dict[str, str]:
    columns = {name: [each[name] for each in found] for name in found[0]}
    return {
        name: f"{np.mean(x):.3f} ± {np.std(x) / len(x) ** 0.5:.3f}" for name, x in columns.items()
    }


def _temporal_lobe(_: Rng) -> codes.Trials:
    block = ems.datasets.load("temporal_lobe")
    [clips] = (each for each in block.segments[0].epochs if each.name == "encoding_table")
    times, labels = (clips.array_annotations[key] for key in ("boundary1_time", "stimCategory"))
    trials = ems.cut_trials(block, times, [0, 1] * pq.s).block.segments
    return [list(trial.spiketrains) for trial in trials], labels


_ALL = codes.NO_EFFECT | codes.COUNT_CODES | codes.TIMING_CODES
_TWO = partial(recorded, sizes=(20, 20))


def _some(*starts: str) -> dict[str, Experiment]:
    return {name: each for name, each in _ALL.items() if name.startswith(starts)}


STUDIES = {
    "nulls": Study("No effect", codes.NO_EFFECT, _one_neuron, 1000),
    "tests": Study("Weak effects", codes.COUNT_CODES | codes.TIMING_CODES, _one_neuron, 300),
    "two": Study(
        "Two classes",
        {
            "No effect": _TWO(codes.steady(10)),
            "Rate: 9 or 11 Hz": _TWO(codes.poisson(lambda t, c: 9 + 2 * c)),
            "Phase, depth 0.3": _TWO(codes.phase(0.3)),
            "Latency: 16 ms apart": _TWO(codes.latency(0.016)),
            "A transient in one class": _TWO(codes.TRANSIENT),
        },
        _two_classes,
        200,
    ),
    "surrogates": Study(
        "Surrogate tests",
        _some("Poisson, 10 Hz, un", "Regular", "Bursty", "Rate: ", "Phase")
        | {
            "Phase, depth 0.5, order 4": codes.simulated(ems.simulate.phase_discrimination, order=4)
        },
        _surrogates,
        100,
    ),
    "follow-up": Study(
        "Pairs, windows and association", _some("Bursty", "Rate: ", "A transient"), _follow_up, 300
    ),
    "neurons": Study(
        "Five neurons",
        {
            "No effect": codes.among_noise(5),
            "The first has the rate code": codes.among_noise(5, codes.RATE),
            "The first has the phase code": codes.among_noise(5, codes.phase(0.2)),
        },
        _several_neurons,
        200,
    ),
    "drift": Study(
        "A rate that drifts from 10 to 16 Hz",
        {"Random order": _drifting(None), "Each class in one run": _drifting(20)},
        _drift,
        300,
    ),
    "errors": Study(
        "Error bars",
        {
            "No effect": recorded(codes.steady(10)),
            "Rate: 2 to 10 Hz": codes.simulated(ems.simulate.rate_discrimination),
            "Phase, depth 0.3": recorded(codes.phase(0.3)),
            "Phase, depth 0.5": codes.simulated(ems.simulate.phase_discrimination),
        },
        _errors,
        150,
        _error_ratios,
    ),
    "decoders": Study(
        "Held-out accuracy",
        {
            "No effect in 40 neurons": codes.among_noise(40),
            "5 of 40: phase, depth 0.3": codes.among_noise(40, *[codes.phase(0.3)] * 5),
            "All 40: phase, depth 0.12": recorded(*[codes.phase(0.12)] * 40),
            "temporal_lobe, with new folds": _temporal_lobe,
        },
        _decoders,
        25,
        _with_errors,
    ),
}
