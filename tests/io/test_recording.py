import pickle
import subprocess
import sys

import neo
import numpy as np
import pytest
import quantities as pq
from neo.io.proxyobjects import AnalogSignalProxy

from elephant_metricspace import cut_trials
from elephant_metricspace._input.trials import read_trials
from elephant_metricspace._trials.events import find_events
from elephant_metricspace.io import read_recording

from .helpers import block, names_of, notes_of, segment, spike_counts, times_of, train, window

NEX, SMR = "File_neuroexplorer_2.nex", "File_spike2_1.smr"

UNSORTED_SPIKES = pytest.mark.filterwarnings("ignore:.*marks 1 of its 15 spike trains")


@pytest.fixture
def recording():
    events = neo.Event([1, 5, 7] * pq.s, labels=["A", "long", "A"], name="cue")
    events.array_annotate(contrast=[0.5, 1, 1], delay=[1, 2, 3] * pq.ms)
    trains = train([1.25, 5.5, 5.75], name="a"), train([7.5], name="b")
    return block(segment(*trains, events=[events]))


def write_nix(path, *blocks):
    pytest.importorskip("nixio")
    with neo.NixIO(str(path), "ow") as file:
        file.write_all_blocks(blocks)
    return path


def test_trials_survive_a_round_trip_through_nix(recording, tmp_path):
    path = write_nix(tmp_path / "whole.nix", recording)
    before = path.read_bytes(), path.stat().st_mtime_ns
    whole = read_recording(path)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before

    trials = cut_trials(whole, whole.segments[0].events[0], window(0, 1))
    again = read_recording(write_nix(tmp_path / "trials.nix", trials.block))
    assert names_of(again) == ["a", "b"]
    assert times_of(again, 0) == [[0.25], [0.5, 0.75], []]
    assert times_of(again, 1) == [[], [], [0.5]]
    for name in ("stimulus", "contrast", "delay", "event_time"):
        assert notes_of(again, name) == notes_of(trials, name)


def test_groups_still_identify_neurons(tmp_path):
    first, second = (train([1]), train([2])), (train([2.5]), train([1.5]))
    trials = block(segment(*first), segment(*second))
    trials.groups.append(neo.Group([first[0], second[1]], name="early"))
    trials.groups.append(neo.Group([first[1], second[0]], name="late"))
    table = read_trials(read_recording(write_nix(tmp_path / "groups.nix", trials)))
    assert table.neurons == ("early", "late")
    assert [row[0].item() for row in table.rows] == [1, 1.5]


def test_further_blocks_get_a_warning(recording, tmp_path):
    path = write_nix(tmp_path / "two.nix", recording, block(segment(train([1]))))
    with pytest.warns(UserWarning, match="holds 2 Blocks"):
        assert names_of(read_recording(path)) == ["a", "b"]


def test_matlab_labels_lose_their_padding(recording, tmp_path):
    neo.NeoMatlabIO(str(tmp_path / "session.mat")).write_block(recording)
    whole = read_recording(tmp_path / "session.mat")
    assert whole.segments[0].events[0].labels.tolist() == ["A", "long", "A"]
    trials = cut_trials(whole, find_events(whole, "cue"), window(0, 1))
    assert times_of(trials) == [[0.25], [0.5, 0.75], []]


@pytest.mark.parametrize("reader", ["PickleIO", "pickle", neo.io.PickleIO])
def test_a_pickle_is_loaded_only_on_request(recording, tmp_path, reader):
    (path := tmp_path / "session.pkl").write_bytes(pickle.dumps(recording))
    with pytest.raises(ValueError, match="session.pkl: a pickle can run any code"):
        read_recording(path)
    with pytest.raises(ValueError, match="format is not known"):
        read_recording(tmp_path)
    assert names_of(read_recording(path, reader=reader)) == ["a", "b"]


def test_a_misspelt_reader(tmp_path):
    with pytest.raises(ValueError, match="reader must name.*'Spike2IO'"):
        read_recording(tmp_path, reader="Spike3IO")


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.nex"):
        read_recording(tmp_path / "absent.nex")


