import numpy as np
import pandas as pd
import pytest
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace._cli import main
from elephant_metricspace.metrics._table import METRICS

NWB_EVENTS = "--events encoding_table --time-column boundary1_time --window 0 1"


def test_demo_never_replaces_a_picture(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == main(["demo"]) == 0
    assert "bits at q = " in capsys.readouterr().out
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["metricspace-demo-2.png", "metricspace-demo.png"]
    assert (tmp_path / names[0]).read_bytes().startswith(b"\x89PNG")


def test_analyze_taste(run, tmp_path):
    output = run("analyze taste.stam --window 10 12 --seed 0")
    assert "1.3467 bits at q = 4 Hz" in output
    assert "1.12 bits above chance" in output
    result = ems.load_result("taste-analysis.nc")
    assert str(result) in output
    pd.testing.assert_frame_equal(pd.read_csv("taste-analysis.csv"), result.to_dataframe())
    assert (tmp_path / "taste-analysis.png").exists()


@pytest.mark.parametrize("name", METRICS)
def test_every_metric_by_name(run, name, no_picture):
    neurons = "" if METRICS[name].several_neurons else "--neurons 1"
    brief = "--shuffles 9 --window 0 0.1"
    assert f": {name}\n" in run(f"analyze phase_small.stam --metric {name} {neurons} {brief}")


@pytest.mark.parametrize("grid", ["0,4,32", "0 4 32", "cost_factor=0,4,32 kernel=laplacian"])
def test_grids(run, grid, no_picture):
    run(f"analyze synth.stam --grid {grid} --exponent median --shuffles 0 --output out.nc")
    result = ems.load_result("out.nc")
    assert result.information["cost_factor"].values.tolist() == [0, 4, 32]
    assert result.settings["parameters"].get("kernel") == ("laplacian" if "=" in grid else None)


def test_screen_the_nwb_file(run, tmp_path):
    output = run(f"screen NWB {NWB_EVENTS} --label-column stimCategory --shuffles 19 --output s")
    table = pd.read_csv("s.csv")
    assert "90 in 3 classes" in output
    assert (len(table), table["n_spikes"].sum()) == (35, 6983)
    assert np.allclose(ems.load_result("s.nc").table["peak"], table["peak"])
    assert (tmp_path / "s.png").exists()


def test_events_from_codes_or_from_a_table(run, data, tmp_path):
    common = "analyze winny131_23.gdf --neurons 3 --window 0 0.6 --shuffles 0"
    assert "0.1017 bits" in run(f"{common} --events 111 112 113 114")
    rows = np.loadtxt(data / "motor_cortex" / "winny131_23.gdf")
    lines = [
        f"{time:.1f};{code:.0f}".replace(".", ",") for code, time in rows if 111 <= code <= 114
    ]
    (tmp_path / "events.csv").write_text("\n".join(["Onset;Delay", *lines]), encoding="utf-16")
    table = "--event-table events.csv --time-column onset --label-column delay --time-unit ms"
    assert "0.1017 bits" in run(f"{common} {table}")
    assert "is an input" in run(f"{common} {table} --output events.nc", status=1)


def test_time_course(run, toolkit):
    output = run("analyze synth.stam --step 0.25 --width 0.5 --shuffles 19 --seed 0")
    analysis = ems.MetricSpaceAnalysis(toolkit("synth"), n_shuffles=19, seed=0)
    expected = analysis.time_course(0.25 * pq.s, width=0.5 * pq.s)
    assert str(expected) == str(ems.load_result("synth-time-course.nc"))
    assert str(expected) in output
    pd.testing.assert_frame_equal(pd.read_csv("synth-time-course.csv"), expected.to_dataframe())


def test_population(run, toolkit):
    output = run("population phase_small.stam --folds 4 --sizes 1 2 --shuffles 19 --seed 0")
    options = {"n_folds": 4, "sizes": [1, 2], "n_shuffles": 19, "seed": 0}
    expected = ems.decode_population(toolkit("phase_small"), **options)
    assert str(expected) == str(ems.load_result("phase_small-population.nc"))
    assert str(expected) in output
    assert len(pd.read_csv("phase_small-population.csv")) == len(expected.to_dataframe())


def test_output_replaces_only_an_earlier_result(run, tmp_path):
    (tmp_path / "mine.csv").write_text("notes")
    assert "mine.csv exists" in run("analyze synth.stam --output mine.nc", status=1)
    assert (tmp_path / "mine.csv").read_text() == "notes"
    for seed in (1, 2):
        run(f"analyze synth.stam --shuffles 0 --seed {seed} --output out")
        assert ems.load_result("out.nc").settings["seed"] == seed


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("analyze absent.stam", "absent.stam: there is no such file"),
        ("analyze taste.stam --window 0 1", "pass a --window within 10 to 20 s"),
        ("analyze taste.stam --metric victor", "'victor_purpura'"),
        ("analyze taste.stam --grid 4Hz", "plain numbers"),
        ("analyze taste.stam --labels taste", "'stimulus'"),
        ("analyze taste.stam --time-unit ms", "no effect without --event-table"),
        ("analyze taste.stam --output absent/out", "no such folder"),
        ("analyze phase.stam", "--neurons"),
        ("analyze phase.stam --neurons x", "'unit_L410106s'"),
        ("analyze taste.stam --where 'stimulus = 1'", "--where"),
        ("analyze taste.stam --trim-neurons", "no effect without --events or --event-table"),
        ("analyze taste.stam --width 1", "no effect without --step"),
        ("analyze taste.stam --bin-size 1", "--bin-size has no effect"),
        ("analyze taste.stam --sampling-rate 1", "--sampling-rate has no effect"),
        ("analyze taste.stam --reader-option x", "NAME=VALUE"),
        ("analyze taste.stam --label-values a b", "--label-values has 2 entries for 64 trials"),
        ("analyze all_unit.mat", "Pass --variable, --spike-unit; `elephant-metricspace inspect`"),
        ("analyze all_unit.mat --variable unit_t --spike-unit s", "--axes must name each"),
        ("analyze all_unit.mat --variable unit_t --spike-unit samples", "--sampling-rate"),
        ("analyze all_unit.mat --variable unit_t --spike-unit s --axes trial", "--label-values"),
        ("analyze 10_spikes-1.mat --variable train --bin-size 0", "--bin-size must be positive"),
        ("analyze 10_spikes-1.mat --variable train --bin-size 1 --labels side", "'direction "),
        ("analyze synth.stam --step 0", "--step"),
        ("analyze synth.stam --step 0.1 --width 9", "--width"),
        ("population phase_small.stam", "--folds"),
        ("population phase_small.stam --folds 2 --sizes 3", "--sizes"),
        ("screen NWB", "'encoding_table'"),
        ("screen NWB --events encoding_table", "--window"),
        (f"screen NWB {NWB_EVENTS}", "'stimCategory'"),
        (f"screen NWB {NWB_EVENTS} --label-column category", "'stimCategory'"),
    ],
)
def test_errors_are_one_line_with_the_way_out(run, tmp_path, line, expected):
    [message] = run(line, status=1).splitlines()
    assert message.startswith("error: ")
    assert expected in message
    assert not list(tmp_path.iterdir())


def test_a_population_over_time_and_across_conditions(command, session, no_picture):
    line = "population phy --sampling-rate 1000 --event-table events.csv --window 0 0.4 --folds 2"
    assert "sliding, 0.2 s wide" in command(f"{line} --step 0.1 --width 0.2 --seed 0")
    table = pd.read_csv("phy-population-time-course.csv")
    assert (table["stop"].tolist(), table["accuracy"].tolist()) == ([0.2, 0.3, 0.4], [1, 1, 1])
    assert "--step and --across" in command(f"{line} --step 0.1 --across correct", status=1)
    assert "--width has no effect" in command(f"{line} --width 0.1", status=1)
    assert "--across: trial 0 has no annotation 'day'" in command(f"{line} --across day", status=1)
    assert "condition '0' has too few" in command(f"{line} --across correct", status=1)
