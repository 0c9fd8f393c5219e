import functools

import numpy as np
import pytest
import quantities as pq
from elephant import spike_train_dissimilarity as elephant
from elephant.kernels import GaussianKernel
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems
from elephant_metricspace.metrics._table import METRICS

from .. import naive
from ..decoding.naive import SHARES
from ..samples import as_neo, experiment, random_trains

GRID = {"cost_factor": [0, 20, 200] * pq.Hz}
CODES = np.arange(18) % 3


def analyse(trials=None, *labels, **options):
    options = {"n_shuffles": 50, "seed": 0} | options
    return ems.MetricSpaceAnalysis(experiment() if trials is None else trials, *labels, **options)


def first_trains(segments):
    return [segment.spiketrains[0] for segment in segments]


@pytest.mark.parametrize("name", METRICS)
def test_every_metric_works_by_name(name):
    metric = METRICS[name]
    trials = experiment(n_neurons=1 + metric.several_neurons)
    if name == "spike_time_interval_motif":  # It solves a programme for each pair and point.
        trials = as_neo(random_trains([1, 2, 2, 1, 2, 3]))
    analysis = analyse(trials, CODES[: len(trials)], metric=name)
    result = analysis.run()
    assert result.confusion.dims == (*metric.grid, "true", "assigned")
    expected = ems.confusion_matrix(metric.function(trials, **metric.grid), CODES[: len(trials)])
    assert_allclose(result.confusion, expected)
    assert_allclose(
        analysis.distances(), metric.function(trials, **result.best_parameters), atol=1e-9
    )
    assert len(result.to_dataframe()) == result.information.size
    assert f"{result.peak:.4f} bits" in str(result)


def test_statistics_follow_their_definitions():
    analysis = analyse(parameters=GRID)
    result = analysis.run()
    observed, shuffled = result.information.values, result.dataset["shuffled_information"].values
    assert_allclose(observed, [naive.information(table) for table in result.confusion.values])
    assert_allclose(result.chance, shuffled.mean(axis=0))
    assert_allclose(result.corrected, observed - shuffled.mean(axis=0))
    assert_allclose(result.normalized, observed / np.log2(3))
    assert_allclose(result.accuracy, np.einsum("qii->q", result.confusion.values) / 18)
    assert_allclose(result.p_values, (1 + (shuffled >= observed - 1e-12).sum(axis=0)) / 51)
    assert result.p_value == (1 + (shuffled.max(axis=1) >= observed.max() - 1e-12).sum()) / 51
    assert result.corrected_peak == pytest.approx(observed.max() - shuffled.max(axis=1).mean())
    distances = analysis.distances(cost_factor=20 * pq.Hz)
    assert result.dimension_index[1] == pytest.approx(ems.embed(distances).dimension_index)
    own = ems.embed(distances[1::3, 1::3]).dimension_index
    assert result.class_dimension_index.sel(cost_factor=20, true="s1") == pytest.approx(own)


@pytest.mark.parametrize("correction", ["treves_panzeri", "jackknife", None])
def test_the_correction_decides_corrected_alone(correction):
    usual, result = analyse().run(), analyse(bias_correction=correction).run()
    expected = ems.transmitted_information(result.confusion, correction=correction)
    assert_allclose(result.corrected, expected)
    assert result.dataset.drop_vars("corrected").equals(usual.dataset.drop_vars("corrected"))


def test_the_whole_grid_p_is_calibrated():
    rng, p_values = np.random.default_rng(0), []
    for seed in range(300):
        trains = [train * pq.s for train in random_trains(rng.poisson(8, 24), seed)]
        p_values.append(analyse(trains, np.arange(24) % 3, n_shuffles=99, seed=seed).run().p_value)
    assert 0.02 <= np.mean(np.array(p_values) <= 0.05) <= 0.085  # 0.05, within 2.5 SD.


def test_blocks_absorb_drift():
    runs = np.repeat([0, 1], 20)
    labels = np.array([0] * 17 + [1] * 3 + [0] * 3 + [1] * 17)
    trains = as_neo(random_trains(np.random.default_rng(0).poisson(10 + 30 * runs)))
    assert analyse(trains, labels, n_shuffles=200).run().p_value < 0.01
    assert analyse(trains, labels, n_shuffles=200, blocks=runs).run().p_value > 0.05
    with pytest.raises(ValueError, match="Every block holds a single class"):
        analyse(trains, labels, blocks=labels)


