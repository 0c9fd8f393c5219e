"""Groups of a screen's neurons against each other."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import f_oneway, permutation_test

import elephant_metricspace as ems

from ...samples import as_neo, segment


def session(values, areas=None, n_trials=4):
    """Silent neurons that carry the value to compare as an annotation."""
    notes = [{"x": x, "area": area} for x, area in zip(values, areas or "v" * 99, strict=False)]
    return [segment([as_neo([], **x) for x in notes], stimulus=i % 2) for i in range(n_trials)]


def screen(trials):
    return ems.screen_neurons(trials, metric="spike_count", n_shuffles=0, seed=0)


def words(result):
    return " ".join(str(result).split())


def exact(*samples):
    def f_ratio(*groups):
        return f_oneway(*groups).statistic

    return permutation_test(samples, f_ratio, alternative="greater", n_resamples=np.inf)


def test_one_session_permutes_its_neurons():
    values = np.random.default_rng(0).normal(size=7) + np.arange(7) / 2
    result = screen(session(values, "aabbccc")).compare("area", value="x")
    expected = exact(values[:2], values[2:4], values[4:])
    assert result.p_value == pytest.approx(expected.pvalue)
    assert result.dataset["f_ratio"] == pytest.approx(expected.statistic)
    assert result.dataset["least_p_value"] == 2 / 210


def test_a_group_that_belongs_to_the_animal_permutes_whole_sessions(tmp_path):
    values = [[0, 1, 2], [2], [3, 4], [10, 11, 12, 13], [12, 14], [15]]
    screen({mouse: session(own) for mouse, own in enumerate(values)}).save(tmp_path / "screen.nc")
    genotypes = dict(enumerate(["wild"] * 3 + ["mutant"] * 3))
    loaded, means = ems.load_result(tmp_path / "screen.nc"), list(map(np.mean, values))
    result = loaded.compare(genotypes, value="x")
    assert result.p_value == pytest.approx(exact(means[:3], means[3:]).pvalue) == 0.1
    assert "too few sessions to tell" in words(result)
    assert "the 6 whole sessions" in words(result)
    assert result.to_dataframe().values.tolist() == [
        ["mutant", 7, 3, pytest.approx(np.mean(means[3:]))],
        ["wild", 6, 3, pytest.approx(np.mean(means[:3]))],
    ]
    for same in (pd.Series(genotypes), ["wild"] * 6 + ["mutant"] * 7):
        assert loaded.compare(same, value="x").p_value == result.p_value
    assert "1 neuron(s) without a group" in words(loaded.compare(genotypes | {5: None}, value="x"))


def test_what_a_session_adds_to_all_its_neurons_changes_nothing():
    def compared(offset):
        days = {
            "a": session(np.array([1, 2, 3, 4, 9]) + offset, "uuuuv"),
            "b": session([1, 7, 8, 9, 10], "uvvvv"),
            "c": session([offset, np.nan, 3], "uuu"),
        }
        return screen(days).compare("area", value="x")

    assert compared(0).p_value == compared(100).p_value == 1 / 25
    assert "session 'c' has only one group" in words(compared(100))
    assert compared(100).plot().axes


def test_equal_values_are_no_evidence_and_unequal_trials_get_a_note():
    days = {day: session([0.1, 0.1], n_trials=4 + 4 * (day > 1)) for day in range(4)}
    result = screen(days).compare(dict(enumerate("aabb")), value="x")
    assert result.p_value == 1
    assert "4 to 8 trials a neuron" in words(result)


@pytest.mark.parametrize(
    ("by", "value", "message"),
    [
        ("layer", "x", "no column 'layer'"),
        ("area", "neuron", "must name a column of numbers"),
        ("area", "corrected_peak", "No neuron has both a group and a value"),
        ("session", "x", "each is then a group of one"),
        ("neuron", "x", "not one for each neuron"),
        ([0] * 4, "x", "at least two groups"),
        ([0, 1], "x", "2 entries for 4 neurons"),
        ({"a": 1}, "x", "no group for the session 'b'"),
    ],
)
def test_bad_input_is_named(by, value, message):
    result = screen({"a": session([1, 2], "uv"), "b": session([3, 4], "uv")})
    with pytest.raises(ValueError, match=message):
        result.compare(by, value=value)
