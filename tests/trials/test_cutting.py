import copy

import neo
import numpy as np
import pandas as pd
import pytest
import quantities as pq
from elephant.kernels import GaussianKernel
from elephant.statistics import instantaneous_rate, time_histogram
from elephant.trials import TrialsFromBlock

from elephant_metricspace import cut_trials
from elephant_metricspace._input.packing import read_responses
from elephant_metricspace._input.windows import restrict

from ..io.helpers import block, names_of, notes_of, segment, spike_counts, times_of, train, window

SECOND = window(0, 1)


@pytest.fixture
def recording():
    return segment(train([1.2, 1.7, 5.1], name="a", id=7), train([5.5], name="b", id=3))


@pytest.fixture
def events():
    columns = {"contrast": [0.5, 1.0], "side": ["left", "right"], "delay": [9, 20] * pq.ms}
    return neo.Event([5, 1] * pq.s, labels=["B", "A"], array_annotations=columns)


def test_events_out_of_order_keep_their_labels_and_columns(recording, events):
    trials = cut_trials(recording, events, window(-0.5, 1))
    assert isinstance(trials, TrialsFromBlock)
    assert times_of(trials) == [[0.1], [0.2, 0.7]]
    assert times_of(trials, 1) == [[0.5], []]
    assert trials[0].annotations == {
        "stimulus": "B",
        "contrast": 0.5,
        "side": "left",
        "delay": 9 * pq.ms,
        "event_time": 5 * pq.s,
    }
    silent = trials[1].spiketrains[1]
    assert (silent.t_start, silent.t_stop) == window(-0.5, 1)
    assert (silent.name, silent.annotations) == ("b", {"id": 3})
    assert trials.block.annotations == {"n_dropped_trials": 0, "dropped_events": []}


@pytest.mark.parametrize("unit", [pq.s, pq.ms, pq.CompoundUnit("1/30000*s")], ids=str)
@pytest.mark.parametrize("first_sample", [0, -(10**7), 3 * 10**9, 3 * 10**13])
def test_edges_are_true_to_the_sample(unit, first_sample):
    onsets = first_sample + np.cumsum(np.random.default_rng(0).integers(9000, 90000, 100))
    offsets = np.array([-3001, -3000, 2999, 3000])
    size = float(unit.simplified) * 30000
    spikes = (onsets[:, None] + offsets).ravel() / size
    whole = neo.SpikeTrain(spikes, spikes[-1] + 1, units=unit, t_start=spikes[0] - 1)
    trials = cut_trials(segment(whole), onsets / 30000 * pq.s, window(-0.1, 0.1))
    samples = np.round(np.array(times_of(trials)) * 30000)
    assert samples.tolist() == [[-3000, 2999]] * 100
    # The analysis applies its own window to what was cut, and must agree.
    assert restrict(read_responses(trials), (-0.1, 0.1)).trains.counts.tolist() == [2] * 100


def test_single_precision_keeps_the_edges_and_warns_once_it_is_coarse():
    onsets = np.arange(1, 100) * 0.7
    spikes = np.append(onsets[:, None] + [0, 0.1], 3999).astype(np.float32)
    narrow = segment(neo.SpikeTrain(spikes, 4000, units="s"))
    assert spike_counts(cut_trials(narrow, onsets * pq.s, window(0, 0.1))) == [99]
    with pytest.warns(UserWarning, match="single precision.*0.43 ms"):
        cut_trials(narrow, [3600] * pq.s, window(0, 0.1))


