import functools
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import quantities as pq
from elephant.parallel import SingleProcess
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.stats import false_discovery_control, gmean

import elephant_metricspace as ems

from ...samples import as_neo, experiment, random_trains, segment

SETTINGS = {"parameters": {"cost_factor": [0, 4, 32] * pq.Hz}, "n_shuffles": 39, "seed": 0}


def recording():
    return experiment(n_neurons=6)


@pytest.fixture(scope="module")
def expected():
    return ems.screen_neurons(recording(), **SETTINGS)


def fatal_once(trains, cost_factor, *, marker):
    """The spike time metric, but the first process to reach neuron n3 is killed."""
    if trains[0].name == "n3" and not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return ems.victor_purpura_distance(trains, cost_factor)


def test_a_row_is_that_neurons_own_analysis(expected):
    table = expected.table
    row = table.iloc[4]
    result = ems.MetricSpaceAnalysis(recording(), neurons=4, **SETTINGS).run()
    interval = ems.MetricSpaceAnalysis(recording(), neurons=4, metric="spike_interval", **SETTINGS)
    assert row["neuron"] == "n4"
    assert row["n_spikes"] == sum(len(trial.spiketrains[4]) for trial in recording())
    assert (row["peak"], row["corrected_peak"]) == (result.peak, result.corrected_peak)
    assert row["best_cost_factor"] * pq.Hz == result.best_parameters["cost_factor"]
    assert (row["p_value"], row["count_p_value"]) == (result.p_value, result.p_values[0])
    assert (row["count_information"], row["interval_peak"]) == (
        result.information[0],
        interval.run().peak,
    )
    assert_allclose(expected.information.sel(neuron="n4"), result.information)
    assert (row["separation_p_value"], row["timing_p_value"]) == (
        result.separation_p_value,
        result.timing_p_value,
    )
    for test in ("", "separation_", "timing_"):
        assert_allclose(
            table[f"{test}p_adjusted"], false_discovery_control(table[f"{test}p_value"])
        )


def test_the_verdict_names_the_neurons_and_shows_their_spikes(tmp_path):
    noise = as_neo(random_trains([6] * 18, seed=1), name="noise")
    trials = [
        segment([other, *trial.spiketrains[: index > 2]], **trial.annotations)
        for index, (trial, other) in enumerate(zip(experiment(), noise, strict=True))
    ]
    ems.screen_neurons(trials, **SETTINGS | {"n_shuffles": 99}).save(tmp_path / "screen.nc")
    screen = ems.load_result(tmp_path / "screen.nc")
    assert "in 1 of 2 neurons: 'n0'" in str(screen).splitlines()[1]
    assert "Finding a single one" not in str(screen)
    _, strongest, _ = screen.plot().figure.axes
    assert strongest.get_title("left").startswith("Neuron n0")
    drawn = [tick[0, 0] for each in strongest.collections for tick in each.get_segments()]
    spikes = np.concatenate([trial.spiketrains[1].magnitude for trial in trials[3:]])
    assert_allclose(np.sort(drawn), np.sort(spikes))
    assert strongest.get_ylim() == (14.5, -0.5)


def test_too_few_shuffles_are_pointed_out(expected):
    text = " ".join(str(expected).split())
    assert "no fewer than 3 neurons at a time" in text
    assert "takes 119 shuffles" in text


