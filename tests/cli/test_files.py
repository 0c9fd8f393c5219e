"""A folder, or several files, that hold a neuron, a stimulus, a trial or a session each."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import elephant_metricspace as ems

from .test_inspect import follow
from .test_reading import BOTH, COLUMNS, PHY, QUICK, screened

pytestmark = pytest.mark.usefixtures("no_picture")

TABLE = "--spike-column time --spike-unit ms"
LOCUST = "locust --spike-column 0 --spike-unit samples --sampling-rate 15000 --every 30"
OBJECTS = "--variable raster_data --bin-size 0.001 --t-start -0.5 --files-are session"
OBJECTS += " --labels raster_labels.stimulus_ID"


@pytest.fixture
def split(session):
    """Writes a file for each value of a column into the folder ``parts``."""

    def split(column, frame=None):
        Path("parts").mkdir()
        frame = pd.DataFrame(session, columns=COLUMNS) if frame is None else frame
        for value, rows in frame.groupby(column):
            rows.drop(columns=column).to_csv(f"parts/{value}.csv", index=False)

    return split


def test_a_file_for_each_neuron(command, split):
    split("neuron")
    line = f"{TABLE} --trial-columns stim trial --labels stim --files-are neuron"
    assert screened(command, f"parts/3.csv parts/7.csv {line}") == BOTH
    Path("parts/notes.md").write_text("Day 1")
    assert screened(command, f"parts {line}") == BOTH
    assert "'notes.md' was left out" in command.errors


def test_continuous_neurons_last_until_the_last_spike_of_all(command, split):
    times, neurons = np.load("phy/spike_times.npy"), np.load("phy/spike_clusters.npy")
    split("neuron", pd.DataFrame({"time": times, "neuron": neurons}).drop(index=26))
    line = f"parts {TABLE} --files-are neuron --event-table events.csv --window 0 0.5"
    assert screened(command, line) == BOTH


def test_a_file_for_each_stimulus(command, split):
    split("stim")
    line = f"parts {TABLE} --neuron-column neuron --trial-columns trial --files-are stimulus"
    assert screened(command, line) == BOTH


def test_a_file_for_each_trial_in_the_order_of_their_numbers(command, split):
    split("trial")
    line = f"parts {TABLE} --neuron-column neuron --files-are trial"
    assert screened(command, f"{line} --trial-table events.csv --labels label") == BOTH
    assert screened(command, f"{line} --label-values {'a b ' * 6}") == BOTH


def test_an_empty_file_is_a_silent_trial(command, split):
    split("trial")
    Path("parts/1.csv").write_text("")
    line = f"parts {TABLE} --neuron-column neuron --files-are trial --label-values {'a b ' * 6}"
    assert [row[:3] for row in screened(command, line)] == [["3", 12, 11], ["7", 12, 11]]
    assert "empty files '1' were read as trials without spikes" in command.errors


def test_trials_end_to_end(command, session, split):
    frame = pd.DataFrame(session, columns=COLUMNS)
    frame["time"] += 500 * ((frame.pop("trial") - 1) // 2)
    split("stim", frame)
    line = f"{TABLE} --neuron-column neuron --every 0.5"
    assert screened(command, f"parts {line} --files-are stimulus") == BOTH
    chosen = "--where 'trial > 2' --neurons 7 --window 0.1 0.4"
    assert screened(command, f"parts {line} --files-are stimulus {chosen}") == [["7", 8, 8, 1]]
    found = screened(command, f"parts/a.csv {line} --t-stop 4 --label-values {'x y ' * 4}")
    assert found[0][:3] == ["3", 8, 6]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("screen parts/a.csv parts/b.csv", "Several files need --files-are"),
        ("screen parts/a.csv ./parts/a.csv --files-are neuron", "given twice"),
        ("screen parts --trial-columns trial --files-are neuron", "in 'b', but 1 in 'a'"),
        ("analyze parts --files-are session", "screen and population"),
        ("screen parts --files-are stimulus --every 0", "a: --every must be a positive"),
        ("screen parts --files-are stimulus --every 1e-9", "over 1,000,000 trials"),
        ("screen parts/a.csv --every 1 --events x", "Leave out one"),
        ("screen parts/a.csv --every 1 --trial-columns trial", "one continuous recording"),
    ],
)
def test_errors(command, split, line, expected):
    split("stim")
    assert expected in command(f"{line} {TABLE}", status=1)


def test_events_in_a_matlab_file(command, session):
    events = pd.read_csv("events.csv")
    savemat("e.mat", {"e": {name: column.to_numpy() for name, column in events.items()}})
    line = f"{PHY} --event-table e.mat --time-column e.time --labels e.label"
    assert screened(command, line) == BOTH
    assert screened(command, f"{line} --where e.correct")[0] == ["3", 8, 8, 1]


def test_every_column_of_labels_ignores_case(command, session):
    pd.read_csv("events.csv").rename(columns=str.title).to_csv("events.csv", index=False)
    line = f"analyze {PHY} --neurons 3 --event-table events.csv {QUICK}"
    assert "12 in 4 classes" in command(f"{line} --labels label correct")
    assert "12 in 2 classes" in command(f"{line} --labels label --blocks correct")


def test_a_trial_in_each_column(command, session):
    trials = {f"t{n}": pd.Series([time, 450, 460][: 2 + n % 2]) for _, n, _, time in session[::2]}
    pd.DataFrame(trials).to_csv("s.txt", sep="\t", index=False)
    line = "s.txt --trains columns --axes trial --spike-unit ms --t-stop 0.5"
    assert screened(command, f"{line} --label-values {'a b ' * 6}") == [["0", 12, 30, 1]]


def test_the_locust_from_its_files_to_a_figure(run):
    output = run(f"analyze {LOCUST} --files-are stimulus {QUICK}")
    assert "100 in 4 classes" in output
    assert "15223" in output.replace(",", "")
    assert "Wrote out.png" in output


def test_the_advice_for_the_locust(run):
    marks = {"UNIT": "samples --sampling-rate 15000", "PERIOD": "30"}
    assert "100 in 4 classes" in follow(run, "locust", "lie end to end", **marks)
    output = run(f"inspect {LOCUST} --files-are stimulus")
    assert "1, with 15223 spikes" in output


def test_the_public_objects(run):
    assert "132 neurons, with 603003 spikes" in run(f"inspect objects {OBJECTS}")


def test_sessions_make_a_pseudo_population(run, data):
    files = "bp1001spk_01A_raster_data.mat bp1006spk_01A_raster_data.mat"
    line = f"population {files} {OBJECTS} --window 0.1 0.5 --folds 3 {QUICK}"
    assert "419 in 7 classes" in run(line)
    first = ems.load_result("out.nc")
    run(f"{line} --seed {first.settings['seed']}")
    assert ems.load_result("out.nc").dataset.equals(first.dataset)
    assert "--files-are session" in run(line.replace("session", "neuron"), status=1)


def test_sessions_are_screened_on_their_own_trials(command, session, split):
    split("neuron", pd.DataFrame(session[:-3], columns=COLUMNS))
    line = f"parts {TABLE} --t-stop 0.5 --trial-columns stim trial --labels stim"
    command(f"screen {line} --files-are session --window 0 0.4 {QUICK}")
    table = ems.load_result("out.nc").table
    assert table[["session", "n_trials"]].values.tolist() == [["3", 11], ["7", 10]]


def test_continuous_sessions_are_cut_one_by_one(command, session):
    shutil.copytree("phy", "again")
    line = "phy again --files-are session --sampling-rate 1000 --window 0 0.5 --neurons 7"
    line += f" --event-table events.csv {QUICK}"
    command(f"screen {line}")
    assert ems.load_result("out.nc").table["n_spikes"].tolist() == [12, 12]
    assert "12 in 2 classes" in command(f"population {line} --folds 2")


def test_sessions_are_paired_within_conditions(run, data):
    files = "bp1001spk_01A_raster_data.mat bp1006spk_01A_raster_data.mat"
    across = "--across raster_labels.stimulus_position"
    run(f"population {files} {OBJECTS} {across} --window 0.1 0.5 --folds 3 {QUICK}")
    result = ems.load_result("out.nc")
    assert result.accuracy["train"].values.tolist() == ["lower", "middle", "upper"]
    assert len(result.settings["classes"]) == 7