@pytest.mark.parametrize(
    "events",
    [
        [5000, 1000] * pq.ms,
        [5 * pq.s, 1000 * pq.ms],
        pq.Quantity(np.array([5000, 1000], dtype=np.uint64), "ms"),
        neo.Epoch([5, 1] * pq.s, durations=[2, 2] * pq.s),
        neo.Event([5, 1] * pq.s, labels=["", ""]),
    ],
)
def test_kinds_of_unlabelled_events(recording, events):
    trials = cut_trials(recording, events, SECOND)
    assert times_of(trials) == [[0.1], [0.2, 0.7]]
    assert list(trials[0].annotations) == ["event_time"]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("contrast", [0.5, 1.0]),
        (("side", "contrast"), [("left", 0.5), ("right", 1.0)]),
        (["side"], [("left",), ("right",)]),
        (["side", "other"], ["side", "other"]),
        (("x", "y"), ["x", "y"]),
        (np.array([b"x ", b"y"]), ["x", "y"]),
        (pd.Series([4, 3], index=[1, 0]), [4, 3]),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), [(1, "x"), (2, "y")]),
        ([2, 4] * pq.Hz, [2 * pq.Hz, 4 * pq.Hz]),
    ],
)
def test_labels(recording, events, labels, expected):
    trials = cut_trials(recording, events, SECOND, labels=labels)
    assert notes_of(trials) == expected
    assert notes_of(trials, "event_label") == ["B", "A"]


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"labels": "colour"}, ValueError, "no column 'colour'; they have 'contrast', 'side'"),
        ({"labels": ("side", "colour", "x")}, ValueError, "no column 'colour'"),
        ({"labels": [1, 2, 3]}, ValueError, "3 entries for 2 events"),
        ({"labels": 3}, TypeError, "labels must be a sequence"),
        ({"events": [1.0, 5.0]}, TypeError, "events.* must be a time"),
        ({"events": [] * pq.s}, ValueError, "at least one time"),
        ({"window": (0, 1)}, TypeError, "window.* must be a time"),
        ({"window": window(1, 0)}, ValueError, "later stop"),
        ({"incomplete": "skip"}, ValueError, "incomplete must be one of"),
        ({"neurons": "c"}, ValueError, "no neuron 'c'.*'a', 'b'"),
        ({"recording": [train([1])]}, TypeError, "neo.Segment or neo.Block"),
        ({"recording": neo.Block()}, ValueError, "no spike trains"),
        ({"recording": segment(train([1, np.nan], name="a"))}, ValueError, "'a'.*not finite"),
    ],
)
def test_bad_arguments(recording, events, change, error, message):
    with pytest.raises(error, match=message):
        cut_trials(**{"recording": recording, "events": events, "window": SECOND} | change)


def test_a_window_past_the_recording_is_refused_or_dropped_and_counted(recording):
    events = neo.Event([9.5, 1, np.nan, 9, -0.1] * pq.s, labels=list("abcde"))
    with pytest.raises(ValueError, match="3 of 5.*event 0 needs 9.5 to 10.5 s.*0 to 10 s.*'drop'"):
        cut_trials(recording, events, SECOND)
    with pytest.warns(UserWarning, match="Dropped 3 of 5"):
        trials = cut_trials(recording, events, SECOND, incomplete="drop")
    assert notes_of(trials) == ["b", "d"]
    assert trials.block.annotations == {"n_dropped_trials": 3, "dropped_events": [0, 2, 4]}


def test_dropping_every_trial_is_an_error(recording):
    with pytest.raises(ValueError, match="2 of 2.*right unit"):
        cut_trials(recording, [1000, 5000] * pq.s, SECOND, incomplete="drop")


def test_a_window_may_end_with_the_recording():
    trials = cut_trials(segment(train([0.25], t_stop=0.3)), 0.1 * pq.s, window(0, 0.2))
    assert times_of(trials) == [[0.15]]


def test_observed_intervals_are_honoured():
    observed = [[6, 8], [0, 1.5], [1.5, 3]] * pq.s
    recording = segment(train([1.2], name="a"), train([6.5], name="b", obs_intervals=observed))
    events = [1, 2.5, 6] * pq.s
    with pytest.raises(ValueError, match="event 1.*neuron 'b' runs from 0 to 3 s.*neurons="):
        cut_trials(recording, events, SECOND)
    with pytest.warns(UserWarning, match="Dropped 1 of 3"):
        trials = cut_trials(recording, events, SECOND, incomplete="drop")
    assert times_of(trials, 1) == [[], [0.5]]
    assert not trials[0].spiketrains[1].annotations
    assert cut_trials(recording, events, SECOND, neurons="a").n_trials == 3


def test_overlapping_windows_share_spikes_with_a_warning():
    recording = segment(train([1.2]))
    with pytest.warns(UserWarning, match="share spikes"):
        assert times_of(cut_trials(recording, [0.5, 1] * pq.s, SECOND)) == [[0.7], [0.2]]
    touching = cut_trials(recording, np.arange(1, 30) * 0.1 * pq.s, window(0, 0.1))
    assert spike_counts(touching) == [1]


def test_trials_long_after_the_last_spike_get_a_warning():
    recording = segment(train(np.linspace(0, 20, 2000), t_stop=100))
    with pytest.warns(UserWarning, match="fires from 0 to 20 s, silent in 1 of 2 trials"):
        cut_trials(recording, [5, 50] * pq.s, SECOND)


def test_unsorted_and_repeated_spikes():
    trials = cut_trials(segment(train([1.5, 7, 1.25, 1.5])), [1] * pq.s, SECOND)
    assert times_of(trials) == [[0.25, 0.5, 0.5]]


