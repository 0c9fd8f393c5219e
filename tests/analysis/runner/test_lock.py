import errno
import multiprocessing
import os
import signal
import subprocess
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import filelock
import pytest

import elephant_metricspace as ems

from ...core.processes import posix, python
from ...samples import experiment

ROOT = Path(__file__).parents[3]


def screen(path, seed=0, **options):
    trials = experiment(n_neurons=3, seed=seed)
    return ems.screen_neurons(trials, metric="spike_count", checkpoint=path, seed=0, **options)


class Waiting(ThreadPoolExecutor):
    """Calls a function in the middle of a screen."""

    def __init__(self, meanwhile):
        super().__init__(1)
        self.meanwhile = meanwhile

    def submit(self, *task):
        meanwhile, self.meanwhile = self.meanwhile, lambda: None
        meanwhile()
        return super().submit(*task)


def race(path, seed):
    """Start at a line of input. Whoever gets the checkpoint holds it until a second line."""
    print("ready", flush=True)
    input()
    try:
        screen(path, seed, executor=Waiting(lambda: print("running", flush=True) or input()))
    except BlockingIOError:
        print("refused", flush=True)


def hang_with_a_forked_worker(path):
    workers = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))

    def hang():
        print(workers.submit(os.getpid).result(), flush=True)
        time.sleep(300)

    screen(path, executor=Waiting(hang))


def start(call):
    return python(f"from {__name__} import *; {call}", stdin=subprocess.PIPE, cwd=ROOT)


def test_of_two_processes_that_start_together_one_is_refused(tmp_path):
    path = str(tmp_path / "log")
    with start(f"race({path!r}, 0)") as first, start(f"race({path!r}, 1)") as second:
        assert first.stdout.readline() == second.stdout.readline() == "ready\n"
        for process in (first, second):
            print(file=process.stdin, flush=True)
        said = [process.stdout.readline().strip() for process in (first, second)]
        assert sorted(said) == ["refused", "running"]
        winner = said.index("running")
        (first, second)[winner].communicate("\n")
    assert Path(path).read_text().count("\n") == 1 + 3
    assert screen(path, winner).dataset.identical(screen(None, winner).dataset)


@posix
def test_a_killed_screen_leaves_no_lock_though_its_worker_lives_on(tmp_path):
    path = tmp_path / "log"
    with start(f"hang_with_a_forked_worker({str(path)!r})") as process:
        worker = int(process.stdout.readline())
        try:
            with pytest.raises(BlockingIOError, match="in use by another call"):
                screen(path)
            process.kill()
            process.wait()
            assert screen(path).dataset.identical(screen(None).dataset)
        finally:
            process.kill()
            os.kill(worker, signal.SIGKILL)


@posix
def test_another_thread_is_refused_under_any_name_of_the_file(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "log")
    inside, done = threading.Event(), threading.Event()
    with Waiting(lambda: inside.set() or done.wait(60)) as waiting, ThreadPoolExecutor(1) as pool:
        first = pool.submit(screen, tmp_path / "log", executor=waiting)
        assert inside.wait(60)
        try:
            for name in ("log", "link"):
                with pytest.raises(BlockingIOError, match="a checkpoint of its own"):
                    screen(tmp_path / name, seed=1)
            screen(tmp_path / "another", seed=1)
        finally:
            done.set()
        assert first.result().dataset.identical(screen(tmp_path / "link").dataset)


def test_a_screen_that_fails_frees_the_checkpoint(tmp_path):
    with pytest.raises(TypeError, match="executor must be") as kept_by_a_notebook:
        screen(tmp_path / "log", executor=4)
    assert len(screen(tmp_path / "log").table) == 3
    assert kept_by_a_notebook.tb


def test_where_nothing_can_be_locked_the_screen_warns_and_runs(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", fail)
    with pytest.warns(UserWarning, match="cannot be locked.*No locks available"):
        assert len(screen(tmp_path / "log").table) == 3


def test_a_missing_folder_is_not_created(tmp_path):
    with pytest.raises(FileNotFoundError, match="Create it first"):
        screen(tmp_path / "slip" / "log")
    assert not list(tmp_path.iterdir())


@posix
def test_without_flock_no_marker_is_left_to_block_another_host(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", fail)
    (tmp_path / ".log.lock").write_text("1\nanother-host\n")
    with pytest.warns(UserWarning, match="cannot be locked"):
        assert len(screen(tmp_path / "log").table) == 3


def test_a_failed_write_names_the_checkpoint(tmp_path, monkeypatch):
    def fill_disk():
        def fail(_):
            raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", fail)

    with pytest.raises(OSError, match="Cannot write .*log: No space left"):
        screen(tmp_path / "log", executor=Waiting(fill_disk))
