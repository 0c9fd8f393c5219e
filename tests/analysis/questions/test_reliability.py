import numpy as np
import pytest
import quantities as pq

import elephant_metricspace as ems

from ...samples import as_neo

OPTIONS = {"n_shuffles": 199, "seed": 0}
COMPARED = OPTIONS | {"window": [0, 1] * pq.s, "baseline": -1 * pq.s}


def trains(before=10, after=10, jitter=None, seed=0):
    """From -1 to 1 s, with a spike at 0.3 s if it has a jitter."""
    rng, found = np.random.default_rng(seed), []
    for _ in range(30):
        locked = [] if jitter is None else [rng.normal(0.3, jitter)]
        times = [*-rng.random(rng.poisson(before)), *rng.random(rng.poisson(after)), *locked]
        found.append(as_neo(np.sort(times), t_start=-1.0))
    return found


def raster(step, seed=0):
    rng, ticks = np.random.default_rng(seed), np.arange(-1, 1, step)
    return [as_neo(ticks[rng.random(len(ticks)) < 0.4], t_start=-1.0) for _ in range(100)]


@pytest.mark.parametrize("options", [OPTIONS, COMPARED])
def test_a_locked_spike_is_found_with_its_time_scale(options):
    result = ems.reliability_test(trains(jitter=0.002), **options)
    assert result.p_value <= 0.01
    assert 0.002 < result.to_dataframe()["time_scale"][0] < 0.005
    assert result.reliability.dims == ("neuron", "time_constant")
    flat = ems.reliability_test(trains(), **options)
    assert flat.p_value > 0.05
    assert flat.to_dataframe()["time_scale"].isna().all()
    assert np.abs(flat.reliability).max() < 0.05


def test_only_a_baseline_shows_a_steady_rise():
    given = trains(after=20)
    assert ems.reliability_test(given, **COMPARED).p_value <= 0.01
    assert ems.reliability_test(given, **COMPARED | {"baseline": None}).p_value > 0.05


@pytest.mark.parametrize("options", [OPTIONS, COMPARED])
def test_a_coarse_clock_is_no_response(options):
    result = ems.reliability_test(raster(0.01), **options)
    assert result.dataset["time_constant"][0] == 0.01
    assert result.p_value > 0.05


def test_a_silent_neuron_among_others():
    trials = list(zip(trains(0, 0), trains(jitter=0.002), trains(seed=1), strict=True))
    result = ems.reliability_test(trials, **OPTIONS)
    table = result.to_dataframe()
    assert table["p_value"][0] == 1
    assert result.reliability[0].isnull().all()
    assert result.p_value == table["p_adjusted"][1] == 3 * table["p_value"][1]
    assert "in 1 of 3 neurons: '1'" in str(result)
    assert result.plot().axes


@pytest.mark.parametrize("options", [{"n_shuffles": 0}, {"window": [0, 0.1] * pq.ms}])
def test_nothing_to_say(options):
    result = ems.reliability_test(trains(), **OPTIONS | options)
    assert not result.p_value < 1
    assert "not " in str(result)
    assert result.plot().axes


def test_a_lone_neuron_among_many_gets_the_draws_that_it_needs():
    columns = [trains(3, 3, seed=seed) for seed in range(59)] + [trains(1, 1, 0.002, 59)]
    result = ems.reliability_test(list(zip(*columns, strict=True)), n_shuffles="auto", seed=0)
    table = result.to_dataframe()
    assert table.index[table["p_adjusted"] <= 0.05].tolist() == [59]
    assert table["n_shuffles"][59] == 6100
    assert table["n_shuffles"].median() < 200


def test_the_reason_is_kept_if_every_neuron_fails(monkeypatch):
    monkeypatch.setattr("elephant_metricspace._linear_model.FlatRate", lambda *_: 1 / 0)
    assert "ZeroDivisionError" in str(ems.reliability_test(trains(), **OPTIONS))


def test_a_checkpoint_knows_the_baselines_spikes(tmp_path):
    given = trains()
    ems.reliability_test(given, checkpoint=tmp_path / "log", **COMPARED)
    given[0] = given[0][1:]
    with pytest.raises(ValueError, match="other data"):
        ems.reliability_test(given, checkpoint=tmp_path / "log", **COMPARED)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (trains(), {"baseline": -2 * pq.s}, "baseline from -2 to -1 s runs past what was recorded"),
        (trains(), {"baseline": -0.5 * pq.s}, "overlaps the window"),
        (trains(), {"baseline": [-1, 0] * pq.s}, "the start of a window"),
        (trains(), {"window": None}, "pass window="),
        (raster(0.01), {"window": [0, 0.5] * pq.s, "baseline": -0.505 * pq.s}, "step of 10 ms"),
        ([each.times for each in trains()], {"window": None, "baseline": None}, "Pass window="),
        (trains()[:1], {}, "single trial"),
    ],
)
def test_bad_input(given, options, message):
    with pytest.raises(ValueError, match=message):
        ems.reliability_test(given, **COMPARED | options)


def test_a_train_that_was_repeated_with_a_known_jitter(toolkit):
    result = ems.reliability_test(toolkit("inforate_rep"), **OPTIONS)
    assert result.to_dataframe()["time_scale"][0] == pytest.approx(0.89e-3, abs=5e-6)
    found = result.reliability.sel(time_constant=[0.001, 0.016])
    np.testing.assert_allclose(found, [[0.565, 0.958]], atol=5e-4)
