"""NWB's tables as plain columns, Epochs and Events."""

from typing import Any

import neo
import numpy as np
import quantities as pq

from ..._core.packed import Floats
from .._objects import as_text

Columns = dict[str, np.ndarray]


def is_of_type(part: Any, name: str) -> bool:
    """Goes by name, since a type comes from an extension in files older than its own version."""
    return any(each.__name__ == name for each in type(part).__mro__)


def read_epoch(table: Any) -> neo.Epoch:
    """A table of intervals."""
    starts, stops = (_times(table, name) for name in ("start_time", "stop_time"))
    return neo.Epoch(
        starts * pq.s,
        durations=(stops - starts) * pq.s,
        name=table.name,
        description=table.description,
        array_annotations=_array_annotations(table),
    )


def read_events(table: Any) -> neo.Event:
    """A table of events. Its column "annotation" gives the labels."""
    columns = _array_annotations(table)
    return neo.Event(
        _times(table, "timestamp") * pq.s,
        labels=columns.get("annotation"),
        name=table.name,
        description=table.description,
        array_annotations=columns,
    )


def _times(table: Any, name: str) -> np.ndarray:
    return np.asarray(table[name].data[:]).ravel()


def _array_annotations(table: Any) -> Columns:
    columns = {"id": np.asarray(table.id.data[:])} | read_columns(table)
    in_seconds = ("timestamp", "duration") if is_of_type(table, "EventsTable") else ()
    for name, column in columns.items():
        if (name.endswith(("_time", "_times")) or name in in_seconds) and column.dtype.kind == "f":
            columns[name] = column * pq.s
    return columns


def read_columns(table: Any, leave_out: tuple[str, ...] = ()) -> Columns:
    """The columns that have one number or text in each row, and those of the rows referred to."""
    own = _own_columns(table, leave_out)
    referred: Columns = {}
    for name, rows in own.items():
        other = getattr(_values(table[name]), "table", None)
        if other is not None and ((rows >= 0) & (rows < len(other))).all():
            columns = _own_columns(other, ("spike_times",))
            referred |= {f"{name}_{each}": column[rows] for each, column in columns.items()}
    return own | {name: column for name, column in referred.items() if name not in own}


def _own_columns(table: Any, leave_out: tuple[str, ...]) -> Columns:
    columns = {name: _column(table[name]) for name in table.colnames if name not in leave_out}
    return {name: column for name, column in columns.items() if column is not None}


def _values(column: Any) -> Any:
    """A ragged column is an index, with the values in its target."""
    return getattr(column, "target", column)


def _column(column: Any) -> np.ndarray | None:
    values = _values(column)
    if hasattr(values, "target") or values.data.shape[1:] not in ((), (1,)):
        return None  # Waveforms stay on disk.
    data = _plain(values.data[:] if hasattr(values, "table") else values[:])
    if data is None or values is column:
        return data
    rows = _rows(column, data)
    if data.dtype.kind == "U":  # Tags.
        return np.array([", ".join(row) for row in rows], dtype=str)
    return data if all(len(row) == 1 for row in rows) else None


def _plain(values: Any) -> np.ndarray | None:
    """Numbers or text. A reference to an object, such as a stimulus, gives that object's name."""
    if isinstance(values, np.ndarray):
        values = values.ravel()
        if values.dtype.kind in "biuf":
            return values
    items = [getattr(item, "name", item) for item in values]
    if all(isinstance(item, str | bytes) for item in items):
        return np.array([as_text(item) for item in items], dtype=str)
    return np.array(items) if all(isinstance(item, int | float) for item in items) else None


def _rows(index: Any, data: np.ndarray) -> list[np.ndarray]:
    """Split the values of a ragged column; `index` has the end of each row."""
    ends = np.asarray(index.data[:], dtype=np.int64)
    if (np.diff(ends, prepend=0) < 0).any() or ends.max(initial=0) != len(data):
        raise ValueError(f"{index.name} does not match its {len(data)} values")
    return np.split(data, ends[:-1])[: len(ends)]


def ragged_times(table: Any, name: str) -> list[Floats]:
    """The times in each row of a ragged column."""
    data = np.asarray(table[name].target.data[:])
    return _rows(table[name], data if data.dtype.kind == "f" else data.astype(np.float64))
