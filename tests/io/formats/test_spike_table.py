import io

import numpy as np
import pandas as pd
import pytest
import quantities as pq
from hypothesis import given
from hypothesis import strategies as st

from elephant_metricspace.io import read_spike_table
from elephant_metricspace.io._formats.spike_table import list_columns
from elephant_metricspace.io._formats.suggestions import Mark

from ..helpers import names_of, notes_of, spike_counts, times_of
from .writers import save_workbook

CLEAN = (
    "stim,trial,neuron,time\nmint,1,10,1250.5\nmint,1,10,0.5\nmint,1,2,3\n"
    "café,1,10,0.125\ncafé,2,2,-7.25\nmint,2,10,3600.0001\n"
)
HEADER, BODY = CLEAN.split("\n", 1)
FRAME = pd.read_csv(io.StringIO(CLEAN))
NAMES = {"time_column": "time", "neuron_column": "neuron", "trial_columns": ["stim", "trial"]}
NUMBERS = {"time_column": 3, "neuron_column": 2, "trial_columns": {"stim": 0, "trial": 1}}
GAPS = "stim,trial,neuron,time\na,1,1,1\na,3,1,2\nb,1,1,3\nb,2,1,4\nb,3,1,5\n"


@pytest.fixture
def read(tmp_path):
    def read(source, **options):
        if isinstance(source, str | bytes):
            content = source if isinstance(source, bytes) else source.encode()
            (source := tmp_path / "spikes.csv").write_bytes(content)
        return read_spike_table(source, **NAMES | {"units": "s"} | options)

    return read


def check_clean(block):
    assert notes_of(block, "stim") == ["café", "café", "mint", "mint"]
    assert notes_of(block, "trial") == [1, 2, 1, 2]
    assert names_of(block) == ["2", "10"]
    assert times_of(block, 0) == [[], [-7.25], [3], []]
    assert times_of(block, 1) == [[0.125], [], [0.5, 1250.5], [3600.0001]]
    train = block.segments[0].spiketrains[0]
    assert (train.t_start, train.t_stop) == (-7.25 * pq.s, 3600.0001 * pq.s)


@pytest.mark.parametrize(
    "source",
    [
        CLEAN,
        CLEAN.rstrip(),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,,\n")),
        *(CLEAN.replace(",", gap) for gap in ("\t", ";", " , ", "   ")),
        CLEAN.replace(",", ";").replace(".", ","),
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("é", "e\u0301", 1),
        CLEAN.replace(",1,", ",1.0,", 1).replace(",10,", ",10.00,", 1),
        CLEAN.replace("1250.5", '"1,250.5"'),
        f"Session 3\n\n{CLEAN}# the end\n{HEADER}\n",
        FRAME.to_csv(),
        FRAME.to_csv(quoting=2, index=False),
        FRAME,
        FRAME.set_index(["stim", "trial"]),
        FRAME.astype({"stim": "category", "trial": float, "neuron": "Int64"}),
        FRAME.astype(str),
    ],
    ids=lambda source: repr(source)[:60],
)
def test_every_spelling_gives_the_same_block(read, source):
    check_clean(read(source))


@pytest.mark.parametrize(
    "source",
    [
        BODY,
        CLEAN,
        f"Rat;7\n{BODY}",
        f"Rat,7,day,2\n{CLEAN}",
        BODY.replace(",", " ", 6).replace(",", "\t"),
        f"% made by hand\nSession 3\n{BODY}",
        *(BODY.replace(",", gap) for gap in ("\t", " ", ", ")),
        *(BODY.replace(",", gap).replace(".", ",") for gap in (";", " ")),
        FRAME,
        FRAME.set_axis(range(4), axis=1),
    ],
    ids=lambda source: repr(source)[:60],
)
def test_columns_by_number(read, source):
    check_clean(read(source, **NUMBERS))


def test_workbooks(read, tmp_path):
    rows = [list(FRAME), *FRAME.to_numpy().tolist()]
    path = save_workbook(
        tmp_path / "a.xlsx", notes=[["Rat"]], data=[["Title"], [], *([None, *row] for row in rows)]
    )
    check_clean(read(path))
    check_clean(read(save_workbook(path, data=rows[1:]), **NUMBERS))
    save_workbook(path, first=rows[:2], second=rows)
    with pytest.raises(ValueError, match="sheets 'first', 'second'. Choose one with sheet="):
        read(path)
    check_clean(read(path, sheet="second"))


