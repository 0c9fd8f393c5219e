"""What every simulator promises, and how each refuses bad arguments."""

from functools import partial

import neo
import numpy as np
import pytest
import quantities as pq

from elephant_metricspace import simulate

from .helpers import contents, labels

RANDOM = {
    "rate_discrimination": 5,
    "phase_discrimination": 4,
    "frequency_discrimination": 4,
    "chaos_discrimination": 2,
    "walsh_discrimination": 32,
    "feedforward_pair": 5,
    "rate_pairs": 16,
    "phase_pairs": 13,
    "synchrony_pairs": 11,
}


@pytest.mark.parametrize(("name", "n_stimuli"), RANDOM.items())
def test_one_segment_per_trial_with_sorted_trains(name, n_stimuli):
    trials = getattr(simulate, name)(n_trials=3, seed=0)
    assert type(trials) is list
    assert np.unique(labels(trials), return_counts=True)[1].tolist() == [3] * n_stimuli
    for trial in trials:
        assert isinstance(trial, neo.Segment)
        for train in trial.spiketrains:
            edges = np.r_[float(train.t_start), train.magnitude, float(train.t_stop)]
            assert (np.diff(edges) >= 0).all()
            assert train.segment is trial


@pytest.mark.parametrize("name", RANDOM)
def test_the_seed_alone_decides(name):
    simulator = partial(getattr(simulate, name), n_trials=1)
    assert contents(simulator(seed=1)) == contents(simulator(seed=1))
    assert contents(simulator(seed=1)) != contents(simulator(seed=2))
    assert contents(simulator()) != contents(simulator())

    generator = np.random.default_rng(1)
    first = contents(simulator(seed=generator))
    assert first == contents(simulator(seed=np.random.default_rng(1)))
    assert first != contents(simulator(seed=generator))


def test_units_do_not_matter():
    usual = simulate.phase_discrimination([0, 60] * pq.deg, seed=0)
    other = simulate.phase_discrimination(
        [0 * pq.deg, np.pi / 3 * pq.rad], rate=0.02 * pq.kHz, duration=1000 * pq.ms, seed=0
    )
    assert labels(other) == labels(usual)
    assert contents(other) == contents(usual)


def test_a_rate_of_zero_gives_empty_trains():
    assert contents(simulate.phase_discrimination(rate=0 * pq.Hz, n_trials=1)) == [[[]]] * 4


@pytest.mark.parametrize(
    ("name", "arguments", "error", "message"),
    [
        ("rate_discrimination", {"rates": [2, -4] * pq.Hz}, ValueError, "rates must be at least 0"),
        ("rate_discrimination", {"rates": [2, 4]}, TypeError, "rates.* must be a rate.*pq.Hz"),
        ("rate_discrimination", {"rates": [2, 2] * pq.Hz}, ValueError, "only once.*n_trials"),
        ("rate_discrimination", {"rates": [] * pq.Hz}, ValueError, "one value for each stimulus"),
        ("rate_discrimination", {"rates": np.inf * pq.Hz}, ValueError, "rates must be finite"),
        ("rate_discrimination", {"order": 0}, ValueError, "order must be at least 1"),
        ("rate_discrimination", {"order": 1.5}, TypeError, "order must be a whole number"),
        ("rate_discrimination", {"duration": 1}, TypeError, "duration must be a time"),
        ("rate_discrimination", {"duration": 0 * pq.s}, ValueError, "duration must be greater"),
        ("rate_discrimination", {"n_trials": 0}, ValueError, "n_trials must be at least 1"),
        ("rate_discrimination", {"seed": 0.5}, TypeError, "seed must be a whole number"),
        ("phase_discrimination", {"phases": [0, 90]}, TypeError, "phases must be angles.*pq.rad"),
        ("phase_discrimination", {"phases": [1] * pq.s}, TypeError, "phases must be angles"),
        ("phase_discrimination", {"modulation": 50}, ValueError, "modulation must be between 0"),
        ("phase_discrimination", {"rate": -1 * pq.Hz}, ValueError, "rate must be at least 0"),
        ("frequency_discrimination", {"modulation": np.nan}, ValueError, "modulation must be"),
        ("chaos_discrimination", {"rate": 0 * pq.Hz}, ValueError, "rate must be greater than 0"),
        ("walsh_discrimination", {"cell": "konio"}, ValueError, "cell must be one of 'magno'"),
        ("feedforward_pair", {"mixing": 1.5}, ValueError, "mixing must be between 0 and 1"),
        ("feedforward_pair", {"background": -1}, ValueError, "background must be at least 0"),
        ("feedforward_pair", {"background": 50 * pq.Hz}, TypeError, "background must be a plain"),
        ("rate_pairs", {"reference_rate": 20}, TypeError, "reference_rate must be a rate"),
        ("phase_pairs", {"modulation": -0.1}, ValueError, "modulation must be between 0 and 1"),
        ("synchrony_pairs", {"synchronies": [0, 2]}, ValueError, "synchronies must be between"),
        ("synchrony_pairs", {"jitter_deviation": 3}, TypeError, "jitter_deviation must be a time"),
        ("square", {"cost_factor": 0 * pq.Hz}, ValueError, "cost_factor must be greater than 0"),
        ("two_groups", {"relabel_cost": 3}, ValueError, "relabel_cost must be between 0 and 2"),
        ("two_groups", {"n_trials": 1}, ValueError, "n_trials must be at least 2"),
        ("binary_trains", {"bin_size": 1}, TypeError, "bin_size must be a time"),
    ],
)
def test_bad_arguments_are_named(name, arguments, error, message):
    with pytest.raises(error, match=message):
        getattr(simulate, name)(**arguments)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *[(name, {"n_trials": 10**12}) for name in [*RANDOM, "two_groups"]],
        ("rate_discrimination", {"order": 10**13}),
        ("chaos_discrimination", {"rate": 1e13 * pq.Hz}),
        ("phase_pairs", {"duration": 1e12 * pq.s}),
        ("binary_trains", {"n_bins": 10**12}),
    ],
)
def test_absurd_sizes_are_refused(name, arguments):
    with pytest.raises(MemoryError, match="Lower n_"):
        getattr(simulate, name)(**arguments)