def test_silence_carries_nothing():
    result = analyse(as_neo([np.empty(0)] * 18), CODES).run()
    assert (result.peak, result.p_value) == (0, 1)
    assert result.best_parameters == {"cost_factor": 0 * pq.Hz}


@pytest.mark.parametrize("function", [lambda *a, **k: analyse(*a, **k).run(), ems.screen_neurons])
@pytest.mark.parametrize("last", [0.9, 1.0])
def test_the_saved_window_reproduces_the_result(function, last):
    trains, labels = as_neo([[0.5, last], [0.5]] * 4), [0, 1] * 4
    result = function(trains, labels, seed=0)
    window = result.settings["window"] and result.settings["window"] * pq.s
    assert result.information.max() == 1
    assert function(trains, labels, window=window, seed=0).information.equals(result.information)
    assert "0 to 1 s" in str(result)


def test_the_summary_says_where_chance_is_taken():
    result = analyse(parameters=GRID).run()
    assert f"q = 20 Hz, where chance gives {result.chance.sel(cost_factor=20):.4f}" in str(result)


@pytest.mark.usefixtures("on_several_threads")
@pytest.mark.parametrize("rule", ["average", "centroid", "template"])
def test_threads_do_not_change_the_result(rule):
    first, second = (analyse(experiment(30), n_shuffles=600, rule=rule, n_jobs=n) for n in (1, 3))
    assert first.run().dataset.identical(second.run().dataset)


def test_seeds():
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    trials = experiment(30)
    first, second = analyse(trials), analyse(trials)
    assert first.surrogate_test("poisson", 3).dataset.identical(
        second.surrogate_test("poisson", 3).dataset
    )
    assert first.run().dataset.identical(second.run().dataset)
    assert not analyse(seed=1).run().chance.equals(analyse(seed=2).run().chance)
    for seed in (None, np.random.default_rng(5), 2**100):
        result = analyse(seed=seed).run()
        assert analyse(seed=result.settings["seed"]).run().dataset.identical(result.dataset)
    assert_array_equal(np.random.get_state()[1], state)  # noqa: NPY002


@pytest.mark.parametrize(
    ("metric", "parameters", "best"),
    [
        ("victor_purpura", {"cost_factor": [64, 0, 8, 16] * pq.Hz}, 8 * pq.Hz),
        ("van_rossum", {"time_constant": [10 * pq.ms, 0.1 * pq.s, 20 * pq.ms]}, 0.1 * pq.s),
    ],
)
def test_equal_peaks_go_to_the_coarsest(metric, parameters, best):
    trains = as_neo([[0.2 * code + trial / 1e4] for trial, code in enumerate(CODES)])
    result = analyse(trains, CODES, metric=metric, parameters=parameters).run()
    assert list(result.best_parameters.values()) == [best]
    assert "fine end" not in str(result)
    assert "H is as high at" in str(result)


def test_a_peak_at_the_fine_end_is_flagged():
    assert "fine end" in str(analyse(parameters={"cost_factor": [0, 1, 8] * pq.Hz}).run())


def test_information_from_wrong_assignments_is_flagged():
    trains = as_neo([[0.1], [0.1], [0.9], [0.9]])  # Each trial's twin is in the other class.
    result = analyse(trains, [0, 1, 0, 1]).run()
    assert result.peak == 1
    assert "less often than by guessing" in " ".join(str(result).split())
    assert "guessing" not in str(analyse().run())


def test_the_grid_follows_the_order_of_arguments_and_is_split_without_effect(monkeypatch):
    parameters = {"relabel_cost": [0, 1, 2], "cost_factor": [0.01, 0.1] * pq.kHz}
    options = {"metric": "multineuron_victor_purpura", "parameters": parameters}
    whole = analyse(experiment(n_neurons=2), **options).run().dataset
    assert whole["information"].dims == ("cost_factor", "relabel_cost")
    assert whole["cost_factor"].values.tolist() == [10, 100]
    assert whole["cost_factor"].attrs["units"] == "Hz"
    monkeypatch.setattr("elephant_metricspace.analysis._engine.sweep._BLOCK_BYTES", 2 * 8 * 18**2)
    split = analyse(experiment(n_neurons=2), **options).run().dataset
    assert_allclose(split["shuffled_information"], whole["shuffled_information"])


