import json

import numpy as np
import pandas as pd
import pytest
import quantities as pq

from elephant_metricspace.io import read_spike_text

CLEAN = "0.1 0.25 1250.5\n\n0.125 3600.0001\n7\n"
TIMES = [[0.1, 0.25, 1250.5], [], [0.125, 3600.0001], [7]]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "spikes.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        trains = read_spike_text(path, **{"units": pq.s, "t_stop": 4000 * pq.s} | options)
        return [train.magnitude.tolist() for train in trains]

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", " \n")),
        *(CLEAN.replace(" ", gap) for gap in ("\t", ",", ", ", ";", "; ", "   ")),
        *(CLEAN.replace(" ", gap).replace(".", ",") for gap in (" ", "\t", ";", ", ")),
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        f"# Größe in µs\n{CLEAN}".encode("cp1252"),
        "# cell 1\n0.1 0.25 1250.5 # late\n\n  # next\n0.125 3600.0001\n7\n",
        "0.1,0.25\t1250.5\n \n0.125 3600.0001\n7,\n",
        f"Spike times of cell 12\n{CLEAN}",
        "Spike times;;\n0,1;0,25;1.250,5\n;;\n0,125;3.600,0001;\n7;;\n",
        '"0,1","0,25","1250,5"\n,,\n"0,125","3600,0001",\n7,,\n',
        "0.1,0.25,1250.5\nNaN,NaN,NaN\n0.125,3600.0001,NaN\n7,#N/A,#N/A\n",
        "[0.1, 0.25, 1250.5]\n[]\n[0.125, 3600.0001]\n[7]\n",
        json.dumps(TIMES),
        json.dumps(TIMES, indent=2),
        "[0.1  0.25\n 1250.5]\n[]\n[0.125\n 3600.0001]\n[7.]\n",
        "1e-1 +.25 1,250.5\n\n1.25E-01 3,600.0001\n7.\n",
    ],
    ids=repr,
)
def test_every_spelling_gives_the_same_times(read, content):
    assert read(content) == TIMES


def test_every_blank_line_is_a_train(read):
    with pytest.warns(UserWarning, match="line 4: the file ends in a blank line"):
        assert read("\n1\n\n\n") == [[], [1], [], []]
    assert read("\n1\nNaN\n") == [[], [1], []]


def test_whole_numbers_between_commas(read):
    assert read("100,200,300\n5,6\n") == [[100, 200, 300], [5, 6]]


@pytest.mark.parametrize(
    ("content", "point", "comma"),
    [
        ("1,5\n2,25\n", [[1, 5], [2, 25]], [[1.5], [2.25]]),
        ("1,5\n2 3\n", [[1, 5], [2, 3]], [[1.5], [2, 3]]),
        ("1,250 2,500\n", [[1250, 2500]], [[1.25, 2.5]]),
    ],
)
def test_an_ambiguous_comma_needs_the_decimal_mark(read, content, point, comma):
    with pytest.raises(ValueError, match="spikes.txt, line 1: .* is ambiguous.*decimal="):
        read(content)
    assert (read(content, decimal="."), read(content, decimal=",")) == (point, comma)