def test_the_frame_is_not_changed(read):
    frame = FRAME.copy()
    read(frame, units="ms").segments[2].spiketrains[1][:] = 0 * pq.s
    pd.testing.assert_frame_equal(frame, FRAME)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["a", "b c", "d,e"]),
            st.integers(0, 3),
            st.floats(-1e4, 1e4, allow_subnormal=False),
        ),
        min_size=1,
        max_size=30,
    )
)
def test_a_file_agrees_with_grouping_by_hand(tmp_path_factory, rows):
    rows = rows * 40  # Several batches.
    path = tmp_path_factory.mktemp("table") / "spikes.csv"
    pd.DataFrame(rows, columns=["stim", "id", "t"]).to_csv(path, index=False)
    block = read_spike_table(
        path,
        time_column="t",
        units="s",
        neuron_column="id",
        trial_columns="stim",
        t_stop=2e4 * pq.s,
    )
    assert sum(spike_counts(block)) == len(rows)
    for segment in block.segments:
        for train in segment.spiketrains:
            key = segment.annotations["stim"], train.annotations["id"]
            assert train.magnitude.tolist() == sorted(row[2] for row in rows if row[:2] == key)


def test_a_continuous_recording(read):
    options = {"time_column": 1, "neuron_column": 0, "trial_columns": None, "units": "ms"}
    block = read("3 20\n1 5\n3 10\n", t_stop=1 * pq.s, **options)
    assert (names_of(block), times_of(block, 1)) == (["1", "3"], [[0.01, 0.02]])


def test_silent_trials_are_noticed_and_restored(read, tmp_path):
    with pytest.warns(UserWarning, match="skip 1, such as stim=a, trial=2.*trials='fill'"):
        assert len(read(GAPS).segments) == 5
    assert times_of(read(GAPS, trials="fill")) == [[1], [], [2], [3], [4], [5]]
    trials = pd.DataFrame({"stim": list("bbbaaac"), "trial": [1, 2, 3, 1, 2, 3, 1.0], "ok": 1})
    trials.to_csv(tmp_path / "trials.csv")
    for table in (trials, tmp_path / "trials.csv"):
        block = read(GAPS, trials=table)
        assert times_of(block) == [[3], [4], [5], [1], [], [2], []]
        assert block.segments[-1].annotations == {"stim": "c", "trial": 1, "ok": 1}
    for row in ("a,2,1,\n", "a,2,,NaN\n"):
        with pytest.warns(UserWarning, match="line 7: the time is missing"):
            assert times_of(read(GAPS + row)) == [[1], [], [2], [3], [4], [5]]


def test_trials_that_are_numbered_across_stimuli(read):
    table = f"{HEADER}\n0,1,1,1\n90,2,1,1\n90,3,1,1\n0,4,1,1\n"
    assert len(read(table).segments) == 4
    with pytest.warns(UserWarning, match="skip 1, such as trial=5"):
        read(f"{table}0,6,1,1\n")
    with pytest.raises(ValueError, match="would invent trials: each 'trial' .* one 'stim'"):
        read(table, trials="fill")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (CLEAN, {"trial_columns": "trial"}, "differ in 'stim'.*trial_columns="),
        (CLEAN, {"neuron_column": None}, "differ in 'neuron'.*neuron_column="),
        (f"{CLEAN}mint,1,10,n/a\n", {}, "line 8: the time is missing"),
        (f"{CLEAN}NA,1,10,5\n", {}, "line 8: 'NA' is read as a label"),
        (GAPS.replace("b,2,1,4\n", ""), {"trials": "fill"}, "skip 2.*adds no new values"),
        (
            HEADER + "".join(f"\na,{k},1,{k}.{d}" for k in range(1, 9) for d in (1, 2)),
            {},
            "from the start of the session",
        ),
        (
            "Session,3\n4,0.5\n5,0.7\n",
            {"time_column": 1, "neuron_column": 0, "trial_columns": None},
            "line 1: .*If it is a title",
        ),
        (
            "0,1\n4,0.5\n",
            {"time_column": 1, "neuron_column": 0, "trial_columns": None},
            "line 1: .*header that pandas writes",
        ),
    ],
)
def test_doubtful_tables_warn(read, source, options, message):
    with pytest.warns(UserWarning, match=message):
        read(source, **options)


