"""One set of layouts over HDF5, NumPy's archives and JSON; and what they add to MATLAB's."""

import json
import struct
import zipfile

import h5py
import numpy as np
import pytest
import quantities as pq

from elephant_metricspace.io import read_arrays, read_event_table, read_matlab

from ..helpers import names_of, notes_of, spike_counts, times_of
from .writers import cell, save_classic, save_hdf5, struct_array

MS = [[1, 3], [], [2]]
TIMES = [[0.001, 0.003], [], [0.002]]
ODOURS = ["mint", "air", "café"]
BY_TRIAL = {"units": "ms", "axes": "trial"}


def save_plain_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        for name, value in variables.items():
            file[name.replace(".", "/")] = value


def save_npz(path, variables):
    with path.open("wb") as file:
        np.savez_compressed(file, **variables)


def save_json(path, variables):
    path.write_text(json.dumps(variables))


@pytest.fixture(params=[save_plain_hdf5, save_npz, save_json])
def save(request, tmp_path):
    def save(variables):
        request.param(tmp_path / "lab.dat", variables)
        return tmp_path / "lab.dat"

    return save


@pytest.fixture
def as_json(tmp_path):
    def save(content):
        text = content if isinstance(content, str) else json.dumps(content)
        (path := tmp_path / "lab.json").write_text(text)
        return path

    return save


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"a.x": [[1, 3], [np.nan] * 2, [2, np.nan]]}, BY_TRIAL),
        ({"a.x": [[0, 1, 0, 1], [0, 0, 0, 0], [0, 0, 1, 0]]}, {"bin_size": pq.ms}),
        ({"a.x": [[3, 2], [1, 3], [1, 1]]}, {"units": "ms", "columns": ("trial", "time")}),
        ({"a.x": [2, 3, 1], "n": [3, 1, 1]}, {"units": "ms", "columns": {"trial": "n"}}),
        ({"a.x": [1, 3, 2], "n": [2, 0, 1]}, BY_TRIAL | {"counts": "n"}),
    ],
)
def test_every_layout_in_every_container(save, variables, options):
    path = save(variables | {"odour": ODOURS})
    before = path.read_bytes()
    block = read_arrays(path, "a.x", labels="odour", **options)
    assert (times_of(block), notes_of(block)) == (TIMES, ODOURS)
    assert path.read_bytes() == before


def test_an_array_for_each_neuron(save):
    path = save({"unit10": [2.0], "unit2": [1.0, 3.0], "unit3": [], "rate": [5.0]})
    block = read_arrays(path, "unit*", units="s", axes="neuron")
    assert (names_of(block), spike_counts(block)) == (["unit2", "unit3", "unit10"], [2, 0, 1])


def test_columns_may_be_text(save):
    path = save({"t": [1, 2, 3], "cell": ["b", "a", "b"], "odour": ["x", "x", "y"], "n": [1] * 3})
    columns = {"neuron": "cell", "stimulus": "odour", "trial": "n"}
    block = read_arrays(path, "t", units="s", columns=columns)
    assert (names_of(block), notes_of(block)) == (["a", "b"], ["x", "y"])
    assert times_of(block, 1) == [[1], [3]]


def test_ragged_compound_and_grouped_hdf5(tmp_path):
    with h5py.File(path := tmp_path / "lab.h5", "w") as file:
        ragged = file.create_dataset("a/ragged", (3,), h5py.vlen_dtype(float))
        for index, times in enumerate(MS):
            ragged[index] = file[f"trial_{5 * index}/spikes"] = np.array(times, float)
            file[f"trial_{5 * index}"].attrs["odour"] = ODOURS[index]
        file["rows"] = np.array([(1, 1), (3, 1), (2, 3)], [("t", "f8"), ("trial", "i4")])
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/")
    for variable, options in [
        ("/a/ragged", BY_TRIAL),
        ("trial*/spikes", BY_TRIAL),
        ("rows.t", {"units": "ms", "columns": {"trial": "rows.trial"}}),
    ]:
        block = read_arrays(path, variable, labels="trial*.odour", **options)
        assert (times_of(block), notes_of(block)) == (TIMES, ODOURS)
    with pytest.raises(ValueError, match="no variable 'elsewhere'"):
        read_arrays(path, "elsewhere", units="s")