def test_the_extent_can_rule_out_thousands(read):
    assert read("1,250 2,500\n", t_stop=3 * pq.s) == [[1.25, 2.5]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n3 x\n", "line 2: 'x' is not a number"),
        ("O.1 0.2 0.3\n1\n", "line 1: 'O.1' is not a number"),
        ("1 nan 2\n", "line 1: 'nan' is not a number"),
        ("inf\n1 2\n", "line 1: 'inf' is not a number"),
        ("1_000\n", "line 1: '1_000' is not a number"),
        ("1,2,3\n#DIV/0!,2,3\n", "line 2: '#DIV/0!' is not a number"),
        ("0,5;1,5\n0.5;1.5\n", "line 2: '0.5' does not have the decimal mark ','"),
        ("1\n4001\n", "line 2: the spike at 4001 s is outside 0 to 4000 s.*units="),
        ("-1\n", "line 1: the spike at -1 s is outside"),
        ("Spike times\n\n1 2 3\n", "line 2: this blank line below a title is ambiguous"),
        ("cell1,cell2\n0.1,0.2\n0.3,\n", "line 1: .* may name columns"),
        ("time\n0.1\n0.2\n", "line 1: .* may name columns"),
        ("# nothing\n", "no line of spike times"),
        (b"\x89HDF\r\n\x1a\n\0\0\0", "binary data"),
        (b"PK\x03\x04", "workbook"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_bad_files(read, content, message):
    with pytest.raises(ValueError, match=f"spikes.txt.*{message}"):
        read(content)


def test_a_flat_json_list_is_one_train(read):
    assert read(json.dumps([1, 20, 300], indent=1)) == [[1, 20, 300]]


@pytest.mark.parametrize(
    ("content", "message", "times"),
    [
        ("1\n2\n3\n4\n5\n", "line 1: .*times on one line", [[1], [2], [3], [4], [5]]),
        ("1\n2\n2\n4\n5\n", "line 1: .*times on one line", [[1], [2], [2], [4], [5]]),
        ("1 0.5\n2 0.7\n1 0.9\n", "line 1: .*read_spike_table", [[1, 0.5], [2, 0.7], [1, 0.9]]),
        ("1 50\n1 70\n2 90\n", "line 1: .*read_spike_table", [[1, 50], [1, 70], [2, 90]]),
        ("# cell 1\n\n0.5\n", "line 2: the blank line .* was skipped", [[0.5]]),
        ("# 1\n\n0.5\n\n2\n", "line 2: the blank line .* read as a train", [[], [0.5], [], [2]]),
        ("# 1\n\n# 2\n0.5\n# 3\n0.7\n", "line 2: .* read as a train", [[], [0.5], [0.7]]),
        ("[0.5 0.7\n0.1 0.2]\n", "line 1: the brackets", [[0.5, 0.7], [0.1, 0.2]]),
    ],
)
def test_doubtful_layouts_warn(read, content, message, times):
    with pytest.warns(UserWarning, match=message):
        assert read(content) == times


def test_what_pandas_adds(read):
    frame = pd.DataFrame(map(pd.Series, TIMES), dtype=float)
    with pytest.warns(UserWarning, match="line 1: .*the header and the index"):
        assert read(frame.to_csv()) == TIMES
    with pytest.warns(UserWarning, match="line 1: .*header=False"):
        read(frame.to_csv(index=False))
    for table in (frame.to_csv(header=False), frame.add_prefix("spike").to_csv()):
        with pytest.warns(UserWarning, match="line [12]: .*index=False"):
            read(table)


@pytest.mark.parametrize(
    "content", ["id,time\n1,0.5\n2,0.7\n", "a,1,0.5\nb,1,0.7\n", "mint 0.5\nair 0.7\n"]
)
def test_a_refused_table_of_spikes_names_its_reader(read, content):
    with pytest.raises(ValueError, match="spikes.txt.*read_spike_table"):
        read(content)


def test_a_lab_file(data):
    path = data / "labs" / "PySpike_testdata.txt"
    with pytest.warns(UserWarning, match="line 3: the blank line .* was skipped"):
        trains = read_spike_text(path, units="ms", t_stop=4 * pq.s)
    assert (len(trains), sum(map(len, trains))) == (40, 634)


@pytest.mark.parametrize(
    ("units", "text"),
    [
        (pq.ms, "-100 300"),
        ("ms", "-100 300"),
        (pq.CompoundUnit("1/30000*s"), "-3000 9000"),
        (1 / (30 * pq.kHz), "-3000 9000"),
    ],
    ids=str,
)
def test_units_and_spikes_on_the_limits(tmp_path, units, text):
    (path := tmp_path / "spikes.txt").write_text(text)
    (train,) = read_spike_text(path, units=units, t_start=-0.1 * pq.s, t_stop=0.3 * pq.s)
    for times in (train.times, [train.t_start, train.t_stop]):
        np.testing.assert_allclose([float(time.rescale("s")) for time in times], [-0.1, 0.3])


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"units": "ticks"}, TypeError),
        ({"units": pq.mV}, TypeError),
        ({"units": 0.001}, TypeError),
        ({"units": -1 * pq.s}, ValueError),
        ({"t_stop": 10}, TypeError),
        ({"t_stop": 0 * pq.s}, ValueError),
        ({"t_start": np.nan * pq.s}, ValueError),
        ({"decimal": ";"}, ValueError),
    ],
)
def test_bad_arguments(read, options, error):
    with pytest.raises(error, match=f"^{next(iter(options))} must"):
        read(CLEAN, **options)
