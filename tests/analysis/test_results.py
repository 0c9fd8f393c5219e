"""The contract that every kind of result keeps."""

import functools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
import quantities as pq
import xarray as xr
from matplotlib.figure import Figure

import elephant_metricspace as ems
from elephant_metricspace.analysis._output.report import KINDS

from ..samples import experiment

OPTIONS = {"n_shuffles": 99, "seed": 12345}
GRID = OPTIONS | {"parameters": {"cost_factor": [0, 4, 32] * pq.Hz}}


def trials(n_neurons=1):
    """The classes come in runs, and the neurons are said not to be recorded together."""
    found = sorted(experiment(n_neurons=n_neurons), key=lambda each: each.annotations["stimulus"])
    for index, trial in enumerate(found):
        trial.annotate(event_time=2.0 * index * pq.s, speed=index, pseudo_population=True)
    return found


def analysis(n_neurons=1, **options):
    return ems.MetricSpaceAnalysis(trials(n_neurons), **GRID | options)


MAKERS = {
    "analysis": lambda: analysis().run(),
    "screening": lambda: ems.screen_neurons(trials(2), **GRID),
    "surrogate test": lambda: analysis().surrogate_test("count", 3),
    "separation test": lambda: ems.separation_test(analysis().distances(), [0, 1] * 9, **OPTIONS),
    "time course": lambda: analysis().time_course(0.5 * pq.s),
    "population": lambda: ems.decode_population(trials(2), n_folds=2, **GRID),
    "conditions": lambda: ems.compare_conditions(trials(2), [0, 1] * 9, **GRID),
    "groups": lambda: ems.screen_neurons({"a": trials(2), "b": trials(2)}, **GRID).compare(
        [0, 1] * 2
    ),
    "population time course": lambda: ems.population_time_course(
        trials(2), 0.5 * pq.s, n_folds=2, **GRID
    ),
    "cross decoding": lambda: ems.decode_across(trials(2), [0, 1] * 9, n_folds=3, **GRID),
    "association test": lambda: ems.association_test(trials(), "speed", **GRID),
    "factor test": lambda: ems.factor_test(trials(2), "stimulus", covariates="speed", **OPTIONS),
    "reliability test": lambda: ems.reliability_test(trials(2), **OPTIONS),
}
BARE = {
    "pairwise": lambda: analysis().pairwise(),
    "standard_error": lambda: analysis().standard_error(),
    "peak_region": lambda: analysis().peak_region(),
    "sample_size_curve": lambda: analysis().sample_size_curve(3, n_repeats=np.int64(2)),
    "redundancy": lambda: analysis(2, metric="multineuron_boxcar").redundancy(),
}
each_kind = pytest.mark.parametrize("kind", MAKERS)


@functools.cache
def made(kind):
    return MAKERS[kind]()


def test_no_kind_is_left_out():
    assert set(MAKERS) == set(KINDS)
    assert {each.__name__ for each in KINDS.values()} <= set(ems.__all__)


@each_kind
def test_it_prints_its_seed_and_the_notes_on_its_design(kind):
    for text in (str(made(kind)), made(kind)._repr_html_()):
        text = " ".join(text.split())
        assert "12345" in text
        if kind != "separation test":  # It is given no trials.
            assert "no noise correlations" in text
            assert ("slow drift" in text) == (kind != "reliability test")  # It has no labels.


@each_kind
def test_it_has_a_table_and_a_picture(kind):
    result = made(kind)
    before, table = result.dataset.copy(deep=True), result.to_dataframe()
    assert isinstance(table, pd.DataFrame)
    assert table.size
    assert isinstance(result.plot().figure if kind == "screening" else result.plot(), Figure)
    xr.testing.assert_identical(result.dataset, before)


@each_kind
def test_it_comes_back_whole(kind, tmp_path):
    result = made(kind)
    result.save(tmp_path / "result.nc")
    for back in (ems.load_result(tmp_path / "result.nc"), pickle.loads(pickle.dumps(result))):
        assert type(back) is type(result)
        xr.testing.assert_identical(back.dataset, result.dataset)
        assert str(back) == str(result)
        pd.testing.assert_frame_equal(back.to_dataframe(), result.to_dataframe())


@each_kind
def test_its_seed_gives_it_again(kind):
    xr.testing.assert_identical(MAKERS[kind]().dataset, made(kind).dataset)


@pytest.mark.parametrize("call", BARE.values(), ids=BARE)
def test_a_bare_table_or_array_keeps_its_settings(call):
    settings = json.loads(call().attrs["settings"])
    assert (settings["seed"], settings["extent"]) == (12345, [0, 1])
    assert settings["parameters"]["cost_factor"]["value"] == [0, 4, 32]
