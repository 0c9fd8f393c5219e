"""The simulators, metrics and clustering together give the results of the papers.

Expected means are the papers' own, or come from an independent plain implementation.
"""

from functools import partial

import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace import simulate

from .helpers import labels

spike_time = ems.victor_purpura_distance
interval_fix = partial(ems.spike_interval_distance, ends="fix")
interval_min = partial(ems.spike_interval_distance, ends="min")


def data_sets(simulator, number=10, **settings):
    return [simulator(seed=seed, **settings) for seed in range(number)]


def bits(distances, trials, exponent=-2):
    table = ems.confusion_matrix(distances, labels(trials), exponent=exponent)
    return ems.transmitted_information(table)


def mean_bits(data, metric, costs, exponent=-2):
    return np.mean([bits(metric(trials, costs * pq.Hz), trials, exponent) for trials in data], 0)


def near(expected, tolerance=0.1):
    """One data set scatters by 0.1 to 0.15 bits, so the default is 2 to 3 standard errors."""
    return pytest.approx(expected, abs=tolerance)


class TestVictorAndPurpura:
    def test_poisson_rates_are_a_count_code(self):
        found = mean_bits(data_sets(simulate.rate_discrimination), spike_time, [0, 1, 8, 64, 512])
        assert found[:3] == near([0.69, 0.56, 0.56])
        assert found.argmax() == 0
        assert found[3:].max() < 0.05

    def test_regular_rates_gain_from_timing_only_at_a_negative_exponent(self):
        data = data_sets(simulate.rate_discrimination, 20, order=64)
        assert mean_bits(data, spike_time, [0, 4, 64]) == near([2.0, 2.18, 0.12], 0.12)
        count, timing = mean_bits(data, spike_time, [0, 4], exponent=2)
        assert timing == near(count, 0.05)

    def test_poisson_phases_are_a_time_code(self):
        data = data_sets(simulate.phase_discrimination, 20)
        found = mean_bits(data, spike_time, [0, 8, 16, 32, 64, 128])
        assert found[[0, 3]] == near([0.12, 0.73])
        assert found.argmax() == 3
        for metric in (interval_fix, interval_min):
            assert mean_bits(data[:10], metric, [4, 32]) == near(0.12, 0.06)

    def test_regular_phases_show_in_every_metric(self):
        data = data_sets(simulate.phase_discrimination, order=64)
        assert mean_bits(data, spike_time, [8, 16, 32]) == near(2.0, 0.05)
        assert mean_bits(data, interval_fix, [16, 32, 64]).max() == near(1.94)
        assert mean_bits(data, interval_min, [16, 32, 64]).max() == near(1.76)

    @pytest.mark.parametrize("metric", [spike_time, interval_fix, interval_min])
    def test_poisson_frequencies_stay_at_chance(self, metric):
        data = data_sets(simulate.frequency_discrimination)
        assert mean_bits(data, metric, [0, 4, 32]) == near(0.11, 0.06)

    def test_regular_frequencies_are_an_interval_code(self):
        data = data_sets(simulate.frequency_discrimination, order=64)
        assert mean_bits(data, interval_fix, 32) == near(2.0, 0.05)
        assert mean_bits(data, interval_min, 32) == near(2.0, 0.05)
        assert mean_bits(data, spike_time, [4, 16, 64]).max() == near(0.46, 0.12)

    def test_chaos_shows_in_intervals_at_any_precision(self):
        data = data_sets(simulate.chaos_discrimination, 20)
        for metric in (interval_fix, interval_min):
            coarse, fine = mean_bits(data, metric, [16, 512])
            assert (coarse, fine) == (near(0.25, 0.04), near(0.31))
        assert mean_bits(data, spike_time, [16, 512]) == near([0.20, 0.0], 0.05)

    def test_two_regular_rates_form_two_rings(self):
        data = data_sets(simulate.rate_discrimination, rates=[6, 7] * pq.Hz, order=64, n_trials=40)
        assert mean_bits(data, spike_time, [1, 16]) == near(0.5)
        matrices = [spike_time(trials, 16 * pq.Hz) for trials in data]
        spectra = [ems.embed(matrix).eigenvalues for matrix in matrices]
        shares = np.mean([values[:4] / values.sum() for values in spectra], axis=0)
        assert shares == near([0.348, 0.284, 0.240, 0.208], 0.03)
        for part, expected in [(slice(40), 2.1), (slice(40, 80), 2.1), (slice(80), 3.0)]:
            indices = [ems.embed(matrix[part, part]).dimension_index for matrix in matrices]
            assert np.mean(indices) == near(expected, 0.25)

    @pytest.mark.parametrize("metric", [spike_time, interval_fix, interval_min])
    def test_dimension_rises_with_the_cost_and_is_lower_for_chaos(self, metric):
        trials = simulate.chaos_discrimination(seed=0)
        chaotic, random = (
            np.array(
                [ems.embed(each).dimension_index for each in metric(part, [16, 64, 256] * pq.Hz)]
            )
            for part in (trials[:100], trials[100:])
        )
        assert (np.diff([chaotic, random]) > 0).all()
        assert (chaotic < random).all()

    @pytest.mark.parametrize(("cell", "low", "high"), [("magno", 0.2, 0.5), ("parvo", -0.1, 0.15)])
    def test_timing_helps_mainly_the_transient_cell(self, cell, low, high):
        trials = simulate.walsh_discrimination(cell, seed=0)
        parameters = {"cost_factor": [0, 8, 32] * pq.Hz}
        analysis = ems.MetricSpaceAnalysis(
            trials, parameters=parameters, exponent=2, n_shuffles=10, seed=0
        )
        count, *timing = analysis.run().corrected.values
        assert low < max(timing) - count < high


