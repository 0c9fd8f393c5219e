"""Public recordings against values from the Spike Train Analysis Toolkit's own routines."""

import json

import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import elephant_metricspace as ems

ENTRIES = {
    "taste": {},
    "synth": {},
    "taste_interval": {"metric": "spike_interval"},
    "synth_interval": {"metric": "spike_interval"},
    "phase_site1": {"neurons": 0},
    "phase_site2": {"neurons": 1},
    "phase": {"metric": "multineuron_victor_purpura"},
}


@pytest.fixture(scope="module")
def references(data):
    return json.loads((data / "statoolkit" / "reference_values.json").read_text())


def analysis_of(entry, references, toolkit):
    reference = references[entry]
    parameters = {"cost_factor": np.unique(reference["q"]) * pq.Hz}
    if "k" in reference:
        parameters["relabel_cost"] = np.unique(reference["k"])
    return ems.MetricSpaceAnalysis(
        toolkit(entry.partition("_")[0]),
        "category",
        window=reference["window"] * pq.s,
        parameters=parameters,
        n_shuffles=19,
        seed=0,
        **ENTRIES[entry],
    )


def test_every_reference_is_used(references):
    assert set(references) == set(ENTRIES)


@pytest.mark.parametrize("entry", ENTRIES)
def test_reference_values(entry, references, toolkit):
    reference, analysis = references[entry], analysis_of(entry, references, toolkit)
    result = analysis.run()
    assert_allclose(result.confusion.values.reshape(-1, 4, 4), reference["confusion"], atol=1e-9)
    assert_allclose(
        result.information.values.ravel(), reference["information_plugin_bits"], atol=1e-9
    )
    problem = analysis._problem
    stack = problem.measure.distances(problem.responses, problem.grid.axes | problem.grid.fixed)
    sweep = stack.reshape(-1, *stack.shape[-2:])
    sums = [np.triu(matrix).sum() for matrix in sweep]
    assert_allclose(sums, reference["distance_sum_upper_triangle"], rtol=1e-9)
    assert_allclose(
        [matrix[-2, -1] for matrix in sweep], reference["distance_last_two_trials"], atol=1e-9
    )


def peaks(test):
    return test.information.max("cost_factor").values


def test_taste_is_explained_by_its_rate_envelope(toolkit):
    analysis = ems.MetricSpaceAnalysis(toolkit("taste"), window=[10, 12] * pq.s, seed=0)
    summary = str(analysis.run())
    assert "1.3467 bits at q = 4 Hz" in summary
    assert "1.12 bits above chance" in summary
    count, exchange = map(analysis.surrogate_test, ["count", "exchange"])
    assert (peaks(count).mean(), peaks(count).std()) == pytest.approx((1.12, 0.04), abs=0.02)
    assert (peaks(exchange).mean(), peaks(exchange).std()) == pytest.approx((1.34, 0.08), abs=0.03)
    assert count.p_value < 0.05 < exchange.p_value


def test_synth_has_fine_timing(toolkit):
    analysis = ems.MetricSpaceAnalysis(toolkit("synth"), window=[0, 1] * pq.s, seed=0)
    assert analysis.run().best_parameters == {"cost_factor": 4 * pq.Hz}
    exchange = analysis.surrogate_test("exchange")
    assert (peaks(exchange).mean(), peaks(exchange).std()) == pytest.approx((0.6, 0.09), abs=0.03)
    assert exchange.p_value == 1 / 101


def test_the_v1_pair(references, toolkit):
    analysis = analysis_of("phase", references, toolkit)
    assert analysis.run().peak == pytest.approx(1.8053, abs=1e-4)
    assert analysis.run().best_parameters == {"cost_factor": 64 * pq.Hz, "relabel_cost": 1.25}
    assert_allclose(analysis.redundancy().sel(relabel_cost=[0, 2]), [1.259, 0.798], atol=1e-3)


@pytest.mark.parametrize(
    ("stop", "n_spikes", "peak"),
    [(0.6, [2128, 1217], [0.1429, 0.1017]), (1.8, [4978, 2972], [0.9053, 1.2703])],
)
@pytest.mark.filterwarnings("ignore:.*no neuron fires|.*silen")
def test_motor_cortex(data, stop, n_spikes, peak):
    [recording] = ems.io.read_recording(data / "motor_cortex" / "winny131_23.gdf").segments
    codes = [train for train in recording.spiketrains if train.name in ("111", "112", "113", "114")]
    trials = ems.cut_trials(recording, codes, [0, stop] * pq.s, neurons=["2", "3"])
    table = ems.screen_neurons(trials, seed=0).table
    assert table["n_spikes"].tolist() == n_spikes
    assert_allclose(table["peak"], peak, atol=1e-4)
    if stop == 0.6:  # The delay is still unknown to the monkey.
        assert (table["p_value"] > 0.05).all()
    else:
        assert (table["p_value"] < 0.01).all()
        assert (table["best_cost_factor"] == 16).all()


def test_the_tests_and_rules_on_taste(toolkit):
    def run(**options):
        return ems.MetricSpaceAnalysis(
            toolkit("taste"), window=[10, 12] * pq.s, seed=0, **options
        ).run()

    result = run()
    assert_allclose(result.separation.sel(cost_factor=[0, 4]), [0.5798, 0.4042], atol=5e-5)
    assert 0.02 < result.timing_p_value < 0.07
    assert result.dataset["timing_fraction"] == 17 / 64
    rules = ("average", "centroid", "template")
    accuracies = [run(rule=rule, n_shuffles=0).accuracy.sel(cost_factor=4) for rule in rules]
    assert_allclose(accuracies, [0.844, 0.875, 0.666], atol=5e-4)


@pytest.fixture(scope="module")
def temporal_lobe(data):
    block = ems.io.read_nwb(next(data.glob("nwb/*.nwb")))
    [clips] = (each for each in block.segments[0].epochs if each.name == "encoding_table")
    times, labels = (clips.array_annotations[key] for key in ("boundary1_time", "stimCategory"))
    return ems.cut_trials(block, times, [0, 1] * pq.s, labels=labels)


def test_the_screen_finds_the_boundary_cells(temporal_lobe):
    table = ems.screen_neurons(temporal_lobe, seed=0).table
    assert np.flatnonzero(table["separation_p_adjusted"] <= 0.05).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("name", "window", "step", "latency"),
    [("taste", [10, 12], 0.1, 10.2), ("phase", [0, 0.1], 0.01, 0.05)],
)
def test_latencies(toolkit, name, window, step, latency):
    analysis = ems.MetricSpaceAnalysis(toolkit(name), window=window * pq.s, neurons=0, seed=0)
    assert analysis.time_course(step * pq.s).latency == latency * pq.s


def test_the_boundary_cells_carry_the_populations_information(temporal_lobe):
    result = ems.decode_population(temporal_lobe, sizes=35, seed=0)
    assert set(np.argsort(-result.weights.values)[:4]) == {0, 1, 2, 3}
    assert result.accuracy > 0.5
    assert result.p_value < 0.01
