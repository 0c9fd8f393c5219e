import struct

import h5py
import numpy as np
import pytest
import quantities as pq
import scipy.sparse

from elephant_metricspace import MetricSpaceAnalysis
from elephant_metricspace.io import read_matlab
from elephant_metricspace.io._formats.arrays import describe, list_variables

from ..helpers import names_of, notes_of, spike_counts, times_of
from .writers import cell, save_classic, save_hdf5, struct_array

NAN = np.nan
MS = [[1, 3], [], [2]]
TIMES = [[0.001, 0.003], [], [0.002]]
RASTER = np.array([[0, 1, 0, 1, 0], [0, 0, 0, 0, 0], [0, 0, 1, 0, 0]])
ROWS = np.array([[3, 2], [1, 3], [1, 1]], dtype=float)
BY_TRIAL = {"units": "ms", "axes": "trial"}
BINS = {"bin_size": pq.ms}


@pytest.fixture(params=[save_classic, save_hdf5], ids=["v7", "v7.3"])
def save(request, tmp_path):
    def save(**variables):
        request.param(tmp_path / "lab.mat", variables)
        return tmp_path / "lab.mat"

    return save


@pytest.mark.parametrize(
    ("value", "options"),
    [
        (cell(MS), BY_TRIAL),
        (cell(MS, (3, 1)), BY_TRIAL),
        (cell([np.array([[3], [1]], "u2"), [], [2]]), BY_TRIAL),
        (cell([cell(MS)]), BY_TRIAL),
        (np.array([[1, 3], [NAN, NAN], [2, NAN]]), BY_TRIAL),
        (np.array([[1, NAN, 2], [3, NAN, NAN]]), {"units": "ms", "axes": ("time", "trial")}),
        (RASTER, BINS),
        (RASTER > 0, BINS),
        (RASTER[None], BINS),
        (RASTER.T, BINS | {"axes": ("time", "trial")}),
        (scipy.sparse.csc_array(RASTER * 1.0), BINS),
        (scipy.sparse.csc_array(RASTER > 0), BINS),
        (scipy.sparse.csc_array(RASTER.T * 1.0), BINS | {"axes": ("time", "trial")}),
        (cell(list(RASTER)), BINS | {"axes": "trial"}),
        (ROWS, {"units": "ms", "columns": ("trial", "time")}),
        (ROWS.T, {"units": "ms", "columns": ("trial", "time")}),
        (np.c_[ROWS, [9, 8, 7]], {"units": "ms", "columns": ("trial", "time", None)}),
    ],
)
def test_every_layout_gives_the_same_trials(save, value, options):
    path = save(session={"spikes": value, "odour": cell(["mint", "air", "café"])})
    block = read_matlab(path, "session.spikes", labels="session.odour", **options)
    assert times_of(block) == TIMES
    assert notes_of(block) == ["mint", "air", "café"]
    assert notes_of(block, "trial") == [1, 2, 3]


def test_a_struct_array_and_a_cell_of_structs(save):
    path = save(
        array=struct_array(spikes=MS, angle=[90.0, 22.5, 90.0]),
        cells=cell([{"spikes": np.array(each, float)} for each in MS]),
    )
    for variable in ("array.spikes", "cells.spikes"):
        block = read_matlab(path, variable, labels="array.angle", **BY_TRIAL)
        assert (times_of(block), notes_of(block)) == (TIMES, [90, 22.5, 90])


def test_the_axes_of_a_cell_array_keep_their_order(save):
    shape = (2, 3, 4)
    path = save(
        x=cell([[100 * n + 10 * s + t + 1] for n, s, t in np.ndindex(shape)], shape),
        names=np.array(["a  ", "bb ", "ccc"]),
    )
    block = read_matlab(path, "x", units="s", axes=("neuron", "stimulus", "trial"), labels="names")
    assert names_of(block) == ["1", "2"]
    assert notes_of(block) == ["a"] * 4 + ["bb"] * 4 + ["ccc"] * 4
    assert times_of(block, 1) == [[100 + 10 * s + t + 1] for s, t in np.ndindex(3, 4)]


def test_nested_cells_may_differ_in_length(save):
    path = save(x=cell([cell(MS), cell([[5]]), cell([[6], [7]], (2, 1))]))
    block = read_matlab(path, "x", units="ms", axes=("stimulus", "trial"))
    assert times_of(block) == [*TIMES, [0.005], [0.006], [0.007]]
    assert notes_of(block) == [1, 1, 1, 2, 3, 3]
    # A neuron with fewer trials was not recorded in the others, which is not silence.
    block = read_matlab(path, "x", units="ms", axes=("neuron", "trial"))
    assert [len(each.spiketrains) for each in block.segments] == [3, 2, 1]


