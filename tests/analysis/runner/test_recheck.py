"""A custom metric is run, changed and run again on one checkpoint."""

import functools
import sys
import types
from pathlib import Path

import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems

from ...samples import experiment

FIXTURES = Path(__file__).parents[1] / "fixtures"
TRIALS = [[[0.1] * n * pq.s, [0.2] * (n % 2) * pq.s] for n in range(6)]
CALLS = {
    "screen": ems.screen_neurons,
    "population": functools.partial(ems.decode_population, n_folds=2),
    "time course": lambda trials, checkpoint, **options: ems.MetricSpaceAnalysis(
        trials, neurons=0, **options
    ).time_course(0.5 * pq.s, checkpoint=checkpoint),
}


def screen(metric, path):
    return ems.screen_neurons(TRIALS, [0, 1] * 3, metric=metric, checkpoint=path, n_shuffles=0)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_metric_whose_mapped_file_changed_is_refused(call, tmp_path):
    cost = np.memmap(tmp_path / "cost", float, "w+", shape=1)
    cost[0] = 2.0

    def metric(trains):
        return ems.victor_purpura_distance(trains, np.memmap(tmp_path / "cost", float)[0] * pq.Hz)

    path = tmp_path / "log"
    ask = functools.partial(call, experiment(n_neurons=2), metric=metric, checkpoint=path)
    first, before = ask(n_shuffles=19), path.read_bytes()
    assert ask(n_shuffles=19).dataset.identical(first.dataset)
    cost[0] = 2.1
    path.write_bytes(before := before + b'{"torn')
    with pytest.raises(ValueError, match="from another metric"):
        ask(n_shuffles=19)
    assert path.read_bytes() == before


def test_silent_neurons_hide_no_change_and_few_are_computed_again(tmp_path):
    trials = [[[] * pq.s] * 30 + [each.times for each in t.spiketrains] for t in experiment(3, 6)]
    cost, calls = 2.0, []

    def metric(trains):
        calls.append(1)
        return ems.victor_purpura_distance(trains, cost * pq.Hz)

    options = {"metric": metric, "checkpoint": tmp_path / "log", "n_shuffles": 0}
    for _ in range(2):
        ems.screen_neurons(trials, [0, 1, 2] * 3, **options)
    assert len(calls) == 36 + 4
    cost = 9.0
    with pytest.raises(ValueError, match="from another metric"):
        ems.screen_neurons(trials, [0, 1, 2] * 3, **options)


def test_a_metric_that_draws_at_random_resumes_with_a_warning(tmp_path):
    rng = np.random.default_rng(0)

    def metric(trains):
        return ems.spike_count_distance(trains) + rng.random((6, 6)) * (1 - np.eye(6))

    first = screen(metric, tmp_path / "log")
    with pytest.warns(UserWarning, match="cannot tell whether it has changed"):
        assert screen(metric, tmp_path / "log").dataset.identical(first.dataset)


def test_version_1_with_a_custom_metric_resumes(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "script", script := types.ModuleType("script"))
    script.distance = ems.spike_count_distance
    exec("def metric(trains): return distance(trains)", vars(script))
    (tmp_path / "log").write_bytes((FIXTURES / "checkpoint-1-custom.jsonl").read_bytes())
    assert "from a checkpoint of 0.1.0" in str(screen(script.metric, tmp_path / "log"))


def test_a_partial_of_a_built_in_metric_outlives_a_move_of_its_code(tmp_path):
    (tmp_path / "log").write_bytes((FIXTURES / "checkpoint-1-partial.jsonl").read_bytes())
    metric = functools.partial(ems.van_rossum_distance, time_constant=0.1 * pq.s)
    assert "from a checkpoint of 0.1.0" in str(screen(metric, tmp_path / "log"))