def test_a_kernel_object_leaves_no_cost_to_report():
    result = analyse(parameters={"kernel": GaussianKernel(5 * pq.ms)}).run()
    assert result.best_parameters == {}
    assert "Precision" not in str(result)


def test_matrices_and_time_scales_are_not_axes():
    parameters = {"cos_angle": [[1, 0.2], [0.2, 1]], "time_scales": [1, 2]}
    options = {"metric": "multineuron_van_rossum", "parameters": parameters}
    assert analyse(experiment(n_neurons=2), **options).run().information.dims == ("time_constant",)


def test_the_callers_arrays_are_copied():
    trials, costs = experiment(), [0, 20.0] * pq.Hz
    analysis = analyse(trials, parameters={"cost_factor": costs})
    expected = analyse(trials, parameters={"cost_factor": costs}).run().dataset
    costs[1] = 1 * pq.Hz
    trials[0].spiketrains[0].magnitude[:] = 0
    assert analysis.run().dataset.identical(expected)


class TestCustomMetrics:
    def test_elephants_own(self):
        trials = experiment(3)
        theirs = analyse(trials, metric=elephant.victor_purpura_distance, parameters=GRID)
        ours = analyse(trials, parameters=GRID)
        assert_allclose(theirs.run().confusion, ours.run().confusion)
        assert_array_equal(theirs.predict(trials[:2]), ours.predict(trials[:2]))

    def test_default_grids(self):
        fixed = functools.partial(ems.spike_interval_distance, ends="fix")
        by_name = analyse(metric="spike_interval", parameters={"ends": "fix"}).run()
        assert analyse(metric=fixed).run().information.equals(by_name.information)
        bound = functools.partial(ems.victor_purpura_distance, cost_factor=3 * pq.Hz)
        assert analyse(metric=bound).run().information.dims == ()

    def test_no_claim_about_counts(self):
        trains = as_neo(random_trains(2 + 5 * CODES))
        metric = functools.partial(ems.schreiber_dissimilarity, kernel="laplacian")
        assert "the counts" not in str(analyse(trains, CODES, metric=metric).run())
        assert "above chance from the counts" in str(analyse(trains, CODES).run())

    def test_any_parameter_can_be_an_axis(self):
        def latency(trains, spike):
            times = np.array([float(train[spike]) for train in trains])
            return np.abs(times[:, None] - times)

        trains = as_neo([[0.1, 0.3 + code / 10, 0.9] for code in CODES])
        result = analyse(trains, CODES, metric=latency, parameters={"spike": [0, 1, 2]}).run()
        assert result.information.dims == ("spike",)
        assert_allclose(result.information, [0, np.log2(3), 0])
        assert result.best_parameters == {"spike": 1}

    @pytest.mark.parametrize(
        ("matrix", "message"),
        [
            (np.diag([np.nan] * 17, 1), r"<lambda>\(\) has nan for the pair of trials \(0, 1\)"),
            (np.zeros((18, 3)), "square"),
            (np.zeros((3, 3)), r"shape \(18, 18\)"),
        ],
    )
    def test_bad_output(self, matrix, message):
        with pytest.raises(ValueError, match=message):
            analyse(metric=lambda trains: matrix).run()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"metric": "victor"}, ValueError, "'victor_purpura'"),
        ({"parameters": {"q": 1 * pq.Hz}}, ValueError, "no parameter 'q'.*'cost_factor'"),
        ({"parameters": {"cost_factor": [1, 2]}}, TypeError, "must be a rate"),
        ({"parameters": {"cost_factor": [] * pq.Hz}}, ValueError, "at least one value"),
        ({"parameters": [1, 2] * pq.Hz}, TypeError, "must be a dict"),
        ({"n_shuffles": -1}, ValueError, "n_shuffles"),
        ({"bias_correction": "tp"}, ValueError, "'treves_panzeri'"),
        ({"rule": "nearest"}, ValueError, "'centroid'"),
        ({"rule": "template", "exponent": 2}, ValueError, "template rule has no exponent"),
        ({"align": "stop"}, ValueError, "align"),
        ({"seed": 1.5}, TypeError, "seed"),
    ],
)
def test_bad_options_are_refused_at_once(options, error, message):
    with pytest.raises(error, match=message):
        analyse(**options)


