"""What users pass as trials, labels and windows, through the analysis."""

import neo
import numpy as np
import pandas as pd
import pytest
import quantities as pq
from elephant.trials import TrialsFromBlock, TrialsFromLists
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems

from ..samples import as_neo, experiment, random_trains, segment

AB = ["a", "b", "a", "b"]
Q = {"cost_factor": 10 * pq.Hz}


def distances(trials, labels=AB, **options):
    return ems.MetricSpaceAnalysis(trials, labels, **options).distances(**Q)


def classes(labels):
    trains = as_neo(random_trains([2] * 4))
    result = ems.MetricSpaceAnalysis(trains, labels, parameters=Q, n_shuffles=0).run()
    return result.confusion["true"].values.tolist()


class TestWindows:
    trains = random_trains([3, 4, 0, 5])
    expected = ems.victor_purpura_distance(as_neo(trains), **Q)

    def shifted(self, starts, length=1):
        return [as_neo(t + s, s + length, s) for t, s in zip(self.trains, starts, strict=True)]

    def test_trials_on_one_clock_are_aligned(self):
        analysis = ems.MetricSpaceAnalysis(self.shifted([0.1, 1.1, 70.7, 9.3]), AB, n_shuffles=0)
        assert_allclose(analysis.distances(**Q), self.expected, atol=1e-9)
        assert "aligned on each trial's start" in str(analysis.run())

    def test_overlapping_trials_are_aligned_only_on_request(self):
        trials = self.shifted([0, 0.25, 0.5, 0])
        with pytest.raises(ValueError, match=r"trial 2 \(0.5 to 1.5 s\).*window=.*align='start'"):
            distances(trials)
        assert_allclose(distances(trials, align="start"), self.expected, atol=1e-9)

    def test_stops_that_differ_by_rounding(self):
        stops = [1, 1 + 2e-16, sum([0.1] * 10), 1]
        trials = [as_neo(train, stop) for train, stop in zip(self.trains, stops, strict=True)]
        assert_allclose(distances(trials), self.expected)

    def test_unobserved_time_is_not_silence(self):
        trials = [as_neo(t, stop) for t, stop in zip(self.trains, [1, 2, 1, 1], strict=True)]
        with pytest.raises(ValueError, match=r"differ in extent.*trial 1 \(0 to 2 s\)"):
            distances(trials)
        with pytest.raises(ValueError, match="runs past.*trial 0.*within 0 to 1 s"):
            distances(trials, window=[0, 1.5] * pq.s)
        assert_allclose(distances(trials, window=(0 * pq.s, 1000 * pq.ms)), self.expected)

    @pytest.mark.parametrize("hour", [0, 20])
    def test_edges_are_true_to_the_sample(self, hour):
        starts = (
            np.random.default_rng(0).choice(5000, 200, replace=False) * 9001 + hour * 108_000_000
        )
        samples = np.array([2999, 3000, 5999, 6000])  # Only the middle two are inside.
        trials = [as_neo((s + samples) / 3e4, (s + 9000) / 3e4, s / 3e4) for s in starts]
        analysis = ems.MetricSpaceAnalysis(trials, [0, 1] * 100, window=[0.1, 0.2] * pq.s)
        assert analysis.run().settings["n_spikes"] == 400
        assert not analysis.distances(cost_factor=np.inf * pq.Hz).any()

    def test_without_a_window_a_spike_on_t_stop_stays(self):
        assert distances(as_neo([[1.0], [], [1.0], []]))[0, 1] == 1

    @pytest.mark.parametrize(
        ("window", "error"),
        [((0, 1), TypeError), ([1, 0] * pq.s, ValueError), (1 * pq.s, ValueError)],
    )
    def test_bad_windows(self, window, error):
        with pytest.raises(error, match="window"):
            distances(as_neo(self.trains), window=window)


class TestLabels:
    @pytest.mark.parametrize(
        ("labels", "expected"),
        [
            ([10, 9, 10, 9], [9, 10]),
            (np.array([0.5, -1, -1, 0.5]), [-1, 0.5]),
            (("y", "x", "y", "x"), ["x", "y"]),
            ([b"\xc3\xa9", b"a", "é", "a"], ["a", "é"]),
            ([(1, "b"), (1, "a")] * 2, [(1, "a"), (1, "b")]),
            (np.array([[1, 2], [0, 5]] * 2), [(0, 5), (1, 2)]),
            (pd.Series(AB, index=[3, 2, 1, 0], dtype="category"), ["a", "b"]),
            ([90, 0, 90, 0] * pq.deg, [0, 90]),
            ([9 * pq.ms, 1 * pq.s, 0.009 * pq.s, 1000 * pq.ms], [9, 1000]),
            ([1, "1", "1", 1], [1, "1"]),
            ([0.3, 0.1 + 0.2, 1 / 3, 1 / 3], [0.3, 1 / 3]),
        ],
    )
    def test_types(self, labels, expected):
        assert classes(labels) == expected

    @pytest.mark.parametrize(
        ("labels", "message"),
        [
            ([1, 2, np.nan, 2], "trial 2 is missing"),
            (["a", None, "a", None], "trial 1 is missing"),
            (pd.array([1, 1, None, None]), "trial 2 is missing"),
            ([(1, np.nan)] * 4, "trial 0 is missing"),
            (np.ma.array([1, 1, 2, 2], mask=[0, 1, 0, 0]), "trial 1 is missing"),
            (np.array(["a", "a", np.nan, np.nan]), "trial 2 is missing"),
            ([1, 2, 1], "3 entries for 4 trials"),
            ([1] * 4, "at least two classes"),
            ([1, 1, 1, 2], "at least 2 trials in every class.*'2'"),
            ("stimulus", "trial 0 has no annotation 'stimulus'"),
        ],
    )
    def test_faults(self, labels, message):
        with pytest.raises(ValueError, match=message):
            classes(labels)

    def test_two_spellings_warn(self):
        with pytest.warns(UserWarning, match="'Oil' and 'oil ' count as two classes"):
            assert len(classes(["Oil", "oil "] * 2)) == 2

    def test_annotations_and_their_combinations(self):
        result = ems.MetricSpaceAnalysis(experiment(4), ("run", "stimulus"), n_shuffles=0).run()
        assert result.confusion["true"].values[[0, -1]].tolist() == [(0, "s0"), (1, "s2")]
        trains = [as_neo([0.1], stimulus=label) for label in AB]
        assert ems.MetricSpaceAnalysis(trains).run().settings["classes"] == ["a", "b"]


