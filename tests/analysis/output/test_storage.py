import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest
import quantities as pq
import xarray as xr
from elephant.kernels import GaussianKernel
from numpy.testing import assert_allclose

import elephant_metricspace as ems

from ...samples import as_neo, experiment

FIXTURES = Path(__file__).parents[1] / "fixtures"


def result_with(labels=("a", "b", "c"), **options):
    options = {"n_shuffles": 5, "seed": 2**70} | options
    return ems.MetricSpaceAnalysis(experiment(3), list(labels) * 3, **options).run()


def round_trip(result, folder):
    result.save(folder / "résultat.nc")
    loaded = ems.load_result(str(folder / "résultat.nc"))
    xr.testing.assert_identical(loaded.dataset, result.dataset)
    assert str(loaded) == str(result)
    return loaded


@pytest.mark.parametrize(
    "labels",
    [
        [(1, "a"), (1, "é"), (2.5, ("x", True))],
        ["=1+1", "Ünï ☃", "<b>"],
        [-1, 2**62, 7],
        [0.1, 1 / 3, np.inf],
        [1, 2.5, "1"],
        [False, True, True],
    ],
)
def test_labels_come_back_as_they_went_in(labels, tmp_path):
    loaded = round_trip(result_with(labels), tmp_path)
    found = loaded.confusion["true"].values.tolist()
    assert sorted(map(repr, found)) == sorted(set(map(repr, labels)))


@pytest.mark.parametrize(
    "options",
    [
        {"metric": "van_rossum", "exponent": "median", "blocks": [0] * 6 + [1] * 3},
        {"metric": "spike_count", "n_shuffles": 0, "bias_correction": None},
        {"metric": "spike_time_interval", "exponent": -np.inf},
        {"parameters": {"cost_factor": 1 * pq.Hz, "kernel": GaussianKernel(9 * pq.ms)}},
    ],
)
def test_settings_and_units_survive(options, tmp_path):
    result = result_with(**options)
    loaded = round_trip(result, tmp_path)
    assert loaded.best_parameters == result.best_parameters
    assert loaded.settings["seed"] == 2**70
    round_trip(loaded, tmp_path)
    json.loads(
        loaded.dataset.attrs["settings"], parse_constant=pytest.fail
    )  # As MATLAB and R read.


def test_a_screen_survives(tmp_path):
    screen = ems.screen_neurons(experiment(3, n_neurons=2), n_shuffles=5)
    assert round_trip(screen, tmp_path).table.equals(screen.table)


def test_version_1_files_open():
    result = ems.load_result(FIXTURES / "analysis-1.nc")
    assert result.confusion["true"].values.tolist() == [(0, "é"), (1, "b"), (2.5, "c")]
    assert result.best_parameters == {"cost_factor": 20 * pq.Hz}
    assert_allclose(result.information, ems.transmitted_information(result.confusion))
    assert result.settings["seed"] == 7
    screen = ems.load_result(FIXTURES / "screening-1.nc")
    assert screen.table["neuron"].tolist() == ["n0", "n1"]
    assert list(screen.population.index) == ["spike_count", "victor_purpura", "spike_interval"]


def test_bad_files_name_the_path_and_cause(tmp_path):
    path, dataset = tmp_path / "bad.nc", result_with().dataset
    result_with().save(path)
    content = path.read_bytes()
    for damaged in (content[: len(content) // 2], content[:-1], b"", b"time,label\n"):
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="bad.nc is not a whole netCDF-4 file"):
            ems.load_result(path)
    for other, message in [
        (xr.Dataset({"x": 1}), "not a result of elephant-metricspace"),
        (dataset.assign_attrs(format_version=99), "format version 99.*upgrade"),
        (dataset.drop_vars("chance"), "incomplete.*chance"),
    ]:
        other.to_netcdf(path, engine="h5netcdf")
        with pytest.raises(ValueError, match=f"bad.nc .*{message}"):
            ems.load_result(path)
    with pytest.raises(FileNotFoundError, match="absent.nc"):
        ems.load_result(tmp_path / "absent.nc")


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_earlier_file(failure, tmp_path, monkeypatch):
    path = tmp_path / "result.nc"
    result_with().save(path)
    before = path.read_bytes()

    def fail(_):
        assert path.read_bytes() == before  # So a kill at this moment would do no harm either.
        raise failure

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        result_with(metric="van_rossum").save(path)
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, before)]


def test_saving_where_no_file_can_be(tmp_path):
    with pytest.raises(OSError, match="folder does not exist"):
        result_with().save(tmp_path / "absent" / "result.nc")
    with pytest.raises(OSError, match="it is a folder"):
        result_with().save(tmp_path)


def test_names_stay_text(tmp_path):
    trials = experiment(3, n_neurons=3)
    for trial in trials:
        for train, name in zip(trial.spiketrains, ["=1+1", "<b>", "-3"], strict=True):
            train.name = name
    page = ems.MetricSpaceAnalysis(trials, metric="multineuron_boxcar").run()._repr_html_()
    assert "&lt;b&gt;" in page
    ems.screen_neurons(trials, n_shuffles=0).to_csv(tmp_path / "table.csv")
    lines = (tmp_path / "table.csv").read_text().splitlines()
    assert [line.split(",")[0] for line in lines] == ["neuron", "'=1+1", "<b>", "-3"]


@pytest.mark.parametrize("name", ["a\r=1+1", "a\n=1+1", 'a"\r\n=1+1'])
def test_a_line_break_in_a_name_starts_no_row(name, tmp_path):
    trials = [[as_neo([i / 10], name=name)] for i in range(4)]
    ems.screen_neurons(trials, [0, 1] * 2, n_shuffles=0).to_csv(tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(newline="") as file:
        assert [row[0] for row in csv.reader(file)] == ["neuron", name]
