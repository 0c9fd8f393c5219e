"""What Neo gives as silence, as a neuron or as a trial, though the file says otherwise."""

import struct

import neo
import pytest
import quantities as pq

from elephant_metricspace import cut_trials
from elephant_metricspace.io import read_recording

from . import vendor_files
from .helpers import names_of, noted, notes_of, spike_counts, times_of, window


def observed(recording):
    intervals = noted(recording, "obs_intervals")[0]
    return intervals if intervals is None else intervals.magnitude.round(6).tolist()


class TestPauses:
    @pytest.fixture
    def plexon(self, data):
        with pytest.warns(UserWarning, match="6 of its 24"):
            return read_recording(data / "vendor" / "opx141spkOnly004.plx")

    def test_plexons_own_file(self, plexon):
        assert (len(names_of(plexon)), sum(spike_counts(plexon))) == (24, 7664)
        arguments = plexon, [10, 11.5, 12.5, 14] * pq.s, window(0, 0.5)
        with pytest.raises(ValueError, match="2 of 4 trials were not recorded.*0 to 11.868775 s"):
            cut_trials(*arguments)
        with pytest.warns(UserWarning, match="Dropped 2 of 4"):
            trials = cut_trials(*arguments, incomplete="drop")
        assert trials.block.annotations["dropped_events"] == [1, 2]

    @pytest.mark.parametrize(
        ("spikes", "intervals"), [([1.5, 3.9, 4.5], [1, 2, 4, 5]), ([1.5, 3, 4.5], None)]
    )
    def test_frames_are_pauses_unless_spikes_lie_between(self, tmp_path, spikes, intervals):
        ticks = [(round(40000 * time), 1) for time in spikes]
        path = vendor_files.write_plexon(
            tmp_path / "a.plx", ticks, [40000, 160000], [80000, 200000]
        )
        assert observed(read_recording(path)) == intervals

    def test_plexons_events_in_neuroexplorer(self, tmp_path):
        variables = [("a", 0, [500, 7000]), ("Start", 1, [0, 6000]), ("Stop", 1, [2000, 10000])]
        path = vendor_files.write_neuroexplorer(tmp_path / "a.nex", variables)
        assert observed(read_recording(path)) == [0, 2, 6, 10]

    def test_neuralynx_without_signals(self, tmp_path):
        labels, events = ["Starting Recording", "Stopping Recording"] * 2, [0, 2e6, 5e6, 7e6]
        vendor_files.write_neuralynx(tmp_path, [(1e6, 1), (6e6, 1)], events, labels=labels)
        assert observed(read_recording(tmp_path)) == [0, 2, 5, 7]

    @pytest.mark.parametrize(("jump", "intervals"), [(0, None), (3000, [1, 4.072, 7.072, 8.096])])
    def test_a_jump_in_open_ephys(self, tmp_path, jump, intervals):
        vendor_files.write_open_ephys(tmp_path, [(1500, 1), (3000, 1)], [(2000, 1)], jump)
        assert observed(read_recording(tmp_path)) == intervals

    def test_they_survive_nix(self, tmp_path):
        pytest.importorskip("nixio")
        path = vendor_files.write_plexon(tmp_path / "a.plx", [(9, 1)], [0, 80000], [40000, 120000])
        with neo.NixIO(str(tmp_path / "a.nix"), "ow") as file:
            file.write_block(read_recording(path))
        assert observed(read_recording(tmp_path / "a.nix")) == [0, 1, 2, 3]


@pytest.mark.parametrize("old", [True, False])
def test_open_ephys_binary_gives_seconds_in_every_recording(tmp_path, old):
    write = vendor_files.write_open_ephys_binary
    write(tmp_path, [60000, 75000, 120000, 150000], [1, -1, 2, -2], old=old)
    write(tmp_path, [300000, 330000], [3, -3], old=old, recording=2)
    first, second = (each.events[0] for each in read_recording(tmp_path).segments)
    assert (first.magnitude.tolist(), first.labels.tolist()) == ([2, 4], ["1", "2"])
    assert (second.magnitude.tolist(), second.labels.tolist()) == ([10], ["3"])
    assert second.array_annotations["channels" if old else "states"].tolist() == [3]


