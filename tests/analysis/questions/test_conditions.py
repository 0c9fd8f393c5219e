"""One condition against another."""

import numpy as np
import pytest
import quantities as pq
import xarray as xr

import elephant_metricspace as ems
from elephant_metricspace._input.labels import read_labels
from elephant_metricspace.decoding._class_means import class_distances
from elephant_metricspace.decoding._influence import balanced_separation, multiplier_test

from ...samples import as_neo, experiment, segment

OPTIONS = {"parameters": {"cost_factor": [0, 8, 32] * pq.Hz}, "n_shuffles": 199, "seed": 0}


def both(n_neurons=1, blur=0.3):
    """Three classes, of eight trials in "control" and five with blurred spikes in "drug"."""
    rng, control = np.random.default_rng(0), experiment(8, n_neurons)
    for trial in control:
        trial.annotate(treatment="control")
    drug = [
        segment(
            [
                as_neo(np.sort((x.magnitude + rng.normal(0, blur, len(x))) % 1), name=x.name)
                for x in trial.spiketrains
            ],
            treatment="drug",
            **trial.annotations,
        )
        for trial in experiment(5, n_neurons, seed=1)
    ]
    return control + drug


def compare(trials, conditions="treatment", *labels, **options):
    return ems.compare_conditions(trials, conditions, *labels, **OPTIONS | options)


def words(result):
    return " ".join(str(result).split())


def one_minus_ratio(table):
    return 1 - np.diagonal(table, axis1=-2, axis2=-1).mean(axis=-1) / table.mean(axis=(-2, -1))


def test_the_influence_is_that_of_leaving_each_trial_out():
    rng = np.random.default_rng(0)
    labels = read_labels(rng.permutation([0] * 3 + [1] * 7 + [2] * 4), 14)
    points = rng.normal(labels.codes)
    matrix = np.abs(points[:, None] - points)
    [separation], [influence] = balanced_separation(matrix[None], labels)
    assert separation == pytest.approx(one_minus_ratio(class_distances(matrix, labels)))
    rests = [np.delete(np.arange(14), trial) for trial in range(14)]
    tables = [class_distances(matrix[np.ix_(rest, rest)], labels.take(rest)) for rest in rests]
    without = one_minus_ratio(np.array(tables))
    for code, size in enumerate(labels.sizes):
        own = labels.codes == code
        assert influence[own] == pytest.approx(
            (without[own].mean() - without[own]) * (1 - 1 / size)
        )


def test_multipliers_hold_their_level_for_means_of_few_trials():
    rng, cells = np.random.default_rng(0), np.zeros(8, int)
    samples = rng.normal(size=(600, 3, 8))
    tests = [
        multiplier_test(x.mean(1), (x - x.mean(1, keepdims=True)) / 8, cells, 99, 0.05, rng)
        for x in samples
    ]
    rejected = np.array([each.p_value <= 0.05 for each in tests])
    assert 0.025 < rejected.mean() < 0.085
    outside = np.abs(samples.mean(axis=2)) > [each.margins for each in tests]
    assert (outside.any(axis=1) == rejected).all()


def test_it_compares_what_each_conditions_own_analysis_finds():
    result = compare(trials := both(2))
    for condition, own in (("control", trials[:24]), ("drug", trials[24:])):
        analysis = ems.MetricSpaceAnalysis(own, neurons="n1", **OPTIONS).run()
        expected = one_minus_ratio(analysis.dataset["class_distances"].values)
        found = result.separation.sel(condition=condition, neuron="n1")
        assert found.values == pytest.approx(expected)
    assert result.separation.dims == ("condition", "neuron", "cost_factor")
    assert result.difference.values == pytest.approx(
        result.separation.mean("neuron").diff("condition").values[0]
    )
    table = result.to_dataframe()
    assert list(table) == ["cost_factor", "first", "second", "difference", "low", "high"]
    assert (table["high"] < 0).tolist() == [False, True, True]
    assert result.p_value == 1 / 200
    assert "yes, the classes are further apart in control" in words(result)
    assert "drug minus control" in words(result)


def test_swapping_the_conditions_turns_the_difference_round():
    one, other = (compare(both(blur=0.03), [x] * 24 + [not x] * 15) for x in (False, True))
    assert one.p_value == other.p_value
    assert one.interval.values == pytest.approx(-other.interval.values[::-1])


def test_a_neuron_given_twice_adds_no_evidence():
    trials = both(blur=0.02)
    twice = [[x.spiketrains[0].times] * 2 for x in trials]
    columns = [[x.annotations[name] for x in trials] for name in ("treatment", "stimulus")]
    xr.testing.assert_allclose(compare(twice, *columns).interval, compare(trials).interval)


