"""Screens of several sessions, the neurons' annotations, and the surrogate columns."""

import numpy as np
import pandas as pd
import pytest
import quantities as pq
import xarray as xr
from scipy.stats import false_discovery_control

import elephant_metricspace as ems

from ...samples import as_neo, experiment, segment

OPTIONS = {"parameters": {"cost_factor": [0, 16] * pq.Hz}, "n_shuffles": 39, "seed": 0}


def screen(trials, *labels, **options):
    return ems.screen_neurons(trials, *labels, **OPTIONS | options)


def two_days():
    return {"day 1": experiment(5, 2), "day 2": experiment(4, 3, n_classes=2, seed=1)}


def annotated(trials, *annotations):
    for trial in trials:
        for train, own in zip(trial.spiketrains, annotations, strict=True):
            train.annotations.update(own)
    return trials


def words(result):
    return " ".join(str(result).split())


def test_each_session_keeps_its_numbers_under_one_false_discovery_rate():
    together = screen(days := two_days())
    table, apart = together.table, [screen(each).table for each in days.values()]
    own = [name for name in apart[0] if not name.endswith("adjusted")]
    pd.testing.assert_frame_equal(table[own], pd.concat(apart, ignore_index=True)[own])
    assert list(table) == [*apart[0], "session"]
    assert table["session"].tolist() == ["day 1"] * 2 + ["day 2"] * 3
    assert table["p_adjusted"].values == pytest.approx(false_discovery_control(table["p_value"]))
    assert together.information.sel(neuron="day 2/n0").max() == table["peak"][2]
    assert "'day 1/n0'" in words(screen(days, n_shuffles=199))
    assert "23 in 2 session(s) of 8 to 15" in words(together)
    assert "only some of the trials" not in words(together)


def test_a_loaded_screen_draws_each_raster_with_its_own_classes(tmp_path):
    (result := screen(two_days())).save(tmp_path / "screen.nc")
    back = ems.load_result(tmp_path / "screen.nc")
    xr.testing.assert_identical(back.dataset, result.dataset)
    pd.testing.assert_frame_equal(back.table, result.table)
    rasters = back.plot().figure.axes[1:]
    found = {(x.get_title("left")[7:12], len(x.get_yticks())) for x in rasters}
    assert found == {("day 1", 3), ("day 2", 2)}


def test_labels_blocks_and_neurons_may_go_by_session():
    labels = {"day 1": np.arange(15) % 3, "day 2": "stimulus"}
    found = screen(two_days(), labels, blocks={"day 1": "run", "day 2": None}, neurons="n1")
    expected = screen(two_days()["day 1"], blocks="run", neurons="n1")
    assert found.table["separation_score"][0] == expected.table["separation_score"][0]
    for neurons in ("n2", {"session": "day 2", "name": "n2"}):
        assert screen(two_days(), neurons=neurons).table["session"].tolist() == ["day 2"]
    chosen = screen(two_days(), neurons={"day 1": 1, "day 2": [0, 2]})
    assert chosen.table["neuron"].tolist() == ["n1", "n0", "n2"]


def test_notes_and_warnings_name_their_session():
    days = two_days() | {"day 3": experiment(9), "day 4": experiment(10)}
    for name in ("day 3", "day 4"):
        for time, trial in enumerate(sorted(days[name], key=lambda x: x.annotations["stimulus"])):
            trial.annotate(event_time=2.0 * time * pq.s)
    days["day 1"] = [segment([x.spiketrains[0]], **x.annotations) for x in days["day 1"] * 2]
    with pytest.warns(UserWarning, match="In session 'day 1', 15 trial.s. are copies"):
        text = words(screen(days))
    assert "in session 'day 1', 15 trial(s) are copies" in text
    assert "in session 'day 3' (and likewise in 'day 4'), the classes are not mixed" in text


def test_a_lone_neuron_among_sessions_goes_on_tenfold():
    silent = [segment([as_neo([]) for _ in range(59)], stimulus=i % 2) for i in range(4)]
    table = screen({"silent": silent, "one": experiment()}, n_shuffles="auto").table
    assert table["separation_p_value"].iloc[-1] == 1 / 6001
    assert table["separation_p_adjusted"].iloc[-1] <= 0.05


