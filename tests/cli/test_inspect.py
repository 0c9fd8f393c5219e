import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

pytestmark = pytest.mark.usefixtures("no_picture")

WINDOW = {"START": "0", "STOP": "0.5"}
EVENTS = {"EVENTS": "events.csv", "TIMES": "time", "EVENT_UNIT": "s", "LABELS": "label"} | WINDOW


def filled(output, condition, marks):
    """The words after the program's name in the command for a condition, with its marks filled."""
    pattern = rf"{re.escape(condition)}.*:\n  elephant-metricspace (.*)\n((?:.+\n)*)"
    [(line, legend)] = re.findall(pattern, output)
    assert set(re.findall(r"<(\w+)>", line)) == set(re.findall(r"<(\w+)>", legend)) == set(marks)
    return re.sub(r"'([\w=]*)<(\w+)>'", lambda match: match[1] + marks[match[2]], line)


def follow(run, line, condition, **marks):
    """Inspect a file, and run the command that is printed."""
    return run(f"{filled(run(f'inspect {line}'), condition, marks)} --shuffles 0 --grid 0,10")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("10_spikes-1.mat", ["train      50 x 2000", "direction  50 x 1"]),
        (
            "10_spikes-1.mat --variable train --bin-size 0.001 --t-start -1",
            ["1, with 4696 spikes", "50, which start at -1 s and stop at 1 s", "'direction'"],
        ),
        (
            "all_unit.mat --variable unit_t --spike-unit s --axes neuron",
            ["16, with 35112 spikes", "1   3238 spikes"],
        ),
        (
            "Jan1912da02spks.mat --variable spks --spike-unit s --columns neuron time",
            ["102, with 11864 spikes"],
        ),
        ("PySpike_testdata.txt --spike-unit ms --t-stop 4 --axes neuron", ["40, with 634 spikes"]),
        (
            "LAB_NWB",
            ["4, with 34057 spikes", "'trials': 412", "0 (70), 1 (342)", "'1', '2', '3'; --trim"],
        ),
        ("NWB", ["35, with 214278 spikes", "no gaps were found", "0 (30), 1 (30), 2 (30)"]),
        ("winny131_23.gdf", ["127 long pauses of 2 s"]),
    ],
)
def test_what_the_public_files_hold(run, tmp_path, line, expected):
    output = run(f"inspect {line}")
    assert [text for text in expected if text not in output] == []
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("file", "condition", "marks", "expected"),
    [
        ("taste.stam", "To analyse it", {}, "64 in 4 classes"),
        (
            "10_spikes-1.mat",
            "the 50 are trials",
            {"BIN": "0.001", "FIRST": "-1", "LABELS": "direction"},
            "50 in 2 classes",
        ),
        ("all_unit.mat", "the 16 are neurons", EVENTS | {"UNIT": "s"}, "12 in 2 classes"),
        ("Jan1912da02spks.mat", "102 are neurons", EVENTS | {"UNIT": "s"}, "12 in 2 classes"),
        (
            "PySpike_testdata.txt",
            "each line is a trial",
            {"UNIT": "ms", "END": "4", "LABELS": "a b " * 20},
            "40 in 2 classes",
        ),
        ("LAB_NWB", "at 'trials'", {"LABELS": "type", "START": "0.6", "STOP": "3.2"}, "3 classes"),
        (
            "winny131_23.gdf",
            "codes are events",
            WINDOW | {"CODES": "111 112 113 114", "NEURONS": "2 3"},
            "128 in 4 classes",
        ),
        ("File_neuroexplorer_2.nex", "a table of your own", EVENTS, "12 in 2 classes"),
    ],
)
def test_the_printed_command_runs(run, session, file, condition, marks, expected):
    assert expected in follow(run, file, condition, **marks)


def test_tables(command, session):
    table = pd.DataFrame(session, columns=["neuron", "trial", "stim", "spike time"])
    table.to_excel("named.xlsx", index=False)
    table.to_csv("bare.csv", index=False, header=False)
    outputs = [
        follow(command, "named.xlsx", "a spike in a trial", UNIT="ms", LABELS="stim"),
        follow(
            command,
            "bare.csv",
            "a spike in a trial",
            **{"TIMES": "3", "UNIT": "ms", "NEURONS": "0", "TRIALS": "1 2", "LABELS": "2"},
        ),
        follow(
            command,
            "events.csv",
            "each row is an event",
            **{"RECORDING": "phy --sampling-rate 1000", "EVENT_UNIT": "s", "LABELS": "label"},
            **WINDOW,
        ),
    ]
    assert all("12 in 2 classes" in output for output in outputs)


