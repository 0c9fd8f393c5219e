"""Describes a recording: its neurons, trials, events and gaps."""

from argparse import Namespace
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import neo
import numpy as np

from ..._core.packed import Floats
from ..._input.messages import glimpse, listing
from ..._input.trials import TrialTable, read_trials
from ..._input.units import seconds
from ..._trials.coverage import Coverage
from ..._trials.events import SEGMENT_INDEX, catalogue, merge_events, own_labels
from ..._trials.labels import plain_value
from ..._trials.silence import SilenceCheck
from ..cutting import annotation_names
from .recipe import tabulated

Columns = dict[str, list[Any]]

_MOST_ROWS = 10
_MOST_VALUES = 8
# A Poisson train is silent for this many mean intervals about once in a billion intervals.
_LONG_SILENCE = 20


def describe(block: neo.Block) -> list[str]:
    """What a recording holds, line by line."""
    lines = ["It holds no spike trains. Sort its spikes first."]
    if any(len(segment.spiketrains) for segment in block.segments):
        table = read_trials(block)
        lines = _neurons(table) + (_gaps(table) if table.n_trials == 1 else _segments(table))
    tables = event_tables(block)
    for name, events in tables.items():
        if not len(events):
            continue
        times = seconds(events.times, name)
        lines.append(f"Events {name!r}: {len(times)}{_span(times[np.isfinite(times)])}")
        lines += _columns(_varying(event_columns(events)))
    if empty := [name for name, events in tables.items() if not len(events)]:
        lines.append(f"Channels without events: {len(empty)}, such as {listing(empty, 3)}")
    return lines


def class_sizes(block: neo.Block, arguments: Namespace) -> list[str]:
    """How many trials, or events of each kind, have each of the labels that were asked for."""
    if not arguments.label_column:
        return []
    sources = {f"events {name!r}": event_columns(x) for name, x in event_tables(block).items()}
    if len(block.segments) > 1:
        sources["trials"] = columns_of(segment.annotations for segment in block.segments)
    lines = []
    for source, columns in sources.items():
        names = np.ravel(annotation_names(arguments.label_column, columns)).tolist()
        if set(names) <= columns.keys():
            sizes = Counter(zip(*(map(glimpse, columns[name]) for name in names), strict=True))
            rows = [(", ".join(label), str(size)) for label, size in sorted(sizes.items())]
            lines.append(
                f"Classes of the {source}: {len(sizes)}; the smallest has {min(sizes.values())}"
            )
            lines += tabulated(rows, most=_MOST_ROWS)
    if not lines:
        known = listing({name: None for columns in sources.values() for name in columns}, 40)
        raise ValueError(f"--labels: nothing has {listing(arguments.label_column)}; try {known}.")
    return lines


def totals(sessions: Iterable[neo.Block]) -> str:
    """The neurons and spikes of all sessions."""
    counts = [len(times) for block in sessions for times in _spikes(read_trials(block))]
    return f"In all: {len(counts)} neurons, with {sum(counts)} spikes"


def event_tables(block: neo.Block) -> dict[str, neo.Event]:
    """The events that --events can name, apart from codes that are kept as spike trains."""
    return {
        name: merge_events([(name, source) for source in sources], list(block.segments))
        for name, sources in catalogue(block)[0].items()
    }


def event_columns(events: neo.Event) -> Columns:
    """The columns of some events, with their own labels as "stimulus"."""
    columns = {"stimulus": own_labels(events), **events.array_annotations}
    return {
        name: list(map(plain_value, values))
        for name, values in columns.items()
        if len(values) and name != SEGMENT_INDEX
    }


