import neo
import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace.io import join

from .helpers import block, names_of, notes_of, segment, spike_counts, times_of, train


def labelled(labels, *names):
    """Neuron number n fires at n + 0.5 s."""
    trials = [segment(*(train([int(x) + 0.5], name=x, id=x) for x in names)) for _ in labels]
    for trial, label in zip(trials, labels, strict=True):
        trial.annotate(stimulus=label)
    return block(*trials)


def test_by_neuron():
    parts = {"a": labelled("xy", "1"), "b": labelled("xy", "1", "2"), "c": [train([]), train([4])]}
    joined = join(parts, "neuron")
    assert (names_of(joined), notes_of(joined)) == (["a", "b:1", "b:2", "c"], ["x", "y"])
    assert (times_of(joined, 2), times_of(joined, 3)) == ([[2.5], [2.5]], [[], [4]])
    assert names_of(parts["a"]) == ["1"]
    assert parts["a"].segments[0].spiketrains[0].segment is parts["a"].segments[0]


def test_continuous_neurons_keep_their_events_once():
    events = [neo.Event([1, 5] * pq.s, labels=["x", "y"], name="on") for _ in "ab"]
    parts = {"a": segment(train([1.25]), events=events[:1]), "c": train([5.5]).rescale("ms")}
    parts["b"] = segment(train([5.25]), events=events[1:])
    [recording] = join(parts, "neuron").segments
    [kept] = recording.events
    trials = ems.cut_trials(recording, kept, (0 * pq.s, 1 * pq.s))
    assert (notes_of(trials), times_of(trials, 1)) == (["x", "y"], [[], [0.5]])
    assert events[0].segment is parts["a"]


def test_by_stimulus_neurons_are_matched_by_name():
    parts = {30: labelled("xy", "1", "2"), 60: labelled("x", "2", "1")}
    joined = join(parts, "stimulus")
    assert (notes_of(joined), notes_of(joined, "event_label")) == ([30, 30, 60], ["x", "y", "x"])
    assert times_of(joined) == [[1.5]] * 3
    assert notes_of(parts[30]) == ["x", "y"]


def test_a_list_is_trials_of_a_stimulus_but_neurons_of_a_trial():
    parts = {"a": [train([1]), train([2])], "b": [train([3]), train([])]}
    assert times_of(join(parts, "stimulus")) == [[1], [2], [3], []]
    joined = join(parts, "trial")
    assert (times_of(joined, 1), notes_of(joined, "part")) == ([[2], []], ["a", "b"])


def test_missing_annotations_agree():
    parts = {name: labelled([np.nan, (1, "a")], "1") for name in "ab"}
    assert spike_counts(join(parts, "neuron")) == [2, 2]


@pytest.mark.parametrize(
    ("other", "axis", "message"),
    [
        (labelled("xyx", "1"), "neuron", "'b' has 3 trials, but 'a' has 2.*pseudo_population"),
        (labelled("xx", "1"), "neuron", "Trial 1 has the 'stimulus' 'x' in 'b', but 'y' in 'a'"),
        (labelled("x", "1", "2"), "stimulus", "'b' has the neurons '1', '2', but 'a' has '1'"),
        (labelled("x", "2"), "trial", "'b' has the neurons '2', but 'a' has '1'"),
        ([], "stimulus", "'b' holds no trials"),
        ([[1.0] * pq.s], "stimulus", "'b' has plain times"),
        (labelled("x", "1"), "session", "axis must be one of"),
    ],
)
def test_parts_that_do_not_fit(other, axis, message):
    with pytest.raises((TypeError, ValueError), match=message):
        join({"a": labelled("xy", "1"), "b": other}, axis)


def test_the_public_locust(data):
    parts = {}
    for path in sorted((data / "labs" / "locust").iterdir()):
        options = {"units": pq.s / 15000, "t_stop": 750 * pq.s, "trains": "columns"}
        [parts[path.stem]] = ems.io.read_spike_text(path, **options)
    assert sum(spike_counts(join(parts, "neuron"))) == 15223
