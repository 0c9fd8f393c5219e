import numpy as np
import pandas as pd
import pytest
import quantities as pq
from elephant.trials import Trials
from numpy.testing import assert_equal

import elephant_metricspace as ems
from elephant_metricspace._input.labels import read_labels
from elephant_metricspace._input.packing import pack
from elephant_metricspace._input.trials import read_trials
from elephant_metricspace._trials.pseudo_population import pseudo_population

from ..io.helpers import names_of, notes_of, segment, times_of, train, window


def session(labels, names="a", stop=1.0, start=0.0, **annotations):
    """Each trial's one spike gives away its position."""
    trials = []
    for position, label in enumerate(labels):
        trials.append(
            segment(*(train([start + position / 100], stop, n, start, id=n) for n in names))
        )
        trials[-1].annotate(stimulus=label, **annotations)
    return trials


def positions(trials, neuron):
    return [round(time * 100) for [time] in times_of(trials, neuron)]


def test_trials_are_paired_within_classes_and_used_once():
    labels = ["xyxyxyxyx", "yyyyyyxxx"]
    trials = pseudo_population([session(labels[0], "ab"), session(labels[1])], seed=0)
    assert isinstance(trials, Trials)
    assert (names_of(trials), notes_of(trials)) == (["0:a", "0:b", "1:a"], list("xxxyyyy"))
    assert notes_of(trials, "pseudo_population") == [True] * 7
    assert positions(trials, 0) == positions(trials, 1)
    for index, neuron in enumerate([0, 2]):
        used = positions(trials, neuron)
        assert len(set(used)) == 7
        assert [labels[index][trial] for trial in used] == notes_of(trials)
        assert [source[index] for source in notes_of(trials, "source_trials")] == used


def test_the_pairing_is_random_and_follows_the_seed():
    sessions = [session("x" * 40), session("x" * 40)]
    first, again, other = (pseudo_population(sessions, seed=seed) for seed in (1, 1, 2))
    assert positions(first, 1) == positions(again, 1) != positions(other, 1)
    assert abs(np.corrcoef(positions(first, 0), positions(first, 1))[0, 1]) < 0.5


def test_named_sessions_and_a_number_of_trials():
    trials = pseudo_population({"mon": session("xyxyxy"), "tue": session("xxyy")}, n_trials=1)
    assert read_trials(trials).select({"session": "tue"}).neurons == ("tue:a",)
    assert notes_of(trials) == ["x", "y"]


def test_the_arrays_answer_as_the_block_does():
    recording = segment(train(np.arange(0, 99, 0.07), 100))
    sessions = [
        ems.cut_trials(recording, np.arange(1, 9) * step * pq.s, window(0, 1), labels=[0, 1] * 4)
        for step in (1.1, 7.3)
    ]
    trials = pseudo_population(sessions, seed=0)
    packed = pack(read_trials(trials))
    assert_equal(vars(packed), vars(pack(read_trials(trials.block))))
    assert packed.shifted
    assert packed.magnitude > 8 * 7.3


def test_labels_by_name_or_given_for_each_session():
    sessions = [session("xxyy", run=1), session("yyxx", run=1)]
    assert notes_of(pseudo_population(sessions, "run"), "run") == [1] * 4
    assert notes_of(pseudo_population(sessions, ("run", "stimulus")))[0] == (1, "x")
    trials = pseudo_population(sessions, [[9, 9, 20, 20] * pq.ms, [0.02, 0.009] * 2 * pq.s])
    assert notes_of(trials) == [9 * pq.ms] * 2 + [20 * pq.ms] * 2
    assert sorted(positions(trials, 1)[:2]) == [1, 3]


def test_a_declared_order_is_kept():
    levels = pd.Categorical(["low", "high"], ["low", "high"], ordered=True)
    table = read_trials(pseudo_population([session("xy"), session("xy")], [levels, levels]))
    assert read_labels("stimulus", 2, annotations=table.annotations()).order == (1, 0)


