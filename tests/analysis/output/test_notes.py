"""The notes on drift and on copied trials."""

import functools

import neo
import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems

from ...samples import as_neo, random_trains, segment
from ..questions.helpers import words

OPTIONS = {"metric": "spike_count", "n_shuffles": 199, "seed": 0}
RNG = np.random.default_rng(0)
MIXED = RNG.permutation(80) % 4


def timed(trains):
    return [segment([x], event_time=2.0 * i * pq.s) for i, x in enumerate(as_neo(trains))]


def summary(trials, labels=MIXED, **options):
    return words(ems.MetricSpaceAnalysis(trials, labels, **OPTIONS | options).run())


def test_short_runs_get_the_note_unless_they_are_shifted():
    trials, runs = timed(random_trains([5] * 80)), np.repeat(RNG.integers(2, size=27), 3)[:80]
    assert "null='shift'" in summary(trials, runs)
    assert "drift" not in summary(trials, runs, null="shift")
    assert "drift" not in summary(trials)
    assert "drift" not in summary(as_neo(random_trains([5] * 80)), runs)


@pytest.mark.parametrize(("trend", "noted"), [(0, False), (2.5, True)])
def test_values_that_drift_get_the_note(trend, noted):
    values = np.random.default_rng(1).normal(np.linspace(0, trend, 80))
    text = words(ems.association_test(timed(random_trains([5] * 80)), values, **OPTIONS))
    assert ("similar values" in text) == ("null='shift'" in text) == noted


@pytest.mark.parametrize("clock", [None, 1000])
@pytest.mark.parametrize("n_copies", [1, 16, 40])
def test_copies_get_a_warning_and_a_note(n_copies, clock):
    trains = random_trains([8] * (80 - n_copies), grid=clock)
    trials = [np.unique(each) * pq.s for each in trains + trains[:n_copies]]
    for call in (summary, lambda x: words(ems.screen_neurons(x, MIXED, **OPTIONS))):
        with pytest.warns(
            UserWarning, match=rf"{n_copies} trial\(s\) are copies.*trial {80 - n_copies}"
        ):
            assert "copies of others" in call(trials)


@pytest.mark.parametrize(
    "trains",
    [
        [[]] * 80,
        random_trains([0, 1] * 40, grid=1000),
        random_trains([1] * 80, grid=20),
        [(RNG.integers(900) + 4 * np.arange(5)) / 1000 for _ in range(80)],
        [[0.1, 0.2 + 0.1 * code] for code in MIXED],
    ],
    ids=["empty", "single spikes", "coarse clock", "equal bursts", "no noise"],
)
def test_what_chance_explains_is_no_copy(trains):
    assert "copies" not in summary([np.array(each) * pq.s for each in trains])


@pytest.mark.filterwarnings("ignore:.*overlap(?! them)")
def test_doubled_triggers_get_the_note_and_other_sessions_do_not():
    spikes = neo.SpikeTrain(np.sort(RNG.uniform(0, 100, 1000)), 100, "s")
    events = (2.0 * np.arange(40)[:, None] + [1, 1.003]).ravel()
    cut = functools.partial(ems.cut_trials, window=[0, 1] * pq.s)
    trials = cut(segment([spikes]), events * pq.s)
    with pytest.warns(UserWarning, match="40 trial.* overlap them almost wholly"):
        assert "overlap them" in summary(trials)
    other = neo.SpikeTrain(np.sort(RNG.uniform(0, 100, 1000)), 100, "s")
    days = [
        cut(segment([x]), events[i::2] * pq.s).block.segments for i, x in enumerate([spikes, other])
    ]
    assert "overlap" not in summary([*days[0], *days[1]])
