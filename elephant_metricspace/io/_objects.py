"""Builds the Neo objects that every reader returns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import neo
import quantities as pq

from .._core.packed import Floats


def new_train(times: Floats, start: float, stop: float, name: str, **notes: Any) -> neo.SpikeTrain:
    """A SpikeTrain in seconds, with `notes` as its annotations."""
    train = neo.SpikeTrain(times, stop, units=pq.s, t_start=start, name=name)
    train.annotations.update(notes)  # As keywords they could collide with Neo's own arguments.
    return train


def new_segment(trains: Iterable[neo.SpikeTrain], **notes: Any) -> neo.Segment:
    """A Segment of spike trains, with `notes` as its annotations."""
    segment = neo.Segment()
    segment.annotations.update(notes)
    segment.spiketrains.extend(list(trains))
    return segment


def new_block(segments: Iterable[neo.Segment], path: Path) -> neo.Block:
    """A Block that is named after the file that it came from."""
    block = neo.Block(name=path.stem, file_origin=str(path))
    block.segments.extend(list(segments))
    return block


def distinct_names(names: Sequence[str | None], numbers: Iterable[object]) -> list[str]:
    """The names, with a number in place of each that is missing and after each that recurs."""
    pairs = list(zip(names, numbers, strict=True))
    counts = Counter(name or str(number) for name, number in pairs)
    return [
        str(number) if not name else name if counts[name] == 1 else f"{name} ({number})"
        for name, number in pairs
    ]
