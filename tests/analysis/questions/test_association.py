import numpy as np
import pandas as pd
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import elephant_metricspace as ems
from elephant_metricspace._core.clustering.differences import shuffled_differences
from elephant_metricspace._core.clustering.products import shuffled_products

from ...samples import as_neo, experiment, random_trains, segment
from .helpers import saved_and_drawn, words

COSTS = {"cost_factor": [0, 4, 32] * pq.Hz}


def associate(trials, values, **options):
    options = {"parameters": COSTS, "n_shuffles": 99, "seed": 0} | options
    return ems.association_test(trials, values, **options)


def centred(matrix):
    n = len(matrix)
    margins = (matrix.sum(axis=0) + matrix.sum(axis=1)[:, None]) / (n - 2)
    return (matrix - margins + matrix.sum() / ((n - 1) * (n - 2))) * (1 - np.eye(n))


@pytest.mark.usefixtures("on_several_threads")
def test_the_kernel_against_plain_sums():
    rng = np.random.default_rng(0)
    matrices, other = rng.random((19, 11, 11)), rng.random((11, 11))
    orders = rng.permuted(np.tile(np.arange(11, dtype=np.int32), (70, 1)), axis=1)
    expected = [[np.tril(m * other[np.ix_(o, o)], -1).sum() for o in orders] for m in matrices]
    assert_allclose(shuffled_products(matrices, other, orders), expected)


@pytest.mark.usefixtures("on_several_threads")
@pytest.mark.parametrize(("size", "n_orders"), [(4, 129), (11, 300), (131, 161)])
def test_differences_are_those_that_a_matrix_would_hold(size, n_orders):
    rng = np.random.default_rng(0)
    matrices, angles = rng.random((3, size, size)), rng.random(size) * 7
    orders = rng.permuted(np.tile(np.arange(size, dtype=np.int32), (n_orders, 1)), axis=1)
    gaps = angles[:, None] - angles
    for x, y, other in [
        (angles, np.ones(size), gaps),
        (np.sin(angles), np.cos(angles), np.sin(gaps)),
    ]:
        expected = shuffled_products(matrices, abs(other), orders)
        assert_allclose(shuffled_differences(matrices, x, y, orders), expected)


@pytest.mark.parametrize("blocks", [None, np.arange(20) % 3])
def test_the_correlation_follows_its_definition(blocks):
    trains, values = as_neo(random_trains(np.arange(20) % 7)), np.random.default_rng(0).random(20)
    groups = [np.arange(20)] if blocks is None else [np.flatnonzero(blocks == b) for b in range(3)]
    between = np.abs(values[:, None] - values)

    def pairs(matrix):
        return np.concatenate([centred(matrix[np.ix_(own, own)]).ravel() for own in groups])

    stack = ems.victor_purpura_distance(trains, **COSTS)
    expected = [np.corrcoef(pairs(matrix), pairs(between))[0, 1] for matrix in stack]
    for given in (values, list(values * pq.ms), pd.Series(values), values[:, None], between):
        assert_allclose(associate(trains, given, blocks=blocks).correlation, expected)


def test_an_annotation_in_mixed_units(tmp_path):
    times = np.linspace(0.3, 0.6, 12)
    trials = [
        segment([as_neo([time])], delay=(time * pq.s).rescale([pq.s, pq.ms][index % 2]))
        for index, time in enumerate(times)
    ]
    test = associate(trials, "delay")
    assert_allclose(test.correlation[:2], [0, 1])
    assert test.p_value == 0.01
    assert "yes: association test" in words(test)
    assert saved_and_drawn(test, tmp_path).axes[0].get_ylabel() == "Distance correlation"