@pytest.mark.parametrize(
    ("trials", "options", "message"),
    [
        ({}, {}, "empty mapping"),
        ({1: experiment(), "1": experiment()}, {}, "names that differ as text"),
        ({"a": experiment(), "b": experiment(1)}, {}, "In session 'b': .* at least 2 trials"),
        ({"a": experiment(), "b": 3}, {}, "In session 'b': trials must hold spike trains"),
        (two_days(), {"blocks": {"day 1": "run"}}, "no entry for the session 'day 2'"),
        (two_days(), {"neurons": "n7"}, "there is no neuron 'n7'"),
        (two_days(), {"window": [0, 2] * pq.s}, "In session 'day 1'"),
        (experiment(), {"surrogates": ["jitter"]}, "surrogates must be one of"),
    ],
)
def test_bad_input_is_named(trials, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        screen(trials, **options)


def test_annotations_follow_our_columns_and_replace_none(tmp_path):
    first = {"area": "=V1", "depth": 200 * pq.um, "peak": "broad", "shank": np.int8(1), "a/b": True}
    trials = annotated(experiment(4, 2), first | {"waveform": np.zeros(3)}, {"area": b"007"})
    for index, trial in enumerate(trials):
        trial.spiketrains[0].annotate(trial=index)
    plain, result = screen(experiment(4, 2)).table, screen(trials)
    result.save(tmp_path / "screen.nc")
    table = ems.load_result(tmp_path / "screen.nc").table
    assert list(table) == [*plain, "area", "depth (um)", "annotation_peak", "shank", "a/b"]
    pd.testing.assert_frame_equal(table[list(plain)], plain)
    assert table.iloc[0, -5:].tolist() == ["=V1", 200, "broad", 1, True]
    assert table.iloc[1, -4:].isna().all()
    result.to_csv(tmp_path / "screen.csv")
    assert pd.read_csv(tmp_path / "screen.csv", dtype=str)["area"].tolist() == ["'=V1", "007"]


def test_the_surrogate_columns_are_those_of_each_neurons_own_test(tmp_path):
    trials, log = experiment(4, 2), tmp_path / "log"
    result = screen(trials, surrogates=["exchange", "count"], n_surrogates=9, checkpoint=log)
    plain, analysis = screen(trials).table, ems.MetricSpaceAnalysis(trials, neurons=1, **OPTIONS)
    pd.testing.assert_frame_equal(result.table[list(plain)], plain)
    for kind, prefix in (("exchange", "exchange"), ("count", "count_surrogate")):
        test, row = analysis.surrogate_test(kind, 9), result.table.iloc[1]
        assert row[f"{prefix}_p_value"] == test.p_value
        assert row[f"{prefix}_peak"] == pytest.approx(test.information.max("cost_factor").mean())
    assert "9 exchange surrogates" in words(result)
    with pytest.raises(ValueError, match="n_surrogates was 9"):
        screen(trials, surrogates=["exchange", "count"], n_surrogates=5, checkpoint=log)


@pytest.mark.parametrize(
    "ask",
    [
        lambda trials: ems.factor_test(trials, ["stimulus", "run"], n_shuffles=39, seed=0),
        lambda trials: ems.reliability_test(trials, n_shuffles=39, seed=0),
    ],
    ids=["factors", "reliability"],
)
def test_the_linear_models_take_sessions_too(ask, tmp_path):
    days = {"day 1": experiment(4, 2), "day 2": experiment(6, 2, n_classes=2, seed=1)}
    ask(days).save(tmp_path / "result.nc")
    together = ems.load_result(tmp_path / "result.nc")
    table = together.to_dataframe()
    apart = pd.concat([ask(each).to_dataframe() for each in days.values()], ignore_index=True)
    own = list(apart.columns.drop("p_adjusted"))
    pd.testing.assert_frame_equal(table[own], apart[own])
    assert set(table) == {*apart, "session"}
    assert "24 in 2 session(s)" in words(together)
    assert together.plot().axes
