import pytest
import quantities as pq

from elephant_metricspace import cut_trials
from elephant_metricspace.io import read_recording

from .helpers import extent, names_of, noted, times_of, window

PARAMETERS = (
    "<parameters><acquisitionSystem><samplingRate>20000</samplingRate></acquisitionSystem>"
    "</parameters>"
)


@pytest.fixture
def folder(tmp_path):
    files = {
        "xml": PARAMETERS,
        "clu.2": "2\n3\n2\n3\n",
        "res.2": "2000\n4000\n6000\n",
        "clu.10": "1\r\n2\r\n",
        "fet.10": "3\r\n-5 17 19999\r\n",
    }
    for ending, text in files.items():
        (tmp_path / f"rat.01.{ending}").write_bytes(text.encode())
    return tmp_path


def test_a_folder_gives_every_group(folder):
    block = read_recording(folder)
    assert (names_of(block), extent(block)) == (["2#2", "2#3", "10#2"], (0, 1))
    assert (times_of(block, 1), times_of(block, 2)) == ([[0.1, 0.3]], [[0.99995]])
    assert noted(block, "electrode_group") == [2, 2, 10]
    assert times_of(cut_trials(block, [0.25] * pq.s, window(0, 0.5), neurons="2#3")) == [[0.05]]


@pytest.mark.parametrize("name", ["rat.01.clu.2", "rat.01.res.2"])
def test_a_file_gives_its_group(folder, name):
    assert names_of(read_recording(folder / name)) == ["2#2", "2#3"]


def test_artefacts_and_noise_are_marked(folder):
    (folder / "rat.01.clu.2").write_text("3\n0\n1\n2\n")
    with pytest.warns(UserWarning, match="2 of its 4 .*'2#0', '2#1'"):
        assert noted(read_recording(folder), "is_noise") == [True, True, False, False]


def test_the_rate_is_never_guessed(folder):
    (folder / "rat.01.xml").unlink()
    with pytest.raises(ValueError, match="no rat.01.xml states their rate.*sampling_rate="):
        read_recording(folder)
    block = read_recording(folder, sampling_rate=10 * pq.kHz, t_stop=5 * pq.s)
    assert (times_of(block), extent(block)) == ([[0.4]], (0, 5))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("rat.01.clu.2", "2\n3\n2\n", "2 entries after its first line, for the 3 spikes"),
        ("rat.01.res.2", "0.1\n0.2\n0.3\n", "whole number"),
        ("rat.01.res.2", "a\nb\nc\n", "cannot be read as Klusters text"),
        ("rat.01.clu.3", "1\n2\n", "either rat.01.res.3 or rat.01.fet.3"),
        ("rat.02.clu.1", "1\n2\n", "one session.*'rat.01', 'rat.02'"),
    ],
)
def test_files_that_do_not_fit(folder, name, text, message):
    (folder / name).write_text(text)
    with pytest.raises(ValueError, match=message):
        read_recording(folder)


def test_two_files_for_one_group_are_refused(folder):
    for ending in ("", ".1"):
        (folder / f"rat.01.clu{ending}").write_text("1\n2\n")
        (folder / f"rat.01.res{ending}").write_text(f"{2000 * len(ending)}\n")
    with pytest.raises(ValueError, match="'rat.01.clu', 'rat.01.clu.1' for the same group"):
        read_recording(folder)
    assert times_of(read_recording(folder / "rat.01.clu.1")) == [[0.2]]


@pytest.mark.parametrize("name", ["temp", "initialclusters.2"])
def test_interim_clusters_are_no_session(folder, name):
    (folder / f"rat.01.{name}.clu.2").write_text("1\n7\n7\n7\n")
    assert names_of(read_recording(folder)) == ["2#2", "2#3", "10#2"]
