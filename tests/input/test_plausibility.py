"""Numbers that pass for spike times but are something else."""

import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace._input.packing import read_responses

from ..samples import as_neo, random_trains


@pytest.mark.parametrize("unit", [pq.s, pq.ms])
@pytest.mark.parametrize(
    ("rows", "filler"),
    [
        ([[-5, -4, -2], [-3, 0, 0]], 0),
        ([[1, 2, 3], [-3, -2, 0, 0, 0]], 0),
        ([[1, 2, 3, 7], [0, 0, 2, 5]], 0),
        ([[1, 2, 3], [0, 0, 0, 1, 2, 3]], 0),
        ([[1, 2, 3], [4, 5, -1]], -1),
        ([[1, 2, 3], [4, -1, -1, -1]], -1),
        ([[1, 2, 3], [-1, -1, 4]], -1),
        ([[1, 2, 3], [-1, -1, -1]], -1),
        ([[1, 2, 3], [4, -999, -999]], -999),
        ([[1, 2, 3], [4, 9999, 9999]], 9999),
    ],
)
def test_padding_counts_but_warns(rows, filler, unit):
    with pytest.warns(UserWarning, match=rf"trials\[1\] is filled up with {filler},.*padding"):
        responses = read_responses([row * unit for row in rows])
    assert responses.trains.counts.tolist() == list(map(len, rows))


@pytest.mark.parametrize(
    "rows",
    [
        [[0, 1, 2], [0, 2, 3]],
        [[-1, 0, 2], [-1, 2, 3]],
        [[3, 0, 2], [5, -1, 3]],
        [[0, 0, 2, 2], [1, 3, 3, 5]],
        [[0, 0], [0]],
    ],
)
def test_spikes_at_zero_are_not_padding(rows):
    assert read_responses([row * pq.s for row in rows]).n_trials == 2


def analyse(trials):
    return ems.MetricSpaceAnalysis(trials, [0, 1] * 2, n_shuffles=0)


@pytest.mark.parametrize("length", [30000, 500])
def test_samples_or_milliseconds_taken_for_seconds(length):
    trains = [np.unique(np.round(times * length)) for times in random_trains([10] * 4)]
    with pytest.warns(UserWarning, match=f"trials last {length} s.*Check the unit"):
        analyse(as_neo(trains, length))
    with pytest.warns(UserWarning, match="Check the unit"):
        analyse([times * pq.s for times in trains])


def test_long_trials_of_a_real_neuron_pass():
    for trains in (random_trains([300] * 4), [np.array([0.5, 0.50001])] * 4):
        trials = as_neo([times * 600 for times in trains], 600)
        assert analyse(trials).distances(cost_factor=0 * pq.Hz).max() == 0


def test_wrapped_sample_numbers():
    trials = as_neo([[-107365.0, 0.5], [0.1], [0.2], [0.3]], 1, -107374)
    with pytest.warns(UserWarning, match="spikes at -107365 s.*int32"):
        ems.MetricSpaceAnalysis(trials, [0, 1] * 2, window=[0, 1] * pq.s)


@pytest.mark.parametrize(("start", "last"), [(0, 1), (-0.5, 1), (0, 2)])
def test_seconds_taken_for_milliseconds(start, last):
    trains = [(start + times * (last - start)) / 1000 for times in random_trains([20] * 4)]
    with pytest.warns(UserWarning, match=f"from {start} to 1 s, yet all spikes.*Check the unit"):
        analyse(as_neo(trains, 1, start))


def test_an_early_response_and_a_few_early_spikes_pass():
    for trains in ([[0.004, 0.007]] * 4, [[0.0002], [0.0005], [], []]):
        assert analyse(as_neo(trains, 1)).distances(cost_factor=0 * pq.Hz).shape == (4, 4)


def test_the_unit_is_doubted_once_in_each_call():
    trials = [as_neo([times / 1000] * 3, 1) for times in random_trains([10] * 4)]
    trials = ems.warp_trials(trials, "stop")
    for _ in range(2):
        with pytest.warns(UserWarning, match="Check the unit") as caught:
            ems.screen_neurons(trials, [0, 1] * 2, n_shuffles=0, n_jobs=1)
        assert len(caught) == 1