def test_none_is_a_label_like_any_other(read):
    table = f"{HEADER}\n10,1,1,1\n10.0,2,1,1\nnone,1,1,1\nnone,2,1,1\n"
    assert notes_of(read(table), "stim") == ["10", "10", "none", "none"]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (BODY, {}, "no column 'time'.*column numbers"),
        (BODY, NUMBERS | {"time_column": 4}, "no column 4. Its 4 columns are counted from 0"),
        (f"{HEADER}\n", {}, "no rows"),
        (CLEAN + BODY * 200 + "mint,1,2,1 ms\n", {}, "line 1208: '1 ms' is not a number"),
        (f"{CLEAN}mint,1,2,1e999\n", {}, "line 8: '1e999' is not a number"),
        (f"{CLEAN}mint,1,2,0,5\n", {}, "line 8: has 5 fields"),
        (f"{CLEAN}mint,1", {}, "line 8: .*truncated"),
        (f"{CLEAN},1,2,5\n", {}, "line 8: the column 'stim' has no value"),
        (f"{CLEAN}mint,1,NaN,5\n", {}, "line 8: the column 'neuron' has no value"),
        (f"{CLEAN}Total,8,44,4846.88\n", {}, "line 8: the row 'Total' sums up"),
        (CLEAN.replace("café", '"café'), {}, "line 5: a quotation mark"),
        (CLEAN, {"t_stop": 10 * pq.s}, "2 of them are outside .* Check units="),
        (CLEAN, {"neuron_column": "trial"}, "only one purpose"),
        (CLEAN, {"trials": FRAME}, "several rows for stim=mint, trial=1"),
        (CLEAN, {"trials": FRAME[2:5]}, "lacks 1 .*stim=mint, trial=2"),
        (CLEAN, {"trials": "fill", "trial_columns": None}, "needs trial_columns"),
        ("0,5\n1,25\n", dict.fromkeys(NAMES) | {"time_column": 0}, "'0,5' is ambiguous"),
        (FRAME.drop(columns="time"), {}, "source has no column 'time'"),
        (FRAME.assign(time=np.inf), {}, r"source.iloc\[0\]: inf is not a finite number"),
        (FRAME.assign(time=[[1, 2]] * 6), {}, "explode"),
        (FRAME.assign(stim=[None, *"abcde"]), {}, r"iloc\[0\]: the column 'stim' has no value"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_bad_tables(read, source, options, message):
    with pytest.raises(ValueError, match=message):
        read(source, **options)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (CLEAN, {"time_column": 3}, "all by name or all by number"),
        (CLEAN, {"time_column": None}, "A column must be a name"),
        ([[1, 2]], {}, "source must be a path"),
        (FRAME.assign(time=pd.Timedelta("1s")), {}, "total_seconds"),
    ],
)
def test_bad_types(read, source, options, message):
    with pytest.raises(TypeError, match=message):
        read(source, **options)


def test_a_block_beyond_memory_is_refused(read):
    numbers = np.arange(50_000)
    with pytest.raises(MemoryError, match="50,000 trials of 50,000 neurons"):
        read(pd.DataFrame({"stim": 0, "trial": numbers, "neuron": numbers, "time": 1.0}))


def test_the_listing_of_columns_suggests_a_call(tmp_path):
    (path := tmp_path / "spikes.csv").write_text(f"Rat 7\n{CLEAN}", encoding="utf-8")
    contents = list_columns(path)
    assert contents.n_rows == 6
    assert [(each.key, each.kind, each.n_distinct) for each in contents.columns] == [
        ("stim", "text", 2),
        ("trial", "whole numbers", 2),
        ("neuron", "whole numbers", 2),
        ("time", "numbers", 6),
    ]
    assert isinstance(contents.as_spikes.options["units"], Mark)
    check_clean(read_spike_table(path, **contents.as_spikes.options | {"units": "s"}))

    path.write_text(BODY, encoding="utf-8")
    contents = list_columns(path)
    assert (contents.as_spikes.options["time_column"], contents.as_events) == (3, None)
    assert isinstance(contents.as_spikes.options["neuron_column"], Mark)
