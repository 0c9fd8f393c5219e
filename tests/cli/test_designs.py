"""The commands `factors` and `reliability`."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import elephant_metricspace as ems

pytestmark = pytest.mark.usefixtures("no_picture")

CUT = "spikes.csv --spike-column time --spike-unit s --t-stop 90 --event-table events.csv"
RASTER = "raster.mat --variable raster --bin-size 0.01 --axes trial"


@pytest.fixture(autouse=True)
def files(tmp_path):
    """The tone delays a burst. The events have no column for a label."""
    rng, onsets = np.random.default_rng(0), 2.0 + 2 * np.arange(40)
    design = {"Tone": np.arange(40) % 2, "light": np.arange(40) // 2 % 2, "speed": rng.random(40)}
    bursts = rng.normal(0.1 + 0.1 * design["Tone"][:, None], 0.01, (40, 3))
    times = np.concatenate([(onsets[:, None] + bursts).ravel(), 90 * rng.random(300)])
    pd.DataFrame({"time": np.sort(times)}).to_csv(tmp_path / "spikes.csv", index=False)
    pd.DataFrame({"time": onsets, **design}).to_csv(tmp_path / "events.csv", index=False)
    raster = [np.histogram(times - onset, 50, (0, 0.5))[0] for onset in onsets]
    savemat(tmp_path / "raster.mat", {"raster": np.array(raster), **design})
    savemat(tmp_path / "bare.mat", {"raster": np.array(raster)})


@pytest.mark.parametrize(
    "source",
    [
        f"{CUT} --window 0 0.5",
        RASTER,
        RASTER.replace("raster.mat", "bare.mat --trial-table events.csv"),
    ],
)
def test_factors(command, source):
    output = command(
        f"factors {source} --factors Tone light --covariates speed --seed 0 --output a"
    )
    result = ems.load_result("a.nc")
    assert str(result) in output
    found = (result.p_value < 0.01).to_dict()
    assert found == {"Tone": True, "light": False, "speed": False, "Tone:light": False}
    assert pd.read_csv("a.csv")["term"].tolist() == list(found)


def test_factors_in_any_case_with_blocks_and_shifts(command):
    options = "--factors tone --blocks light --null shift --no-interactions --shuffles auto"
    assert "shifts within blocks" in command(f"factors {CUT} --window 0 0.5 {options}")
    assert ems.load_result("spikes-factors.nc").settings["factors"] == ["Tone"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--factors or --covariates"),
        ("--factors odour", "--factors: trial 0 has no annotation 'odour'"),
        ("--factors speed", "name it in --covariates"),
    ],
)
def test_bad_terms(command, options, message):
    assert message in command(f"factors {CUT} --window 0 0.5 {options}", status=1)


@pytest.mark.parametrize("source", [f"{CUT} --window 0 0.5 --where 'light == 1'", RASTER])
def test_reliability_needs_no_labels(command, source):
    assert "yes: " in command(f"reliability {source} --seed 0 --output a")
    assert ems.load_result("a.nc").settings["extent"] == [0, 0.5]


def test_the_baseline_is_cut_too(command):
    output = command(f"reliability {CUT} --window 0 0.5 --baseline -0.75 --checkpoint log")
    assert "baseline, -0.75 to -0.25 s" in output
    assert "40, 0 to 0.5 s" in output


def test_a_baseline_that_a_file_of_trials_lacks(command):
    message = command(f"reliability {RASTER} --window 0 0.5 --baseline -0.5", status=1)
    assert "The baseline from -0.5 to 0 s runs past what was recorded" in message