def test_matching_rates_removes_a_difference_of_rate_alone():
    rng, labels = np.random.default_rng(0), np.arange(120) % 2
    conditions = np.repeat(["high", "low"], 60)
    rates = (1 + labels) * np.repeat([40, 5], 60)
    trains = [as_neo(np.sort(rng.random(rng.poisson(rate)))) for rate in rates]
    plain, matched = (compare(trains, conditions, labels, match_rates=x) for x in (False, True))
    assert plain.p_value <= 0.01 < 0.1 < matched.p_value
    assert "match_rates=True" in words(plain)
    assert "match_rates=True" not in words(matched)
    rate = np.mean([len(each) for each in trains[:60]])
    assert f"{rate:.3g} Hz in high" in words(matched)
    xr.testing.assert_identical(plain.separation[1], matched.separation[1])


def test_silence_is_no_evidence():
    result = compare([as_neo([])] * 12, [0] * 6 + [1] * 6, [0, 1] * 6, match_rates=True)
    assert result.p_value == 1
    assert not result.interval.values.any()
    assert "1 silent" in words(result)
    result.plot()


def test_a_neuron_without_one_condition_is_left_out_and_named():
    trials = [
        segment(list(x.spiketrains)[: 1 if index >= 24 else 2], **x.annotations)
        for index, x in enumerate(both(2))
    ]
    with pytest.warns(UserWarning, match="1 neuron.s. are left out"):
        result = compare(trials)
    assert "Left out: 'n1'" in words(result)
    xr.testing.assert_identical(result.interval, compare(trials, neurons="n0").interval)


@pytest.mark.parametrize(
    "options",
    [
        {"metric": "spike_count", "parameters": None},
        {"metric": "van_rossum", "parameters": None, "n_shuffles": 0},
        {"parameters": {"cost_factor": 8 * pq.Hz}, "n_shuffles": 5},
        {"metric": lambda spiketrains, score, b: np.ones((len(spiketrains),) * 2)}
        | {"parameters": {"score": [1, 2], "b": [1, 2, 3]}},
    ],
)
def test_any_grid_prints_draws_and_saves(options, tmp_path):
    result = compare(both(), [("a", 1)] * 24 + [("b", 2)] * 15, **options)
    result.save(tmp_path / "result.nc")
    back = ems.load_result(tmp_path / "result.nc")
    assert str(back) == str(result)
    assert len(back.to_dataframe()) == result.difference.size
    back.plot().canvas.draw()


def test_auto_takes_the_thousand_draws_of_an_interval():
    auto, fixed = (compare(both(), n_shuffles=each) for each in ("auto", 1000))
    xr.testing.assert_identical(auto.dataset, fixed.dataset)


def test_conditions_in_runs_get_a_note_that_promises_no_remedy():
    for index, trial in enumerate(trials := both()):
        trial.annotate(event_time=2.0 * index * pq.s)
    assert "slow drift" in (text := words(compare(trials)))
    assert "shift" not in text


@pytest.mark.parametrize(
    ("conditions", "options", "message"),
    [
        ([0] * 13 + [1] * 13 + [2] * 13, {}, "must have two values, but has 3"),
        ([0] * 39, {}, "must have two values, but has 1"),
        ("stimulus", {}, "but has 3: 's0'"),
        ([0, 0, 0] * 8 + [1, 1, 0] * 5, {}, "condition '1' has no trial.s. of the class 's2'"),
        ([0] * 33 + [1] * 6, {}, "has 2 trial.s. of the class 's0', and each class needs 3"),
        ("dose", {}, "no annotation 'dose'"),
        ("treatment", {"null": "shift"}, "no null for trials that depend on each other"),
        ("treatment", {"metric": "multineuron_boxcar", "parameters": None}, "one neuron at a time"),
        ("treatment", {"metric": lambda spiketrains: 1 / 0, "parameters": None}, "by zero"),
    ],
)
def test_bad_input_is_named(conditions, options, message):
    with pytest.raises((ValueError, ZeroDivisionError), match=message):
        compare(both(), conditions, **options)


def test_plot_compare_draws_chance_and_says_when_designs_differ():
    few, many = (ems.MetricSpaceAnalysis(experiment(n), **OPTIONS).run() for n in (3, 9))
    axes = ems.plot.compare({"few": few, "many": many})
    drawn = [list(line.get_ydata()) for line in axes.lines]
    assert all(list(each.dataset["chance"].values) in drawn for each in (few, many))
    assert "compare_conditions" in axes.get_title("left")
    assert not ems.plot.compare({"a": few, "b": few}).get_title("left")
    counts = ems.MetricSpaceAnalysis(experiment(), metric="spike_count", seed=0).run()
    [mark] = ems.plot.compare({"counts": counts}).collections
    assert mark.get_segments()[0][0, 1] == counts.dataset["chance"]
