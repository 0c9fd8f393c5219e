"""Time that was not recorded."""

import neo
import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace._input.trials import read_trials
from elephant_metricspace._trials.events import find_events

from ..io.helpers import block, names_of, segment, train, window

SECOND = window(0, 1)
ONSETS = 3.0 * np.arange(1, 101)
RUNS, MIXED = ["a"] * 50 + ["b"] * 50, ["a", "b"] * 50


def poisson(size, start=0, stop=310, name=None, seed=0):
    return train(np.sort(np.random.default_rng(seed).uniform(start, stop, size)), 310, name)


def evoked(onsets, start=0.05, stop=0.4, size=20):
    delays = np.random.default_rng(0).uniform(start, stop, (len(onsets), size))
    return train(np.sort(onsets[:, None] + delays, axis=None), 310)


def cut(*trains, labels=MIXED, edges=SECOND, **options):
    return ems.cut_trials(segment(*trains), ONSETS * pq.s, edges, labels=labels, **options)


def trial_counts(trials):
    return read_trials(trials).present().sum(axis=0).tolist()


class TestLostNeurons:
    @pytest.mark.parametrize("labels", [RUNS, MIXED, None, np.arange(100)])
    def test_each_is_named(self, labels):
        neurons = poisson(900, 152, name="late"), poisson(900, name="ok"), poisson(900, 0, 152, "x")
        with pytest.warns(UserWarning, match="'late'.* in 50 of 100.*'x'.*trim_neurons") as caught:
            cut(*neurons, labels=labels)
        assert "'ok'" not in str(caught[0].message)

    def test_windows_with_no_time_between_them(self):
        with pytest.warns(UserWarning, match="implausibly long"):
            cut(poisson(900, 152), labels=RUNS, edges=window(0, 3))

    def test_a_neuron_that_stops_answering_its_stimulus(self):
        with pytest.warns(UserWarning, match="silent in 51 of 100"):
            cut(evoked(ONSETS[:50:2]))

    def test_a_slow_neuron_that_misses_a_tenth(self):
        with pytest.warns(UserWarning, match="implausibly long"):
            cut(poisson(280, 0, 270))

    def test_sparse_neurons_that_fall_silent_together(self):
        with pytest.warns(UserWarning, match="all together"):
            cut(*(poisson(8, 0, 150, seed=seed) for seed in range(40)))

    def test_segments_on_their_own_clocks(self):
        spikes = [np.arange(0.05, 10, 0.1) if sweep < 10 else [] for sweep in range(20)]
        sweeps = [segment(train(times), events=[neo.Event([2] * pq.s)]) for times in spikes]
        arguments = block(*sweeps), [sweep.events[0] for sweep in sweeps], SECOND
        with pytest.warns(UserWarning, match=r"'0' \(silent in 10 of 20"):
            ems.cut_trials(*arguments)
        assert ems.cut_trials(*arguments, trim_neurons=True).n_trials == 10

    @pytest.mark.parametrize(
        "neuron",
        [
            poisson(0),
            poisson(6),
            poisson(300, 101.5, 101.9),
            evoked(ONSETS[:50]),
            evoked(ONSETS[50:], stop=1.5, size=100),
        ],
        ids=["silent", "sparse", "one burst", "first run", "second run"],
    )
    def test_silence_with_a_reason_passes(self, neuron):
        assert cut(neuron, labels=RUNS).n_trials == 100

    def test_silence_in_trials_that_are_left_out_passes(self):
        assert cut(poisson(900, 0, 152), where=ONSETS < 150).n_trials == 49


def without(neuron, *gaps):
    times = neuron.magnitude
    return neuron[np.all([(times < start) | (times > stop) for start, stop in gaps], axis=0)]


class TestGaps:
    @pytest.mark.parametrize("trim", [False, True])
    def test_each_lost_trial_is_named(self, trim):
        neurons = poisson(3000, name="ok"), without(poisson(3000, name="x"), (29, 35), (200, 206))
        with pytest.warns(UserWarning, match=r"mid-session: 'x', in 4 .*events 9, 10, 66, 67,"):
            cut(*neurons, trim_neurons=trim)

    def test_the_advice_ends_the_warning(self):
        where = (ONSETS < 29) | (ONSETS > 35)
        assert cut(without(poisson(3000), (29, 35)), where=where).n_trials == 98

    def test_events_keep_their_numbers_out_of_order(self):
        with pytest.warns(UserWarning, match="events 89, 90,"):
            ems.cut_trials(segment(without(poisson(3000), (29, 35))), ONSETS[::-1] * pq.s, SECOND)

    def test_sparse_neurons_show_a_pause_together(self):
        with pytest.warns(UserWarning, match="mid-session: all together, in 2 of 100"):
            cut(*(without(poisson(100, seed=seed), (29, 35)) for seed in range(40)))

    def test_a_neuron_that_ignores_the_middle_run_passes(self):
        labels = np.repeat(["a", "b", "a"], [45, 10, 45])
        assert cut(evoked(ONSETS[labels == "a"]), labels=labels).n_trials == 100

    def test_an_empty_trial_beside_a_break_passes(self):
        neuron, events = without(poisson(600), (99, 200)), np.delete(ONSETS, range(33, 66))
        assert ems.cut_trials(segment(neuron), events * pq.s, SECOND).n_trials == 67

    @pytest.mark.parametrize("odour", ["C3H_1", "Citral", "Mint_1", "Octanol_1"])
    def test_the_locust_lost_three_trials_of_one_odour(self, data, odour, recwarn):
        times = np.loadtxt(data / "labs" / "locust" / f"locust20010214_{odour}_tetB_u1.txt") / 15000
        ems.cut_trials(segment(train(times, 750)), np.arange(25) * 30 * pq.s, window(0, 30))
        found = ["3 of 25 trials (events 9, 10, 11," in str(each.message) for each in recwarn]
        assert found == ([True] if odour == "Octanol_1" else [])


