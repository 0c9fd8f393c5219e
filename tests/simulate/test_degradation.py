from functools import partial

import neo
import numpy as np
import pytest
import quantities as pq
from scipy import stats

from elephant_metricspace import simulate

from .helpers import contents, counts, labels, times

both = pytest.mark.parametrize(
    "degrade",
    [partial(simulate.jitter, max_shift=20 * pq.ms), partial(simulate.relabel, probability=0.5)],
    ids=["jitter", "relabel"],
)


@pytest.fixture
def recording():
    """Two trials in milliseconds on a running clock, with two neurons that only Groups name."""
    block = neo.Block()
    block.groups.extend([neo.Group(name="left"), neo.Group(name="right")])
    for index, odour in enumerate(["mint", "lemon"]):
        segment = neo.Segment(name=f"trial {index}", odour=odour)
        start = 5000.0 * (index + 1)
        for depth, group in enumerate(block.groups):
            spikes = start + np.arange(depth, 1000, 100)
            train = neo.SpikeTrain(spikes, start + 1000, units="ms", t_start=start, depth=depth)
            segment.spiketrains.append(train)
            group.add(train)
        block.segments.append(segment)
    return block


@both
def test_descriptions_are_kept_and_the_input_is_untouched(degrade, recording):
    before = contents(recording.segments)
    trials = degrade(recording, seed=0)
    for new, old in zip(trials, recording.segments, strict=True):
        assert (new.name, new.annotations) == (old.name, old.annotations)
        assert new.annotations is not old.annotations
        assert [train.name for train in new.spiketrains] == ["left", "right"]
        assert [train.annotations["depth"] for train in new.spiketrains] == [0, 1]
        assert (new.t_start, new.t_stop) == (old.t_start, old.t_stop)
        assert all(train.segment is old for train in old.spiketrains)
    assert contents(recording.segments) == before


@both
def test_lists_of_trains_keep_the_annotations_of_their_segments(degrade, recording):
    trials = degrade([list(segment.spiketrains) for segment in recording.segments])
    assert [trial.annotations["odour"] for trial in trials] == ["mint", "lemon"]


@both
def test_the_seed_alone_decides(degrade, recording):
    assert contents(degrade(recording, seed=0)) == contents(degrade(recording, seed=0))
    assert contents(degrade(recording, seed=0)) != contents(degrade(recording, seed=1))


@both
def test_plain_times_are_refused(degrade):
    with pytest.raises(ValueError, match="needs .*t_start and t_stop"):
        degrade([[[0.1] * pq.s, [0.2] * pq.s]])


def test_no_error_changes_nothing():
    trials = simulate.rate_pairs(n_trials=1, seed=0)
    assert contents(simulate.jitter(trials, 0 * pq.ms)) == contents(trials)
    assert contents(simulate.relabel(trials, 0)) == contents(trials)


def test_jitter_is_uniform():
    train = neo.SpikeTrain(np.arange(1, 5000), 5000, units="s", stimulus="tone")
    trials = simulate.jitter([train], 10 * pq.ms, seed=0)
    shifts = times(trials)[0] - train.magnitude
    assert stats.kstest(shifts, stats.uniform(-0.01, 0.02).cdf).pvalue > 0.01
    assert labels(trials) == ["tone"]


@pytest.mark.parametrize("max_shift", [0.3, 10.0] * pq.s)
def test_jitter_keeps_counts_and_a_flat_rate_up_to_the_edges(max_shift):
    trials = simulate.rate_discrimination([0, 1000] * pq.Hz, n_trials=10, seed=0)
    blurred = simulate.jitter(trials, max_shift, seed=0)
    assert counts(blurred).tolist() == counts(trials).tolist()
    assert stats.kstest(np.concatenate(times(blurred)), "uniform").pvalue > 0.01


def test_relabelling_spreads_spikes_evenly_and_keeps_their_times():
    spikes = np.linspace(0, 2, 10_000)
    trial = [neo.SpikeTrain(spikes, 2, units="s")] + [neo.SpikeTrain([], 1, units="s")] * 2
    (trains,) = contents(simulate.relabel([trial], 0.4, seed=0))
    assert [len(train) for train in trains] == pytest.approx([6000, 2000, 2000], abs=200)
    assert np.array_equal(np.sort(np.concatenate(trains)), spikes)


def test_bad_arguments_are_named(recording):
    with pytest.raises(TypeError, match="max_shift must be a time"):
        simulate.jitter(recording, 5)
    with pytest.raises(ValueError, match="max_shift must be at least 0"):
        simulate.jitter(recording, -5 * pq.ms)
    with pytest.raises(ValueError, match="probability must be between 0 and 1"):
        simulate.relabel(recording, 1.1)
    with pytest.raises(ValueError, match="at least two"):
        simulate.relabel(simulate.binary_trains(), 0.5)
