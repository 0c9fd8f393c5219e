import numpy as np
import pandas as pd
import pytest
import quantities as pq

from elephant_metricspace import cut_trials
from elephant_metricspace.io import read_recording

from .helpers import extent, names_of, noted, notes_of, times_of, window

SPIKES = {"spikes.times": [1.25, 1.5, 5.75, 9.0], "spikes.clusters": [2, 0, 2, 0]}
TRIALS = {
    "_ibl_trials.intervals": [[1.0, 3.0], [5.0, 7.0]],
    "_ibl_trials.stimOn_times": [[1.1], [5.1]],
    "_ibl_trials.choice": [-1, 1],
}


def write(folder, arrays):
    folder.mkdir(parents=True, exist_ok=True)
    for name, values in arrays.items():
        np.save(folder / f"{name}.npy", np.array(values))
    return folder


def test_a_flat_folder(tmp_path):
    clusters = {"clusters.depths": [[10.0], [20.0], [30.0]], "clusters.waveforms": np.ones((3, 9))}
    write(tmp_path, SPIKES | TRIALS | clusters | {"licks.times": [2.0], "wheel.position": [1]})
    block = read_recording(tmp_path)
    assert (names_of(block), noted(block, "depths"), extent(block)) == (
        ["0", "2"],
        [10, 30],
        (0, 9),
    )
    (licks,), (epoch,) = block.segments[0].events, block.segments[0].epochs
    assert (licks.name, epoch.name, epoch.durations.magnitude.tolist()) == (
        "licks",
        "trials",
        [2, 2],
    )
    trials = cut_trials(block, epoch, window(0, 1), labels="choice")
    assert (times_of(trials, 1), notes_of(trials)) == ([[0.25], [0.75]], [-1, 1])
    assert notes_of(trials, "stimOn_times") == [1.1 * pq.s, 5.1 * pq.s]


@pytest.mark.parametrize(
    ("entry", "names"),
    [
        ("", ["probe00#0", "probe00#2", "probe01#0", "probe01#2"]),
        ("alf/probe01", ["0", "2"]),
        ("alf/probe01/pykilosort/spikes.times.npy", ["0", "2"]),
    ],
)
def test_a_session_with_two_probes(tmp_path, entry, names):
    write(tmp_path / "alf", TRIALS)
    for probe in ("probe00", "probe01"):
        write(tmp_path / "alf" / probe / "pykilosort", SPIKES)
    block = read_recording(tmp_path / entry)
    assert (names_of(block), noted(block, "probe")[-1]) == (names, "probe01")
    assert [each.name for each in block.segments[0].epochs] == ["trials"]


def test_the_latest_revision_counts_unless_another_is_passed(tmp_path):
    write(tmp_path, SPIKES)
    for revision, cluster in (("#2024-05-06#", 7), ("#2022-01-01#", 4)):
        write(tmp_path / revision, {"spikes.times": [1.0], "spikes.clusters": [cluster]})
    assert names_of(read_recording(tmp_path)) == ["7"]
    assert names_of(read_recording(tmp_path / "#2022-01-01#")) == ["4"]
    assert names_of(read_recording(tmp_path / "spikes.times.npy")) == ["0", "2"]


@pytest.mark.parametrize(
    "folders", [("alf/probe00", "alf/probe00/pykilosort"), ("1/alf/probe00", "2/alf/probe01")]
)
def test_sortings_and_sessions_are_not_mixed(tmp_path, folders):
    for folder in folders:
        write(tmp_path / folder, SPIKES)
    with pytest.raises(ValueError, match=f"several sortings or sessions, in '{folders[0]}'"):
        read_recording(tmp_path)
    assert names_of(read_recording(tmp_path / folders[0] / "spikes.times.npy")) == ["0", "2"]


