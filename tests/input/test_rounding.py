"""Rounding that depends on the recording's clock must not pass for information."""

import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import elephant_metricspace as ems
from elephant_metricspace._core.packed import Trains
from elephant_metricspace._input.instants import merge_instants

from ..samples import as_neo, segment

LABELS = ["a"] * 20 + ["b"] * 20  # In blocks, as the clock runs on.
EVENTS = 3.0 * np.arange(40) ** 2
PATTERNS = [
    np.array([0.1, 0.23]) + ms / 1000 for ms in np.random.default_rng(0).integers(3, size=40)
]


def cut(patterns):
    recording = as_neo(np.concatenate(patterns) + EVENTS.repeat(2), EVENTS[-1] + 1)
    return ems.cut_trials(segment([recording]), EVENTS * pq.s, [0, 1] * pq.s, labels=LABELS)


def on_a_running_clock(patterns):
    return [as_neo(p + t, t + 1, t) for p, t in zip(patterns, EVENTS, strict=True)]


def subtracted_by_the_user(patterns):
    return [as_neo(p + t - t) for p, t in zip(patterns, EVENTS, strict=True)]


@pytest.mark.parametrize("metric", ["victor_purpura", "van_rossum", "spike_interval"])
@pytest.mark.parametrize("patterns", [PATTERNS, PATTERNS[:1] * 40], ids=["varied", "identical"])
@pytest.mark.parametrize("arrange", [cut, on_a_running_clock, subtracted_by_the_user])
def test_the_clock_does_not_change_the_result(arrange, patterns, metric):
    found, expected = (
        ems.MetricSpaceAnalysis(trials, LABELS, metric=metric, n_shuffles=0).run().confusion
        for trials in (arrange(patterns), as_neo(patterns))
    )
    assert_allclose(found, expected)


def test_identical_cut_trials_are_zero_apart():
    trials = cut(PATTERNS[:1] * 40).block.segments
    assert not ems.van_rossum_distance(trials).any()
    assert not ems.van_rossum_distance(trials[:5], other=trials[-5:]).any()


def test_a_crowd_of_close_times_is_not_one_instant():
    times = np.array([0, 0.5, 10, 11, 12, 13, 14.0])
    [merged] = merge_instants([Trains.of_one_neuron(times, np.array([7]))], 1.0)
    assert merged.times.tolist() == [0, 0, 10, 11, 12, 13, 14]
