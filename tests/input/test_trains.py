"""What users pass as trains and parameters, through the public functions."""

from types import SimpleNamespace

import neo
import numpy as np
import pytest
import quantities as pq
from elephant.conversion import BinnedSpikeTrain
from neo.core.spiketrainlist import SpikeTrainList
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems

from ..samples import as_neo, random_trains, segment

TAU = 0.1 * pq.s


def vp(trains, q=10 * pq.Hz):
    return ems.victor_purpura_distance(trains, q)[..., 0, 1]


def vr(trains, **options):
    return ems.van_rossum_distance(trains, TAU, **options)[0, 1]


@pytest.mark.parametrize("sort", [True, False])
def test_unsorted(sort):
    assert vr(as_neo([[0.3, 0.1, 0.2], [0.15]]), sort=sort) == pytest.approx(1.694050, abs=1e-6)


def test_repeated_times_all_count():
    trains = as_neo([[0.1, 0.1], [0.1]])
    assert (vp(trains), vr(trains)) == pytest.approx((1, 1))


def test_empty():
    trains = [[] * pq.s, [0.1, 0.2] * pq.s]
    assert (vp(trains), vr(trains)) == pytest.approx((2, 1.654013), abs=1e-6)


@pytest.mark.parametrize("times", [(10, 12), (12, 10)])
def test_unsigned_integers(times):
    trains = [pq.Quantity(np.array([time], dtype=np.uint64), "ms") for time in times]
    assert vp(trains, 100 * pq.Hz) == pytest.approx(0.2)


def test_float32_warns_only_when_too_coarse():
    trains = [pq.Quantity(np.float32([time]), "s") for time in (3600, 3600.25)]
    assert vp(trains, 1 * pq.Hz) == 0.25
    with pytest.warns(UserWarning, match="float32") as caught:
        assert vp(trains, 500 * pq.Hz) == 2
    assert caught[0].filename == __file__


def test_times_coincide_across_units():
    tick = pq.CompoundUnit("1/30000*s")
    trains = [[9] * pq.ms, [0.009] * pq.s, [270] * tick, [0.00015] * pq.min, [9 * 0.001] * pq.s]
    assert not ems.victor_purpura_distance(trains, np.inf * pq.Hz).any()
    assert not ems.van_rossum_distance(trains, 0 * pq.s).any()
    assert vp([[0.009] * pq.s, [0.009 + 1e-12] * pq.s], np.inf * pq.Hz) == 2


def test_forms_of_a_rate():
    trains = [[10] * pq.ms, [11] * pq.ms]
    assert_allclose([vp(trains, q) for q in (100 * pq.Hz, 0.1 * pq.kHz, 1 / (10 * pq.ms))], 0.1)
    assert_allclose(vp(trains, [1 * pq.Hz, 1 * pq.kHz]), [0.001, 1])


@pytest.mark.parametrize(
    ("q", "fix"),
    [
        (10, "Multiply the numbers by their unit"),
        ([1 * pq.Hz, 2], r"cost_factor\[1\]"),
        (np.append(0, [1, 2] * pq.Hz) * pq.dimensionless, "np.append"),
        (10 * pq.ms, r"For a time scale of 10 ms, pass 1 / \(10 \* pq.ms\)"),
        (None, "must be a rate"),
    ],
)
def test_a_wrong_unit_comes_with_its_fix(q, fix):
    with pytest.raises(TypeError, match=fix):
        vp(as_neo([[0.1], [0.2]]), q)


@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        ([1, 2] * pq.mV, TypeError, "got mV"),
        ([0.1, 0.2], TypeError, r"np.array\(times\) \* pq.s"),
        (np.array([0.1]), TypeError, "unit"),
        (None, TypeError, "NoneType"),
        ([0.1, np.nan] * pq.s, ValueError, "nan"),
        ([0.1, np.nan, 0.3] * pq.s, ValueError, "nan"),
        ([np.inf] * pq.s, ValueError, "inf"),
        ([-np.inf, 0.1] * pq.s, ValueError, "-inf"),
        ([0.1, np.inf] * pq.s, ValueError, "inf"),
    ],
)
def test_a_bad_train_is_named(bad, error, message):
    with pytest.raises(error, match=rf"spiketrains\[2\].*{message}"):
        vp([[1] * pq.s, [] * pq.s, bad])


def test_rows_of_a_matrix_are_trains():
    assert vp([[100, 200], [110, 300]] * pq.ms) == pytest.approx(1.1)


