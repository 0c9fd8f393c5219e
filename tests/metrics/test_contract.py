"""What every metric in the table promises."""

import itertools

import neo
import numpy as np
import pytest
import quantities as pq
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems
from elephant_metricspace.metrics._table import METRICS

from .. import samples
from ..samples import as_neo, random_trials

TRUE_METRICS = [(name, {}) for name, row in METRICS.items() if row.true_metric] + [
    ("spike_interval", {"ends": "fix"}),
    ("spike_interval", {"ends": "ignore"}),
    ("van_rossum", {"kernel": "gaussian"}),
    ("van_rossum", {"kernel": "triangular"}),
]
# A solver takes milliseconds for each pair, so this one gets few and short trains.
SLOW = METRICS["spike_time_interval_motif"]
ON_ONE_THREAD = {"spike_count", "binned", "kreuz_isi", "kreuz_spike"}


@pytest.fixture(params=METRICS)
def metric(request):
    return METRICS[request.param]


def collection(metric, n_trials=7, seed=0, most=6):
    if metric is SLOW:
        n_trials, most = 7, 2
    trials = random_trials(n_trials, 3 if metric.several_neurons else 1, most, seed)
    trials[1] = [np.empty(0) for _ in trials[1]]
    trials[2] = trials[0]
    return as_neo(trials)


def test_the_table_has_every_public_metric():
    public = {name for name in ems.__all__ if name.endswith(("_distance", "_dissimilarity"))}
    assert {row.function.__name__ for row in METRICS.values()} == public
    assert all(row.function.__name__.rpartition("_")[0] == name for name, row in METRICS.items())


def test_symmetric_with_zero_between_copies(metric):
    distances = metric.function(collection(metric), **metric.grid)
    assert distances.dtype == np.float64
    assert distances.shape == (*map(len, metric.grid.values()), 7, 7)
    assert_array_equal(distances, distances.swapaxes(-1, -2))
    assert not distances.diagonal(axis1=-1, axis2=-2).any()
    assert not distances[..., 0, 2].any()
    assert distances.min() == 0 < distances.max() < np.inf


def test_a_sweep_stacks_its_points(metric):
    trials = collection(metric)
    grid = {name: values[[min(3, len(values) - 1), 0, -1]] for name, values in metric.grid.items()}
    swept = metric.function(trials, **grid)
    for index in np.ndindex(swept.shape[:-2]):
        point = {name: grid[name][i] for name, i in zip(grid, index, strict=True)}
        assert_allclose(metric.function(trials, **point), swept[index], atol=1e-12, strict=True)
    single = metric.function(trials, **{name: values[:1] for name, values in grid.items()})
    assert single.shape == (1,) * len(grid) + (7, 7)


def test_other_gives_a_block_of_the_whole(metric):
    trials = collection(metric, 40)
    whole = metric.function(trials, **metric.grid)
    for rows, columns in [(slice(3), slice(2, None)), (slice(2, None), slice(1))]:
        block = metric.function(trials[rows], other=trials[columns], **metric.grid)
        assert_allclose(block, whole[..., rows, columns], atol=1e-9, strict=True)


def test_units_do_not_matter(metric):
    trials = collection(metric)
    units = itertools.cycle([pq.ms, pq.min, pq.s, pq.CompoundUnit("1/30000*s")])
    mixed = [[train.rescale(next(units)) for train in trial] for trial in trials]
    other_unit = {"Hz": pq.kHz, "s": pq.ms}
    grid = {
        name: values.rescale(other_unit[values.dimensionality.string])
        if isinstance(values, pq.Quantity)
        else values
        for name, values in metric.grid.items()
    }
    assert_allclose(
        metric.function(mixed, **grid), metric.function(trials, **metric.grid), atol=1e-6
    )


def test_no_trains_and_no_spikes(metric):
    silent = [collection(metric)[1]] * 3
    assert not metric.function(silent, **metric.grid).any()
    assert metric.function([], **metric.grid).shape[-2:] == (0, 0)
    assert metric.function(silent, other=[], **metric.grid).shape[-2:] == (3, 0)
    assert metric.function([], other=silent, **metric.grid).shape[-2:] == (0, 3)


def test_unsorted_input_is_understood_and_left_alone(metric):
    trials = collection(metric)
    backwards = [[as_neo(train.magnitude[::-1]) for train in trial] for trial in trials]
    for train in itertools.chain(*backwards):
        train.flags.writeable = False
    assert_array_equal(
        metric.function(backwards, **metric.grid), metric.function(trials, **metric.grid)
    )
    for train, original in zip(itertools.chain(*backwards), itertools.chain(*trials), strict=True):
        assert_array_equal(train.magnitude[::-1], original.magnitude)
        assert train.segment is None


@pytest.mark.parametrize("name", [name for name in METRICS if name not in ON_ONE_THREAD])
def test_threads_do_not_change_the_result(name, on_several_threads):
    metric = METRICS[name]
    trials = collection(metric, 70, most=9)
    results = [metric.function(trials, n_jobs=n_jobs, **metric.grid) for n_jobs in (1, 3)]
    assert_array_equal(*results)


@pytest.mark.filterwarnings("ignore:.*are copies of others")
def test_works_by_name_in_an_analysis(metric):
    name = metric.function.__name__.rpartition("_")[0]
    trials, labels = collection(metric, 8)[:6], [0, 1] * 3
    result = ems.MetricSpaceAnalysis(trials, labels, metric=name, n_shuffles=0).run()
    expected = ems.confusion_matrix(metric.function(trials, **metric.grid), labels)
    assert_allclose(result.confusion, expected)


def test_progress_on_request(metric, capsys):
    metric.function(collection(metric), **metric.grid)
    assert capsys.readouterr() == ("", "")
    metric.function(collection(metric), progress=True, **metric.grid)
    assert "100%" in capsys.readouterr().err


def test_bad_parameters_are_named(metric):
    trials = collection(metric)
    for name, values in metric.grid.items():
        unit = getattr(values, "units", 1)
        for value, error in [
            (np.nan * unit, ValueError),
            (-3 * unit, ValueError),
            (pq.mV, TypeError),
        ]:
            with pytest.raises(error, match=name):
                metric.function(trials, **{**metric.grid, name: value})


def test_a_result_too_large_is_refused_with_its_size(metric, monkeypatch):
    monkeypatch.setattr("elephant_metricspace._input.memory.available_bytes", lambda: 10**8)
    trials = [[neo.SpikeTrain([] * pq.s, 1 * pq.s)]] * 5000
    with pytest.raises(MemoryError, match=r"5000, 5000\) would take [\d.,]+ GB"):
        metric.function(trials, **metric.grid)


@pytest.mark.parametrize(("name", "options"), TRUE_METRICS)
@given(trains=st.lists(samples.trains, min_size=8, max_size=8))
def test_triangle_inequality(name, options, trains):
    metric = METRICS[name]
    grid = metric.grid
    if metric is SLOW:
        trains, grid = trains[:3], dict(zip(grid, [8, 10, 12] * pq.Hz, strict=True))
    trials = (
        list(map(list, zip(trains[:4], trains[4:], strict=True)))
        if metric.several_neurons
        else trains
    )
    d = metric.function(as_neo(trials), **grid, **options)
    assert (d[..., :, None, :] <= d[..., :, :, None] + d[..., None, :, :] + 1e-7).all()
