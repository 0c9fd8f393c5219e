import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import numpy as np
import pooch
import pytest
import quantities as pq

from elephant_metricspace import cut_trials, datasets, io

from .io.helpers import names_of, notes_of, spike_counts, window


@pytest.fixture(autouse=True)
def server(data, tmp_path, monkeypatch):
    """Stands in for the public host in every test, with an empty cache and no local copy."""
    state = SimpleNamespace(requests=[], files={path.name: path for path in data.glob("*/*")})

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            if (path := state.files.get(unquote(self.path).rpartition("/")[2])) is None:
                self.send_error(404)
                return
            self.send_response(200)
            self.end_headers()
            self.wfile.write(path.read_bytes())

        def log_message(self, *_):
            """Keep requests out of the test output."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(datasets._files, "_HOST", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache" / name)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("ELEPHANT_METRICSPACE_DATA", raising=False)
        yield state
        http.shutdown()


@pytest.mark.parametrize(
    ("name", "n_segments", "n_neurons", "n_spikes", "credit"),
    [
        ("taste", 64, 1, 8122, "Di Lorenzo & Victor 2003"),
        ("phase", 256, 2, 4567, "Aronov et al. 2003"),
        ("phase_small", 16, 2, 325, "Aronov et al. 2003"),
        ("synth", 80, 1, 1599, "Weill Cornell"),
        ("inforate_rep", 128, 1, 40323, "Reinagel & Reid 2000"),
        ("motor_cortex", 1, 2, 20044, "Riehle"),
        ("temporal_lobe", 1, 35, 214278, "Zheng et al. 2022"),
    ],
)
def test_each_is_downloaded_once(server, name, n_segments, n_neurons, n_spikes, credit):
    if name == "temporal_lobe":
        pytest.importorskip("pynwb")
    block = datasets.load(name)
    counts = spike_counts(block)
    assert (len(block.segments), len(counts), sum(counts)) == (n_segments, n_neurons, n_spikes)
    assert credit in block.annotations["credit"]
    assert server.requests
    server.requests.clear()
    assert spike_counts(datasets.load(name)) == counts
    assert not server.requests


def test_addresses_are_pinned_to_a_commit(server):
    assert notes_of(datasets.load("taste"))[::16] == ["NaCl", "Quinine HCl", "HCl", "Sucrose"]
    folder = "/iandol/spikes/e0f963b957d97d1cd5055a9fcd80d54b45da6079/spike/data"
    assert server.requests == [f"{folder}/taste.stam", f"{folder}/taste.stad"]


def test_a_local_copy_comes_first(server, data, tmp_path, monkeypatch):
    monkeypatch.setenv("ELEPHANT_METRICSPACE_DATA", str(data))
    datasets.load("synth")
    assert not server.requests
    monkeypatch.setenv("ELEPHANT_METRICSPACE_DATA", str(tmp_path))
    datasets.load("synth")
    assert len(server.requests) == 2


def test_an_altered_local_copy_is_refused(data, tmp_path, monkeypatch):
    (folder := tmp_path / "statoolkit").mkdir()
    shutil.copyfile(data / "statoolkit" / "synth.stam", folder / "synth.stam")
    (folder / "synth.stad").write_text("0.5\n" * 80)
    monkeypatch.setenv("ELEPHANT_METRICSPACE_DATA", str(tmp_path))
    with pytest.raises(ValueError, match="synth.stad differs from the published file"):
        datasets.load("synth")


@pytest.mark.parametrize(("served", "cause"), [("taste.stad", "SHA256"), (None, "404")])
def test_a_failed_download_says_how_to_work_offline(server, tmp_path, served, cause):
    server.files["synth.stad"] = server.files.get(served)
    with pytest.raises(OSError, match=f"synth.stad.*{cause}.*ELEPHANT_METRICSPACE_DATA"):
        datasets.load("synth")
    assert not list(tmp_path.rglob("synth.stad"))


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="'taste'.*'motor_cortex'.*got 'tasty'"):
        datasets.load("tasty")


def test_motor_cortex_is_ready_to_cut():
    block = datasets.load("motor_cortex")
    (events,), (recorded,) = block.segments[0].events, block.segments[0].epochs
    trials = cut_trials(block, events, window(0, 0.6))
    assert (names_of(trials), spike_counts(trials)) == (["2", "3"], [2128, 1217])
    delays = dict(zip(notes_of(trials), map(float, notes_of(trials, "delay")), strict=True))
    assert delays == {"111": 600, "112": 900, "113": 1200, "114": 1500}
    assert "Riehle" in trials.block.annotations["credit"]
    lengths = (recorded.times + recorded.durations - events.times).magnitude
    np.testing.assert_allclose([lengths.min(), lengths.max()], [1.206, 2.525])


def test_objects_comes_by_session(server, data):
    sessions = datasets.load_sessions("objects")
    assert len(server.requests) == 132
    assert "/NeuroDecodeR/826e2119a69d7879c3f58c75854272324dead2a7/" in server.requests[0]
    assert list(sessions) == [str(number) for number in range(1001, 1022)]
    assert len({name for block in sessions.values() for name in names_of(block)}) == 132
    assert sum(sum(spike_counts(block)) for block in sessions.values()) == 603003

    block = sessions["1006"]
    assert "Zhang et al. 2011" in block.annotations["credit"]
    trains = [trial.spiketrains[2] for trial in block.segments]
    assert (trains[0].name, trains[0].annotations) == ("1006_02B", {"channel": 2, "cluster": "B"})
    assert (trains[0].t_start, trains[0].t_stop) == (-0.5 * pq.s, 0.5 * pq.s)
    assert trains[0].t_stop is not trains[1].t_stop
    assert trains[0].annotations is not trains[1].annotations
    path = data / "objects" / "bp1006spk_02B_raster_data.mat"
    for note, field in (("object", "stimulus_ID"), ("position", "stimulus_position")):
        labels = f"raster_labels.{field}"
        read = io.read_matlab(
            path, "raster_data", bin_size=1 * pq.ms, t_start=-0.5 * pq.s, labels=labels
        )
        assert notes_of(block, note) == notes_of(read)
    assert notes_of(block) == notes_of(block, "object")
    for train, trial in zip(trains, read.segments, strict=True):
        np.testing.assert_allclose(train.magnitude, trial.spiketrains[0].magnitude, atol=1e-12)


def test_each_loader_points_to_the_other():
    with pytest.raises(ValueError, match=r"Use load_sessions\('objects'\)"):
        datasets.load("objects")
    with pytest.raises(ValueError, match=r"Use load\('taste'\)"):
        datasets.load_sessions("taste")
    with pytest.raises(ValueError, match="'objects'; got 'object'"):
        datasets.load_sessions("object")