def test_parquet_tables(tmp_path):
    pytest.importorskip("pyarrow")
    write(tmp_path, SPIKES)
    trials = {"intervals_0": [1.0, 5], "intervals_1": [3.0, 7], "contrastLeft": [0.25, np.nan]}
    pd.DataFrame(trials).to_parquet(tmp_path / "_ibl_trials.table.pqt")
    metrics = {
        "cluster_id": [0, 1, 2],
        "label": [1, 0, 1 / 3],
        "ks2_label": ["good", None, "noise"],
    }
    pd.DataFrame(metrics).to_parquet(tmp_path / "clusters.metrics.pqt")
    with pytest.warns(UserWarning, match="1 of its 2 .*'2'"):
        block = read_recording(tmp_path)
    assert (noted(block, "label"), noted(block, "ks2_label")) == ([1, 1 / 3], ["good", "noise"])
    assert block.segments[0].epochs[0].array_annotations["contrastLeft"][0] == 0.25


def test_parquet_without_pyarrow(tmp_path, monkeypatch):
    def missing(path):
        raise ImportError

    monkeypatch.setattr(pd, "read_parquet", missing)
    (write(tmp_path, SPIKES) / "_ibl_trials.table.pqt").touch()
    with pytest.warns(UserWarning, match="table.pqt was left out.*pip install pyarrow"):
        assert names_of(read_recording(tmp_path)) == ["0", "2"]


def test_events_whose_attributes_do_not_fit_are_left_out(tmp_path):
    write(tmp_path, SPIKES | TRIALS | {"_ibl_trials.choice": [1]})
    with pytest.warns(UserWarning, match="1 in choice.*'trials' was left out"):
        assert not read_recording(tmp_path).segments[0].epochs


def test_a_pickled_attribute_is_left_out(tmp_path):
    write(tmp_path, SPIKES | {"clusters.acronym": np.array(["CA1"] * 3, dtype=object)})
    with pytest.warns(UserWarning, match="acronym.npy was left out: it is a pickle"):
        assert noted(read_recording(tmp_path), "acronym") == [None, None]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"spikes.times": [1, 2, 3, 4]}, "seconds, and not samples"),
        ({"spikes.clusters": [1]}, "1 entries for the 4"),
        ({"clusters.amps": [1], "clusters.depths": [1, 2]}, "differ in length: 1 in amps"),
    ],
)
def test_files_that_do_not_fit(tmp_path, arrays, message):
    with pytest.raises(ValueError, match=message):
        read_recording(write(tmp_path, SPIKES | arrays))


def events_of(block):
    segment = block.segments[0]
    return {each.name: each.magnitude.tolist() for each in (*segment.events, *segment.epochs)}


@pytest.mark.parametrize(
    ("table", "array", "times"),
    [("#2024#", "", [1.2, 5.2]), ("", "", [1.2, 5.2]), ("", "#2024#", [1.1, 5.1])],
)
def test_the_table_wins_unless_an_array_is_newer(tmp_path, table, array, times):
    pytest.importorskip("pyarrow")
    write(write(tmp_path, SPIKES) / array, {"_ibl_trials.stimOn_times": [1.1, 5.1]})
    path = write(tmp_path / table, {}) / "_ibl_trials.table.pqt"
    pd.DataFrame({"stimOn_times": [1.2, 5.2]}).to_parquet(path)
    assert events_of(read_recording(tmp_path)) == {"trials": times}


def test_parts_are_joined_and_revised_singly(tmp_path):
    for part, times in (("part2", [3.0, 4.0]), ("part1", [1.0])):
        write(tmp_path, {f"{name}.times.{part}": times for name in ("spikes", "licks")})
    write(tmp_path, {"spikes.clusters.part1": [0], "spikes.clusters.part2": [1, 0]})
    block = read_recording(tmp_path)
    assert (times_of(block), events_of(block)) == ([[1, 4]], {"licks": [1, 3, 4]})
    write(tmp_path / "#1#", {"licks.times.part2": [3.5]})
    assert events_of(read_recording(tmp_path)) == {"licks": [1, 3.5]}
    write(tmp_path / "#2#", {"licks.times": [2.0]})
    assert events_of(read_recording(tmp_path)) == {"licks": [2]}