class TestTrimming:
    neurons = train([200, 300.5], 310, "late"), train([3, 100], 310, "early")

    def test_neurons_keep_their_order_and_stay_apart(self):
        trials = cut(*self.neurons, trim_neurons=True)
        for form in (trials, trials.block, trials.block.segments[::-1]):
            assert (read_trials(form).neurons, trial_counts(form)) == (("late", "early"), [33, 33])
        assert trials.block.annotations["dropped_events"] == [*range(33, 66), 99]

    def test_the_block_survives_nix(self, tmp_path):
        pytest.importorskip("nixio")
        trials = cut(*self.neurons, trim_neurons=True, where=np.arange(100) % 30 == 0)
        with neo.NixIO(str(tmp_path / "trials.nix"), "ow") as file:
            file.write_block(trials.block)
        read = ems.io.read_recording(tmp_path / "trials.nix")
        assert (read_trials(read).neurons, trial_counts(read)) == (("late", "early"), [1, 2])

    def test_a_screen_takes_each_neuron_on_its_own_trials(self):
        neurons = poisson(900, 0, 152, "a"), poisson(900, 100, name="b")
        options = {"n_shuffles": 0, "seed": 0}
        table = ems.screen_neurons(cut(*neurons, trim_neurons=True), **options).table
        alone = ems.MetricSpaceAnalysis(cut(neurons[1], trim_neurons=True), **options).run()
        assert table["n_trials"].tolist() == [50, 67]
        assert table["peak"][1] == alone.peak

    def test_a_neuron_without_a_trial_is_left_out(self):
        with pytest.warns(UserWarning, match="leaves out 'none'"):
            trials = cut(train([], 310, "none"), self.neurons[0], trim_neurons=True)
        assert names_of(trials) == ["late"]
        with pytest.raises(ValueError, match="leaves nothing"):
            cut(train([5], 310), trim_neurons=True)

    def test_a_window_past_the_recording_is_still_refused(self):
        with pytest.raises(ValueError, match="not recorded in full"):
            cut(train([1, 100], 200), trim_neurons=True)


class TestObservedIntervals:
    def observed(self, intervals):
        return train([0, 310], 310, "b", obs_intervals=np.reshape(intervals, (-1, 2)) * pq.s)

    def test_none_means_never(self):
        with pytest.raises(ValueError, match="neuron 'b' was never observed.*neurons="):
            cut(poisson(900, name="a"), self.observed([]))
        with pytest.raises(ValueError, match="the recording was never observed"):
            cut(self.observed([np.nan, np.nan]))

    @pytest.mark.parametrize("row", [[np.nan, np.nan], [5, np.nan], [np.nan, 5]])
    def test_a_row_with_nan_is_skipped(self, row):
        assert cut(self.observed([[0, 100], row, [100, 310]])).n_trials == 100

    def test_trimming_honours_them(self):
        neurons = train([0, 310], 310, "a"), self.observed([[0, 31], [270, 310]])
        assert trial_counts(cut(*neurons, trim_neurons=True)) == [100, 21]


class TestDeadEdges:
    def test_a_window_beyond_the_spikes_that_were_kept(self):
        neuron = evoked(ONSETS, 0, 1.5)
        with pytest.warns(UserWarning, match="nothing ever fires.*before 0.00[0-9]* s. If"):
            cut(neuron, edges=window(-1, 1))
        with pytest.warns(UserWarning, match="nothing ever fires.*lies after 1.5 s"):
            cut(neuron, edges=window(0.2, 2))
        assert cut(neuron, edges=window(0, 1.5)).n_trials == 100

    @pytest.mark.parametrize("stop", [0.4, 1.5])
    def test_a_response_with_a_latency_passes(self, stop):
        assert cut(evoked(ONSETS, stop=stop), edges=window(-0.5, 2)).n_trials == 100


def test_wrapped_sample_numbers():
    samples = (2**31 + np.array([-40000, 180000])).astype(np.int32)
    wrapped = train(samples / 20000, 2e5, t_start=-2e5)
    with pytest.warns(UserWarning, match="spikes at -107365 s.*int32"):
        cut(wrapped)


def test_a_padded_recording():
    with pytest.warns(UserWarning, match="neuron 'a'.*padding"):
        cut(train([5, 200, 0, 0], 310, "a"))


class TestLabsFile:
    @pytest.fixture
    def cut(self, data):
        pytest.importorskip("pynwb")
        [path] = (data / "labs").glob("sub_anm00239123_*.nwb")
        recording = ems.io.read_nwb(path)
        events = find_events(recording, "trials")
        return lambda edges, **options: ems.cut_trials(
            recording, events, edges, labels="type", where="is_good == 1", **options
        )

    def test_three_of_four_neurons_are_held_for_a_part(self, cut):
        with pytest.warns(UserWarning, match=r"'1' \(.*'2' \(.*'3' \([^)]*\)\. Those"):
            assert cut(window(0.6, 3.2)).n_trials == 342
        assert trial_counts(cut(window(0.6, 3.2), trim_neurons=True)) == [55, 53, 228, 342]

    @pytest.mark.parametrize("neurons", [None, "1", "2", "3", "4"])
    @pytest.mark.parametrize(("edges", "side"), [((-1, 1), "before"), ((0.6, 7), "after")])
    def test_spikes_were_kept_only_within_trials(self, cut, neurons, edges, side):
        with pytest.warns(UserWarning, match=f"nothing ever fires.*lies {side}"):
            cut(window(*edges), neurons=neurons, trim_neurons=True)
