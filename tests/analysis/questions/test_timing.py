"""The shape test, the time scale and the identity test, as users meet them."""

import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems

from ...samples import as_neo, experiment, random_trains
from .helpers import saved_and_drawn, words

CODES = np.repeat(range(4), 30)


def analyse(trials, labels=CODES, **options):
    return ems.MetricSpaceAnalysis(trials, labels, **{"n_shuffles": 99, "seed": 0} | options).run()


def pattern(background, jitter=0.005, seed=0):
    """Four spikes that come 12 ms later with each class."""
    rng, times = np.random.default_rng(seed), np.array([0.1, 0.3, 0.5, 0.7])
    return as_neo(
        [
            np.sort(
                [*rng.normal(times + 0.012 * c, jitter), *rng.random(rng.poisson(background(c)))]
            )
            for c in CODES
        ]
    )


def test_a_pattern_on_unequal_backgrounds(tmp_path):
    result = analyse(pattern(lambda c: 2 + 4 * c))
    low, high = result.time_scale_interval
    assert 4 * pq.ms < low < result.time_scale < high < 6 * pq.ms
    assert result.any_timing_p_value == 2 * min(result.shape_p_value, result.timing_p_value) == 0.02
    assert np.isnan(result.identity_p_value)
    assert "Time scale 4.8 ms (95% interval" in words(result)
    assert "go to the class '0'" in words(result)
    assert "rule='centroid'" in words(result)
    titles = [axes.get_title("left") for axes in saved_and_drawn(result, tmp_path).axes]
    assert "D  Time scale 4.8 ms" in titles
    assert "go to the class" not in words(analyse(pattern(lambda c: 2 + 4 * c), rule="centroid"))


def test_the_background_hardly_moves_the_time_scale():
    scales = [
        float(analyse(pattern(lambda c, rate=rate: rate, 0.001), n_shuffles=0).time_scale)
        for rate in (0, 5, 25)
    ]
    assert max(scales) < 1.25 * min(scales)


def test_antiphase_is_found_where_no_two_counts_are_equal():
    rng, labels = np.random.default_rng(0), np.arange(30) % 2
    trains = [
        (rng.normal(c / 2, 0.25, 60 + 40 * c) + rng.integers(4, size=60 + 40 * c)) % 4 / 4
        for c in labels
    ]
    result = analyse(as_neo(list(map(np.sort, trains))), labels)
    assert (result.timing_p_value, result.any_timing_p_value) == (1, 0.02)


def test_a_rate_code_has_no_time_scale():
    result = analyse(as_neo(random_trains(np.random.default_rng(0).poisson(5 + 10 * CODES))))
    assert result.separation_p_value == 0.01
    assert result.any_timing_p_value > 0.05
    assert np.isnan([result.time_scale, *result.time_scale_interval]).all()
    assert "Time scale" not in str(result)


def test_blocks_take_out_a_latency_that_differs_between_them():
    rng, blocks = np.random.default_rng(0), np.repeat([0, 1], 30)
    labels = np.r_[[0] * 24, [1] * 6, [0] * 6, [1] * 24]
    trains = as_neo([np.sort(rng.normal(0.3 + 0.05 * block, 0.02, 5)) for block in blocks])
    assert analyse(trains, labels).shape_p_value == 0.01
    assert analyse(trains, labels, blocks=blocks).shape_p_value > 0.05


def test_the_shape_test_ignores_the_metric_but_for_the_count():
    trains = pattern(lambda c: 10, jitter=0.025)
    first, other = analyse(trains), analyse(trains, metric="van_rossum")
    assert first.shape_p_value == other.shape_p_value
    count = analyse(trains, metric="spike_count")
    assert np.isnan([count.shape_p_value, count.any_timing_p_value, count.time_scale]).all()
    [row] = ems.screen_neurons(trains, CODES, n_shuffles=99, seed=0).table.itertuples()
    assert (row.shape_p_value, row.time_scale) == (first.shape_p_value, float(first.time_scale))