def test_zero_padding_counts_but_warns():
    with pytest.warns(UserWarning, match=r"spiketrains\[0\].*padding"):
        assert vp([[1, 2, 3, 0, 0, 0] * pq.s, [1, 2, 3] * pq.s]) == 3


@pytest.mark.parametrize("offset", [-5.0, 2.0**30])
@pytest.mark.parametrize(
    "measure",
    [
        lambda trains: ems.victor_purpura_distance(trains, [3, 300, np.inf] * pq.Hz),
        lambda trains: ems.van_rossum_distance(trains, [0, 0.003, 3] * pq.s),
        lambda trains: ems.boxcar_distance(trains, 77 * pq.Hz),
        lambda trains: ems.spike_interval_distance(trains, 30 * pq.Hz),
    ],
)
def test_the_clock_may_start_anywhere(measure, offset):
    trains = random_trains([5, 9, 14], grid=1024)  # These times survive the shift exactly.
    shifted = as_neo([train + offset for train in trains], offset + 1, offset)
    assert_allclose(measure(shifted), measure(as_neo(trains)), atol=1e-9)


def test_containers():
    trains = as_neo(random_trains([3, 5, 0]))
    expected = ems.victor_purpura_distance(trains)
    for given in [
        iter(trains),
        tuple(trains),
        SpikeTrainList(items=trains),
        [train.magnitude * pq.s for train in trains],
        [segment([train.copy()]) for train in trains],
    ]:
        assert_array_equal(ems.victor_purpura_distance(given), expected)


def test_proxies_are_loaded_once(monkeypatch):
    proxies = list(neo.io.ExampleIO("example.fake").read_segment(lazy=True).spiketrains)
    expected, calls = ems.victor_purpura_distance([each.load() for each in proxies]), []
    load = type(proxies[0]).load
    monkeypatch.setattr(type(proxies[0]), "load", lambda self: calls.append(self) or load(self))
    assert_array_equal(ems.victor_purpura_distance(proxies), expected)
    assert len(calls) == len(proxies)


def test_plain_times_have_no_extent():
    with pytest.raises(ValueError, match="needs a finite t_start and t_stop.*train 0"):
        ems.spike_interval_distance([[1] * pq.s, [2] * pq.s], 1 * pq.Hz)


@pytest.mark.parametrize("rows", [[[0, 1, 0, 0], [1, 0, 1]], [[0, 2, 0, 1], [1, 0, 0, 0]]])
def test_nor_is_a_ragged_raster_or_one_of_counts(rows):
    with pytest.raises(ValueError, match="raster"):
        vp([row * pq.ms for row in rows])


def test_extreme_rates_do_not_overflow():
    trains = [[1e9] * pq.s, [10] * pq.s]
    assert ems.boxcar_distance(trains, 1e300 * pq.Hz)[0, 1] == vp(trains, 1e300 * pq.Hz) == 2


@pytest.mark.parametrize("unit", [1, pq.s, pq.ms])
def test_a_raster_is_not_times(unit):
    with pytest.raises((TypeError, ValueError), match="raster.*flatnonzero"):
        vp(np.array([[0, 1, 0, 0, 1], [1, 0, 0, 1, 0]]) * unit)


@pytest.mark.filterwarnings("ignore:::elephant", "ignore::DeprecationWarning")
def test_bins_are_not_times():
    with pytest.raises(TypeError, match="to_spike_trains"):
        vp(BinnedSpikeTrain(as_neo([[0.1], [0.2]]), bin_size=TAU))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (as_neo([0.1]), "single spike train"),
        (segment(as_neo([[0.1], [0.2]])), "segment.spiketrains"),
        ({"a": as_neo([0.1])}, "dict"),
        ("trials.nwb", "str"),
        (SimpleNamespace(), "must hold spike trains"),
    ],
)
def test_what_is_no_collection_of_trains(given, message):
    with pytest.raises(TypeError, match=message):
        vp(given)


def test_windows_that_do_not_overlap_warn():
    with pytest.warns(UserWarning, match="do not overlap"):
        assert vp([as_neo([0.5]), as_neo([1.5], t_start=1, t_stop=2)]) == 2


@pytest.mark.parametrize(("n_jobs", "error"), [(0, ValueError), (1.5, TypeError)])
def test_bad_thread_counts(n_jobs, error):
    with pytest.raises(error, match="n_jobs"):
        ems.spike_count_distance([], n_jobs=n_jobs)
