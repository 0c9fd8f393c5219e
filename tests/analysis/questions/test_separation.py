import numpy as np
import pytest
import quantities as pq
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import energy_distance

import elephant_metricspace as ems
from elephant_metricspace.analysis._statistics.separation import Separation

from ...decoding import naive
from ...samples import as_neo, experiment, random_trains, segment
from .helpers import saved_and_drawn, words

COSTS = {"cost_factor": [0, 4, 32] * pq.Hz}


def analyse(trials, *labels, **options):
    options = {"parameters": COSTS, "n_shuffles": 99, "seed": 0} | options
    return ems.MetricSpaceAnalysis(trials, *labels, **options)


def poisson(means, seed=0):
    return as_neo(random_trains(np.random.default_rng(seed).poisson(means), seed))


@pytest.mark.parametrize("blocks", [None, np.arange(30) // 10])
@pytest.mark.parametrize("rate", [0.7, 6])
def test_both_tests_follow_their_definitions(rate, blocks):
    codes = np.arange(30) % 4 % 3
    trains = poisson(rate * (1 + codes / 5))
    analysis = analyse(trains, codes, blocks=blocks, n_shuffles=299)
    result, stack = analysis.run(), ems.victor_purpura_distance(trains, **COSTS)
    assert_allclose(result.separation, [naive.separation(each, codes) for each in stack])
    tests = {name: each.labelings() for name, each in Separation(analysis._problem).tests.items()}
    for name, labelings in tests.items():
        scores = naive.largest_scores(stack, labelings.codes)
        assert result.dataset[f"{name}_p_value"] == naive.p_value(scores)

    strata = np.array([len(train) for train in trains]) + (0 if blocks is None else 100 * blocks)
    shuffled = np.sort(3 * strata + tests["timing"].codes, axis=1)
    assert (shuffled == np.sort(3 * strata + codes)).all()
    mixed = [len(set(codes[strata == own])) > 1 for own in strata]
    assert result.dataset["timing_fraction"] == np.mean(mixed)
    alone = ems.separation_test(stack, codes, blocks=blocks, n_shuffles=299, seed=0)
    assert alone.p_value == result.separation_p_value


@given(st.integers(0, 999), st.integers(1, 20), st.integers(-200, 200))
def test_any_stack_at_any_scale(seed, depth, magnitude):
    points = np.random.default_rng(seed).integers(5, size=(depth, 1, 9))
    stack, codes = np.abs(points[..., None] - points[..., None, :]), np.arange(9) % 2
    plain = ems.separation_test(stack, codes, n_shuffles=30, seed=seed)
    scaled = ems.separation_test(stack * 10.0**magnitude, codes, n_shuffles=30, seed=seed)
    assert plain.separation.shape == (depth, 1)
    assert_allclose(
        scaled.separation[:, 0], [naive.separation(each, codes) for [each] in stack], atol=1e-12
    )
    assert scaled.p_value == plain.p_value


def test_the_distance_statistic_is_the_energy_statistic():
    x, codes = np.random.default_rng(0).normal(size=20), np.arange(20) // 10
    distances = np.abs(x[:, None] - x)
    separation = ems.separation_test(distances, codes, n_shuffles=0).separation
    within = naive.mean_within(distances) * (1 - separation)
    # SciPy counts each point's distance to itself, which lowers the mean within by a tenth.
    expected = 2 * distances[:10, 10:].mean() - 2 * 0.9 * within
    assert energy_distance(x[:10], x[10:]) ** 2 == pytest.approx(float(expected))


def test_neighbourhoods_see_classes_that_are_clumps():
    x = np.repeat(np.arange(16), 5) + np.tile(np.arange(5) / 100, 16)
    test = ems.separation_test(np.abs(x[:, None] - x), x.astype(int) % 2, seed=0)
    assert test.separation < 0
    assert test.p_value < 0.01


def test_a_rate_code_is_no_timing_code():
    codes = np.arange(60) % 2
    result = analyse(poisson(8 + 4 * codes), codes).run()
    assert result.separation_p_value == 0.01
    assert result.timing_p_value > 0.05
    assert "differ? yes: separation test, p = 0.01" in words(result)
    assert "adds? not shown" in words(result)
    assert "little to work with" not in words(result)
    assert "little to work with" in words(analyse(poisson(2 + 30 * codes), codes).run())
    assert analyse(experiment(12)).run().timing_p_value == 0.01


def test_both_p_values_are_calibrated():
    codes = np.repeat([0, 1, 2], [12, 8, 4])
    null = [analyse(poisson([4] * 24, s), codes, seed=s).run() for s in range(200)]
    rates = [analyse(poisson(3 + 2 * codes, s), codes, seed=s).run() for s in range(200)]
    for p_values in ([r.separation_p_value for r in null], [r.timing_p_value for r in rates]):
        assert 0.15 < np.mean(np.array(p_values) <= 0.25) < 0.33  # Within 2.6 SD.


@pytest.mark.parametrize(
    "trains",
    [
        [np.empty(0)] * 8,
        [np.array([0.1, 0.2])] * 8,
        [np.array([0.1 * trial]) for trial in range(8)],  # All 2 apart, or 0 at q = 0.
    ],
)
@pytest.mark.parametrize("rule", ["average", "centroid", "template"])
def test_distances_that_are_all_alike(trains, rule):
    parameters = {"cost_factor": [0, 100] * pq.Hz}
    analysis = analyse(
        as_neo(trains), np.arange(8) // 2, rule=rule, parameters=parameters, n_shuffles=199
    )
    result = analysis.run()
    assert (result.separation_p_value, result.timing_p_value, result.p_value) == (1, 1, 1)
    assert not result.separation.any()
    assert (analysis.pairwise()["p_adjusted"] == 1).all()


def test_rounding_does_not_pass_for_variation():
    codes = np.arange(40) // 20
    distances = 0.3 - 1e-15 * (codes[:, None] == codes)
    assert ems.separation_test(distances, codes, seed=0).p_value == 1


def test_where_there_is_no_timing_test():
    pair = analyse(experiment(n_neurons=2), metric="multineuron_boxcar").run()
    counts = analyse(experiment(), metric="spike_count", parameters=None).run()
    untested = analyse(experiment(), n_shuffles=0).run()
    for result, reason in [(pair, "shape test"), (counts, "ignores"), (untested, "n_shuffles")]:
        assert np.isnan(result.timing_p_value)
        assert reason in str(result).splitlines()[2]
    assert pair.separation_p_value == 0.01
    assert np.isnan(untested.separation_p_value)


def test_a_users_metric_need_not_be_symmetric():
    def lopsided(trains, cost_factor):
        return 2 * np.triu(ems.victor_purpura_distance(trains, cost_factor)) + np.eye(len(trains))

    ours, theirs = analyse(experiment()).run(), analyse(experiment(), metric=lopsided).run()
    assert_allclose(theirs.separation, ours.separation)


def test_class_distances():
    stack = ems.victor_purpura_distance(experiment(), **COSTS)
    found = analyse(experiment()).run().class_distances
    assert found.dims == ("cost_factor", "true", "assigned")
    assert_allclose(found.sel(true="s0", assigned="s2"), stack[:, ::3, 2::3].mean(axis=(1, 2)))
    assert_allclose(found[:, 1, 1], [naive.mean_within(each[1::3, 1::3]) for each in stack])


def test_each_pair_is_its_own_analysis():
    codes, runs = np.arange(48) % 3, np.arange(48) // 24
    trains, labels = poisson(np.array([5, 5, 12])[codes]), np.array(list("abc"))[codes]
    table = analyse(trains, labels, blocks=runs).pairwise()
    assert (table["first"] + table["second"]).tolist() == ["ab", "ac", "bc"]
    keep = np.flatnonzero(codes != 2)
    alone = analyse([trains[i] for i in keep], labels[keep], blocks=runs[keep]).run()
    assert table.loc[0, "separation"] == pytest.approx(float(alone.separation.max()))
    assert table["p_value"].tolist() == [alone.separation_p_value, 0.01, 0.01]
    assert_allclose(table["p_adjusted"], [alone.separation_p_value, 0.03, 0.03])
    with pytest.warns(UserWarning, match="n_shuffles=59"):
        analyse(trains, labels, n_shuffles=19).pairwise()


def test_stimuli_in_runs_get_a_note_on_drift():
    def session(labels):
        trains = enumerate(poisson([5] * 40))
        return [
            segment([train], stimulus=labels[i], event_time=3.0 * i * pq.s) for i, train in trains
        ]

    rng = np.random.default_rng(0)
    assert "drift" in str(analyse(session(np.arange(40) // 20)).run())
    assert "drift" in str(ems.screen_neurons(session(np.arange(40) // 20), n_shuffles=99))
    assert "drift" not in str(analyse(session(rng.permutation(40) % 2)).run())
    uneven = np.r_[rng.permutation(20) < 3, rng.permutation(20) < 17]
    assert "drift" in str(analyse(session(uneven)).run())
    assert "drift" not in str(analyse(session(uneven), blocks=np.arange(40) // 20).run())


@pytest.mark.parametrize(
    "make",
    [
        lambda: ems.separation_test(ems.spike_count_distance(experiment()), np.arange(18) % 3),
        lambda: ems.separation_test(np.ones((2, 4, 4)), [(0, "a"), (1, "b")] * 2, n_shuffles=0),
        lambda: analyse(experiment()).surrogate_test("count", 3),
        lambda: analyse(experiment(2, 2), metric="multineuron_boxcar").surrogate_test("count", 1),
    ],
)
def test_a_test_is_saved_printed_and_drawn(make, tmp_path):
    assert saved_and_drawn(make(), tmp_path).axes[0].lines


def test_a_pair_that_shares_no_block_is_not_tested():
    codes = np.repeat([0, 1, 1, 2], 10)
    analysis = analyse(poisson(2 + 10 * codes), codes, blocks=np.arange(40) // 20)
    with pytest.warns(UserWarning, match="share no block.*'0 and 2'"):
        assert_allclose(analysis.pairwise()["p_adjusted"], [0.02, np.nan, 0.02])


def test_similarities_get_a_warning():
    with pytest.warns(UserWarning, match="similarities"):
        ems.separation_test(0.5 + np.eye(4), [0, 1] * 2)
