import functools
import importlib.util
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]

os.environ["MPLBACKEND"] = "agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("hypothesis"):  # Its trains may repeat a time, as padding does.
            item.add_marker(pytest.mark.filterwarnings("ignore:.*looks like padding"))
    if not (importlib.util.find_spec("pyspike") or os.environ.get("CI")):
        for item in items:
            if "kreuz" in item.nodeid:
                item.add_marker(pytest.mark.skip(reason="needs the extra pyspike"))


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = Path(os.environ.get("ELEPHANT_METRICSPACE_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "statoolkit").is_dir():
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing("needs the public recordings: set ELEPHANT_METRICSPACE_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def toolkit(data):
    """Reads one of the Spike Train Analysis Toolkit's recordings by name."""
    from elephant_metricspace.io import read_statoolkit

    return functools.cache(lambda name: read_statoolkit(data / "statoolkit" / f"{name}.stam"))


@pytest.fixture
def on_several_threads(monkeypatch):
    """Shares out even the smallest work, and fails the test unless several threads did some.

    There seem to be three cores. Each thread of a kernel is dealt one item before they all turn
    to the common queue, since the first to start would otherwise finish small work alone.
    """
    from numba.extending import is_jitted

    from elephant_metricspace._core.runtime import threads, work_queue

    teams = []

    class Pool(ThreadPoolExecutor):
        def __init__(self, n_threads):
            super().__init__(n_threads)
            self.start, self.team = threading.Barrier(n_threads), set()
            teams.append(self.team)

        def submit(self, function, *arguments):
            if not is_jitted(function):
                return super().submit(self.call, function, *arguments)
            queue, *rest = arguments
            item = work_queue.n_claimed(queue)
            own = work_queue.new_queue(item + 1)
            own[work_queue._CLAIMED], queue[work_queue._CLAIMED] = item, item + 1
            return super().submit(self.run_kernel, function, own, queue, rest)

        def call(self, function, *arguments):
            self.team.add(threading.get_ident())
            return function(*arguments)

        def run_kernel(self, kernel, own, queue, arguments):
            self.start.wait(60)
            self.call(kernel, own, *arguments)
            kernel(queue, *arguments)

    monkeypatch.setattr(threads, "ThreadPoolExecutor", Pool)
    monkeypatch.setattr(threads, "_usable_cores", lambda: 3)
    monkeypatch.setattr(threads, "_WORTH_THREADS_NANOSECONDS", 0)
    monkeypatch.setattr(threads, "_NEEDS_WATCHING_NANOSECONDS", 0)
    yield
    assert max(map(len, teams), default=0) > 1, "No work was shared among threads."


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