def test_impossible_sizes_are_refused():
    with pytest.raises(MemoryError, match="GB"):
        analyse(n_shuffles=10**12).run()
    with pytest.raises(ValueError, match="5000 classes, and the limit is 3000.*200 MB"):
        analyse(np.zeros((10_000, 1)) * pq.s, np.arange(10_000) // 2)


def test_a_point_is_single_and_known():
    with pytest.raises(ValueError, match="single value"):
        analyse().distances(**GRID)
    with pytest.raises(ValueError, match="no parameter 'q'"):
        analyse().embed(q=1 * pq.Hz)


class TestPredict:
    @pytest.mark.parametrize("exponent", [-2, 0, 3, "median"])
    def test_applies_the_rule_with_no_trial_left_out(self, exponent):
        known, new = first_trains(experiment()), as_neo(random_trains([6] * 20, seed=3))
        found = analyse(known, CODES, exponent=exponent).predict(new, cost_factor=9 * pq.Hz)
        rows = ems.victor_purpura_distance(new, 9 * pq.Hz, other=known)
        scores = [naive.class_scores([row[c::3] for c in range(3)], exponent, 0) for row in rows]
        assert_array_equal(found, np.argmin(scores, axis=1))

    @pytest.mark.parametrize("rule", ["centroid", "template"])
    def test_the_other_rules(self, rule):
        known, new = first_trains(experiment(3)), as_neo(random_trains([6] * 20, seed=3))
        found = analyse(known, CODES[:9], rule=rule).predict(new, cost_factor=9 * pq.Hz)
        distances = ems.victor_purpura_distance(known + new, 9 * pq.Hz)
        shares = [SHARES[rule](row, distances[:9, :9], CODES[:9]) for row in distances[9:, :9]]
        assert all(
            each[code] == pytest.approx(max(each)) for each, code in zip(shares, found, strict=True)
        )

    def test_new_trials_get_the_same_neurons_window_and_clock(self):
        analysis = analyse(experiment(n_neurons=2), neurons="n1", window=[0.1, 0.9] * pq.s)
        new = experiment(2, n_neurons=2, seed=1)
        later = [
            [as_neo(t.magnitude + 5 * i, 5 * i + 1, 5 * i, name=t.name) for t in s.spiketrains][
                ::-1
            ]
            for i, s in enumerate(new)
        ]
        for trials in (new, later):
            assert (
                analysis.predict(trials, cost_factor=50 * pq.Hz).tolist() == ["s0", "s1", "s2"] * 2
            )
        with pytest.raises(ValueError, match="runs past"):
            analysis.predict([as_neo([0.1], t_stop=0.5)])

    def test_unnamed_neurons_are_reordered_like_the_labelled_ones(self):
        trials = [as_neo([[0.1 + i / 100], [0.8]][:: 1 - 2 * (i % 2)]) for i in range(8)]
        options = {"metric": "multineuron_boxcar", "neurons": [1, 0]}
        analysis = analyse(trials, [0, 1] * 4, **options)
        assert analysis.predict(trials, cost_factor=9 * pq.Hz, alpha=1).tolist() == [0, 1] * 4

    def test_another_neuron_warns(self):
        with pytest.warns(UserWarning, match="other names"):
            assert len(analyse().predict([as_neo([0.5], name="other")])) == 1

    def test_an_unknown_origin_of_time_is_not_guessed(self):
        analysis = analyse(as_neo([[0.1], [0.6]] * 2, 1, -0.5), [0, 1] * 2, window=[0, 1] * pq.s)
        with pytest.raises(ValueError, match="runs past"):
            analysis.predict([as_neo([t + 0.1], t + 1, t - 0.5) for t in (10, 20)])

    def test_ties_favour_no_class(self):
        silent = as_neo([np.empty(0)] * 18)
        found = analyse(silent, CODES).predict(as_neo(random_trains([2] * 300)))
        assert np.bincount(found).min() > 75
        by_seed = [
            analyse(silent, CODES, seed=seed).predict(silent[:1], cost_factor=pq.Hz)[0]
            for seed in range(20)
        ]
        assert set(by_seed) == {0, 1, 2}

    def test_an_answer_does_not_depend_on_the_other_trials(self):
        analysis = analyse(as_neo([np.empty(0)] * 18), CODES)
        trains = random_trains([0] * 12 + [2] * 12)
        new = [as_neo(train + 5 * i, 5 * i + 1, 5 * i) for i, train in enumerate(trains)]
        together = analysis.predict(new)
        assert_array_equal(together, [analysis.predict([trial])[0] for trial in new])
        assert_array_equal(together[::-1], analysis.predict(new[::-1]))