def test_a_record_for_each_trial(as_json):
    records = [{"spikes": x, "stim": {"odour": name}} for x, name in zip(MS, ODOURS, strict=True)]
    lines = "\n".join(map(json.dumps, records))
    for content, owner in [({"trials": records}, "trials."), (records, ""), (lines, "")]:
        labels = f"{owner}stim.odour"
        block = read_arrays(as_json(content), f"{owner}spikes", labels=labels, **BY_TRIAL)
        assert (times_of(block), notes_of(block)) == (TIMES, ODOURS)


def test_a_record_for_each_spike(as_json):
    path = as_json([{"t": 0.5, "cell": "b"}, {"t": 1, "cell": "a"}, {"t": 2, "cell": "b"}])
    assert spike_counts(read_arrays(path, "t", units="s", columns={"neuron": "cell"})) == [1, 2]


@pytest.mark.parametrize(
    "trials",
    [
        [[[1, 2], [3, 4]], [[5], [6, 7]]],
        [[[1], [2]], [[3], [4]]],
        [[[], []], [[1, 2], [3, 4]]],
        [[[1, 2], [3, 4]], [[5, 6, 7], [7, 8, 9]]],
    ],
)
def test_lists_that_are_equally_long_by_chance(as_json, trials):
    records = {"trials": [{"spikes": each} for each in trials]}
    for content, variable in [(trials, "data"), (records, "trials.spikes")]:
        block = read_arrays(as_json(content), variable, units="s", axes=("trial", "neuron"))
        assert [times_of(block, n) for n in (0, 1)] == [[x[n] for x in trials] for n in (0, 1)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"x": [1, 2,\n', "line 2: is not valid JSON, or is truncated"),
        ('{"x": [1], "x": [2]}', "'x' twice"),
        ('{"x": ' + "[" * 32 + "]" * 32 + "}", "nested 33 deep, and the limit for JSON is 32"),
        ("[" * 10**6, "the limit for JSON is 32"),
        ('[{"x": [1]}, {"y": 2}]', "'x' is missing from some records"),
        ('{"x": [["1"], ["2"]]}', "holds text"),
        ('{"y": "[[[", "z": [1, 2]}', r"no variable 'x'.*z \(2 numbers\)"),
    ],
    ids=range(7),
)
def test_bad_json(as_json, content, message):
    with pytest.raises(ValueError, match=f"lab.json.*{message}"):
        read_arrays(as_json(content), "x", **BY_TRIAL)


@pytest.mark.parametrize(
    ("counts", "message"),
    [([2, 2], "has 3 times, but 'n' adds up to 4"), ([1.5, 1.5], "whole"), ([4, -1], "whole")],
)
def test_counts_must_add_up(save, counts, message):
    with pytest.raises(ValueError, match=f"lab.dat: .*{message}"):
        read_arrays(save({"x": [1, 2, 3], "n": counts}), "x", counts="n", **BY_TRIAL)


def test_a_truncated_file(save):
    path = save({"x": np.random.default_rng(0).random(1000).tolist()})
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(ValueError, match="lab.dat.*(cannot be read|truncated)"):
        read_arrays(path, "x", units="s")


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    np.savez(path := tmp_path / "lab.npz", ragged=cell(MS), plain=[1.0, 2.0])
    monkeypatch.setattr("pickle.load", lambda *_, **__: pytest.fail("It may run any code."))
    assert times_of(read_arrays(path, "plain", units="s")) == [[1, 2]]
    with pytest.raises(ValueError, match="'ragged' holds Python objects"):
        read_arrays(path, "ragged", **BY_TRIAL)


