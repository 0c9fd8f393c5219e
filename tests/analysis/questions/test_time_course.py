import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import elephant_metricspace as ems

from ...decoding import naive
from ...samples import as_neo, experiment, random_trains
from .helpers import saved_and_drawn, words

COSTS = {"cost_factor": [0, 4, 32] * pq.Hz}


def analyse(trials, *labels, **options):
    options = {"parameters": COSTS, "n_shuffles": 99, "seed": 0} | options
    return ems.MetricSpaceAnalysis(trials, *labels, **options)


@pytest.mark.parametrize(
    ("width", "windows"),
    [(None, [(0.1, 0.4), (0.1, 0.7), (0.1, 1)]), (400 * pq.ms, [(0.3, 0.7), (0.6, 1)])],
)
def test_each_window_is_an_analysis_and_the_p_allows_for_all(width, windows):
    trains, codes = as_neo(random_trains([5] * 18)), np.arange(18) % 3
    options = {"blocks": np.arange(18) // 9, "rule": "centroid"}
    whole = analyse(trains, codes, window=[0.1, 1] * pq.s, **options)
    course, scores = whole.time_course(0.3 * pq.s, width=width), []
    assert list(zip(course.dataset["start"], course.dataset["stop"], strict=True)) == windows
    for window in windows:
        alone = analyse(trains, codes, window=window * pq.s, **options)
        assert_allclose(course.information.sel(stop=window[1]), alone.run().information)
        assert_allclose(course.separation.sel(stop=window[1]), alone.run().separation)
        stack = [alone.distances(cost_factor=cost) for cost in COSTS["cost_factor"]]
        scores.append(naive.largest_scores(stack, whole._problem.design.draws.labelings().codes))
    expected = [np.mean(np.max(scores, axis=0) >= each[0] - 1e-9) for each in scores]
    assert_allclose(course.p_values, expected)
    assert course.p_value == min(expected)


@pytest.mark.parametrize(
    "metric", ["spike_interval", "binned", "spike_count", "multineuron_boxcar"]
)
def test_the_last_growing_window_is_the_plain_analysis(metric, tmp_path):
    trials = experiment(n_neurons=1 + metric.startswith("multi"))
    trials[0].spiketrains[0].magnitude[-1] = 1.0  # On t_stop.
    analysis = analyse(trials, metric=metric, parameters=None)
    course, result = analysis.time_course(1 / 3 * pq.s), analysis.run()
    assert_allclose(course.information[-1], result.information)
    assert_allclose(course.separation[-1], result.separation)
    assert analysis.time_course(1 * pq.s).p_value == result.separation_p_value
    raster = saved_and_drawn(course, tmp_path).axes[0]
    assert (
        sum(len(each.get_segments()) for each in raster.collections) == result.settings["n_spikes"]
    )


def test_the_latency_is_the_end_of_the_first_significant_window(tmp_path):
    trains = as_neo([[0.05 + i / 500, time + i / 500] for time in (0.45, 0.55) for i in range(8)])
    analysis = analyse(trains, [0] * 8 + [1] * 8)
    course = analysis.time_course(0.1 * pq.s, width=0.1 * pq.s)
    assert course.latency == 0.5 * pq.s
    assert "0.5 s or earlier" in words(course)
    marks = saved_and_drawn(course, tmp_path).axes[1].patches
    assert_allclose([mark.get_x() for mark in marks], [0.5, 0.6])
    assert len(course.to_dataframe()) == 30


@pytest.mark.parametrize("n_shuffles", [0, 99])
def test_silence_has_no_latency(n_shuffles, tmp_path):
    analysis = analyse(as_neo([np.empty(0)] * 6), [0, 1] * 3, n_shuffles=n_shuffles)
    course = analysis.time_course(0.4 * pq.s)
    assert course.latency is None
    assert_allclose(course.p_values, [1 if n_shuffles else np.nan] * 2)
    assert not saved_and_drawn(course, tmp_path).axes[1].patches


@pytest.mark.parametrize(
    ("step", "width", "error", "message"),
    [
        (
            2 * pq.s,
            None,
            ValueError,
            "step is 2 s, which is longer than the analysed window, 0 to 1",
        ),
        (0.3 * pq.s, 0.95 * pq.s, ValueError, "width is 0.95 s.*at most 0.9 s"),
        (0 * pq.s, None, ValueError, "step must be a positive time"),
        (0.1 * pq.s, -1 * pq.s, ValueError, "width must be a positive time"),
        (0.1, None, TypeError, "step must be a time"),
        (1 * pq.us, None, ValueError, "windows.*limit is 10000"),
    ],
)
def test_windows_that_do_not_fit(step, width, error, message):
    with pytest.raises(error, match=message):
        analyse(experiment()).time_course(step, width=width)


def test_plain_times_need_a_window():
    with pytest.raises(ValueError, match="Pass window="):
        analyse([[0.1] * pq.s] * 4, [0, 1] * 2).time_course(0.1 * pq.s)


def test_no_window_ends_at_minus_zero():
    analysis = analyse([[-0.1] * pq.s, [] * pq.s] * 8, [0, 1] * 8, window=[-0.9, 0.3] * pq.s)
    assert "Latency 0 s" in words(analysis.time_course(0.3 * pq.s))


def test_a_users_parameters_may_have_any_name():
    def metric(trains, **_):
        return ems.spike_count_distance(trains)

    fixed = {"start": 7, "value": 1, "low": 2, "separation": 3, "peak": 4}
    options = {"metric": metric, "parameters": fixed | {"t_stop": [1, 2], "spike": [0]}}
    analysis = analyse(experiment(), **options)
    assert "from 0 to" in words(analysis.time_course(0.5 * pq.s))
    assert analysis.run().separation.dims == ("t_stop", "spike")
    assert ems.screen_neurons(experiment(), **options).table["best_t_stop"].tolist() == [1]
    assert "value = 1" in words(ems.association_test(experiment(), range(18), **options))
    with pytest.raises(ValueError, match="'stop' cannot be swept"):
        analyse(experiment(), metric=metric, parameters={"stop": [1, 2]}).time_course(1 * pq.s)


def test_times_in_float32_count_as_they_were_typed():
    def single(values):
        return pq.Quantity(values, "s", dtype=np.float32)

    whole = ems.MetricSpaceAnalysis(experiment(), metric="spike_count", n_shuffles=0)
    assert whole.time_course(single(0.1)).dataset.sizes["stop"] == 10
    assert whole.time_course(single(0.1), width=single(0.3)).dataset["start"][0] == 0
    part = ems.MetricSpaceAnalysis(experiment(), metric="spike_count", window=single([0, 0.7]))
    assert part.time_course(0.1 * pq.s).dataset.sizes["stop"] == 7
    with pytest.raises(ValueError, match="finer than these times are known"):
        whole.time_course(1e-320 * pq.s)
    with pytest.raises(ValueError, match="no window that wide"):
        whole.time_course(0.1 * pq.s, width=1e308 * pq.s)
