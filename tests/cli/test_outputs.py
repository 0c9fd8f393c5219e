import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import elephant_metricspace as ems

SCREEN = (
    "screen phy --sampling-rate 1000 --window 0 0.5 --event-table events.csv --shuffles 0 "
    "--output out"
)
# Says when it has drafted the numbers and is drawing, and goes on when it gets a line.
PAUSING = """
import sys
from matplotlib.figure import Figure
from elephant_metricspace._cli import main

def pause(figure, *arguments, save=Figure.savefig, **options):
    print("drawing", flush=True)
    input()
    save(figure, *arguments, **options)

Figure.savefig = pause
sys.exit(main(sys.argv[1:]))
"""
OUT_OF_MEMORY = """
import sys
from unittest.mock import patch
from elephant_metricspace._cli import main

with patch("elephant_metricspace.analysis._screen.question.compute", side_effect=MemoryError):
    sys.exit(main(sys.argv[1:]))
"""


def results():
    return {path.name: path.read_bytes() for path in Path().glob("out.*")}


def drafts():
    return set(Path().glob(".*.partial"))


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture
def earlier(command, session):
    """The files of an earlier run."""
    command(f"{SCREEN} --seed 1 --neurons 3")
    assert len(results()) == 3
    return results()


def test_a_screen_in_which_every_neuron_fails(earlier):
    words = [sys.executable, "-c", OUT_OF_MEMORY, *SCREEN.split()]
    process = subprocess.run(words, capture_output=True, text=True, check=False)
    assert (process.returncode, process.stdout) == (1, "")
    assert "Every neuron failed, so nothing was written. For '3': MemoryError" in process.stderr
    assert results() == earlier


@pytest.mark.parametrize("text", ["", "Allocation failed (probably too large)."])
def test_a_memory_error_gets_words(command, session, monkeypatch, text):
    monkeypatch.setattr("elephant_metricspace.io.read_recording", failing(MemoryError(text)))
    assert command(SCREEN, status=1).startswith("error: The computer ran out of memory")


@pytest.mark.parametrize(
    ("error", "status"), [(OSError(errno.ENOSPC, "No space left"), 1), (KeyboardInterrupt(), 130)]
)
def test_no_numbers_without_their_picture(command, earlier, monkeypatch, error, status):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", failing(error))
    message = command(SCREEN, status)
    assert ("Cannot write out.png: No space left." if status == 1 else "Interrupted") in message
    assert results() == earlier
    assert not drafts()


@pytest.mark.parametrize("has_earlier", [True, False])
def test_a_picture_that_is_held_open(command, session, monkeypatch, request, has_earlier):
    before = request.getfixturevalue("earlier") if has_earlier else {}

    def replace(source, target, replace=Path.replace):
        if target.suffix == ".png":
            raise PermissionError(errno.EACCES, "In use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    assert "Cannot write out.png: In use." in command(SCREEN, status=1)
    assert results() == before
    assert not drafts()


def test_the_drafts_of_a_killed_run_go_and_those_of_a_living_one_stay(command, earlier):
    def paused(line):
        words = [sys.executable, "-c", PAUSING, *line.split()]
        process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert "drawing\n" in process.stdout
        return process

    with paused(f"{SCREEN}-other") as living:
        in_use = drafts()
        with paused(SCREEN) as killed:
            killed.kill()
        assert drafts() > in_use > set()
        assert results() == earlier

        command(SCREEN)
        assert drafts() == in_use
        living.communicate("\n")
    assert living.returncode == 0
    assert len(ems.load_result("out-other.nc").table) == 2
    assert not drafts()


def test_a_draft_without_a_lock_goes_once_it_is_old(command, session):
    old, young, other = (Path(f".{name}.partial") for name in ("a" * 16, "b" * 16, "notes"))
    for path in (old, young, other):
        path.touch()
        os.utime(path, (2**32, 2**32) if path is young else (0, 0))
    command(SCREEN)
    assert drafts() == {young, other}


def test_two_commands_at_once_leave_two_results(command, session):
    line = SCREEN.replace("screen", "analyze").removesuffix(" --output out")
    words = [sys.executable, "-c", PAUSING, *f"{line} --neurons 3".split()]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as first:
        assert "drawing\n" in first.stdout
        assert "Wrote phy-analysis-2.png" in command(f"{line} --neurons 7")
        first.communicate("\n")
    assert first.returncode == 0
    saved = [ems.load_result(f"phy-analysis{number}.nc") for number in ("", "-2")]
    assert [result.settings["neurons"] for result in saved] == [["3"], ["7"]]
    assert not list(Path().glob(".*"))


def test_a_failed_command_frees_its_name(command, session, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", failing(KeyboardInterrupt()))
    before = set(Path().iterdir())
    command(SCREEN.removesuffix(" --output out"), status=130)
    assert set(Path().iterdir()) == before