def test_event_codes_are_labels_and_not_neurons():
    recording = segment(train([1.5], id=2), train([5], id=111), train([1], id=112))
    trials = cut_trials(recording, recording.spiketrains[1:], SECOND)
    assert (names_of(trials), notes_of(trials)) == (["2"], ["112", "111"])
    assert times_of(trials) == [[0.5], []]


def test_unnamed_neurons_keep_their_positions_as_names():
    recording = segment(train([1.1]), train([1.2]), train([1.3]))
    trials = cut_trials(recording, [1, 2] * pq.s, SECOND, neurons=[2, 0])
    assert read_responses(trials).neurons == ("2", "0")
    assert times_of(trials) == [[0.3], []]


def test_segments_on_one_clock():
    early = segment(train([1.1], 4, "a"), train([1.2], 4, "b"))
    late = segment(train([7.4], 9, "b", 6), train([7.3], 9, "a", 6))
    with pytest.warns(UserWarning, match="Dropped 2 of 4"):
        trials = cut_trials(block(late, early), [7, 1, 3.5, 5] * pq.s, SECOND, incomplete="drop")
    assert names_of(trials) == ["b", "a"]
    assert times_of(trials) == [[0.4], [0.2]]


def test_segments_on_their_own_clocks_need_their_own_events():
    sweeps = [segment(train([t + 0.5]), events=[neo.Event([t] * pq.s)]) for t in (1, 1.25)]
    recording = block(*sweeps)
    with pytest.raises(ValueError, match="2 Segments whose times overlap"):
        cut_trials(recording, [1] * pq.s, SECOND)
    assert times_of(cut_trials(recording, sweeps[1].events[0], SECOND)) == [[0.5]]
    trials = cut_trials(recording, [sweep.events[0] for sweep in sweeps], SECOND)
    assert times_of(trials) == [[0.5], [0.5]]


def test_a_neuron_that_a_segment_lacks_is_unobserved():
    early = segment(train([], 4, "a"), train([], 4, "b"))
    recording = block(early, segment(train([], 9, "a", 6)))
    with pytest.raises(ValueError, match="neuron 'b' has no spike train in Segment 1"):
        cut_trials(recording, [1, 7] * pq.s, SECOND)


def test_cutting_a_trial_again_keeps_its_label_and_the_original_clock(recording, events):
    trial = cut_trials(recording, events, SECOND)[1]
    again = cut_trials(trial, [0.5] * pq.s, window(0, 0.5))
    assert times_of(again) == [[0.2]]
    assert (notes_of(again), notes_of(again, "event_time")) == (["A"], [1.5 * pq.s])


def test_the_input_is_neither_changed_nor_shared(recording, events):
    before = copy.deepcopy(recording)
    trials = cut_trials(recording, events, SECOND)
    trials[1].spiketrains[0].magnitude[:] = 0
    trials[1].spiketrains[0].annotate(id=0)
    trials[0].annotations["delay"] *= 2
    assert times_of(block(recording)) == times_of(block(before))
    assert recording.spiketrains[0].segment is recording
    assert recording.spiketrains[0].annotations == trials[0].spiketrains[0].annotations == {"id": 7}
    assert events.array_annotations["delay"][0] == 9 * pq.ms


# Elephant passes an argument that quantities has deprecated.
@pytest.mark.filterwarnings("ignore::quantities.QuantitiesDeprecationWarning")
def test_elephant_accepts_the_trials(recording, events):
    trials = cut_trials(recording, events, window(-1, 2))
    rates = instantaneous_rate(trials, 10 * pq.ms, GaussianKernel(50 * pq.ms), pool_trials=True)
    np.testing.assert_allclose(rates.magnitude.sum(axis=0) * 0.01, [1.5, 0.5], rtol=1e-3)
    first_neuron = [trial.spiketrains[0] for trial in trials.block.segments]
    assert time_histogram(first_neuron, 0.5 * pq.s).magnitude.ravel().tolist() == [0, 0, 2, 1, 0, 0]


def test_a_window_in_the_wrong_unit_is_counted_and_refused(monkeypatch):
    monkeypatch.setattr("elephant_metricspace._input.memory.available_bytes", lambda: 10**9)
    recording = segment(train(np.arange(500000) / 100, 5000))
    with pytest.raises(MemoryError, match=r"400,000,000 spikes.*GB.*unit of window.*pq\.ms"):
        cut_trials(recording, np.arange(4000) * pq.s, window(0, 1000))
