"""SpikeInterface and pynapple as input, against the real packages."""

import subprocess
import sys

import numpy as np
import pytest
import quantities as pq

from elephant_metricspace import cut_trials

from ..io.helpers import names_of, notes_of, times_of, window

SECOND = window(0, 1)


def test_neither_package_is_imported_unasked():
    code = """
import sys, neo, quantities as pq, elephant_metricspace as ems
recording = neo.Segment()
recording.spiketrains.append(neo.SpikeTrain([1.5], 9, units="s"))
ems.cut_trials(recording, [1] * pq.s, [0, 1] * pq.s)
assert not {"spikeinterface", "pynapple"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


class TestSpikeInterface:
    @pytest.fixture
    def core(self):
        return pytest.importorskip("spikeinterface.core")

    @pytest.fixture
    def sorting(self, core):
        frames = {7: np.array([30000, 45000, 60000, 150000]), 3: np.array([93000])}
        sorting = core.NumpySorting.from_unit_dict([frames], 30000.0)
        sorting.set_property("quality", ["good", "noise"])
        sorting.set_property("location", np.array([[0.0, 20.0], [16.0, 40.0]]))
        return sorting

    def test_times_names_and_properties(self, sorting):
        trials = cut_trials(sorting, [1, 3] * pq.s, SECOND)
        assert names_of(trials) == ["7", "3"]
        assert (times_of(trials), times_of(trials, 1)) == ([[0, 0.5], []], [[], [0.1]])
        notes = trials[0].spiketrains[0].annotations
        assert notes == {"id": 7, "quality": "good", "location": [0, 20]}
        assert names_of(cut_trials(sorting, [1] * pq.s, SECOND, neurons={"quality": "good"})) == [
            "7"
        ]

    def test_it_ends_at_the_last_spike_without_its_recording(self, sorting):
        with pytest.raises(ValueError, match="runs from 0 to 5 s"):
            cut_trials(sorting, [4.5] * pq.s, SECOND)

    def test_its_recording_gives_the_clock_and_the_end(self, core, sorting):
        traces = np.zeros((180000, 1), dtype=np.int16)
        sorting.register_recording(core.NumpyRecording([traces], 30000.0, t_starts=[100.0]))
        assert times_of(cut_trials(sorting, [101, 105] * pq.s, SECOND)) == [[0, 0.5], [0]]
        with pytest.raises(ValueError, match="runs from 100 to 106 s"):
            cut_trials(sorting, [105.5] * pq.s, SECOND)

    def test_a_gap_in_its_times_was_not_observed(self, core, sorting):
        recording = core.NumpyRecording([np.zeros((2**20 + 30000, 1), dtype=np.int16)], 30000.0)
        samples = np.arange(recording.get_num_samples())
        jumps = 10 * (samples >= 120000) + 10 * (samples >= 2**20)
        recording.set_times(samples / 30000 + jumps + 1e-4 * (samples > 9))
        sorting.register_recording(recording)
        assert times_of(cut_trials(sorting, [3, 15] * pq.s, SECOND)) == [[], [0.0001]]
        for event, interval in ((3.5, "0 to 4.0001 s"), (46, "14.0001 to 44.95")):
            with pytest.raises(ValueError, match=f"not recorded in full.*from {interval}"):
                cut_trials(sorting, [event] * pq.s, SECOND)

    def test_segments_on_their_own_clocks_are_refused(self, core, sorting):
        both = core.append_sortings([sorting, sorting])
        with pytest.raises(ValueError, match="2 Segments whose times overlap"):
            cut_trials(both, [1] * pq.s, SECOND)


class TestPynapple:
    @pytest.fixture
    def nap(self):
        return pytest.importorskip("pynapple")

    @pytest.fixture
    def group(self, nap):
        spikes = {
            4: nap.Ts(np.array([1.5, 6.25])),
            9: nap.Ts(np.array([1250, 1750]), time_units="ms"),
        }
        support = nap.IntervalSet([0, 5], [3, 8])
        return nap.TsGroup(spikes, time_support=support, metadata={"area": ["CA1", "PFC"]})

    def test_times_names_and_metadata(self, group):
        trials = cut_trials(group, [1, 6] * pq.s, SECOND)
        assert names_of(trials) == ["4", "9"]
        assert (times_of(trials), times_of(trials, 1)) == ([[0.5], [0.25]], [[0.25, 0.75], []])
        assert names_of(cut_trials(group, [1] * pq.s, SECOND, neurons={"area": "PFC"})) == ["9"]

    def test_its_time_support_is_what_was_observed(self, group):
        with pytest.raises(ValueError, match="event 1.*from 0 to 3 s"):
            cut_trials(group, [1, 2.5] * pq.s, SECOND)

    def test_events(self, nap, group):
        times = np.array([1.0, 6.0])
        table = nap.IntervalSet(times, times + 1, metadata={"side": ["left", "right"]})
        assert notes_of(cut_trials(group, table, SECOND, labels="side")) == ["left", "right"]
        assert notes_of(cut_trials(group, nap.Tsd(times, np.array([8, 2])), SECOND)) == [8, 2]
        assert times_of(cut_trials(group, nap.Ts(times), SECOND)) == [[0.5], [0.25]]