def test_regular_errors_are_marked_and_are_no_finding(expected):
    twins = as_neo([[(trial // 2) / 20] for trial in range(36)])  # Always in the other class.
    screen = ems.screen_neurons(twins, [0, 1] * 18, **SETTINGS)
    assert screen.table.loc[0, ["peak_accuracy", "below_guessing"]].tolist() == [0, True]
    assert "in 0 of 1 neurons" in str(screen)
    assert not expected.table["below_guessing"].any()


def test_each_neuron_has_its_own_extent(expected):
    trials = [[as_neo([0.1 + i / 20], 0.5), as_neo([1 + i / 20], 2)] for i in range(6)]
    screen = ems.screen_neurons(trials, [0, 1] * 3, **SETTINGS)
    assert screen.table["extent_stop"].tolist() == [0.5, 2]
    assert screen.settings["window"] is None
    assert "0 to 0.5 s" not in str(screen)
    assert "stop at 0.5 to 2 s" in " ".join(str(screen).split())
    assert "0 to 1 s" in str(expected)


def test_the_population_summary(expected):
    table, row = expected.table, expected.population.loc["victor_purpura"]
    at_peak = expected.dataset["corrected"].sel(cost_factor=expected.dataset["best_cost_factor"])
    timed = table["best_cost_factor"][table["best_cost_factor"] > 0]
    assert row["fraction_significant"] == (table["p_value"] <= 0.05).mean()
    assert row["mean_corrected"] == pytest.approx(float(at_peak.mean()))
    assert row["best_rate"] == pytest.approx(gmean(timed))
    assert row["best_rate_error"] == pytest.approx(np.exp(np.log(timed).sem()))


def test_silent_partial_and_failing_neurons_keep_their_rows():
    trials = []
    for index, trial in enumerate(experiment()):
        [good] = trial.spiketrains
        trains = [good.copy(), as_neo([], name="silent"), as_neo([np.nan], name="broken")]
        trains.append(as_neo(np.linspace(0, 1, 300), name="dense"))
        trains += [as_neo(good.magnitude, name="late")] * (index >= 3)
        trials.append(segment(trains, **trial.annotations))
    screen = ems.screen_neurons(trials, metric="spike_motif", **SETTINGS)
    table = screen.table.set_index("neuron")
    assert table.loc["silent", ["n_spikes", "peak", "p_value", "error"]].tolist() == [0, 0, 1, ""]
    assert table.loc["late", ["n_trials", "error"]].tolist() == [15, ""]
    assert "spike time of nan" in table.loc["broken", "error"]
    assert "limit of spike_motif_distance" in table.loc["dense", "error"]
    assert table["p_adjusted"].isna().tolist() == [False, False, True, True, False]
    assert "1 silent and 2 failed" in str(screen)
    assert "1 neuron(s) have only some of the trials, at least 15" in " ".join(str(screen).split())
    assert screen.plot().images[0].get_array().shape == (5, 3)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"window": [0, 2] * pq.s}, ValueError, "runs past"),
        ({"parameters": {"cost_factor": [1, 2]}}, TypeError, "must be a rate"),
        ({"metric": "multineuron_boxcar"}, ValueError, "one neuron at a time"),
        ({"shuffles": 5}, TypeError, "no option 'shuffles'.*'n_shuffles'"),
        ({"executor": 4}, TypeError, "pass n_jobs"),
    ],
)
def test_a_fault_in_the_call_is_raised(options, error, message):
    with pytest.raises(error, match=message):
        ems.screen_neurons(recording(), **options)


def test_the_table_is_the_same_on_any_executor(expected):
    spawning = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, spawning) as processes:
        for options in [
            {"n_jobs": 1},
            *({"executor": e} for e in (threads, processes, SingleProcess())),
        ]:
            screen = ems.screen_neurons(recording(), **SETTINGS, **options)
            assert screen.dataset.identical(expected.dataset)


def test_dask_even_when_a_worker_is_killed(expected, tmp_path):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", local_directory=tmp_path, **options) as cluster,
        Client(cluster) as client,
    ):
        screen = ems.screen_neurons(recording(), executor=client, **SETTINGS)
        assert screen.dataset.identical(expected.dataset)
        from elephant_metricspace._core.runtime.threads import thread_count

        assert client.submit(thread_count, None).result() == 1
        metric = functools.partial(fatal_once, marker=tmp_path / "killed")
        table = ems.screen_neurons(recording(), executor=client, metric=metric, **SETTINGS).table
    assert (tmp_path / "killed").exists()
    assert_frame_equal(table, expected.table[table.columns], check_exact=True)
