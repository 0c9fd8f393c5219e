"""Spike2's files. Neo reads ``.smr`` itself; its reader that uses sonpy leaves out all events."""

import importlib.util
import struct
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from ...._input.messages import warn
from ..._files import FileError, head, require_size
from ..._objects import EDGE
from .through_neo import NeoReader, load_exactly, mark_noise

_HEADER = struct.Struct("<h28xh480x")  # The version, and the number of channels.
_CHANNEL = struct.Struct("<10xi126x")  # Where its last block starts.
_BLOCK_HEADER_SIZE = 20
_UNSORTED = 0
_LEVEL, _REAL_MARK = 4, 7  # Kinds of channel. Those after a level have marker codes.


def matches(path: Path) -> bool:
    """Whether this is an ``.smr`` file."""
    return head(path, 12)[2:] == b"(C) CED 87"


def suits_sonpy(path: Path) -> bool:
    """Whether this is an ``.smr`` file, and the maker's package is there to try second."""
    return matches(path) and importlib.util.find_spec("sonpy") is not None


def _mend(source: Any, block: neo.Block) -> None:
    load_exactly(block)  # Neo maps the file into memory, and returns what is left of it.
    for index, segment in enumerate(block.segments):
        for events in segment.events:
            events.array_annotate(**_columns(source, index, int(events.annotations["id"])))
        _move_measurements(source, index, segment)
    mark_noise(block, [_UNSORTED])


def _columns(source: Any, segment: int, channel: int) -> dict[str, np.ndarray]:
    """What Neo leaves out of a channel's events, or packs into one number."""
    header = source._channel_infos[channel]
    if header["kind"] < _LEVEL or not header["blocks"]:
        return {}
    if header["kind"] == _LEVEL:
        # The edges alternate from the start of the file, through all Segments.
        ticks = source._get_internal_timestamp_(segment, channel, None, None)
        whole = source._get_internal_timestamp_(
            segment, channel, 0, source.segment_t_stop(0, segment)
        )
        numbers = np.searchsorted(whole, ticks[:1]) + np.arange(len(ticks))
        return {EDGE: np.where(numbers % 2 == bool(header["init_low"]), "falling", "rising")}
    _, markers = source._get_internal_timestamp_(segment, channel, None, None, "marker")
    codes = markers.astype("<i4").view(np.uint8).reshape(-1, 4).astype(np.int64)
    keys = [chr(code) if ord(" ") < code <= ord("~") else "" for code in codes[:, 0]]
    names = ("code", "code_2", "code_3", "code_4")
    return {"key": np.array(keys, dtype=str), **dict(zip(names, codes.T, strict=True))}


def _move_measurements(source: Any, index: int, segment: neo.Segment) -> None:
    """A RealMark channel has a measurement at each time. Neo takes it for spikes and waveforms."""
    headers = enumerate(source._channel_infos)
    for channel, header in (each for each in headers if each[1]["kind"] == _REAL_MARK):
        trains, prefix = segment.spiketrains, f"ch{channel}#"
        segment.spiketrains = [x for x in trains if not x.annotations["id"].startswith(prefix)]
        if header["blocks"]:
            ticks, values = source._get_internal_timestamp_(index, channel, None, None, "waveform")
            columns = _columns(source, index, channel)
            if values.shape[1]:
                columns["value"] = values[:, 0]
            times = source.rescale_event_timestamp(ticks, "float64") * pq.s
            segment.events.append(neo.Event(times, name=header["title"], array_annotations=columns))


def _explain(path: Path, error: FileError) -> None:
    if matches(path):
        require_size(path, _HEADER.size)
        version, n_channels = _HEADER.unpack(head(path, _HEADER.size))
        require_size(path, size := _HEADER.size + max(n_channels, 0) * _CHANNEL.size)
        channels = _CHANNEL.iter_unpack(head(path, size)[_HEADER.size :])
        last_block = max((start for (start,) in channels), default=0)
        scale = 512 if version >= 9 else 1  # From version 9 on, positions count disk sectors.
        require_size(path, scale * last_block + _BLOCK_HEADER_SIZE)


def _mend_sonpy(source: Any, block: neo.Block) -> None:
    if not any(segment.events for segment in block.segments):
        warn(
            f"{block.file_origin}: Neo's CedIO does not read events. For those, export the file "
            "from Spike2 as a 32-bit .smr file."
        )
    mark_noise(block, [_UNSORTED])


READER = NeoReader(neo.io.Spike2IO, mend=_mend, explain=_explain)
SONPY = NeoReader(neo.io.CedIO, mend=_mend_sonpy)
