"""Runs this checkout and the last release, from the git history, in processes of their own."""

import atexit
import functools
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

from .peers import Rival

COMMIT = "e924b4f"
ROOT = Path(__file__).parents[1]


def temporary_folder() -> Path:
    """One that is removed when the benchmarks end."""
    temporary = tempfile.TemporaryDirectory()
    atexit.register(temporary.cleanup)
    return Path(temporary.name)


@functools.cache
def folder() -> Path | None:
    """Where the release's package is unpacked; None if there is no git history."""
    command = ["git", "archive", COMMIT, "elephant_metricspace"]
    try:
        archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(place := temporary_folder(), filter="data")
    return place


def versions() -> list[Path]:
    """The folder of our package, and then that of the release's if it is there."""
    return [place for place in (ROOT, folder()) if place]


@functools.cache
def _environment() -> dict[str, str]:
    """The working folder comes first on the path, so only the benchmarks come from the checkout.

    Both versions keep their bytecode, as an installation does.
    """
    bytecode = os.environ.get("PYTHONPYCACHEPREFIX") or str(temporary_folder())
    own = {"PYTHONPATH": str(ROOT), "PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
    return os.environ | own


def python(version: Path, *arguments: object, **variables: str) -> tuple[float, str]:
    """The seconds that a whole process takes with one of the `versions`, and what it printed."""
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    finished = subprocess.run(
        command, cwd=version, env=_environment() | variables, capture_output=True, text=True
    )
    if finished.returncode:
        raise RuntimeError(f"A process in {version} failed:\n{finished.stderr}")
    return time.perf_counter() - start, finished.stdout


def rival(name: str) -> list[Rival]:
    """One of the functions in `calls`, as the release computes it."""
    if (place := folder()) is None:
        return []
    worker = subprocess.Popen(
        [sys.executable, "-m", "benchmarks.calls", name],
        cwd=place,
        env=_environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    atexit.register(worker.communicate)
    if not Path(worker.stdout.readline().strip()).is_relative_to(place.resolve()):
        raise RuntimeError(f"Release {COMMIT} could not be started.")

    def best_time(budget: float) -> float:
        print(budget, file=worker.stdin, flush=True)
        return float(worker.stdout.readline())

    return [Rival("release", lambda: np.load(place / "result.npy"), timer=best_time)]
