import functools
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import quantities as pq
from pandas.testing import assert_frame_equal

import elephant_metricspace as ems
from elephant_metricspace.analysis._runner import run

from ...samples import experiment
from ..screen.test_screen import SETTINGS, fatal_once, recording


@pytest.fixture
def analysed(monkeypatch):
    """The positions of the neurons that are analysed from now on."""
    positions, analyse = [], run._compute
    monkeypatch.setattr(run, "_compute", lambda t: positions.append(t[0]) or analyse(t))
    return positions


def screen_until_killed(folder):
    metric = functools.partial(fatal_once, marker=f"{folder}/killed")
    return ems.screen_neurons(
        recording(), metric=metric, checkpoint=f"{folder}/log", n_jobs=1, **SETTINGS
    )


def test_a_killed_screen_resumes(tmp_path, analysed):
    code = f"from {__name__} import screen_until_killed as run; run({str(tmp_path)!r})"
    killed = subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3])
    assert killed.returncode == -signal.SIGKILL
    n_done = (tmp_path / "log").read_text().count("\n") - 1
    table = screen_until_killed(tmp_path).table
    assert n_done >= 1
    assert analysed == list(range(n_done, 6))
    expected = ems.screen_neurons(recording(), **SETTINGS)
    assert_frame_equal(table, expected.table[table.columns], check_exact=True)


def test_a_torn_line_is_redone_with_the_logged_seed(tmp_path, analysed):
    path, settings = tmp_path / "log", SETTINGS | {"seed": None}
    first = ems.screen_neurons(recording(), checkpoint=path, **settings)
    path.write_bytes(path.read_bytes()[:-40])
    for _ in range(2):
        again = ems.screen_neurons(recording(), checkpoint=path, **settings)
        assert again.dataset.identical(first.dataset)
    assert len(analysed) == 6 + 1


def test_version_1_resumes(tmp_path, analysed):
    path = shutil.copy(Path(__file__).parents[1] / "fixtures" / "checkpoint-1.jsonl", tmp_path)
    trials = [[[time + i] * pq.ms, [5 * i] * pq.ms] for time in (100, 300) for i in range(3)]
    resumed = ems.screen_neurons(trials, list("aaabbb"), checkpoint=path, **SETTINGS)
    assert sorted(analysed) == [0, 1]  # The first only for the tests that it lacks.
    assert "from a checkpoint of 0.1.0" in str(resumed)
    again = ems.screen_neurons(trials, list("aaabbb"), checkpoint=path, **SETTINGS)
    assert len(analysed) == 2
    assert again.dataset.identical(resumed.dataset)
    assert_frame_equal(resumed.table, ems.screen_neurons(trials, list("aaabbb"), **SETTINGS).table)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "other settings: seed"),
        ({"rule": "centroid"}, "other settings: rule"),
        ({"window": [0, 0.5] * pq.s}, "other settings: window"),
        ({"parameters": None}, "other settings: parameters"),
        ({"trials": experiment(n_neurons=6, seed=1)}, "other data"),
        ({"labels": "run"}, "other data"),
        ({"blocks": "run"}, "other data"),
        ({"neurons": [1, 0]}, "other data"),
    ],
)
def test_another_screens_log_is_refused_and_kept(change, message, tmp_path):
    arguments = {"trials": recording(), "checkpoint": tmp_path / "log", **SETTINGS}
    ems.screen_neurons(**arguments)
    before = (tmp_path / "log").read_bytes()
    with pytest.raises(ValueError, match=message):
        ems.screen_neurons(**arguments | change)
    assert (tmp_path / "log").read_bytes() == before


def test_functions_of_one_name_are_told_apart(tmp_path):
    options = {"checkpoint": tmp_path / "log", "n_shuffles": 0}
    ems.screen_neurons(recording(), metric=lambda t: ems.van_rossum_distance(t), **options)
    with pytest.raises(ValueError, match="from another metric"):
        ems.screen_neurons(recording(), metric=lambda t: ems.spike_count_distance(t), **options)


def test_wrappers_of_different_functions_are_told_apart(tmp_path):
    def screen(function):
        options = {"checkpoint": tmp_path / "log", "n_shuffles": 0}
        ems.screen_neurons(recording(), metric=lambda trains: function(trains), **options)

    screen(ems.van_rossum_distance)
    with pytest.raises(ValueError, match="from another metric"):
        screen(ems.spike_count_distance)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"my notes\n", "not a checkpoint"),
        (b"\x89HDF\xff", "not a checkpoint"),
        (b'{"format": "elephant-metricspace checkpoint", "format_version": 99}\n', "newer"),
    ],
)
def test_other_files_are_refused_and_kept(content, message, tmp_path):
    (tmp_path / "log").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        ems.screen_neurons(recording(), checkpoint=tmp_path / "log")
    assert (tmp_path / "log").read_bytes() == content