def test_neuroexplorers_waveforms_are_copies_of_their_neuron(tmp_path):
    variables = [("a", 0, [1, 5]), ("a_wf", 3, [1]), ("a_template", 3, [0]), ("renamed", 3, [1, 5])]
    path = vendor_files.write_neuroexplorer(tmp_path / "a.nex", [*variables, ("b_wf", 3, [2])])
    with pytest.warns(UserWarning, match="copies: 'a_wf', 'a_template', 'renamed'.*is_copy"):
        recording = read_recording(path)
    trials = cut_trials(recording, [0] * pq.s, window(0, 1), neurons={"is_copy": False})
    assert names_of(trials) == ["a", "b_wf"]


class TestSpike2:
    NEURON = ("cell", 6, [1100, 3100, 9000], [[1]] * 3, bytes(4))

    def read(self, folder, *channels, **options):
        path = vendor_files.write_spike2(folder / "a.smr", [self.NEURON, *channels], **options)
        return read_recording(path)

    def test_measurements_are_events_and_no_neurons(self, tmp_path):
        recording = self.read(
            tmp_path, ("force", 7, [1000, 2000], [[1], [2]], struct.pack("<f", 2.5))
        )
        (events,) = recording.segments[0].events
        assert (names_of(recording), events.name) == (["cell"], "force")
        trials = cut_trials(recording, events, window(0, 1), labels="code")
        assert (notes_of(trials), notes_of(trials, "value")) == ([1, 2], [2.5, 2.5])

    @pytest.mark.parametrize(("starts_low", "edge"), [(True, "rising"), (False, "falling")])
    def test_the_edges_of_a_level_are_told_apart(self, tmp_path, starts_low, edge):
        level = "light", 4, [1000, 2000, 3000, 4000], None, b""
        recording = self.read(tmp_path, level, starts_low=starts_low)
        arguments = recording, recording.segments[0].events, window(0, 0.5)
        with pytest.warns(UserWarning, match="Both the rising and.*where=\"edge == 'rising'\""):
            cut_trials(*arguments)
        assert times_of(cut_trials(*arguments, where=f"edge == '{edge}'")) == [[0.1], [0.1]]

    def test_the_edges_alternate_through_a_pause(self, tmp_path):
        signal, level = (
            ("eeg", 1, [1000, 3000], None, b""),
            ("light", 4, [1500, 3200, 3400], None, b""),
        )
        segments = self.read(tmp_path, signal, level).segments
        edges = [each.events[0].array_annotations["edge"].tolist() for each in segments]
        assert edges == [["rising"], ["falling", "rising"]]

    def test_marker_codes_are_columns_beside_the_label(self, tmp_path):
        keys = "Keyboard", 5, [1000, 2000], [b"a", [200, 1, 0, 255]], b""
        notes = "notes", 8, [1000], [[7]], b"odour\0\0\0"
        keys, notes = self.read(tmp_path, keys, notes).segments[0].events
        columns = {name: each.tolist() for name, each in keys.array_annotations.items()}
        assert (keys.labels[0], columns["key"], columns["code"]) == ("97", ["a", ""], [97, 200])
        assert (columns["code_2"], columns["code_4"]) == ([0, 1], [0, 255])
        assert (notes.labels[0], notes.array_annotations["code"][0]) == ("odour", 7)


@pytest.mark.parametrize("entry", ["", "Block-1"])
def test_an_offline_sort_of_tdt_is_named(tmp_path, entry):
    block = vendor_files.write_tdt(tmp_path / "tank", [(2.5, 1)], [(1, 1)])
    (block / "sort" / "Refined").mkdir(parents=True)
    (block / "sort" / "Refined" / "eNeu.SortResult").write_bytes(bytes(1027))
    with pytest.warns(UserWarning, match="sorted offline, as 'Refined'. That is left out"):
        assert times_of(read_recording(tmp_path / "tank" / entry)) == [[2.5]]


@pytest.mark.parametrize("entry", ["", "ST1.nst"])
def test_the_stereotrodes_of_neuralynx_are_named(tmp_path, entry):
    vendor_files.write_neuralynx(tmp_path, [(10, 1)], [5])
    (tmp_path / "ST1.nst").write_bytes(b"######## Neuralynx Data File Header")
    with pytest.warns(UserWarning, match="neurons of 'ST1.nst' are left out"):
        assert names_of(read_recording(tmp_path / entry)) == ["chE1#0#1"]
