"""What each trial learns from its event: its stimulus and the event's other properties."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import quantities as pq

from .._input.label_order import RANK_SUFFIX, declared_ranks
from .._input.matlab import flat_labels
from .._input.messages import either, glimpse, listing, spelled
from ..io._objects import as_text
from .events import own_labels


def trial_annotations(events: Any, labels: Any, n_events: int) -> list[dict[str, Any]]:
    """The annotations of each event's trial, given the `labels` argument of `cut_trials`."""
    columns = {
        name: [plain_value(value) for value in column]
        for name, column in getattr(events, "array_annotations", {}).items()
        if len(column) == n_events
    }
    if own := own_labels(events):
        columns["stimulus" if labels is None else "event_label"] = list(own)
    if labels is not None:
        columns["stimulus"] = _stimuli(labels, columns, n_events)
    if ranks := declared_ranks(labels):
        columns["stimulus" + RANK_SUFFIX] = ranks
    return [{name: column[event] for name, column in columns.items()} for event in range(n_events)]


def _stimuli(labels: Any, columns: dict[str, list[Any]], n_events: int) -> list[Any]:
    if isinstance(labels, str):
        return _column(labels, columns)
    if _are_names(labels, columns, n_events):
        return list(zip(*(_column(name, columns) for name in labels), strict=True))
    if hasattr(labels, "itertuples"):  # A DataFrame iterates over its column names.
        labels = labels.itertuples(index=False, name=None)
    if isinstance(labels, bytes | Mapping | set) or not isinstance(labels, Iterable):
        raise TypeError(
            "labels must be a sequence with one label per event, or the name of an array "
            f"annotation of the events; got {glimpse(labels)}."
        )
    stimuli = [plain_value(label) for label in flat_labels(labels, n_events)]
    if len(stimuli) != n_events:
        raise ValueError(
            f"labels has {len(stimuli)} entries for {n_events} events. Pass one per event, "
            "including those whose trials may be dropped."
        )
    return stimuli


def _are_names(labels: Any, columns: dict[str, list[Any]], n_events: int) -> bool:
    """Whether several strings name columns, rather than label one event each."""
    if not isinstance(labels, tuple | list) or not labels:
        return False
    if not all(isinstance(name, str) for name in labels):
        return False
    known = [name in columns for name in labels]
    if isinstance(labels, tuple):
        return all(known) or (any(known) and len(labels) != n_events)
    return any(known) and len(labels) != n_events


def _column(name: str, columns: dict[str, list[Any]]) -> list[Any]:
    if name not in columns:
        raise ValueError(
            f"{spelled('labels')}: the events have no column {name!r}; they have "
            f"{listing(columns, 40)}. Name one of those, or pass "
            f"{either('one label per event', '--label-values')}."
        )
    return columns[name]


def plain_value(value: Any) -> Any:
    """A value in the built-in types, which all of Neo's writers accept."""
    if isinstance(value, pq.Quantity):
        return value.copy()
    if isinstance(value, np.ndarray) and not value.ndim and value is not np.ma.masked:
        value = value.item()
    if isinstance(value, str | bytes):
        return as_text(value)
    if isinstance(value, tuple | list | np.ndarray) and value is not np.ma.masked:
        return tuple(map(plain_value, value))
    return value.item() if isinstance(value, np.number | np.bool_) else value
