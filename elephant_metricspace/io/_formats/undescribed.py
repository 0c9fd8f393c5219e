"""Files that do not say what their numbers mean, and the functions that read them with help."""

import re
from pathlib import Path

import neo

from ..._input.messages import option
from .._files import FileError, head
from .._text.habits import WIDEST_TABLE
from .._text.lines import first_text
from .arrays import describe
from .arrays.containers import holds_arrays
from .containers import is_matlab, is_mearec
from .spike_table import list_columns
from .suggestions import UNITS, Mark, Suggestion

MOST_COLUMNS = 12

_TEXT_SUFFIXES = (".asc", ".csv", ".tsv", ".txt")
_WORKBOOK_SUFFIXES = (".ods", ".xls", ".xlsb", ".xlsm", ".xlsx")
_SAMPLE_SIZE = 1 << 16
_FIELD = re.compile(r"""[^\s,;\[\]"']+""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)


def is_arrays(path: Path) -> bool:
    """Whether this is a container of arrays in which none of Neo's readers finds spikes."""
    return holds_arrays(path) and not is_mearec(path)


def is_text(path: Path) -> bool:
    """Whether this is text with times in it, and not the header file of a binary format."""
    if path.is_file() and path.name.lower().removesuffix(".gz").endswith(_TEXT_SUFFIXES):
        return True
    fields = [field for row in _first_rows(path) for field in row]
    is_neos = path.suffix[1:].lower() in neo.io.io_by_extension
    return sum(map(_is_number, fields)) > len(fields) * (0.9 if is_neos else 0.3)


def is_table(path: Path) -> bool:
    """Whether this is a workbook, or text whose rows look like records and not like trains."""
    start = head(path, _SAMPLE_SIZE)
    if start.startswith(b"PK\x03\x04") and b"xl/" in start:
        return True
    if start and path.suffix.lower() in _WORKBOOK_SUFFIXES:
        return True
    if not is_text(path):
        return False
    rows = _first_rows(path)
    if len(rows) < 2:
        return False
    numeric = [row for row in rows if all(map(_is_number, row))]
    if len(numeric) < len(rows) / 2:  # Trains have no words in them.
        return True
    if len({len(row) for row in numeric}) > 1:  # Columns of trains end one after the other.
        lengths = list(map(len, rows))
        return rows[0] != numeric[0] and len(set(lengths)) < len(rows) - 1 and _never_rise(lengths)
    has_header = any(len(row) == len(numeric[0]) for row in rows[: rows.index(numeric[0])])
    columns = list(zip(*numeric, strict=True))
    # Trains may all be of one length, but their times do not recur as a neuron's number does.
    has_codes = any(len(set(column)) <= len(column) / 2 for column in columns[:-1])
    rises = all(sorted(row, key=float) == row for row in numeric)
    return has_header or (len(columns) <= 4 and has_codes) or (len(columns) > 1 and not rises)


def _first_rows(path: Path) -> list[list[str]]:
    """The fields of the first lines, without comments. Binary data have none."""
    lines = first_text(path).splitlines()
    return [row for line in lines if (row := _FIELD.findall(line.partition("#")[0]))]


def _never_rise(lengths: list[int]) -> bool:
    return lengths == sorted(lengths, reverse=True)


def _is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def arrays_advice(path: Path) -> str:
    """How to go on with a lab's file of arrays."""
    function = "read_matlab" if is_matlab(path) else "read_arrays"
    return f"does not say where its spikes are, or their unit. Use {function}.\n{describe(path)}"


def table_advice(path: Path) -> str:
    """How to go on with a table: its columns, and the calls that might read it."""
    try:
        table = list_columns(path)
    except FileError as error:
        cause = str(error).removeprefix(f"{path}: ")
        return f"seems to be a table for read_spike_table or read_event_table, but {cause}"
    lines = [
        "is a table without a unit of time, for read_spike_table or the like. Its columns are:"
    ]
    lines += [f"  {each.key}: {each.summary}" for each in table.columns[:MOST_COLUMNS]]
    if len(table.columns) > MOST_COLUMNS:
        lines.append(f"  and {len(table.columns) - MOST_COLUMNS} more")
    if table.has_trains:
        lines.append(_call(_as_trains("columns"), "read_spike_text", path))
    if not table.has_trains or len(table.columns) <= WIDEST_TABLE:
        lines.append(_call(table.as_spikes, "read_spike_table", path))
        if table.as_events:
            lines.append(_call(table.as_events, "read_event_table", path))
        elif not table.has_trains:
            lines.append(_call(_as_trains("lines"), "read_spike_text", path))
    return "\n".join(lines)


def spike_text_advice(path: Path) -> str:
    """How to go on with spike times as text."""
    widths = [len(row) for row in _first_rows(path) if all(map(_is_number, row))]
    layout = "columns" if set(widths) == {1} and len(widths) > 1 else "lines"
    return (
        f"is text without a unit of time, for read_spike_text. Its first lines have up to "
        f"{max(widths, default=0)} numbers.\n{_call(_as_trains(layout), 'read_spike_text', path)}\n"
        "If it has a row for each spike or event, use read_spike_table or read_event_table."
    )


def _as_trains(layout: str) -> Suggestion:
    options = {"units": UNITS, "t_stop": Mark("END", "when each train ends, such as 4 * pq.s")}
    return Suggestion(f"spike trains in its {layout}", options | {"trains": layout})


def _call(suggestion: Suggestion, function: str, path: Path) -> str:
    return f"If it has {suggestion.meaning}:\n  {suggestion.call(function, path)}"


def no_advice(path: Path) -> str:
    """How to go on with a path that no format matches."""
    other = "a file in it" if path.is_dir() else "the folder, if the format is a folder of files"
    return (
        "its format is not known from its content or its name. If Neo reads it, name the class "
        f"with {option('reader')}. Or pass {other}."
    )