@pytest.mark.parametrize(("swapped", "matters"), [(True, True), (False, False)])
def test_identity(swapped, matters):
    rng, labels = np.random.default_rng(0), np.arange(40) % 2
    centres = [[0.3 + 0.1 * c, 0.3 + 0.1 * (1 - c if swapped else c)] for c in labels]
    trials = as_neo([[np.sort(rng.normal(each, 0.03, 4)) for each in pair] for pair in centres])
    result = analyse(trials, labels, metric="multineuron_van_rossum", parameters={"cos_angle": 0})
    assert (result.identity_p_value <= 0.05) == matters
    assert result.any_timing_p_value == result.shape_p_value == 0.01
    assert f"Identity matters? {'yes' if matters else 'not shown'}" in words(result)


RNG = np.random.default_rng(0)
ODD = {
    "silent": ([[]] * 8, {}),
    "a class never fires": ([RNG.random(3 * (i % 2)) for i in range(8)], {}),
    "one spike a trial": ([RNG.random(1) for _ in range(8)], {}),
    "classes of two": ([RNG.random(4) for _ in range(4)], {}),
    "a coarse clock": ([np.unique(RNG.integers(4, size=2)) / 4 for _ in range(8)], {}),
    "a short window": (
        [0.5 + RNG.random(2) / 1e4 for _ in range(8)],
        {"window": [0.5, 0.5001] * pq.s},
    ),
}


@pytest.mark.parametrize("n_neurons", [1, 2])
@pytest.mark.parametrize("name", ODD)
def test_little_to_go_on(name, n_neurons, tmp_path):
    trains, options = ODD[name]
    trials = [[as_neo(np.sort(each)) for _ in range(n_neurons)] for each in trains]
    metric = "victor_purpura" if n_neurons == 1 else "multineuron_van_rossum"
    result = analyse(trials, np.arange(len(trials)) % 2, metric=metric, **options)
    assert 0.05 < result.any_timing_p_value <= 1
    assert result.shape_p_value == 1 or name not in ("silent", "a class never fires")
    assert np.isnan(result.time_scale)
    saved_and_drawn(result, tmp_path)


def test_the_summary_leads_with_bits_above_chance():
    result = analyse(as_neo(random_trains([10] * 80)), np.arange(80) % 20)
    assert result.peak > 2
    assert f"Information {result.corrected_peak:.2f} bits above chance" in words(result)
    assert "above chance from the counts alone" in words(result)
    assert "chance is most of the peak" in words(result)


def test_a_plateau_is_a_range():
    result = analyse(pattern(lambda c: 0, jitter=0.0003))
    assert "Peak's 1/q anywhere from 1.953 ms to 4 s" in words(result)
    assert "chance is most" not in words(result)


def test_a_parameter_keeps_the_name_of_a_newer_variable(tmp_path):
    def metric(trains, time_scale):
        return ems.van_rossum_distance(trains, time_scale * pq.s)

    for value in ([0.01, 0.1], 0.01):
        options = {"metric": metric, "parameters": {"time_scale": value}}
        result = analyse(experiment(), "stimulus", **options)
        assert result.best_parameters == {"time_scale": 0.01}
        assert result.time_scale == analyse(experiment(), "stimulus").time_scale
        saved_and_drawn(result, tmp_path)
        screen = ems.screen_neurons(experiment(), n_shuffles=99, seed=0, **options)
        assert screen.table["time_scale"][0] == float(result.time_scale)
        assert screen.plot().images


def test_the_listed_recordings(toolkit, data):
    taste = analyse(toolkit("taste"), "stimulus", window=[10, 12] * pq.s, n_shuffles=999)
    assert taste.shape_p_value <= 0.003
    assert float(taste.time_scale) == pytest.approx(0.116, abs=0.002)
    options = {"metric": "multineuron_van_rossum", "parameters": {"cos_angle": 0}}
    pair = analyse(toolkit("phase"), "stimulus", window=[0, 0.473] * pq.s, **options)
    assert pair.identity_p_value == 0.01
    assert float(pair.time_scale) == pytest.approx(0.013, abs=0.001)
