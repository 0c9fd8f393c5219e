"""The two formats of Open Ephys: its own older one, and flat binary."""

from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from ...._input.messages import warn
from ..._files import head
from ..._objects import EDGE
from .pauses import mark_pauses
from .through_neo import NeoReader, load_widely, mark_noise

_SUFFIXES = (".continuous", ".events", ".spikes")
_STRUCTURE = "structure.oebin"
_UNSORTED = 0
_TTL = 3  # The type of event that is an edge on a digital line.
_RECORD_SIZE = 1024  # In samples.


def is_legacy(path: Path) -> bool:
    """Whether this is a file in the older format, or a folder with one at any depth."""
    files = (each for each in path.rglob("*") if each.suffix in _SUFFIXES)
    starts = (head(each, 64) for each in (files if path.is_dir() else [path]))
    return any(start.startswith(b"header.format") for start in starts)


def is_binary(path: Path) -> bool:
    """Whether this is the file that describes a binary recording, or a folder with one."""
    return any(path.rglob(_STRUCTURE)) if path.is_dir() else path.name == _STRUCTURE


def _folder(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _mend_legacy(source: Any, block: neo.Block) -> None:
    for index, segment in enumerate(block.segments):
        # Without a range of time, Neo takes sample numbers for seconds and finds no spikes.
        segment.spiketrains = [load_widely(each, 0, 0) for each in segment.spiketrains]
        segment.events = [_with_edges(source, index, each) for each in segment.events]
        _mark_jumps(source, index, segment)
    mark_noise(block, [_UNSORTED])


def _mark_jumps(source: Any, index: int, segment: neo.Segment) -> None:
    """The clock runs on while the recording is off, and Neo fills that time with zeros."""
    records = max(source._sigs_memmap[index].values(), key=len)
    firsts = np.array(records["timestamp"])
    jumps = np.flatnonzero(np.diff(firsts) > _RECORD_SIZE)
    rate = source.get_signal_sampling_rate(0)
    mark_pauses(segment, (firsts[jumps] + _RECORD_SIZE) / rate, firsts[jumps + 1] / rate)


def _with_edges(source: Any, segment: int, proxy: Any) -> neo.Event:
    """All of a file's events, with the direction of each edge, which Neo leaves out."""
    events = proxy.load()
    if (records := getattr(source, "_events_memmap", {}).get(segment)) is None:
        warn("This version of Neo gives Open Ephys's rising and falling edges the same label.")
        return events
    edges = np.where(records["event_id"], "rising", "falling")
    edges[records["event_type"] != _TTL] = ""
    codes = records[["event_type", "processor_id", "chan_id"]].tolist()
    labels = [
        f"{kind}#{processor}#{line} {edge}"
        for (kind, processor, line), edge in zip(codes, edges, strict=True)
    ]
    result = neo.Event(
        source.rescale_event_timestamp(np.array(records["timestamp"]), "float64") * pq.s,
        labels=np.array(labels, dtype=str),
        name=events.name,
        file_origin=events.file_origin,
        array_annotations={EDGE: edges, "channel": records["chan_id"].astype(np.int64).tolist()},
    )
    result.annotations.update(events.annotations)
    return result


def _prepare_binary(source: Any) -> None:
    """Neo gives the events of every recording the columns of the first recording's."""
    for block, recordings in source._evt_streams.items():
        for index, streams in recordings.items():
            segment = source.raw_annotations["blocks"][block]["segments"][index]
            if block or index:
                pairs = zip(segment["events"], streams.values(), strict=True)
                segment["events"] = [_with_own_columns(*pair) for pair in pairs]


def _with_own_columns(events: dict[str, Any], stream: dict[str, Any]) -> dict[str, Any]:
    rows, names = stream.get("rising", slice(None)), events["__array_annotations__"]
    columns = {name: np.array(stream[name][rows]) for name in names if name in stream}
    return events | {"__array_annotations__": columns}


def _mend_binary(source: Any, block: neo.Block) -> None:
    """Up to GUI 0.5, events count samples.

    Neo turns a TTL's into seconds when it pairs the edges, and would do so again on loading.
    """
    for recordings in source._evt_streams.values():
        for stream in (each for streams in recordings.values() for each in streams.values()):
            for name in ("timestamps", "durations"):
                if stream[name] is not None and stream[name].dtype.kind in "iu":
                    stream[name] = stream[name] / stream["sample_rate"]
    source._use_direct_evt_timestamps = True


LEGACY = NeoReader(neo.io.OpenEphysIO, _folder, _mend_legacy)
BINARY = NeoReader(neo.io.OpenEphysBinaryIO, _folder, _mend_binary, prepare=_prepare_binary)
