"""No reader takes the filler of a matrix for spikes."""

import json

import numpy as np
import pandas as pd
import pytest
import quantities as pq

from elephant_metricspace import io

from ..helpers import times_of
from .writers import cell, save_classic

TRAINS = [[5, 20, 31, 47], [12], [], [8, 40]]
EXTENT = {"units": "s", "t_stop": 50 * pq.s}


def from_matlab(path, rows):
    save_classic(path, {"x": np.array(rows)})
    return times_of(io.read_matlab(path, "x", axes="trial", **EXTENT))


def from_cells(path, rows):
    save_classic(path, {"x": cell(rows)})
    return times_of(io.read_matlab(path, "x", axes="trial", **EXTENT))


def from_json(path, rows):
    path.write_text(json.dumps([{"x": row} for row in rows]))
    return times_of(io.read_arrays(path, "x", axes="trial", **EXTENT))


def from_lines(path, rows):
    np.savetxt(path, rows, "%d")
    return [train.magnitude.tolist() for train in io.read_spike_text(path, **EXTENT)]


def from_columns(path, rows):
    pd.DataFrame(np.transpose(rows)).add_prefix("trial ").to_csv(path, index=False)
    return [x.magnitude.tolist() for x in io.read_spike_text(path, trains="columns", **EXTENT)]


def from_table(path, rows):
    frame = pd.DataFrame(rows).rename_axis("trial").reset_index().melt("trial", value_name="time")
    return times_of(io.read_spike_table(frame, time_column="time", trial_columns="trial", **EXTENT))


def from_rows(path, rows):
    save_classic(path, {"x": np.array([(n, x) for n, row in enumerate(rows) for x in row])})
    return times_of(io.read_matlab(path, "x", columns=("trial", "time"), **EXTENT))


READERS = [from_matlab, from_cells, from_json, from_lines, from_columns, from_table, from_rows]


@pytest.mark.parametrize(
    ("read", "filler"),
    [(read, filler) for read in READERS for filler in (-999, -1, 9999, -7, 10**6)]
    + [(read, 0) for read in READERS[:5]],
)
def test_padding_is_left_out(tmp_path, read, filler):
    rows = [train + [filler] * (7 - len(train)) for train in TRAINS]
    with pytest.warns(UserWarning, match="has 21 times of .*padding"):
        assert read(tmp_path / "lab.dat", rows) == TRAINS


@pytest.mark.parametrize("read", [from_matlab, from_cells, from_json, from_table])
def test_spikes_at_the_value_of_a_filler_stay(tmp_path, read, monkeypatch):
    monkeypatch.setitem(EXTENT, "t_start", -1000 * pq.s)
    rows = [[-999, -9, -1, 0], [-999, -99, 0, 7], [-500, -1, 3, 3]]
    assert read(tmp_path / "lab.dat", rows) == rows