def test_a_session_on_a_running_clock_is_aligned():
    running = [session("x", start=start, stop=start + 1)[0] for start in (5, 10)]
    assert times_of(pseudo_population([session("xx"), running]), 1) == [[0], [0]]


def test_trials_that_lack_a_neuron_are_not_used():
    partial = session("xx", "a") + session("xxx", "ab")
    with pytest.warns(UserWarning, match=r"Only the 3 trials of sessions\[0\]"):
        trials = pseudo_population([partial, session("xxxx")])
    assert sorted(source[0] for source in notes_of(trials, "source_trials")) == [2, 3, 4]


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (session("xx"), {}, r"classes differ: sessions\[1\] has 'x', but no trial of 'y'"),
        (session("xyz"), {}, r"sessions\[0\] .* no trial of 'z'; sessions\[1\] has 'z'"),
        (session("xy", stop=2), {}, r"sessions\[1\] runs from 0 to 2 s.*\[0\] runs from 0 to 1"),
        (session("xy") + session("x", stop=2), {}, r"sessions\[1\]: The trials differ in extent"),
        (session("xyy"), {"n_trials": 2}, r"sessions\[1\] has only 1 of class 'x'"),
        (session("xy"), {"n_trials": 0}, "n_trials must be at least 1"),
        (session(["x", np.nan]), {}, r"labels of sessions\[1\].*trial 1 is missing"),
        (session("xy"), {"labels": list("xyxy")}, "for each of the 2 sessions"),
        ([[0.1] * pq.s] * 2, {"labels": [list("xyxy"), list("xy")]}, r"\[1\] needs a finite"),
        ([], {}, r"sessions\[1\]"),
    ],
)
def test_sessions_that_do_not_fit(second, options, message):
    with pytest.raises(ValueError, match=message):
        pseudo_population([session("xyxy"), second], **options)


def test_what_is_not_a_list_of_sessions():
    one = session("xy")
    with pytest.raises(ValueError, match="used twice"):
        pseudo_population([one, one])
    with pytest.raises(ValueError, match="empty"):
        pseudo_population([])
    for trials in (one, pseudo_population([one])):
        with pytest.raises(TypeError, match="sessions must be a list"):
            pseudo_population(trials)


def timed(labels):
    trials = session(labels)
    for position, trial in enumerate(trials):
        trial.annotate(event_time=2.0 * position * pq.s)
    return trials


def test_a_session_in_runs_is_named_in_every_result():
    rng, in_runs = np.random.default_rng(0), list("xy" * 3)
    labels = {f"day {day}": rng.permutation(in_runs * 10) for day in range(12)}
    labels["day 3"] = np.repeat(in_runs, 10)
    trials = pseudo_population({day: timed(own) for day, own in labels.items()}, seed=0)
    assert notes_of(trials, "drifting_sessions") == [["day 3"]] * 60
    result = ems.MetricSpaceAnalysis(trials, neurons=0, n_shuffles=19).run()
    assert "runs in session 'day 3'" in " ".join(str(result).split())

    untimed = pseudo_population({day: session(own) for day, own in labels.items()}, seed=0)
    assert "drifting_sessions" not in untimed[0].annotations
    assert notes_of(untimed, "source_trials") == notes_of(trials, "source_trials")


def test_poor_sessions_are_named_and_can_be_left_out():
    rich = {name: session("xy" * size) for name, size in zip("abc", (20, 21, 22), strict=True)}
    poor = {"d": session("xy" * 3), "e": session("xxxxyy")}
    with pytest.warns(
        UserWarning, match=r"\['d'\], sessions\['e'\].* 5 trials.* 40.*min_trials=20"
    ):
        assert pseudo_population(rich | poor, seed=0).n_trials == 5
    trials = pseudo_population(poor | {"f": session("xx")} | rich, min_trials=20, seed=0)
    assert (trials.n_trials, names_of(trials)) == (40, ["a:a", "b:a", "c:a"])
    with pytest.raises(ValueError, match=r"min_trials is 23.*at most 22"):
        pseudo_population(rich, min_trials=23)
