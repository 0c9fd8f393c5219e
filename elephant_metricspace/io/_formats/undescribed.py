"""Files that do not say what their numbers mean, and the functions that read them with help."""

import re
from pathlib import Path

import neo

from ..._input.messages import option, spelled
from .._files import head
from .matlab import describe

_TEXT_SUFFIXES = (".asc", ".csv", ".tsv", ".txt")
_WORKBOOK_SUFFIXES = (".ods", ".xls", ".xlsb", ".xlsm", ".xlsx")
_SAMPLE_SIZE = 1 << 16
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_FIELD = re.compile(r"""[^\s,;\[\]"']+""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)


def is_text(path: Path) -> bool:
    """Whether this is text with times in it, and not the header file of a binary format."""
    if path.is_file() and path.suffix.lower() in _TEXT_SUFFIXES:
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
    if len({len(row) for row in numeric}) > 1:
        return False
    has_header = any(len(row) == len(numeric[0]) for row in rows[: rows.index(numeric[0])])
    columns = list(zip(*numeric, strict=True))
    # Trains may all be of one length, but their times do not recur as a neuron's number does.
    has_codes = any(len(set(column)) <= len(column) / 2 for column in columns[:-1])
    rises = all(sorted(row, key=float) == row for row in numeric)
    return has_header or (len(columns) <= 4 and has_codes) or (len(columns) > 1 and not rises)


def _first_rows(path: Path) -> list[list[str]]:
    """The fields of the first lines, without comments. Binary data have none."""
    start = head(path, _SAMPLE_SIZE)
    wide = start.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = start.decode("utf-16" if wide else "utf-8-sig", "replace")
    if _BINARY.search(text):
        return []
    lines = text.splitlines()
    if len(start) == _SAMPLE_SIZE:
        lines = lines[:-1] or lines  # The sample ends within a line.
    return [row for line in lines if (row := _FIELD.findall(line.partition("#")[0]))]


def _is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def matlab_advice(path: Path) -> str:
    """How to go on with a lab's MATLAB file."""
    return (
        "a lab's MATLAB file does not say where its spikes are, or their unit. Read it with "
        f"{spelled('read_matlab')}.\n{describe(path)}"
    )


def text_advice(path: Path) -> str:
    """How to go on with a table, or with spike times as text."""
    return (
        "does not say its unit of time or what its numbers mean. Read a row per spike with "
        f"{spelled('read_spike_table')}, a row per event with {spelled('read_event_table')}, or a "
        f"spike train on each line with {spelled('read_spike_text')}."
    )


def no_advice(path: Path) -> str:
    """How to go on with a path that no format matches."""
    other = "a file in it" if path.is_dir() else "the folder, if the format is a folder of files"
    return (
        "its format is not known from its content or its name. If Neo reads it, name the class "
        f"with {option('reader')}. Or pass {other}."
    )