def test_blocks_take_out_what_the_stimulus_explains():
    values = np.arange(36) % 3 + np.random.default_rng(0).normal(0, 0.1, 36)
    assert associate(experiment(12), values).p_value == 0.01
    assert associate(experiment(12), values, blocks="stimulus").p_value > 0.05
    with pytest.warns(UserWarning, match="2 trial"):
        associate(experiment(12), values, blocks=np.arange(36) // 17)


def test_the_p_is_calibrated():
    rng = np.random.default_rng(0)
    p_values = [
        associate(
            as_neo(random_trains(rng.poisson(4, 16), s)), rng.exponential(size=16), seed=s
        ).p_value
        for s in range(200)
    ]
    assert 0.17 < np.mean(np.array(p_values) <= 0.25) < 0.33  # Within 2.6 SD.


@pytest.mark.parametrize("n_shuffles", [0, 99])
def test_silence_follows_nothing(n_shuffles, tmp_path):
    test = associate(as_neo([np.empty(0)] * 6), np.arange(6), n_shuffles=n_shuffles)
    assert not test.correlation.any()
    assert_allclose(test.p_value, 1 if n_shuffles else np.nan)
    saved_and_drawn(test, tmp_path)


@pytest.mark.parametrize(
    ("values", "options", "error", "message"),
    [
        ([1, 2, None, 4, np.nan, 6], {}, ValueError, "missing or infinite for trial 2, 4"),
        (np.ma.masked_equal(np.arange(6), 3), {}, ValueError, "for trial 3"),
        (pd.Series(pd.to_timedelta([1, 2, None, 4, 5, 6], unit="s")), {}, ValueError, "trial 2"),
        ([2] * 6, {}, ValueError, "constant"),
        ([0, 0, 0, 0, 1, 2], {"blocks": [0, 0, 0, 0, 1, 1]}, ValueError, "within each block"),
        (range(6), {"blocks": [0, 0, 0, 1, 1, 1]}, ValueError, "No block has"),
        (range(5), {}, ValueError, r"each of the 6 trials.*shape \(5,\)"),
        (np.triu(np.ones((6, 6))), {}, ValueError, "symmetric"),
        ("delay", {}, ValueError, "no annotation 'delay'.*'run'"),
        ("stimulus", {}, TypeError, "must hold numbers"),
        (range(6), {"rule": "centroid"}, TypeError, "no option 'rule'"),
    ],
)
def test_bad_values(values, options, error, message):
    with pytest.raises(error, match=message):
        associate(experiment(2), values, **options)


def tuned_to_orientation():
    angles = np.repeat(np.arange(0.0, 360, 30), 4)
    counts = np.random.default_rng(0).poisson(10 + 8 * np.cos(2 * np.radians(angles)))
    return as_neo(random_trains(counts)), angles


def test_angles_lie_on_a_circle_whatever_their_origin_and_unit():
    trains, angles = tuned_to_orientation()
    chords = 2 * np.abs(np.sin(np.radians(angles[:, None] - angles) / 2))
    expected = associate(trains, chords).correlation
    for values, options in [
        (angles * pq.deg, {}),
        (((angles + 100) % 360 - 180) * pq.deg, {}),
        ([each * pq.rad for each in np.radians(angles)], {}),
        (angles / 15, {"period": 24}),
        ((angles + 720 * (angles > 100)) * pq.deg, {"period": 2 * np.pi * pq.rad}),
    ]:
        test = associate(trains, values, **options)
        assert_allclose(test.correlation, expected, atol=1e-9)
        assert "on a circle of" in str(test)


@pytest.mark.parametrize(("factor", "options"), [(0.5, {}), (2, {}), (1, {"period": np.inf})])
def test_other_angles_lie_on_a_line(factor, options):
    trains, angles = tuned_to_orientation()
    test = associate(trains, factor * angles * pq.deg, **options)
    assert_allclose(test.correlation, associate(trains, angles).correlation)
    assert "on a line" in str(test)


@pytest.mark.parametrize("period", [0, -1, np.nan, [1, 2], 360 * pq.deg])
def test_bad_periods(period):
    with pytest.raises(ValueError, match="period must be"):
        associate(*tuned_to_orientation(), period=period)
