"""Trials that are stretched onto common landmarks."""

import neo
import numpy as np
import pytest
import quantities as pq
from elephant.trials import TrialsFromBlock

import elephant_metricspace as ems
from elephant_metricspace._input.trials import read_trials

from ..io.helpers import names_of, notes_of, segment, times_of, train, window

EVENTS, DELAYS = np.array([10.0, 20, 30]), np.array([0.2, 0.4, 0.8])


def cut(**columns):
    """Each trial has a spike before its event, one half way to the response, and one after it."""
    spikes = np.sort(np.r_[0, EVENTS - 0.25, EVENTS + DELAYS / 2, EVENTS + DELAYS + 0.1, 40])
    columns = {"response": (EVENTS + DELAYS) * pq.s, "delay": 1000 * DELAYS * pq.ms} | columns
    events = neo.Event(EVENTS * pq.s, labels=["a", "b", "a"], array_annotations=columns)
    return ems.cut_trials(segment(train(spikes, 40, "n", depth=7)), events, window(-0.5, 1))


def extents(trials):
    trains = (each.spiketrains[0] for each in trials.block.segments)
    return np.round([[float(each.t_start), float(each.t_stop)] for each in trains], 9).tolist()


@pytest.mark.parametrize(
    "landmarks",
    ["response", ("delay",), ["event_time", "response"], DELAYS * pq.s, DELAYS[:, None] * pq.s],
)
@pytest.mark.parametrize("as_block", [False, True])
def test_landmarks_in_every_form(landmarks, as_block):
    trials = cut()
    warped = ems.warp_trials(trials.block if as_block else trials, landmarks)
    assert isinstance(warped, TrialsFromBlock)
    assert times_of(warped) == [[-0.25, 0.2, 0.5]] * 3
    assert extents(warped) == [[-0.5, 1.2], [-0.5, 1], [-0.5, 0.6]]
    assert (notes_of(warped), notes_of(warped, "event_time")) == (list("aba"), list(EVENTS * pq.s))
    assert (names_of(warped), warped[2].spiketrains[0].annotations) == (["n"], {"depth": 7})
    assert warped.block.annotations["landmarks"].magnitude == pytest.approx([0, 0.4])
    assert warped.block.annotations["n_dropped_trials"] == 0
    assert times_of(trials)[0] == [-0.25, 0.1, 0.3]


def test_unequal_ends_need_a_window_or_the_stop_as_a_landmark():
    with pytest.raises(ValueError, match="differ in extent.*within -0.5 to 0.6 s"):
        ems.MetricSpaceAnalysis([*ems.warp_trials(cut(), "delay").block.segments] * 2)
    assert extents(ems.warp_trials(cut(), ["delay", "stop"])) == [[-0.5, 1]] * 3


def test_against_interpolation():
    rng = np.random.default_rng(0)
    marks = np.array([-1, 0.5, 1.5]) + rng.uniform(-0.3, 0.3, (9, 3))
    spikes = np.sort(rng.uniform(-2, 3, (9, 2, 30)))
    trials = [[train(times, 3, t_start=-2) for times in trial] for trial in spikes]
    warped = ems.warp_trials(trials, marks * pq.s)
    own = np.insert(marks, 1, 0, axis=1)
    for trial, neuron in np.ndindex(9, 2):
        times = spikes[trial, neuron]
        expected = times + np.interp(times, own[trial], np.median(own, axis=0) - own[trial])
        assert warped[trial].spiketrains[neuron].magnitude == pytest.approx(expected)


def test_labels_on_the_trains_stay_with_their_trials():
    trains = [train([0.5], stop, stimulus=stop, area="V1") for stop in (1, 2, 4)]
    warped = ems.warp_trials(trains, "stop")
    assert notes_of(warped) == [1, 2, 4]
    assert warped[2].spiketrains[0].annotations == {"area": "V1"}


def test_a_neuron_stays_absent_where_it_was():
    rows = [[train([0.5], 1, "a"), train([1], 1, "b")], [train([1.5], 3, "b")]]
    warped = ems.warp_trials([segment(*row) for row in rows], "stop")
    assert read_trials(warped).present().tolist() == [[True, True], [False, True]]
    assert (times_of(warped), times_of(warped, -1)) == ([[1], [1]], [[2], [1]])


@pytest.mark.parametrize(
    ("landmarks", "error", "message"),
    [
        ("late", ValueError, "trial 1 has no time for 'late'"),
        ([0.1, np.nan, 0.1] * pq.s, ValueError, "trial 1 has no time for landmark 0"),
        ("lift", ValueError, "no annotation 'lift'.*'response'"),
        (
            ["stop", "delay"],
            ValueError,
            r"in trial 0, 'delay' \(0.2 s\) does not come after 'stop'",
        ),
        (
            [[1, 2], [1, 2], [2, 2]] * pq.ms,
            ValueError,
            "in trial 2, landmark 1 .* after landmark 0",
        ),
        ([0.1, -0.1, 0.1] * pq.s, ValueError, "in trial 1, landmark 0 .* after time 0"),
        ([0.1, 0.1, 200] * pq.s, ValueError, "trial 2 runs from -0.5 to 1 s.*Check the unit"),
        ([0.1, 0.1, np.inf] * pq.s, ValueError, "trial 2 runs from"),
        ([0.1, 0.2] * pq.s, ValueError, "a row for each of the 3 trials"),
        ([], ValueError, "landmarks is empty"),
        (DELAYS, TypeError, "landmarks"),
        ("stimulus", TypeError, "annotation 'stimulus' of trial 0"),
    ],
)
def test_bad_landmarks(landmarks, error, message):
    with pytest.raises(error, match=message):
        ems.warp_trials(cut(late=[10.5, np.nan, 30.5] * pq.s), landmarks)


def test_trials_that_cannot_be_warped():
    with pytest.raises(ValueError, match="not aligned: trial 1 starts at 5 s"):
        ems.warp_trials([train([], 1), train([], 7, t_start=5)], "stop")
    with pytest.raises(ValueError, match="warp_trials needs a finite t_start"):
        ems.warp_trials([[0.5] * pq.s, [0.7] * pq.s], "stop")
    with pytest.raises(ValueError, match="trials is empty"):
        ems.warp_trials([], "stop")


def test_a_clock_that_is_in_doubt_is_refused():
    trains = [train([], 9, event_time=time * pq.s, go=(time + 1) * pq.s) for time in (1, 2)]
    with pytest.raises(ValueError, match="'go' may count from each trial's time 0, or"):
        ems.warp_trials(trains, "go")


def test_classes_that_differ_in_duration():
    stops = 1 + np.arange(20) / 19

    def warp(labels):
        pairs = zip(stops, labels, strict=True)
        return ems.warp_trials([train([], stop, stimulus=label) for stop, label in pairs], "stop")

    with pytest.warns(UserWarning, match="time 0 to 'stop'.* 1.16 s for 'b' and 1.68 s for 'a'"):
        warp(["b"] * 7 + ["a"] * 13)
    assert warp(["a", "b"] * 10).n_trials == 20


def test_reaches_of_unequal_length(data):
    path = data / "labs" / "ex2_rawspiketrains.mat"
    options = {"axes": ["trial", "neuron"], "bin_size": pq.ms, "labels": "D.condition"}
    warped = ems.warp_trials(ems.io.read_matlab(path, "D.data", **options), "stop")
    table = read_trials(warped)
    assert (table.n_trials, len(table.neurons), len(table.spikes().times)) == (112, 61, 103478)
    assert 1.018 < table.window[1] < 1.526
