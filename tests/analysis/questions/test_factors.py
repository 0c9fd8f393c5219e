import numpy as np
import pandas as pd
import pytest
import quantities as pq
from scipy.stats import false_discovery_control

import elephant_metricspace as ems

from ...linear_model import naive
from ...samples import as_neo, segment

CELLS = np.random.default_rng(0).permutation(np.arange(6).repeat([14, 8, 6, 6, 12, 10]))
A, B = divmod(CELLS, 3)
SIZE = len(CELLS)
OPTIONS = {"n_shuffles": 199, "seed": 0}


def trains(rates=10, peaks=None, seed=0):
    """Poisson trains, with three more spikes about each trial's peak."""
    rng, found = np.random.default_rng(seed), []
    for trial, count in enumerate(rng.poisson(rates, SIZE)):
        burst = [] if peaks is None else rng.normal(peaks[trial], 0.004, 3)
        found.append(as_neo(np.sort([*rng.random(count), *burst])))
    return found


def significant(result):
    return result.p_value.index[result.p_value <= 0.02].tolist()


@pytest.mark.parametrize(
    ("given", "terms"),
    [
        (trains(5 + 15 * A), ["a"]),
        (trains(peaks=0.2 + 0.1 * B), ["b"]),
        (trains(5 + 15 * A, 0.2 + 0.1 * B), ["a", "b"]),
        (trains(peaks=0.2 + 0.1 * CELLS), ["a", "b", "a:b"]),
    ],
)
def test_it_finds_the_terms_that_are_there(given, terms):
    assert significant(ems.factor_test(given, {"a": A, "b": B}, **OPTIONS)) == terms


def test_each_term_has_its_own_share_and_time_scale():
    given = trains(5 + 15 * A, 0.2 + 0.1 * B)
    result = ems.factor_test(given, pd.DataFrame({"a": A, "b": B}), **OPTIONS)
    table = result.to_dataframe().set_index("term")
    assert table["time_scale"]["b"] < 0.012 < 0.2 < table["time_scale"]["a"]
    assert np.isnan(table["time_scale"]["a:b"])
    matrix = naive.inner_products([each.magnitude for each in given], 0.008)
    signal = naive.Model([matrix], naive.indicators(A), naive.indicators(B)).signal
    share = result.dataset["share"].sel(term="b").squeeze()
    assert share.sel(time_constant=0.008) == pytest.approx(
        signal[0] / (matrix.trace() - matrix.sum() / SIZE)
    )
    assert table["effect"]["b"] == share.max()


@pytest.mark.parametrize("offset", [0, 1e9])
def test_a_factor_that_only_goes_with_a_covariate(offset):
    speed = A + np.random.default_rng(1).normal(0, 0.5, SIZE)
    given = trains(20 + 10 * speed)
    assert significant(ems.factor_test(given, {"a": A}, **OPTIONS)) == ["a"]
    both = ems.factor_test(given, {"a": A}, covariates={"speed": speed + offset}, **OPTIONS)
    assert significant(both) == ["speed"]


def test_blocks_are_allowed_for():
    blocks = A ^ (np.arange(SIZE) % 7 == 0)
    given = trains(5 + 20 * blocks)
    assert significant(ems.factor_test(given, {"a": A}, **OPTIONS)) == ["a"]
    assert significant(ems.factor_test(given, {"a": A}, blocks=blocks, **OPTIONS)) == []


def test_an_interaction_is_tested_beyond_the_other_ones():
    c = (B == 0) ^ (np.arange(SIZE) % 5 == 0)
    result = ems.factor_test(trains(5 + 60 * (A ^ c)), {"a": A, "b": B == 0, "c": c}, **OPTIONS)
    assert "a:c" in significant(result)
    assert "a:b" not in significant(result)


def test_an_angle_enters_by_its_cosine_and_sine():
    angles = np.arange(SIZE) % 8 * 45.0 + 22.5
    given = trains(20 + 15 * np.cos(np.radians(angles)))
    circle = ems.factor_test(given, [], covariates={"x": angles * pq.deg}, **OPTIONS)
    assert significant(circle) == ["x"]
    assert "counts as an angle" in str(circle)
    assert significant(ems.factor_test(given, [], covariates={"x": angles}, **OPTIONS)) == []


def test_shifts_take_the_place_of_signs():
    result = ems.factor_test(trains(5 + 15 * A), {"a": A, "b": B}, null="shift", seed=0)
    assert result.p_value["a"] == 1 / SIZE
    assert "55 shifts" in " ".join(str(result).split())


def test_without_draws_there_are_estimates_alone():
    result = ems.factor_test(trains(5 + 15 * A), {"a": A}, n_shuffles=0)
    assert result.p_value.isna().all()
    assert result.to_dataframe()["effect"][0] > 0.5
    assert "not tested" in str(result)
    assert result.plot().axes