@pytest.mark.parametrize(
    "rival", ["_lab_{}.times", "#1#/_lab_{}.times", "{}.times.9198edcd-e8a4-4e8a-994f-d68a2e300380"]
)
def test_namespaces_and_versions_are_not_joined(tmp_path, rival):
    write(tmp_path / "#1#", {})
    write(tmp_path, SPIKES | {"licks.times": [1.0], rival.format("licks"): [2.0]})
    with pytest.warns(UserWarning, match="for the same attribute.*'licks' was left out"):
        assert events_of(read_recording(tmp_path)) == {}
    write(tmp_path, {rival.format("spikes"): [2.0]})
    with pytest.raises(ValueError, match="'spikes.times.npy'.* for the same attribute"):
        read_recording(tmp_path)


def test_no_cluster_gets_the_row_of_another(tmp_path):
    write(tmp_path, SPIKES | {"spikes.clusters": [0, 1, 3, 5], "clusters.depths": [10, 20, 30, 40]})
    with pytest.warns(UserWarning, match="'depths' were left out.*4 rows.*up to 5.*cluster_id.npy"):
        assert noted(read_recording(tmp_path), "depths") == [None] * 4
    write(tmp_path, {"clusters.cluster_id": [0, 1, 3, 5]})
    assert noted(read_recording(tmp_path), "depths") == [10, 20, 30, 40]


def test_metrics_of_some_clusters_beside_arrays_of_all(tmp_path):
    write(tmp_path, SPIKES | {"clusters.depths": [10, 20, 30]})
    (tmp_path / "clusters.metrics.csv").write_text(",cluster_id,amplitude\n0,2,0.5\n1,0,1.5\n")
    block = read_recording(tmp_path)
    assert (noted(block, "depths"), noted(block, "amplitude")) == ([10, 30], [1.5, 0.5])


def test_each_task_may_have_its_folder(tmp_path):
    write(tmp_path / "alf" / "probe00", SPIKES)
    write(tmp_path / "alf" / "task_00", TRIALS)
    assert events_of(read_recording(tmp_path)) == {"trials": [1, 5]}
    write(tmp_path / "alf" / "task_01", {"_ibl_trials.intervals": [[7.0, 8.0]]})
    assert events_of(read_recording(tmp_path)) == {"task_00/trials": [1, 5], "task_01/trials": [7]}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("trials.contrast.tsv", "value\n0.5\n1\n"),
        ("trials.contrast.csv", "0.5\r\n1\r\n\r\n"),
        ("trials.table.csv", "side\tcontrast\nleft\t0.5\n\t\n\nright\t1\n"),
        ("trials.table.tsv", "side\tcontrast\nfar, left\t0.5\nright\t1\n"),
        ("trials.table.csv", '\ufeffside;contrast\n"a;b";0,5\nNA;1\n'),
    ],
)
def test_attributes_in_text(tmp_path, name, text):
    (write(tmp_path, SPIKES | TRIALS) / name).write_bytes(text.encode())
    (epoch,) = read_recording(tmp_path).segments[0].epochs
    assert epoch.array_annotations["contrast"].tolist() == [0.5, 1]


@pytest.mark.parametrize(
    "text", ["side\nleft\n", "a,b\n1,2\n3\n", "1,2\n3,4\n", "a,go_times\n1,1\n2,late\n"]
)
def test_text_that_does_not_fit_leaves_the_rest(tmp_path, text):
    (write(tmp_path, SPIKES | TRIALS) / "trials.notes.csv").write_text(text)
    with pytest.warns(UserWarning, match="notes.csv.*'notes' was left out"):
        assert events_of(read_recording(tmp_path)) == {"trials": [1, 5]}


def test_trials_without_intervals(tmp_path):
    write(tmp_path, SPIKES | {"trials.goCue_times": [1.0, 5], "trials.response_times": [2.0, 6]})
    with pytest.warns(UserWarning, match="take 'goCue_times'.*time_column="):
        block = read_recording(tmp_path)
    trials = cut_trials(
        block, block.segments[0].events, window(-1, 0), time_column="response_times"
    )
    assert times_of(trials, 1) == [[-0.75], [-0.25]]
    write(tmp_path, {"trials.stimOn_times": [1.5, 5.5]})
    assert events_of(read_recording(tmp_path)) == {"trials": [1.5, 5.5]}
