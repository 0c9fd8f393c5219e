"""Workload W: the wait for the compiler on first use."""

from pathlib import Path

import pandas as pd

from . import release
from .rows import Row


def _demo(version: Path) -> tuple[float, pd.Series]:
    """The seconds that an empty cache adds to the demo, and the information that it found."""
    folder = release.temporary_folder()
    command = ["-m", "elephant_metricspace", "demo", "--seed", "0", "--output"]
    release.python(version, *command, folder / "bytecode")
    cold, warm = (
        release.python(version, *command, folder / name, NUMBA_CACHE_DIR=str(folder / "cache"))[0]
        for name in ("cold", "warm")
    )
    return cold - warm, pd.read_csv(folder / "cold.csv")["information"]


def measure() -> list[Row]:
    """Ours, beside the release."""
    times, curves = zip(*map(_demo, release.versions()), strict=True)
    pd.testing.assert_series_equal(curves[0], curves[-1], rtol=0, atol=1e-9)
    title = "`demo` with an empty cache, less the same with a full one"
    return [Row("W", title, times[0], "", dict(zip(["release"], times[1:], strict=False)))]