def test_rasters_in_cells_and_in_three_dimensions(save):
    path = save(cells=cell([RASTER, 2 * RASTER[2:, :4]]), cube=np.stack([RASTER, RASTER[::-1]], 2))
    block = read_matlab(path, "cells", axes="stimulus", t_start=-2 * pq.ms, **BINS)
    assert times_of(block) == [[-0.001, 0.001], [], [0], [0, 0]]
    stops = [each.spiketrains[0].t_stop.item() for each in block.segments]
    assert stops == pytest.approx([0.003, 0.003, 0.003, 0.002])
    block = read_matlab(path, "cube", axes=("trial", "time", "neuron"), **BINS)
    assert (times_of(block, 0), times_of(block, 1)) == (TIMES, TIMES[::-1])


def test_continuous_recordings(save):
    path = save(x=cell(MS), sp={"st": np.array([[2.0], [1], [3]]), "clu": np.array([7, 4, 4])})
    block = read_matlab(path, "x", units="s", axes="neuron", t_stop=9 * pq.s)
    assert (len(block.segments), spike_counts(block)) == (1, [2, 0, 1])
    assert block.segments[0].spiketrains[0].t_stop == 9 * pq.s
    block = read_matlab(path, "sp.st", units="s", columns={"neuron": "sp.clu"})
    assert (names_of(block), times_of(block)) == (["4", "7"], [[1, 3]])
    assert times_of(read_matlab(path, "sp.st", units="s")) == [[1, 2, 3]]


def test_rows_in_cells(save):
    path = save(x=cell([np.array([[5, 1.0], [6, 2]]), np.array([[6, 3.0]])]))
    block = read_matlab(path, "x", units="s", axes="trial", columns=("neuron", "time"))
    assert (times_of(block, 0), times_of(block, 1)) == ([[1], []], [[2], [3]])


def test_empty_cells_of_rows_are_silent_trials(save):
    path = save(x=cell([np.array([[5, 1.0]]), [], np.array([[5, 3.0]]), []]))
    block = read_matlab(path, "x", units="s", axes="trial", columns=("neuron", "time"))
    assert times_of(block) == [[1], [], [3], []]


@pytest.mark.parametrize(
    ("value", "options", "message", "counts"),
    [
        (np.array([[1, 3], [0, 0], [2, 0]]), BY_TRIAL, "3 times of 0.*padding", [3]),
        (np.array([[-5, 0], [2, -1]]), BY_TRIAL, "1 times of -1", [3]),
        (ROWS, {"units": "s", "columns": ("trial", "time")}, "skip 1, such as trial=2", [3]),
        (np.array([1, 7000], "f4"), {"units": "s"}, "single precision", [2]),
        (
            cell([[1, 2, 3, 4, 5]] * 3 + [[]], (2, 2)),
            {"units": "s", "axes": ("stimulus", "trial")},
            "last trials of stimulus 2",
            [15],
        ),
    ],
)
def test_doubtful_data_warn(save, value, options, message, counts):
    with pytest.warns(UserWarning, match=message):
        assert spike_counts(read_matlab(save(x=value), "x", **options)) == counts


@pytest.mark.parametrize(
    ("value", "options", "message"),
    [
        (cell(MS), {"axes": "trial"}, r"\(1 x 3 cell\) does not say its unit. Pass units="),
        (cell(MS), {"units": "s"}, "besides time: 3. .* axes= must name"),
        (cell(MS), {"units": "s", "axes": ("trial", "neuron")}, "axes= must name"),
        (ROWS, {"units": "s"}, "columns=, and for a raster bin_size="),
        (np.stack([RASTER, RASTER]), BINS, "besides time: 2, 3"),
        (RASTER, BY_TRIAL, "like a raster"),
        (RASTER / 2, BINS, "the value 0.5, but a raster holds counts"),
        (RASTER * NAN, BINS, "the value nan"),
        (RASTER, BINS | {"t_stop": 5 * pq.s}, "bins from 0 to 0.005 s, but t_stop is 5 s"),
        (RASTER, BINS | {"labels": [1, 2]}, "3 along its 'trial' axis, but there are 2 labels"),
        (RASTER, BINS | {"labels": "x"}, "labels must be a vector"),
        (RASTER, BINS | {"labels": "y"}, r"no variable 'y'.*x \(3 x 5 numbers\)"),
        (cell(MS), {"units": "s", "axes": "neuron", "labels": [1, 2, 3]}, "no trials to label"),
        (cell(MS), {"units": "s", "axes": "trial", "t_stop": 2 * pq.s}, "1 of them are outside"),
        (cell([[], []]), BY_TRIAL, "no spikes.*t_stop="),
        (cell([[1, np.inf], [1]]), BY_TRIAL, "infinite"),
        (cell([[1], "a"]), BY_TRIAL, "holds text"),
        (cell([[1], cell(MS)]), BY_TRIAL, "not all nested alike"),
        ({"a": ROWS}, BY_TRIAL, "is a struct. Name the field with the spikes: 'x.a'"),
        (ROWS, {"units": "s", "columns": ("neuron", "time", None, None)}, "is 3 x 2, but"),
        (ROWS + 0.5, {"units": "s", "columns": ("time", "neuron")}, "look like times"),
        (ROWS, {"units": "s", "columns": ("stimulus", "time")}, "trials would be merged"),
        (ROWS, {"units": "s", "columns": ("trial", "time"), "labels": [1]}, "there are 1 labels"),
    ],
)
def test_what_the_file_does_not_settle_is_refused(save, value, options, message):
    with pytest.raises(ValueError, match=f"lab.mat: .*{message}"):
        read_matlab(save(x=value), "x", **options)


