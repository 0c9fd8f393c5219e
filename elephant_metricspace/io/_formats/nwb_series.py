"""The events and intervals that an NWB file keeps as time series, and not in tables."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import neo
import numpy as np
import quantities as pq

from ..._core.packed import Floats
from .._objects import as_text
from .nwb_from_neo import is_neo_event
from .nwb_tables import is_of_type

_TYPES = ("AnnotationSeries", "IntervalSeries")


def add_series(segment: neo.Segment, parts: Iterable[Any]) -> None:
    """Add an Event for each ``AnnotationSeries``, and an Epoch for each ``IntervalSeries``."""
    typed = (part for part in parts if any(is_of_type(part, name) for name in _TYPES))
    found = [series for series in typed if not is_neo_event(series)]
    uses = Counter(each.name for each in (*segment.events, *segment.epochs, *found))
    for series in found:
        name = series.name if uses[series.name] == 1 else f"{series.parent.name}/{series.name}"
        times = np.array(series.get_timestamps()[:], dtype=np.float64)
        if is_of_type(series, "IntervalSeries"):
            segment.epochs.append(_intervals(times, np.array(series.data[:], np.int64), name))
        else:
            labels = np.array([as_text(label) for label in series.data[:]], dtype=str)
            segment.events.append(neo.Event(times * pq.s, labels=labels, name=name))


def _intervals(times: Floats, codes: np.ndarray, name: str) -> neo.Epoch:
    """A positive code starts an interval of its kind, and its negative ends it, if that comes."""
    stops = np.full(len(times), np.nan)
    for code in np.unique(codes[codes > 0]):
        rows = np.flatnonzero(np.abs(codes) == code)
        stops[rows[:-1]] = np.where(codes[rows[1:]] < 0, times[rows[1:]], np.nan)
    starts, stops, codes = (column[codes > 0] for column in (times * pq.s, stops * pq.s, codes))
    columns = {"code": codes, "start_time": starts, "stop_time": stops}
    return neo.Epoch(starts, stops - starts, name=name, array_annotations=columns)
