"""Restores the Segments that Neo's `NWBIO` flattened into the tables of one NWB file.

It writes a row for each spike train, with the columns "_name", "segment" and "block". The table
"epochs" has the same three, and an Event is a time series that names its Segment in its comments.
"""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from ..._input.messages import listing, warn
from .._objects import as_text, new_segment

_COLUMNS = ("_name", "segment", "block")


def is_neo_event(part: Any) -> bool:
    """Whether Neo wrote this part of a file for an Event."""
    return type(part).__name__ == "AnnotationSeries" and part.comments.startswith('{"block"')


def neo_events(acquired: Iterable[Any]) -> list[neo.Event]:
    """The Events that Neo wrote, annotated with the names of their Segment and Block."""
    events = []
    for series in acquired:
        if is_neo_event(series):
            place = json.loads(series.comments)
            # Neo puts the Segment's name before an Event's own, and a number after it.
            name = re.sub(r" \d+$", "", series.name.removeprefix(f"{place['segment']}  "))
            labels = np.array([as_text(label) for label in series.data[:]], dtype=str)
            events.append(neo.Event(series.timestamps[:] * pq.s, labels=labels, name=name, **place))
    return events


def regrouped(whole: neo.Segment, path: Path) -> list[neo.Segment]:
    """The Segments of the first Block if Neo wrote several, or else just the one given."""
    trains = list(whole.spiketrains)
    if not all(name in trains[0].annotations for name in _COLUMNS):
        return [whole]
    members: dict[tuple[str, str], list[neo.SpikeTrain]] = {}
    for train in trains:
        members.setdefault(_place(train), []).append(train)
    _warn_of_merged_segments(members.values(), path)
    if len(members) == 1:
        return [whole]
    if len(blocks := list(dict.fromkeys(block for block, _ in members))) > 1:
        warn(
            f"{path} holds {len(blocks)} Blocks, of which this is the first. Read the others with "
            "Neo's NWBIO."
        )
    return [_segment(place, members[place], whole) for place in members if place[0] == blocks[0]]


def _place(item: Any) -> tuple[str, str]:
    return item.annotations.get("block"), item.annotations.get("segment")


def _warn_of_merged_segments(groups: Iterable[list[neo.SpikeTrain]], path: Path) -> None:
    for trains in groups:
        names = [train.annotations["_name"] for train in trains]
        if len(set(names)) < len(names):
            warn(
                f"{path}: in Segment {_place(trains[0])[1]!r}, spike trains share names: "
                f"{listing(names)}. If they come from different Segments, save the file again with "
                "a name of its own for each Segment."
            )
            return


def _segment(
    place: tuple[str, str], trains: list[neo.SpikeTrain], whole: neo.Segment
) -> neo.Segment:
    for train in trains:
        # The row's number, and the name that Neo makes up, would make each train another neuron.
        train.name = train.annotations["_name"].removeprefix(f"{place[1]}  spiketrain")
        for name in ("id", *_COLUMNS):
            del train.annotations[name]
    segment = new_segment(trains)
    segment.name = place[1]
    segment.events.extend([events for events in whole.events if _place(events) == place])
    for table in whole.epochs:
        if all(name in table.array_annotations for name in _COLUMNS):
            segment.epochs.extend(_epochs(table, place))
    return segment


def _epochs(table: neo.Epoch, place: tuple[str, str]) -> list[neo.Epoch]:
    columns = table.array_annotations
    here = (columns["block"] == place[0]) & (columns["segment"] == place[1])
    epochs = []
    for name in dict.fromkeys(columns["_name"][here].tolist()):
        rows = here & (columns["_name"] == name)
        labels = columns["tags"][rows]
        epochs.append(neo.Epoch(table.times[rows], table.durations[rows], labels, name=name))
    return epochs
