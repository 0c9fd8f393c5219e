"""Plain text is split by pandas, which must agree with the reading of row after row."""

from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from elephant_metricspace.io._text import delimited, lines, table

LABELS = st.sampled_from(["a", " b", "é ", "", "1", "# c", '"d, e"', '"f', "NA"])
TIMES = st.sampled_from(["1", " 2.5", "-3e1", "1.250", "0,5", '"7"', "inf", "True", "1e", "1e 5"])
ROWS = st.tuples(LABELS, TIMES | st.floats(0, 1e4).map(repr), LABELS)
ODD_ROWS = st.sampled_from([(), ("# note",), ("a", "1"), ("a", "", "b"), ('"a"', "1", "b", "")])


def outcome(path):
    try:
        found = table.read_table(path, ["time"])
    except ValueError as error:
        return str(error)
    if not len(found.lines):
        return None
    times = found.columns[found.position("time")]
    readings = [(mark in times, times.floats(mark).tobytes()) for mark in ".,"]
    return found.lines.tolist(), list(map(list, found.columns)), readings


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    rows=st.lists(ROWS, max_size=8) | st.lists(ROWS | ODD_ROWS, max_size=4),
    delimiter=st.sampled_from(",;\t "),
    title=st.sampled_from(["", "Day 1\n\n"]),
    end=st.sampled_from(["", "\n"]),
)
def test_the_shortcut_changes_nothing(tmp_path, rows, delimiter, title, end):
    path = tmp_path / "table.csv"
    text = "\n".join(map(delimiter.join, [("odour", "time", "note"), *rows]))
    path.write_text(title + text + end, encoding="utf-8")
    with patch.object(lines, "_PIECE", 12):
        quick = outcome(path)
        with patch.object(delimited, "_clean", lambda *_: None):
            assert quick == outcome(path)


def test_plain_text_takes_the_shortcut(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_rows", lambda *_: pytest.fail("It is plain."))
    (path := tmp_path / "table.csv").write_text('Day 1\nodour,time\na,1\n\n"b",2\n')
    assert outcome(path)[:2] == ([3, 5], [["a", "b"], ["1", "2"]])