@pytest.mark.parametrize(
    "content", [b"", b"not a recording\n" * 99, bytes(range(256)) * 9], ids=len
)
@pytest.mark.parametrize(
    "suffix", ["nex", "smr", "plx", "mat", "nix", "nwb", "gdf", "stam", "txt", "raw", "fake", "xyz"]
)
def test_foreign_files_get_their_path_and_stay_untouched(tmp_path, suffix, content):
    if extra := {"nix": "nixio", "nwb": "pynwb"}.get(suffix):
        pytest.importorskip(extra)
    (path := tmp_path / f"foreign.{suffix}").write_bytes(content)
    with pytest.raises(ValueError, match=f"foreign.{suffix}"):
        read_recording(path)
    assert path.read_bytes() == content


@UNSORTED_SPIKES
@pytest.mark.filterwarnings("ignore:Some neurons are silent.*sig01i_wf", "ignore:Both the rising")
@pytest.mark.parametrize(
    ("name", "n_neurons", "n_spikes", "events"), [(NEX, 7, 50813, "Frame"), (SMR, 15, 247, "Stim")]
)
def test_vendor_files_load_without_signals_and_cut(
    data, monkeypatch, name, n_neurons, n_spikes, events
):
    monkeypatch.setattr(AnalogSignalProxy, "load", lambda *_, **__: pytest.fail("read a signal"))
    whole = read_recording(data / "vendor" / name)
    assert (len(names_of(whole)), sum(spike_counts(whole))) == (n_neurons, n_spikes)
    assert not whole.segments[0].analogsignals

    onsets = find_events(whole, events)
    trials = cut_trials(whole, onsets, window(0, 1.00001))
    assert len(set(names_of(trials))) == n_neurons
    delays = [each.magnitude[:, None] - onsets.magnitude for each in whole.segments[0].spiketrains]
    assert spike_counts(trials) == [np.sum((each >= 0) & (each < 1.00001)) for each in delays]


@pytest.mark.parametrize("name", [NEX, SMR])
@pytest.mark.parametrize("fraction", [0.001, 0.1, 0.5, 0.9, 0.99])
def test_truncated_vendor_files(data, tmp_path, name, fraction):
    content = (data / "vendor" / name).read_bytes()
    (tmp_path / name).write_bytes(content[: int(len(content) * fraction) // 4 * 4])
    with pytest.raises(ValueError, match=f"(?s){name}: is truncated"):
        read_recording(tmp_path / name)


@UNSORTED_SPIKES
@pytest.mark.filterwarnings("ignore:Both the rising")
def test_lazy_objects_are_cut_like_loaded_ones(data):
    path = data / "vendor" / SMR
    lazy, whole = neo.io.Spike2IO(str(path)).read_block(lazy=True), read_recording(path)
    cuts = [cut_trials(each, each.segments[0].events[0], window(0, 5)) for each in (lazy, whole)]
    assert times_of(cuts[0], 1) == times_of(cuts[1], 1)
    assert any(times_of(cuts[0], 1))


@pytest.mark.parametrize("reader", [None, "NestIO"])
def test_gdf_may_start_with_a_whole_number(tmp_path, reader):
    (path := tmp_path / "run.gdf").write_text("# NEST\nsender\ttime_ms\n10\t100\n2\t200.5\t\n")
    whole = read_recording(path, reader=reader)
    assert names_of(whole) == ["2", "10"]
    assert (times_of(whole, 0), times_of(whole, 1)) == ([[0.2005]], [[0.1]])


@pytest.mark.parametrize("last_line", ["3", "3.5 20", "3 nan", "3 20 1"])
def test_a_damaged_gdf_line(tmp_path, last_line):
    (path := tmp_path / "run.gdf").write_text(f"2 10\n{last_line}")
    with pytest.raises(ValueError, match="run.gdf, line 2: expected a whole-number code"):
        read_recording(path)


@pytest.mark.parametrize(("stop", "counts"), [(0.6, [2128, 1217]), (1.8, [4978, 2972])])
def test_motor_cortex_from_its_event_codes(data, stop, counts):
    whole = read_recording(data / "motor_cortex" / "winny131_23.gdf")
    events = find_events(whole, ["111", "112", "113", "114"])
    trials = cut_trials(whole, events, window(0, stop), neurons=["2", "3"])
    assert np.unique(notes_of(trials), return_counts=True)[1].tolist() == [30, 34, 28, 36]
    assert spike_counts(trials) == counts


def test_importing_the_readers_is_light():
    heavy = "{'elephant', 'matplotlib', 'pandas', 'pynwb'}"
    code = f"import sys, elephant_metricspace.io; print(*{heavy} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", code], text=True).strip()
