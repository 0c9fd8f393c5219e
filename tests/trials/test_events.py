import neo
import numpy as np
import pytest
import quantities as pq

from elephant_metricspace import cut_trials
from elephant_metricspace._trials.events import find_events

from ..io.helpers import block, names_of, notes_of, segment, times_of, train, window


@pytest.fixture
def recording():
    columns = {"cue_time": [1500, 5500] * pq.ms, "go": [2.0, 6.0], "side": [0, 1]}
    return block(
        segment(
            train([1.25, 5.75], name="2"),
            train([5], name="111"),
            train([1, 7], name="112"),
            events=[
                neo.Event([3, 2] * pq.s, labels=["high", "low"], name="tone"),
                neo.Event([2500] * pq.ms, name="light"),
                neo.Event([4] * pq.s, name="light"),
            ],
            epochs=[
                neo.Epoch([1, 5] * pq.s, [2, 2] * pq.s, name="trials", array_annotations=columns)
            ],
        )
    )


def test_one_event_keeps_its_order_and_labels(recording):
    events = find_events(recording, "tone")
    assert (events.magnitude.tolist(), events.labels.tolist()) == ([3, 2], ["high", "low"])


def test_several_events_merge_across_units_and_are_labelled_by_name(recording):
    events = find_events(recording, ["tone", "light (1)"])
    assert events.rescale("s").magnitude.tolist() == [2, 2.5, 3]
    assert events.labels.tolist() == ["low", "light (1)", "high"]


@pytest.mark.parametrize(
    ("column", "times"), [(None, [1, 5]), ("cue_time", [1.5, 5.5]), ("go", [2, 6])]
)
def test_any_time_column_of_a_table(recording, column, times):
    events = find_events(recording, "trials", column)
    assert events.rescale("s").magnitude.tolist() == times
    assert events.array_annotations["side"].tolist() == [0, 1]


def test_event_codes_are_left_out_of_the_neurons(recording):
    trials = cut_trials(recording, find_events(recording, ["111", "112"]), window(0, 1))
    assert (names_of(trials), notes_of(trials)) == (["2"], ["112", "111", "112"])
    assert times_of(trials) == [[0.25], [0.75], []]


def test_events_of_every_segment():
    sweeps = [
        segment(train([time + 0.5]), events=[neo.Event([time] * pq.s, labels=[label], name="cue")])
        for time, label in [(2, "a"), (1.75, "b")]
    ]
    recording = block(*sweeps)
    trials = cut_trials(recording, find_events(recording, "cue"), window(0, 1))
    assert (times_of(trials), notes_of(trials)) == ([[0.5], [0.5]], ["a", "b"])


@pytest.mark.parametrize("name", [None, [], "tones", ["111", "113"]])
def test_a_missing_or_misspelt_name_lists_what_there_is(recording, name):
    with pytest.raises(ValueError, match=r"'tone' \(2\).*'trials' \(2\).*'112' \(2\)"):
        find_events(recording, name)


@pytest.mark.parametrize("column", ["cue", "side"])
def test_a_wrong_time_column_lists_the_right_ones(recording, column):
    with pytest.raises(ValueError, match=f"no time column '{column}'.*: 'cue_time', 'go'"):
        find_events(recording, "trials", column)


class TestTimeColumn:
    recording = segment(train([1.75, 5.5]))

    def events(self, responses):
        columns = {"response": responses, "side": ["left", "right"]}
        return neo.Event([1000, 5000] * pq.ms, labels=["a", "b"], array_annotations=columns)

    @pytest.mark.parametrize("responses", [[1.5, 5.25] * pq.s, np.array([1500.0, 5250.0])])
    def test_it_aligns_and_the_rest_is_kept(self, responses):
        events = self.events(responses)
        trials = cut_trials(self.recording, events, window(0, 1), time_column="response")
        assert (times_of(trials), notes_of(trials)) == ([[0.25], [0.25]], ["a", "b"])
        assert notes_of(trials, "side") == ["left", "right"]
        assert notes_of(trials, "event_time") == [1.5 * pq.s, 5.25 * pq.s]

    def test_a_trial_without_that_time(self):
        arguments = self.recording, self.events([np.nan, 5.25] * pq.s), window(0, 1)
        with pytest.raises(ValueError, match="event 0 has no time"):
            cut_trials(*arguments, time_column="response")
        trials = cut_trials(*arguments, time_column="response", where="response is not missing")
        assert notes_of(trials) == ["b"]

    def test_it_must_be_a_column_of_times(self):
        events = self.events([1.5, 5.25] * pq.s)
        with pytest.raises(ValueError, match="events has no time column 'side'.*are: 'response'"):
            cut_trials(self.recording, events, window(0, 1), time_column="side")
        with pytest.raises(ValueError, match="plain times"):
            cut_trials(self.recording, [1] * pq.s, window(0, 1), time_column="response")
        with pytest.raises(TypeError, match="name of a column"):
            cut_trials(self.recording, events, window(0, 1), time_column=[1, 2] * pq.s)
