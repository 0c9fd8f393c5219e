import numpy as np
import pytest
import quantities as pq
from elephant.spike_train_surrogates import dither_spikes
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems
from elephant_metricspace._input.labels import read_labels
from elephant_metricspace._input.packing import read_responses
from elephant_metricspace._surrogates import KINDS, resampled

from ...samples import as_neo, experiment

GRID = {"cost_factor": [0, 20, 200] * pq.Hz}


def analyse(trials, **options):
    return ems.MetricSpaceAnalysis(trials, **{"parameters": GRID, "seed": 0} | options)


@pytest.mark.parametrize("kind", KINDS)
def test_surrogates_hold_fixed_what_they_claim(kind):
    responses, codes = read_responses(experiment(8, n_neurons=2)), np.arange(24) % 3
    before = responses.trains
    after = resampled(
        responses, read_labels(codes, 24), None, kind, np.random.default_rng(0)
    ).trains

    def spikes(trains, by_stimulus):
        stimuli = codes[trains.owners] * by_stimulus
        return sorted(zip(trains.times, trains.neurons, stimuli, strict=True))

    assert spikes(after, False) == spikes(before, False)
    assert (spikes(after, True) == spikes(before, True)) == (kind != "count")
    same_counts = np.array_equal(after.counts_by_neuron(2), before.counts_by_neuron(2))
    assert same_counts == (kind != "poisson")
    assert not np.array_equal(after.times, before.times)
    assert (np.diff(after.times)[np.diff(after.owners) == 0] >= 0).all()


@pytest.mark.parametrize("kind", KINDS)
def test_surrogates_keep_spikes_in_their_block(kind):
    responses, runs = read_responses(experiment(8, n_neurons=2)), np.arange(24) // 6
    labels, blocks = read_labels(np.arange(24) % 3, 24), read_labels(runs, 24)
    before = responses.trains
    after = resampled(responses, labels, blocks, kind, np.random.default_rng(0)).trains
    spikes = [sorted(zip(each.times, runs[each.owners], strict=True)) for each in (before, after)]
    assert spikes[0] == spikes[1]
    assert not np.array_equal(after.times, before.times)


def test_a_latency_that_drifts_between_blocks_is_no_timing_code():
    runs, labels = np.repeat([0, 1], 20), [0] * 17 + [1] * 3 + [0] * 3 + [1] * 17
    jitter = np.random.default_rng(0).normal(0, 0.02, (40, 3))
    trains = as_neo(list(np.sort(0.3 + 0.3 * runs[:, None] + jitter)))
    assert analyse(trains, labels=labels).surrogate_test("count", 39).p_value == 0.025
    assert analyse(trains, labels=labels, blocks=runs).surrogate_test("count", 39).p_value > 0.1


def test_surrogate_tests_tell_counts_from_timing():
    analysis = analyse(experiment(8, n_neurons=2), metric="multineuron_van_rossum", parameters=None)
    count, exchange = (analysis.surrogate_test(kind, 19) for kind in ("count", "exchange"))
    assert count.information.dims == ("surrogate", "time_constant", "cos_angle")
    for test in (count, exchange):
        assert_allclose(test.information[:, 0] - analysis.run().information[0], 0, atol=1e-12)
    assert count.p_value == 0.05 < exchange.p_value
    assert "timing of spikes adds" in str(count)
    assert "no excess" in str(exchange)


def test_a_users_surrogates():
    analysis = analyse(experiment())
    unchanged = analysis.surrogate_test(lambda train: train, 2)
    assert_array_equal(unchanged.information[1], analysis.run().information)
    assert unchanged.p_value == 1
    assert not analysis.surrogate_test(lambda train: train.times + 2 * pq.s, 1).information.any()
    dithered = analysis.surrogate_test(lambda train: dither_spikes(train, 0.5 * pq.s), 3)
    assert dithered.information.mean() < unchanged.information.mean()
    with pytest.raises(TypeError, match="must return one spike train"):
        analysis.surrogate_test(lambda train: None)
    with pytest.raises(ValueError, match="'poisson', 'exchange', 'count'"):
        analysis.surrogate_test("shuffle")


def test_the_standard_error_repeats_the_analysis():
    trials = experiment(4)
    curves = [
        analyse(trials[:i] + trials[i + 1 :], n_shuffles=0).run().information for i in range(12)
    ]
    assert_allclose(
        analyse(trials).standard_error(method="jackknife"),
        np.sqrt(11 * np.var(curves, axis=0)),
        atol=1e-9,
    )
    with pytest.raises(ValueError, match="at least 3 trials in every class"):
        analyse(experiment(2)).standard_error()


def test_the_sample_size_curve_ends_at_the_full_result():
    analysis = analyse(experiment(12))
    curve = analysis.sample_size_curve([3, 12])
    assert curve["information"].dims == ("trials_per_class", "cost_factor")
    assert_allclose(curve["information"].sel(trials_per_class=12), analysis.run().information)
    assert_allclose(curve["chance"].sel(trials_per_class=12), analysis.run().chance, atol=0.03)
    assert (curve["chance"][0] > curve["chance"][1]).all()
    with pytest.raises(ValueError, match="at least 13 trials"):
        analysis.sample_size_curve(13)


def test_redundancy_compares_the_pair_with_each_neuron():
    trials = experiment(n_neurons=2)
    grid = {"cost_factor": [0, 1] * pq.Hz}
    pair = analyse(trials, metric="multineuron_boxcar", parameters=grid, neurons=[0, 1])
    alone = [
        analyse(trials, neurons=n, metric="boxcar", parameters=grid).run().peak for n in (0, 1)
    ]
    expected = (sum(alone) - pair.run().information.max("cost_factor")) / min(alone)
    assert_allclose(pair.redundancy(), expected)
    with pytest.raises(ValueError, match="defined for a pair"):
        analyse(experiment()).redundancy()


@pytest.mark.parametrize(
    ("labels", "reference", "row"),
    [
        (["a", "blank", "c"], "blank", "blank"),
        ([-1.0, 0.0, 1.0], 0, 0.0),
        ([(0, "x"), (1, "x"), (2, "x")], (1, "x"), (1, "x")),
        ([10, 20, 30] * pq.ms, 0.02 * pq.s, 20),
        ([10, 20, 30] * pq.ms, 20, 20),
    ],
)
def test_a_reference_keeps_its_own_pairs_and_adjusts_for_those(labels, reference, row):
    rng = np.random.default_rng(0)
    trains = [np.sort(rng.random(rng.poisson(8 + index % 3))) * pq.s for index in range(30)]
    analysis = ems.MetricSpaceAnalysis(trains, [labels[i % 3] for i in range(30)], seed=0)
    every, against = analysis.pairwise(), analysis.pairwise(reference=reference)
    assert against["first"].tolist() == [row, row]
    assert against["second"].tolist() == [every["first"][0], every["second"][2]]
    assert against["p_value"].tolist() == every["p_value"][[0, 2]].tolist()
    assert against["p_adjusted"].min() == min(1, 2 * against["p_value"].min())
    for wrong in ("control", 20 * pq.Hz, np.nan):
        with pytest.raises(ValueError, match="which is no class. Pass one of"):
            analysis.pairwise(wrong)
