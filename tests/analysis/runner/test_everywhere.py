"""Each repeated question gives the same numbers wherever it runs, and however often it stops."""

import functools
import os
import re
import signal
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Executor, Future
from pathlib import Path

import pytest
import quantities as pq
import xarray as xr

import elephant_metricspace as ems
from elephant_metricspace.analysis._output import report
from elephant_metricspace.analysis._runner import checkpoint

from ...samples import experiment

ROOT = Path(__file__).parents[3]
SETTINGS = {"parameters": {"cost_factor": [0, 4, 32] * pq.Hz}, "n_shuffles": 39, "seed": 0}


def time_course(*, step=0.25, executor=None, checkpoint=None, **options):
    analysis = ems.MetricSpaceAnalysis(experiment(), **SETTINGS | options)
    return analysis.time_course(step * pq.s, executor=executor, checkpoint=checkpoint)


def population(*, n_folds=3, **options):
    return ems.decode_population(experiment(n_neurons=4), n_folds=n_folds, **SETTINGS | options)


def population_course(**options):
    trials = experiment(n_neurons=2)
    return ems.population_time_course(trials, 0.25 * pq.s, n_folds=3, **SETTINGS | options)


def across(*, conditions=(0,) * 9 + (1,) * 9, **options):
    return ems.decode_across(experiment(n_neurons=4), conditions, n_folds=3, **SETTINGS | options)


def screen(**options):
    return ems.screen_neurons(experiment(n_neurons=4), **SETTINGS | options)


def sessions(**options):
    trials = {"a": experiment(n_neurons=3), "b": experiment(4, n_classes=2)}
    return ems.screen_neurons(trials, surrogates=["exchange"], n_surrogates=2, **SETTINGS | options)


def conditions(**options):
    trials = experiment(n_neurons=4)
    return ems.compare_conditions(trials, [0, 1] * 9, match_rates=True, **SETTINGS | options)


def factors(**options):
    trials, options = experiment(n_neurons=4), {"n_shuffles": 39, "seed": 0} | options
    return ems.factor_test(trials, ["stimulus", "run"], **options)


def reliability(**options):
    windows = {"window": [0.5, 1] * pq.s, "baseline": 0 * pq.s, "n_shuffles": 39, "seed": 0}
    return ems.reliability_test(experiment(n_neurons=4), **windows | options)


# Each has four parts.
QUESTIONS = {
    each.__name__: each
    for each in (
        *(time_course, population, population_course, across, screen),
        *(sessions, conditions, factors, reliability),
    )
}
each_question = pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)


@functools.cache
def expected(ask):
    return ask(n_jobs=1).dataset


def n_records(path):
    return Path(path).read_text().count("\n") - 1


def die_after_two_records(name, path):
    add = checkpoint.Checkpoint.add

    def fatal(*arguments):
        add(*arguments)
        if n_records(path) == 2:
            os.kill(os.getpid(), signal.SIGKILL)

    checkpoint.Checkpoint.add = fatal
    QUESTIONS[name](checkpoint=path)


class Counting(Executor):
    """Works at once, but as if the worker of the first `n_lost` tasks had died."""

    def __init__(self, n_lost=0):
        self.n_lost, self.n_tasks = n_lost, 0

    def submit(self, function, task):
        future, self.n_tasks = Future(), self.n_tasks + 1
        if self.n_tasks <= self.n_lost:
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(function(task))
        return future


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    folder = tmp_path_factory.mktemp("dask")
    with (
        LocalCluster(host="127.0.0.1", local_directory=folder, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@each_question
def test_threads_and_dask_give_the_same_numbers(ask, client):
    xr.testing.assert_identical(ask(n_jobs=3).dataset, expected(ask))
    xr.testing.assert_identical(ask(executor=client).dataset, expected(ask))


@each_question
def test_a_killed_call_resumes(ask, tmp_path):
    path, executor = str(tmp_path / "log"), Counting()
    code = f"from {__name__} import *; die_after_two_records({ask.__name__!r}, {path!r})"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == -signal.SIGKILL
    resumed = ask(checkpoint=path, executor=executor, seed=None)
    xr.testing.assert_identical(resumed.dataset, expected(ask))
    assert executor.n_tasks == 2


@each_question
def test_a_dead_worker_loses_no_finished_record(ask, tmp_path):
    with pytest.raises(BrokenExecutor):
        ask(checkpoint=tmp_path / "log", executor=Counting(n_lost=2))
    assert n_records(tmp_path / "log") == 2
    xr.testing.assert_identical(ask(checkpoint=tmp_path / "log").dataset, expected(ask))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (screen, population, "another question: 'screening'"),
        (population, time_course, "another question"),
        (across, functools.partial(across, conditions=[0, 1] * 9), "trial_conditions was"),
        (population, functools.partial(population, n_folds=2), "n_folds was 3"),
        (time_course, functools.partial(time_course, step=0.5), "step was 0.25"),
        (time_course, functools.partial(time_course, blocks="run"), "other data"),
    ],
)
def test_another_calls_checkpoint_is_refused_and_kept(first, second, message, tmp_path):
    first(checkpoint=(path := tmp_path / "log"))
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        second(checkpoint=path)
    assert path.read_bytes() == before


def test_the_manuals_new_question_gets_all_that_the_runner_has(client, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    source = re.search(r"## Adding a question.*?```python\n(.*?)```", page, re.DOTALL)[1]
    monkeypatch.setattr(report, "KINDS", kinds := dict(report.KINDS))
    monkeypatch.setattr("elephant_metricspace.analysis._loading.KINDS", kinds)
    exec(source, names := {"__name__": "__main__", "__package__": f"{ems.__name__}.analysis._q"})

    trials = ems.pseudo_population([experiment(seed=0), experiment(seed=1)], seed=0)
    ask = functools.partial(names["diameter"], trials, 0.5 * pq.s, seed=0)
    result = ask(executor=client, checkpoint=tmp_path / "log")
    xr.testing.assert_identical(result.dataset, ask().dataset)
    assert n_records(tmp_path / "log") == 2 * 2
    analysis = ems.MetricSpaceAnalysis(trials, neurons=1, window=[0, 0.5] * pq.s)
    point = result.dataset["diameter"].isel(neuron=1).sel(stop=0.5, cost_factor=8)
    assert point == pytest.approx(analysis.distances(cost_factor=8 * pq.Hz).max())
    assert "no noise correlations" in str(result)
    result.save(tmp_path / "result.nc")
    assert ems.load_result(tmp_path / "result.nc").to_dataframe().equals(result.to_dataframe())
    assert result.plot().axes