def test_neurons_that_are_silent_or_lack_trials():
    columns = trains(5 + 15 * A), trains(0), trains(5 + 15 * A, seed=1), trains(seed=2)
    trials = []
    for trial, row in enumerate(zip(*columns, strict=True)):
        for train, name in zip(row, ("all", "silent", "some", "one level"), strict=True):
            train.name = name
        kept = [True, True, CELLS[trial] not in (0, 1), A[trial] == 0]
        trials.append(
            segment([x for x, k in zip(row, kept, strict=True) if k], a=A[trial], b=B[trial])
        )
    result = ems.factor_test(trials, ["a", "b"], **OPTIONS)
    table = result.to_dataframe().set_index(["neuron", "term"])
    assert table.loc["silent", ["p_value", "effect"]].to_numpy().tolist() == [[1, 0]] * 3
    assert table.loc["some", "p_value"].isna().tolist() == [False, False, True]
    assert table.loc["one level", "p_value"].isna().all()
    p_values = table.xs("a", level="term").dropna(subset="p_value")
    np.testing.assert_allclose(p_values["p_adjusted"], false_discovery_control(p_values["p_value"]))
    assert result.p_value["a"] == p_values["p_adjusted"].min()
    assert "1 silent and 1 failed" in str(result)
    assert result.plot().axes


def test_an_empty_cell():
    kept = np.flatnonzero(CELLS != 0)
    given = [trains(peaks=0.2 + 0.1 * CELLS)[trial] for trial in kept]
    result = ems.factor_test(given, {"a": A[kept], "b": B[kept]}, **OPTIONS)
    assert significant(result) == ["a", "b", "a:b"]
    result = ems.factor_test(given, {"a": A[kept], "b": B[kept] == 0}, **OPTIONS)
    assert result.p_value.isna().tolist() == [False, False, True]
    assert "'a:b' needs more combinations" in str(result)


def test_one_trial_in_each_cell_leaves_only_the_main_effects():
    factors = dict(zip("ab", divmod(np.arange(SIZE), 8), strict=True))
    assert ems.factor_test(trains(), factors, **OPTIONS).p_value.isna().tolist() == [0, 0, 1]


def test_names_stay_text():
    result = ems.factor_test(trains(), {"labels": A, "<b>$x^$" + "y" * 200: B}, **OPTIONS)
    assert "<b>$" not in result._repr_html_()
    assert max(map(len, str(result).splitlines())) < 100
    result.plot().canvas.draw()


@pytest.mark.parametrize(
    ("factors", "options", "error", "message"),
    [
        ([], {}, ValueError, "nothing to test"),
        (A, {}, TypeError, "a mapping from a name"),
        ("odour", {}, ValueError, "no annotation 'odour'"),
        ({"a": A[1:]}, {}, ValueError, "'a' has 55 entries"),
        ({"a": 0 * A}, {}, ValueError, "'a' has the single level"),
        ({"a": np.arange(SIZE)}, {}, ValueError, "name it in covariates"),
        ({"a": np.append(A[1:], 7)}, {}, ValueError, "'a' needs at least 2 trials"),
        ({"a": A, "b": B, "c": 1 - A}, {}, ValueError, "'a' cannot be tested.* for 'c',"),
        ({"a": A, "cell": CELLS}, {}, ValueError, "'a' cannot be tested.* for 'cell',"),
        ({"a": A}, {"blocks": A}, ValueError, "'a' cannot be tested.* the blocks"),
        ({"a": A}, {"covariates": {"a": B}}, ValueError, "named twice"),
        ({"a": A}, {"covariates": "speed"}, ValueError, "no annotation 'speed'"),
        ({"a": A}, {"covariates": {"x": 0 * A}}, ValueError, "'x' is the same"),
        ({"a": A}, {"covariates": {"x": np.where(B, 1, np.nan)}}, ValueError, "'x' is missing"),
        ({"a": A}, {"covariates": {"x": 1 - np.eye(SIZE)}}, ValueError, "'x' is a matrix"),
        ({"a": A}, {"interactions": "no"}, TypeError, "True or False"),
    ],
)
def test_bad_input(factors, options, error, message):
    with pytest.raises(error, match=message):
        ems.factor_test(trains(), factors, **options)


@pytest.mark.usefixtures("data")
def test_objects_at_three_positions():
    options = {"window": [0.1, 0.5] * pq.s, **OPTIONS}
    sessions = ems.datasets.load_sessions("objects").values()
    tests = [ems.factor_test(each, ["object", "position"], **options) for each in sessions]
    p_values = np.concatenate([test.dataset["p_value"] for test in tests])
    found = (false_discovery_control(p_values) <= 0.05).sum(axis=0)
    np.testing.assert_allclose(found, [115, 59, 62], atol=8)
