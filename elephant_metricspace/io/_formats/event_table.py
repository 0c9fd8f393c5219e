"""A table of events, as Excel, MATLAB, R or pandas saves it."""

from collections import Counter
from pathlib import Path
from typing import Any

import neo
import numpy as np

from ..._input.memory import require_memory
from ..._input.messages import either, glimpse, listing, option, spelled, warn
from .._files import FileError, PathLike, existing_file
from .._text import numbers
from .._text.labels import NO_LABEL, respelled, typed, warn_of_doubtful_words
from .._text.lines import unpacked_size
from .._text.table import Table, read_table
from .._text.times import decimal_mark, read_times
from .arrays.containers import holds_arrays
from .arrays.events import event_columns
from .containers import is_matlab

_MEMORY_PER_BYTE = 20  # Each different field of each column becomes a Python string.


def read_event_table(
    path: PathLike,
    *,
    time_column: str,
    label_column: str | None,
    units: Any,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> neo.Event:
    r"""Read events from a table with a header row, as text or in a workbook; or from vectors.

    The separator, the encoding and the decimal mark are detected. A title above the header and
    blank rows are skipped.

    Parameters
    ----------
    path : str or pathlib.Path
        A CSV or other delimited file, or an Excel or OpenDocument workbook, of up to 1 GB. Or a
        file that `read_arrays` opens.
    time_column, label_column : str
        Names in the header, in any case and spacing, or of variables. `label_column` may be None.
    units : unit of time or str
        What the times count, such as ``pq.ms``, ``"s"`` or ``pq.s / 30000``.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only if the file is ambiguous, and an error then says so.
    encoding : str, optional
        Needed only for text that is neither Unicode nor Western European.
    sheet : str, optional
        The name of a sheet. It is needed only if several have these columns.

    Returns
    -------
    neo.Event
        One event per row, in the file's order. Every column but that of the times is an array
        annotation, of numbers if it holds only those. A row without a time gets NaN and a
        warning; `cut_trials` can drop it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "events.csv")
    ...     _ = path.write_text("Onset;Odour;Block\n1,5;mint;1\n4,25;lemon;2\n")
    ...     events = read_event_table(path, time_column="onset", label_column="odour", units="s")
    >>> print(events.times, events.labels, events.array_annotations["Block"])
    [1.5  4.25] s ['mint' 'lemon'] [1 2]
    """
    names = [time_column] if label_column is None else [time_column, label_column]
    if not all(isinstance(name, str) and name.strip(" _") for name in names):
        raise TypeError(
            f"time_column and label_column must be names in the header; got {glimpse(names)}."
        )
    unit = numbers.time_unit(units)
    found = existing_file(path)
    if is_matlab(found) or holds_arrays(found):
        return _from_arrays(found, time_column, label_column, unit)
    size = unpacked_size(found)
    advice = f"If its rows are spikes, use {spelled('read_spike_table')}, which needs far less."
    require_memory(_MEMORY_PER_BYTE * size, f"{found} ({size / 1e9:.2f} GB), as events,", advice)
    table = read_table(found, names, decimal=decimal, encoding=encoding, sheet=sheet)
    if not len(table.lines):
        raise FileError("has a header but no events below it.", table.path)

    time_position = table.position(time_column)
    mark = decimal_mark(table, time_position)
    times = read_times(table, time_position, mark)
    _warn_of_missing_times(f"{table.path}: the time is missing in line", table.lines, times)
    labels, label_position = None, None if label_column is None else table.position(label_column)
    counts = Counter(table.header)
    annotations: dict[str | None, np.ndarray] = {}
    for position, name in enumerate(table.header):
        if position == label_position:
            labels, values = _labels(table, position, mark)
            if position != time_position:
                annotations[label_column] = values
        elif position != time_position and name and counts[name] == 1:
            annotations[name] = _annotation(table, position, mark)
    return neo.Event(
        times * unit,
        labels=labels,
        name=table.path.stem,
        file_origin=str(table.path),
        array_annotations=annotations,
    )


def _from_arrays(path: Path, time_column: str, label_column: str | None, unit: Any) -> neo.Event:
    times, columns = event_columns(path, time_column, label_column)
    positions = np.arange(1, len(times) + 1)
    _warn_of_missing_times(f"{path}: the time is missing for event", positions, times)
    labels = None
    if label_column is not None:
        values = columns[label_column]
        texts = [f"{x:.15g}" if isinstance(x, float) else str(x) for x in values.tolist()]
        labels = np.where(values == values, np.array(texts, dtype=str), "")
        if (labels == "").any():
            warn(f"{path}: the label is missing for event {listing(positions[labels == ''])}.")
    return neo.Event(
        times * unit,
        labels=labels,
        name=path.stem,
        file_origin=str(path),
        array_annotations=columns,
    )


def _warn_of_missing_times(cause: str, places: np.ndarray, times: np.ndarray) -> None:
    if np.isnan(times).any():
        effect = either("cut_trials drops such events", "such events are dropped")
        warn(
            f"{cause} {listing(places[np.isnan(times)])}. It is NaN, and {effect} if you pass "
            f"{option('incomplete', 'drop')}."
        )


def _labels(table: Table, position: int, mark: str) -> tuple[np.ndarray, np.ndarray]:
    """The labels as text, in which numbers have a decimal point, and as numbers if they can be."""
    texts, codes = table.columns[position].distinct()
    values = typed(texts, mark, NO_LABEL)
    if values.dtype.kind == "U":
        words = values.tolist()
        warn_of_doubtful_words(words, mark, table.first_place(codes))
    else:
        words = [
            "" if np.isnan(value) else numbers.with_point(text, mark)
            for value, text in zip(values, respelled(texts, mark), strict=True)
        ]
    labels = np.array(words, dtype=str)[codes]
    if (labels == "").any():
        warn(f"{table.path}: the label is missing in line {listing(table.lines[labels == ''])}.")
    return labels, values[codes]


def _annotation(table: Table, position: int, mark: str) -> np.ndarray:
    texts, codes = table.columns[position].distinct()
    values = typed(texts, mark)
    nones = [index for index, text in enumerate(texts) if text.lower() == "none"]
    if nones and values.dtype.kind == "f":
        name = table.header[position]
        warn(
            f"{table.first_place(codes)(nones[0])}: {texts[nones[0]]!r} among the numbers of "
            f"{name!r} is read as missing. If it is a class, pass {option('label_column', name)}."
        )
    return values[codes]