@pytest.mark.parametrize(
    "options",
    [
        {"axes": "unit"},
        {"axes": ("trial", "trial")},
        {"columns": ("id", "time")},
        {"columns": ("neuron", "trial")},
        {"bin_size": -1 * pq.ms},
    ],
)
def test_bad_arguments(save, options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} must"):
        read_matlab(save(x=ROWS), "x", units="s", **options)


def test_a_truncated_file(save):
    path = save(x=np.random.default_rng(0).random(1000))
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(ValueError, match="lab.mat: cannot be read as a MATLAB file"):
        read_matlab(path, "x", units="s")


def test_an_array_beyond_memory_is_refused_unread(tmp_path):
    save_hdf5(path := tmp_path / "lab.mat", {"x": cell(MS)})
    with h5py.File(path, "a") as file:
        signal = file.create_dataset("signal", (10**6, 10**6), "f8", chunks=(10, 10))
        signal.attrs["MATLAB_class"] = np.bytes_("double")
    assert "signal: 1000000 x 1000000 numbers" in describe(path)
    assert times_of(read_matlab(path, "x", **BY_TRIAL)) == TIMES
    with pytest.raises(MemoryError, match="8,000.0 GB"):
        read_matlab(path, "signal", **BINS)


def test_a_table_object_does_not_hide_the_other_variables(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def matrix(class_code, *parts):
        return element(14, element(6, struct.pack("<II", class_code, 0)) + b"".join(parts))

    payload = matrix(13, element(5, struct.pack("<ii", 1, 1)), element(1, b""), element(6, b"abcd"))
    table = matrix(17, *(element(1, text) for text in (b"T", b"MCOS", b"table")), payload)
    save_classic(path := tmp_path / "lab.mat", {"x": cell(MS)})
    path.write_bytes(path.read_bytes() + table)
    assert times_of(read_matlab(path, "x", **BY_TRIAL)) == TIMES
    assert "T: object" in describe(path)
    with pytest.raises(ValueError, match="'T' is an object.*writetable"):
        read_matlab(path, "T", units="s")


def test_the_listing_suggests_a_call_for_spikes_only(save):
    path = save(
        raster=RASTER,
        rows=np.array([[1, 0.5], [1, 0.7], [2, 0.1]]),
        trials=struct_array(spikes=MS, angle=[1.0, 2.0, 1.0]),
        sp={"st": np.array([0.1, 0.5, 0.6, 2]), "clu": np.array([2, 1, 2, 2])},
        t=np.arange(5) / 10,
        signal=np.sin(np.arange(60)).reshape(6, 10),
        note="text",
    )
    found = {each.name: each for each in list_variables(path)}
    options = {
        name: each.suggestions[0].options for name, each in found.items() if each.suggestions
    }
    assert {name: set(each) - {"variable", "labels"} for name, each in options.items()} == {
        "raster": {"bin_size", "t_start", "axes"},
        "rows": {"units", "columns"},
        "trials.spikes": {"units", "axes"},
        "sp.st": {"units", "columns"},
    }
    assert options["rows"]["columns"][1] == "time"
    assert found["signal"].shape == (6, 10)
    text = describe(path)
    assert "trials.spikes: 1 x 3 cell" in text
    assert "variable='trials.spikes', units=<the unit" in text
    assert "labels=<the variable with the stimulus: 'trials.angle'; or None>" in text


def test_a_lab_raster_goes_into_the_analysis(data):
    path = data / "labs" / "10_spikes-1.mat"
    block = read_matlab(path, "train", bin_size=1 * pq.ms, t_start=-1 * pq.s, labels="direction")
    times = np.concatenate([each.spiketrains[0].magnitude for each in block.segments])
    assert (len(block.segments), len(times), np.sum(times >= 0)) == (50, 4696, 2748)
    assert sorted(notes_of(block)) == [0] * 25 + [1] * 25
    result = MetricSpaceAnalysis(block, window=(0 * pq.s, 1 * pq.s), n_shuffles=99, seed=0).run()
    assert result.p_value == 0.01


def test_lab_recordings(data):
    block = read_matlab(data / "labs" / "all_unit.mat", "unit_t", units="s", axes="neuron")
    counts = spike_counts(block)
    assert (len(block.segments), len(counts), sum(counts), counts[0]) == (1, 16, 35112, 3238)
    path = data / "labs" / "Jan1912da02spks.mat"
    counts = spike_counts(read_matlab(path, "spks", units="s", columns=("neuron", "time")))
    assert (len(counts), sum(counts)) == (102, 11864)