@pytest.mark.parametrize(
    ("mixing", "boxcar", "edit"),
    [(0.0, [1.39, 1.59], [1.36, 1.58]), (0.5, [1.40, 1.33], [1.37, 1.26])],
)
def test_houghton_and_sen_labels_help_only_without_mixing(mixing, boxcar, edit):
    data = data_sets(simulate.feedforward_pair, mixing=mixing)
    for metric, expected in [
        (partial(ems.multineuron_boxcar_distance, alpha=[0, 1]), boxcar),
        (partial(ems.multineuron_victor_purpura_distance, relabel_cost=[0, 2]), edit),
    ]:
        pooled, labelled = np.log(2) * mean_bits(data, metric, 100)
        assert [pooled, labelled] == near(expected, 0.12)
        assert labelled - pooled == near(expected[1] - expected[0], 0.07)


class TestPaiva:
    @staticmethod
    def index(trials, measure, parameter):
        """The discriminant index of the second half of the pairs against the first."""
        distances = []
        for start in range(0, len(trials), 50):
            references, tests = zip(
                *(each.spiketrains for each in trials[start : start + 50]), strict=True
            )
            distances.extend(measure(references, parameter, other=tests).diagonal())
        within, between = np.reshape(distances, (2, -1))
        return ems.discriminant_index(between, within)

    def test_each_measure_misses_one_direction_of_a_change_in_rate(self):
        slower = simulate.rate_pairs([20, 5] * pq.Hz, n_trials=200, seed=0)
        faster = simulate.rate_pairs([20, 40] * pq.Hz, n_trials=200, seed=0)
        assert self.index(slower, spike_time, 100 * pq.Hz) < -0.5
        assert self.index(slower, spike_time, 10 * pq.Hz) > 0.3
        assert self.index(faster, spike_time, 10 * pq.Hz) > 1
        assert self.index(faster, ems.schreiber_dissimilarity, 25 * pq.ms) < 0

    def test_schreiber_is_best_for_phase(self):
        trials = simulate.phase_pairs([0, 180] * pq.deg, seed=0)
        schreiber = self.index(trials, ems.schreiber_dissimilarity, 100 * pq.ms)
        edit = self.index(trials, partial(spike_time, kernel="gaussian"), 10 * pq.Hz)
        assert [schreiber, edit] == near([1.09, 0.87], 0.12)
        assert schreiber > edit

    def test_schreiber_is_best_for_synchrony(self):
        trials = simulate.synchrony_pairs(
            [0.8, 0], jitter_deviation=1 * pq.ms, n_trials=200, seed=0
        )
        schreiber = self.index(trials, ems.schreiber_dissimilarity, 2 * pq.ms)
        for measure in (ems.van_rossum_distance, ems.binned_dissimilarity):
            assert 1 < self.index(trials, measure, 2 * pq.ms) < schreiber / 1.5


class TestAronovAndVictor:
    @pytest.mark.parametrize(("q", "k"), [(1, 1.0), (50, 2.0)])
    def test_square(self, q, k):
        trials = simulate.square(cost_factor=q * pq.Hz)
        distances = ems.multineuron_victor_purpura_distance(trials, q * pq.Hz, k)
        assert distances / k == near(
            np.array([[0, 2, 1, 1], [2, 0, 1, 1], [1, 1, 0, 2], [1, 1, 2, 0]]), 1e-12
        )
        assert ems.euclidean_exponent(distances) == near(0.5, 1e-6)

    @pytest.mark.parametrize("size", [2, 3, 4])
    @pytest.mark.parametrize(("k", "ratio"), [(0.3, 4 / 3), (4 / 3, 4 / 3), (1.6, 1 / 3 + 4 / 4.8)])
    def test_two_groups(self, size, k, ratio):
        trials = simulate.two_groups(n_trials=size, cost_factor=20 * pq.Hz, relabel_cost=k)
        distances = ems.multineuron_victor_purpura_distance(trials, 20 * pq.Hz, k)
        expected = np.where(np.equal.outer(labels(trials), labels(trials)), ratio, 1.0)
        np.fill_diagonal(expected, 0)
        assert distances == near(k * 3 ** (size - 1) * expected, 1e-9)
        exponent = np.log(size / (size - 1)) / (2 * np.log(ratio))
        assert ems.euclidean_exponent(distances) == near(min(1, exponent), 1e-6)

    @pytest.mark.parametrize(("n_bins", "expected"), [(2, 0.5), (3, 0.392), (4, 0.352), (6, 0.270)])
    def test_binary_trains(self, n_bins, expected):
        matrices = spike_time(simulate.binary_trains(n_bins), np.arange(1, 21) / 10 * pq.Hz)
        assert min(map(ems.euclidean_exponent, matrices)) == near(expected, 5e-4)