class TestNeurons:
    times = random_trains([2, 5, 3, 1, 0, 4, 6, 2])
    rows = tuple(zip(times[::2], times[1::2], strict=True))

    def measure(self, trials, **options):
        return ems.multineuron_victor_purpura_distance(trials, 10 * pq.Hz, 1.5, **options)

    def scrambled(self, identify):
        """Odd trials list their neurons backwards."""
        rows = [[as_neo(t, **identify(n)) for n, t in enumerate(row)] for row in self.rows]
        return [row[:: -1 if trial % 2 else 1] for trial, row in enumerate(rows)]

    @property
    def expected(self):
        return self.measure([as_neo(list(row)) for row in self.rows])

    @pytest.mark.parametrize(
        "identify", [lambda n: {"name": f"cell {n}"}, lambda n: {"id": n, "name": "same"}]
    )
    def test_matched_by_id_or_name(self, identify):
        trials = self.scrambled(identify)
        assert_array_equal(self.measure(trials), self.expected)
        assert_array_equal(self.measure(trials, other=trials[1:2]), self.expected[:, 1:2])

    def test_matched_by_group(self):
        block, trials = neo.Block(), self.scrambled(lambda n: {"description": str(n)})
        block.segments.extend([segment(row) for row in trials])
        trains = [train for row in trials for train in row]
        block.groups.append(neo.Group(trains, name="tetrode"))
        for n in "01":
            block.groups.append(neo.Group([t for t in trains if t.description == n], name=f"g{n}"))
        assert_array_equal(self.measure(block), self.expected)
        assert_array_equal(self.measure(trials), self.expected)
        assert_array_equal(self.measure(trials[:1], other=trials[1:2]), self.expected[:1, 1:2])
        assert_array_equal(self.measure(TrialsFromBlock(block)), self.expected)
        assert_array_equal(distances(block, neurons="g1"), distances(as_neo(self.times[1::2])))

    def test_ids_match_where_only_one_side_has_names(self):
        named = self.scrambled(lambda n: {"id": n, "name": "xy"[n]})
        bare = self.scrambled(lambda n: {"id": n})
        assert_array_equal(self.measure(named, other=bare[1:]), self.expected[:, 1:])

    def test_one_name_is_enough_for_two_neurons(self):
        trials = self.scrambled(lambda n: {"name": "sorted" if n else None})
        assert_array_equal(self.measure(trials), self.expected)

    def test_lone_trains_of_different_neurons_are_not_pooled(self):
        trials = [segment([as_neo([0.1], id=label)]) for label in AB]
        with pytest.raises(ValueError, match="lacks neuron"):
            distances(trials)

    def test_a_position_that_is_another_neurons_name_warns(self):
        trials = self.scrambled(lambda n: {"name": "15"[n]})
        with pytest.warns(UserWarning, match="picks the neuron named '5'"):
            assert_array_equal(distances(trials, neurons=1), distances(trials, neurons="5"))

    def test_lists_of_trials_keep_their_segments(self):
        segments = experiment(2, n_neurons=2)
        trials = TrialsFromLists([list(each.spiketrains) for each in segments])
        assert_array_equal(self.measure(trials), self.measure(segments))
        assert all(train.segment is each for each in segments for train in each.spiketrains)

    def test_a_missing_neuron(self):
        trials = self.scrambled(lambda n: {"name": "xy"[n]})
        del trials[2][1]
        with pytest.raises(ValueError, match="Trial 2 of trials lacks neuron 'y'.*are: 'x'"):
            self.measure(trials)
        assert_array_equal(distances(trials, neurons="x"), distances(as_neo(self.times[::2])))

    def test_neurons_that_cannot_be_matched(self):
        trials = self.scrambled(lambda n: {})
        with pytest.raises(ValueError, match="neurons of other .* do not match"):
            self.measure(trials, other=[row * 2 for row in trials])
        del trials[2][1]
        with pytest.raises(ValueError, match="trial 0 has 2 spike trains and trial 2 has 1"):
            self.measure(trials)

    def test_several_neurons_need_a_choice(self):
        trials = experiment(2, n_neurons=2)
        for call in (ems.MetricSpaceAnalysis, ems.victor_purpura_distance):
            with pytest.raises(ValueError, match="neurons=.*multi-?neuron.*screen_neurons"):
                call(trials)
        with pytest.raises(ValueError, match="no neuron 'n2'.*'n0', 'n1'"):
            ems.MetricSpaceAnalysis(trials, neurons="n2")
        by_name, by_position = (distances(trials, "stimulus", neurons=n) for n in ("n1", [1]))
        assert_array_equal(by_name, by_position)