def columns_of(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """The annotations that are single values, by name."""
    columns = defaultdict(list)
    for row in rows:
        for name, value in row.items():
            if np.isscalar(value) or getattr(value, "ndim", None) == 0:
                columns[name].append(plain_value(value))
    return dict(columns)


def partly_recorded(table: TrialTable) -> list[str]:
    """The neurons of a continuous recording that are silent for long at its start or end."""
    spikes = [np.sort(times) for times in _spikes(table)]
    if not len(pooled := np.concatenate(spikes)):
        return []
    # No events are chosen yet, so each tenth of the recording stands for a trial.
    edges = np.linspace(pooled.min(), pooled.max(), 11)
    check = SilenceCheck(edges[:-1], edges[1:], np.zeros(10, np.int64), np.ones(10, bool))
    return list(compress(table.neurons, map(check.implausible, spikes)))


def _spikes(table: TrialTable) -> list[Floats]:
    """Each neuron's spikes in all Segments, in seconds."""
    return [
        np.concatenate([seconds(train.times, "spikes") for train in trains if train is not None])
        for trains in zip(*table.rows, strict=True)
    ]


def _neurons(table: TrialTable) -> list[str]:
    spikes = _spikes(table)
    counts = dict(zip(table.neurons, spikes, strict=True))
    rows = [(name, f"{len(x)} spikes{_span(x)}") for name, x in counts.items() if len(x)]
    lines = [f"Neurons: {len(spikes)}, with {sum(map(len, spikes))} spikes"]
    lines += tabulated(rows, most=_MOST_ROWS)
    if silent := [name for name, times in counts.items() if not len(times)]:
        lines.append(f"  {len(silent)} without spikes: {listing(silent, 3)}")
    if columns := _varying(columns_of(table.neuron_annotations())):
        lines += ["The neurons' annotations, for --neurons-where", *_columns(columns)]
    return lines


def _segments(table: TrialTable) -> list[str]:
    starts, stops = Coverage(table).extents().T
    extent = f"which start at {_range(starts)} and stop at {_range(stops)}"
    lines = [f"Trials, or stretches of recording: {table.n_trials}, {extent}"]
    lines += _columns(columns_of(table.segment_annotations()))
    whole = np.asarray(table.present().all(axis=0))
    if partial := [name for name, has in zip(table.neurons, whole, strict=True) if not has]:
        lines += ["Gaps", *tabulated([("Not in every trial", listing(partial))])]
    return lines


def _gaps(table: TrialTable) -> list[str]:
    coverage, rows = Coverage(table), []
    [(start, stop)], [observed] = coverage.extents(), coverage.intervals
    if broken := [n for n, each in zip(table.neurons, observed, strict=True) if len(each) != 1]:
        rows.append(("Not observed throughout", f"{listing(broken)}, as the file itself says"))
    pauses = np.diff(np.unique(np.concatenate(_spikes(table))))
    if len(pauses) and len(long := pauses[pauses > _LONG_SILENCE * pauses.mean()]):
        share = f"{long.sum() / pauses.sum():.0%} of the time"
        rows.append(("No neuron fires", f"in {len(long)} long pauses of {_range(long)}: {share}"))
    if names := partly_recorded(table):
        advice = "--trim-neurons keeps each to the trials between its first and last spike"
        rows.append(("Silent at the start or end", f"{listing(names)}; {advice}"))
    heading = f"Recorded from {start:.7g} to {stop:.7g} s"
    return [heading, "Gaps", *tabulated(rows)] if rows else [f"{heading}; no gaps were found"]


def _varying(columns: Columns) -> Columns:
    return {name: values for name, values in columns.items() if len(set(map(str, values))) > 1}


def _columns(columns: Columns) -> list[str]:
    return tabulated(((name, _summary(x)) for name, x in columns.items()), most=2 * _MOST_ROWS)


def _summary(values: Sequence[Any]) -> str:
    counts = Counter(map(glimpse, values))
    if len(counts) <= _MOST_VALUES:
        return ", ".join(f"{text} ({count})" for text, count in sorted(counts.items()))
    if np.asarray(values).dtype.kind not in "iuf":
        return f"{len(counts)} different, such as {', '.join(list(counts)[:3])}"
    low, high = np.nanmin(values), np.nanmax(values)
    missing = f"; {counts['nan']} are missing" if "nan" in counts else ""
    return f"{len(counts)} different, from {low:.7g} to {high:.7g}{missing}"


def _span(times: Floats) -> str:
    return f", from {times.min():.7g} to {times.max():.7g} s" if len(times) else ""


def _range(times: Floats) -> str:
    low, high = (f"{edge:.4g}" for edge in (np.fmin.reduce(times), np.fmax.reduce(times)))
    return f"{low} s" if low == high else f"{low} to {high} s"
