import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import elephant_metricspace as ems
from elephant_metricspace._input.labels import read_labels
from elephant_metricspace.decoding._confusion import confusion_batches
from elephant_metricspace.decoding._resampling import (
    jackknife_error,
    with_shuffles,
    without_each_trial,
)
from elephant_metricspace.decoding._rules import Rule, read_rule

from .. import naive

EXPONENTS = [-np.inf, -200, -8, -2, -0.5, -1e-4, 0, 1e-4, 1, 2, 100, np.inf, "median"]


def sample(size, levels, seed=0):
    """Points on a line; with few levels there are zeros and ties."""
    rng = np.random.default_rng(seed)
    points = rng.integers(levels, size=size)
    return 1.0 * np.abs(points[:, None] - points), rng.permutation(np.arange(size) % 4 % 3)


@pytest.mark.parametrize("exponent", EXPONENTS)
@pytest.mark.parametrize(("size", "levels"), [(9, 1), (33, 5), (40, 60), (70, 10**6)])
def test_every_labeling_matches_the_definition(size, levels, exponent):
    distances, codes = sample(size, levels)
    labelings = with_shuffles(read_labels(codes, size), None, 34, np.random.default_rng(0))
    [tables] = confusion_batches(distances, labelings, read_rule("average", exponent))
    for index in (0, 1, 34):
        assert_allclose(tables[index], naive.confusion(distances, labelings.codes[index], exponent))
    assert_allclose(ems.confusion_matrix(distances, codes, exponent=exponent), tables[0])


@pytest.mark.parametrize("exponent", [-2, 0, 1])
@pytest.mark.parametrize("spread", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("outlier", [1e-3, 1e3])
def test_classes_that_differ_by_less_than_the_rounding_to_levels(outlier, spread, exponent):
    rng = np.random.default_rng(0)
    distances = 1 + spread * rng.random((45, 45))
    distances[:, 0] = outlier
    distances *= 1 - np.eye(45)
    labelings = with_shuffles(read_labels(np.arange(45) % 3, 45), None, 5, rng)
    [tables] = confusion_batches(distances, labelings, read_rule("average", exponent))
    for table, codes in zip(tables, labelings.codes, strict=True):
        assert_allclose(table, naive.confusion(distances, codes, exponent))


@pytest.mark.parametrize("size", [15, 16, 17, 32, 33, 49])
def test_classes_whose_levels_are_all_the_highest(size):
    codes = np.repeat([0, 1], [size, size + 1])
    distances = (1.0 + (codes[:, None] != codes)) * (1 - np.eye(len(codes)))
    assert ems.confusion_matrix(distances, codes).tolist() == [[size, 0], [0, size + 1]]


@given(st.sampled_from([*EXPONENTS, -1e300, 1e300]), st.integers(-290, 290), st.integers(0, 99))
def test_scale_and_order_do_not_matter(exponent, magnitude, seed):
    distances, codes = sample(12, 30, seed)
    order = np.random.default_rng(seed).permutation(12)
    moved = distances[np.ix_(order, order)] * 10.0**magnitude
    expected = ems.confusion_matrix(distances, codes, exponent=exponent)
    assert_allclose(ems.confusion_matrix(moved, codes[order], exponent=exponent), expected)
    assert_allclose(expected.sum(axis=1), np.bincount(codes))


def test_the_fraction_of_zeros_decides_and_tiny_distances_are_zeros():
    points = np.array([0, 1e-12, 9, 0, 0, 7, 8, 9])
    table = ems.confusion_matrix(np.abs(points[:, None] - points), list("aaabbbbb"))
    # The first two have zeros to 1/2 of a and 2/5 of b.
    assert table[0].tolist() == [2, 1]


def test_a_sweep_and_sorted_classes():
    distances, codes = sample(12, 30)
    tables = ems.confusion_matrix([[distances, 2 * distances]], np.array(["z", "y", "x"])[codes])
    assert_allclose(tables, [[naive.confusion(distances, 2 - codes, -2)] * 2])


def test_batches_cover_all_labelings(monkeypatch):
    distances, codes = sample(20, 50)
    labelings = with_shuffles(read_labels(codes, 20), None, 10, np.random.default_rng(0))
    [whole] = confusion_batches(distances, labelings, Rule())
    monkeypatch.setattr("elephant_metricspace.decoding._confusion._BATCH_BYTES", 300)
    assert_allclose(np.concatenate(list(confusion_batches(distances, labelings, Rule()))), whole)


@pytest.mark.parametrize("exponent", [-2, 0, 2, "median"])
@pytest.mark.parametrize("levels", [4, 40, 10**6])
def test_the_jackknife_clusters_again_without_each_trial(levels, exponent):
    distances, codes = sample(35, levels)
    bits = []
    for trial in range(35):
        rest = np.delete(np.arange(35), trial)
        table = naive.confusion(distances[np.ix_(rest, rest)], codes[rest], exponent)
        bits.append(naive.information(table))
    omissions = without_each_trial(read_labels(codes, 35))
    found = jackknife_error(distances, omissions, read_rule("average", exponent))
    assert found == pytest.approx(np.sqrt(34 * np.var(bits)))


def test_shuffles_stay_within_blocks():
    labels, blocks = read_labels([0, 1, 1, 2, 2, 0], 6), read_labels(list("xxyxyy"), 6)
    codes = with_shuffles(labels, blocks.codes, 300, np.random.default_rng(0)).codes
    assert (np.sort(codes[:, [0, 1, 3]]) == [0, 1, 2]).all()
    assert len(np.unique(codes, axis=0)) == 36


@pytest.mark.parametrize("value", [np.nan, -1, np.inf])
def test_bad_distances_name_the_pair(value):
    distances, codes = sample(8, 30)
    distances[2, 5] = value
    with pytest.raises(ValueError, match=r"pair of trials \(2, 5\)"):
        ems.confusion_matrix(distances, codes)


def test_bad_shapes_and_exponents():
    distances, codes = sample(8, 30)
    with pytest.raises(ValueError, match=r"square matrix; got shape \(8, 7\)"):
        ems.confusion_matrix(distances[:, 1:], codes)
    for exponent in ("mean", np.nan, [1, 2]):
        with pytest.raises(ValueError, match="exponent must be a number or 'median'"):
            ems.confusion_matrix(distances, codes, exponent=exponent)