def test_an_array_beyond_memory_is_not_unpacked(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    with (
        zipfile.ZipFile(path := tmp_path / "x.npz", "w") as archive,
        archive.open("x.npy", "w") as file,
    ):
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(MemoryError, match="8,000.0 GB"):
        read_arrays(path, "x", units="s")


def test_several_variables_of_labels(tmp_path):
    trials = struct_array(spikes=MS, x=["a", "b", "a"], y=[1.0, 1.0, 2.0])
    save_classic(path := tmp_path / "lab.mat", {"a": trials, "short": [1, 2]})
    block = read_matlab(path, "a.spikes", labels=("a.x", "a.y"), **BY_TRIAL)
    assert notes_of(block) == [("a", 1), ("b", 1), ("a", 2)]
    assert (notes_of(block, "a.x"), notes_of(block, "a.y")) == (["a", "b", "a"], [1, 1, 2])
    literal = ("short", "long", "a")
    assert notes_of(read_matlab(path, "a.spikes", labels=literal, **BY_TRIAL)) == list(literal)
    for other, message in [("a.z", "no field 'z'"), ("short", "differ in length: 3, 2")]:
        with pytest.raises(ValueError, match=message):
            read_matlab(path, "a.spikes", labels=("a.x", other), **BY_TRIAL)


def test_labels_stored_as_16_bit_characters(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    parts = [(6, struct.pack("<II", 4, 0)), (5, struct.pack("<ii", 3, 1)), (1, b"y")]
    parts.append((4, "αβé".encode("utf-16-le")))  # The type miUINT16.
    save_classic(path := tmp_path / "lab.mat", {"x": cell(MS)})
    path.write_bytes(path.read_bytes() + element(14, b"".join(element(*each) for each in parts)))
    assert notes_of(read_matlab(path, "x", labels="y", **BY_TRIAL)) == list("αβé")


@pytest.mark.parametrize("write", [save_classic, save_hdf5])
def test_events_in_a_matlab_file(tmp_path, write):
    columns = {"onset": [1.5, 4.0], "odour": ["mint", "air"], "dose": [1.0, 0.5]}
    vectors = {"onset": np.array([1.5, 4]), "odour": cell(["mint", "air"])}
    write(path := tmp_path / "lab.mat", {"e": struct_array(**columns), **vectors})
    for owner in ("", "e."):
        names = {"time_column": f"{owner}onset", "label_column": f"{owner}odour"}
        events = read_event_table(path, units="ms", **names)
        assert (events.magnitude.tolist(), events.units) == ([1.5, 4], pq.ms)
        assert events.labels.tolist() == ["mint", "air"]
    assert events.array_annotations["e.dose"].tolist() == [1, 0.5]
    with pytest.raises(ValueError, match="'odour' is 1 x 2 cell, but must be a vector of times"):
        read_event_table(path, time_column="odour", label_column=None, units="s")


def test_the_public_retina(data):
    path = data / "labs" / "Wong1993_P0.h5"
    counts = spike_counts(read_arrays(path, "spikes", units="s", counts="sCount", axes="neuron"))
    assert (len(counts), sum(counts), counts[:3]) == (39, 13336, [274, 282, 44])


def test_the_public_reaches(data):
    from elephant_metricspace import MetricSpaceAnalysis

    options = {"bin_size": pq.ms, "axes": ("trial", "neuron"), "labels": "D.condition"}
    block = read_matlab(data / "labs" / "ex2_rawspiketrains.mat", "D.data", **options)
    counts = spike_counts(block)
    assert (len(block.segments), len(counts), sum(counts)) == (112, 61, 103478)
    with pytest.raises(ValueError, match="window= within 0 to 1.018 s.*warp_trials") as caught:
        MetricSpaceAnalysis(block, neurons=0)
    assert "align" not in str(caught.value)
