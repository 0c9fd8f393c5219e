"""Each simulator has the statistics that define it. Tolerances are about 4 standard errors."""

import numpy as np
import pytest
import quantities as pq
from scipy import stats

from elephant_metricspace import simulate

from .helpers import counts, harmonic, times


@pytest.mark.parametrize("order", [1, 4, 64])
def test_rate_and_coefficient_of_variation(order):
    trials = simulate.rate_discrimination(
        [5, 20] * pq.Hz, order=order, duration=2000 * pq.s, n_trials=1, seed=0
    )
    for rate in (5, 20):
        intervals = np.diff(times(trials, rate)[0])
        assert 1 / intervals.mean() == pytest.approx(rate, rel=0.04 / order**0.5)
        assert stats.variation(intervals) == pytest.approx(order**-0.5, rel=0.04)


def test_regular_trains_are_not_locked_to_the_start():
    trials = simulate.rate_discrimination(2.5 * pq.Hz, order=64, n_trials=1000, seed=0)
    assert counts(trials).mean() == pytest.approx(2.5, abs=0.07)
    assert stats.kstest(np.concatenate(times(trials)), "uniform").pvalue > 0.01


@pytest.mark.parametrize("order", [1, 64])
def test_depth_and_phase_of_the_modulation(order):
    trials = simulate.phase_discrimination(order=order, duration=100 * pq.s, n_trials=10, seed=0)
    for phase in (0, 90, 180, 270):
        assert counts(trials, phase).mean() == pytest.approx(2000, rel=0.03)
        expected = 0.5 * np.exp(1j * np.radians(phase))
        assert harmonic(times(trials, phase), 4) == pytest.approx(expected, abs=0.04)


def test_frequency_shows_in_each_trial_but_not_in_their_sum():
    trials = simulate.frequency_discrimination(duration=100 * pq.s, n_trials=50, seed=0)
    for stimulus in (0, 3, 4, 5):
        trains = times(trials, stimulus)
        assert counts(trials, stimulus) == pytest.approx(2000, rel=0.1)
        for frequency in (3, 4, 5):
            depth = np.mean([abs(harmonic([train], frequency)) for train in trains])
            assert depth == pytest.approx(0.5 * (frequency == stimulus), abs=0.06)
            assert abs(harmonic(trains, frequency)) < 0.2


@pytest.mark.parametrize("stimulus", ["chaotic", "random"])
def test_intervals_are_uniform_and_uncorrelated_with_or_without_chaos(stimulus):
    trials = simulate.chaos_discrimination(duration=2000 * pq.s, n_trials=1, seed=0)
    x = np.diff(times(trials, stimulus)[0], prepend=0) / 0.2
    assert np.histogram(x, 5, (0, 1), density=True)[0] == pytest.approx(1, abs=0.1)
    for lag in (1, 2, 3):
        assert abs(np.corrcoef(x[:-lag], x[lag:])[0, 1]) < 0.03
    assert np.allclose(x[1:], 1 - abs(2 * x[:-1] - 1)) == (stimulus == "chaotic")


@pytest.mark.parametrize(("cell", "early", "late"), [("magno", 212, 30), ("parvo", 82, 110)])
def test_time_course_of_the_best_walsh_pattern(cell, early, late):
    trials = simulate.walsh_discrimination(cell, n_trials=150, seed=0)
    edges = [0, 0.03, 0.04, 0.055, 0.15, 0.25]
    spikes = [np.histogram(np.concatenate(times(trials, each)), edges)[0] for each in range(32)]
    rates = np.array(spikes) / np.diff(edges) / 150
    best = rates[:, 2:].sum(axis=1).argmax()
    assert rates[:, 0].mean() == pytest.approx(30, rel=0.06)
    assert rates[best, [2, 4]] == pytest.approx([early, late], rel=0.25)
    assert rates[(best + 16) % 32, 2] == 0  # Its negative silences the cell.


def test_rate_pairs():
    trials = simulate.rate_pairs([5, 40] * pq.Hz, duration=100 * pq.s, n_trials=20, seed=0)
    assert counts(trials, neuron=0).mean() == pytest.approx(2000, rel=0.02)
    assert counts(trials, 5, neuron=1).mean() == pytest.approx(500, rel=0.04)
    assert counts(trials, 40, neuron=1).mean() == pytest.approx(4000, rel=0.02)


def test_phase_pairs_follow_a_sine():
    trials = simulate.phase_pairs(90 * pq.deg, duration=100 * pq.s, n_trials=10, seed=0)
    assert harmonic(times(trials, neuron=0), 1) == pytest.approx(-0.5j, abs=0.04)
    assert harmonic(times(trials, neuron=1), 1) == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("synchrony", [0.0, 0.3, 0.8])
def test_synchrony_is_the_count_correlation_and_the_shared_fraction(synchrony):
    trials = simulate.synchrony_pairs(synchrony, n_trials=1000, seed=0)
    reference, test = counts(trials, neuron=0), counts(trials, neuron=1)
    assert [reference.mean(), test.mean()] == pytest.approx([20, 20], abs=0.6)
    assert np.corrcoef(reference, test)[0, 1] == pytest.approx(synchrony, abs=0.12)
    shared = np.isin(*(np.concatenate(times(trials, neuron=neuron)) for neuron in (0, 1)))
    assert shared.mean() == pytest.approx(synchrony, abs=0.015)


def test_synchronous_spikes_are_jittered_independently():
    trials = simulate.synchrony_pairs(
        1.0, rate=1 * pq.Hz, jitter_deviation=3 * pq.ms, duration=5000 * pq.s, n_trials=1, seed=0
    )
    lags = times(trials, neuron=0)[0] - times(trials, neuron=1)[0]
    assert lags.std() == pytest.approx(0.003 * 2**0.5, rel=0.04)