def test_matlab_with_several_axes_or_vectors(command, session):
    cells = np.empty((2, 6), dtype=object)
    for _, trial, stimulus, time in session[::2]:
        cells["ab".index(stimulus), (trial - 1) // 2] = np.array([time, 450.5])
    times, clusters = np.load("phy/spike_times.npy"), np.load("phy/spike_clusters.npy")
    savemat("s.mat", {"cells": cells, "st": times + 0.5, "clu": clusters})
    axes = {"AXIS1": "stimulus", "AXIS2": "trial", "LABELS": "stimulus"}
    assert "12 in 2 classes" in follow(command, "s.mat", "If 'cells'", UNIT="ms", **axes)
    marks = EVENTS | {"UNIT": "ms", "NEURONS": "clu"}
    assert "12 in 2 classes" in follow(command, "s.mat", "several neurons", **marks)


def test_one_column_of_times(command, session):
    np.savetxt("times.txt", np.load("phy/spike_times.npy"), fmt="%d")
    output = follow(command, "times.txt", "a continuous recording", UNIT="ms", **EVENTS)
    assert "24 from neuron '1'" in output


@pytest.mark.parametrize("text", ["", "time,label\n"])
def test_text_without_numbers(command, text):
    Path("s.csv").write_text(text)
    assert "s.csv: holds no numbers" in command("inspect s.csv", status=1)


def test_a_missing_option_is_marked(command, session):
    again = filled(command("inspect phy"), "To see what it holds", {"RATE": "1000"})
    assert "2, with 28 spikes" in command(again)
    line = again.removeprefix("inspect")
    assert "12 in 2 classes" in follow(command, line, "a table of your own", **EVENTS)


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
def test_names_survive_the_shell(command, session):
    name, columns = "Ann's $HOME (2) *.csv", ["neuron", "trial no.", "stim; `x`", "time [ms]"]
    pd.DataFrame(session, columns=columns).to_csv(name, index=False)
    marks = {"UNIT": "ms", "LABELS": shlex.quote(columns[2]), "TRIALS": shlex.join(columns[1:3])}
    line = filled(command(f"inspect {shlex.quote(name)}"), "a spike in a trial", marks)
    program = shlex.join([sys.executable, "-m", "elephant_metricspace"])
    subprocess.run(f"{program} {line} --shuffles 0 --output out", shell=True, check=True)
    assert pd.read_csv("out.csv")["n_spikes"].tolist() == [12, 12]
    assert Path("out.png").stat().st_size


def test_many_variables_or_columns_fit_on_a_screen(command):
    rng = np.random.default_rng(0)
    fields = {f"{a}{b}_rate": np.sort(rng.random(40)) for a in "abcdefgh" for b in "abcdefgh"}
    savemat("s.mat", {"s": fields | {"spike_times": np.sort(rng.random(30))}})
    lines = command("inspect s.mat").splitlines()
    assert (lines[2].split()[0], len(lines) < 70) == ("s.spike_times", True)
    wide = pd.DataFrame(rng.random((5, 500))).add_prefix("wave ").assign(time=0.5, neuron=1)
    wide.to_csv("wide.csv", index=False)
    assert len(command("inspect wide.csv").splitlines()) < 70


def test_plexon_is_inspected_quietly(run, command):
    output = run("inspect opx141spkOnly004.plx")
    assert "24, with 7664 spikes" in output
    assert "Channels without events: 33" in output
    assert "Parsing" not in command.errors


def test_the_sizes_of_the_classes(run):
    output = run("inspect 10_spikes-1.mat --variable train --bin-size 0.001 --labels direction")
    assert "Classes of the trials: 2; the smallest has 25" in output
    assert "Classes of the events 'trials': 3" in run("inspect LAB_NWB --labels type")
    assert "'type'" in run("inspect LAB_NWB --labels kind", status=1)


def test_a_neuron_in_each_column(command, session):
    times = np.load("phy/spike_times.npy")
    frame = pd.DataFrame({"a": pd.Series(times[::2]), "b": pd.Series(times[1::2][1:])})
    frame.to_csv("s.txt", sep="\t", index=False)
    output = follow(command, "s.txt", "each column is a neuron", UNIT="ms", END="27", **EVENTS)
    assert "12 in 2 classes" in output
