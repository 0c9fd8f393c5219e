"""Text with a train in each column, and text that gzip has packed."""

import gzip

import pandas as pd
import pytest
import quantities as pq

from elephant_metricspace.io import read_event_table, read_spike_table, read_spike_text
from elephant_metricspace.io._text import lines

from ..helpers import spike_counts

CLEAN = "a\tb\tc\td\n0.1\t0.25\t\t7\n0.5\t1.5\t\t\n\t2.75\t\t\n"
TRAINS = {"a": [0.1, 0.5], "b": [0.25, 1.5, 2.75], "c": [], "d": [7]}
FRAME = pd.DataFrame({name: pd.Series(times, dtype=float) for name, times in TRAINS.items()})
OPTIONS = {"units": "s", "t_stop": 9 * pq.s}


@pytest.fixture
def read(tmp_path):
    def read(content, trains="columns"):
        path = tmp_path / "spikes.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        found = read_spike_text(path, trains=trains, **OPTIONS)
        return {train.name or at: train.magnitude.tolist() for at, train in enumerate(found)}

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\t\r\n"),
        CLEAN.replace("\t\t", "\t \t"),
        CLEAN.replace("\t", ";").replace(".", ","),
        CLEAN.replace("\t\t\n", "\n"),
        f"Exported on Monday\n\n{CLEAN}\n",
        CLEAN.encode("utf-16"),
        gzip.compress(CLEAN.encode(), mtime=0),
        FRAME.to_csv(),
        FRAME.to_csv(index=False, sep=" ", na_rep="NaN"),
    ],
    ids=range(10),
)
def test_every_spelling_gives_the_same_trains(read, content):
    assert read(content) == TRAINS


def test_columns_without_a_header(read):
    assert read("0.1,0.2\n0.3,0.4\n,0.5\n") == {0: [0.1, 0.3], 1: [0.2, 0.4, 0.5]}
    assert read("0.1\n0.3\n") == {0: [0.1, 0.3]}


def test_columns_that_are_read_as_lines_name_the_option(read):
    with pytest.raises(ValueError, match="trains='columns'"):
        read(CLEAN, "lines")
    with pytest.warns(UserWarning, match="trains='columns'"):
        read("# a b\n" + "".join(f"{n}.5\t{n}.25\n" for n in range(6)), "lines")


def test_a_row_for_each_spike_is_no_set_of_trains(read):
    with pytest.warns(UserWarning, match="column 'cell' .*read_spike_table"):
        read("cell,time\n2,0.1\n1,0.2\n2,0.3\n1,0.4\n")


def test_a_spike_outside_names_its_column(read):
    with pytest.raises(ValueError, match="column 'd': the spike at 70 s is outside"):
        read(CLEAN.replace("\t7", "\t70"))


def test_packed_tables(tmp_path, monkeypatch):
    frame = pd.DataFrame({"time": [0.5, 1.5, 2.5] * 100, "cell": ["a", "b", "a"] * 100})
    frame.to_csv(path := tmp_path / "spikes.csv.gz", index=False)
    options = {"time_column": "time", "units": "s"}
    assert spike_counts(read_spike_table(path, neuron_column="cell", **options)) == [200, 100]
    assert len(read_event_table(path, label_column="cell", **options)) == 300
    with monkeypatch.context() as patch:
        patch.setattr(lines, "LARGEST_FILE", 1000)
        with pytest.raises(ValueError, match="csv.gz: unpacks to more than the limit"):
            read_spike_table(path, **options)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="csv.gz: cannot be read as gzip"):
        read_spike_table(path, **options)


def test_what_spreadsheets_add(read):
    with pytest.raises(ValueError, match="line 2: '#DIV/0!' is not a number"):
        read(CLEAN.replace("0.1", "#DIV/0!"))
    with pytest.warns(UserWarning, match="column 'note' holds only text"):
        assert read("a,note\n0.5,checked\n0.7,\n") == {"a": [0.5, 0.7]}
    with pytest.warns(UserWarning, match="row of units"):
        read("a,b\ns,s\n0.5,0.6\n")
