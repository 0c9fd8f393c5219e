"""Marks the spike trains that a file itself says are not neurons."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import neo

from ..._input.messages import either, listing, warn
from .._objects import distinct_names

#: The SpikeTrain annotation that is True for noise, and for spikes that were left unsorted.
IS_NOISE = "is_noise"
#: The one that is True for a train that repeats the spikes of another.
IS_COPY = "is_copy"

_VERDICT_NAMES = re.compile("quality|label|group|class", re.IGNORECASE)
_NOISE_WORDS = ("noise", "artifact", "artefact")


def labelled_noise(notes: Mapping[str, Any]) -> bool:
    """Whether a train's annotations call it noise, as ``quality="noise"`` does."""
    if IS_NOISE in notes:
        return bool(notes[IS_NOISE])
    return any(
        isinstance(value, str) and value.strip().lower() in _NOISE_WORDS
        for name, value in notes.items()
        if _VERDICT_NAMES.search(name)
    )


def without(mark: str) -> str:
    """The option that leaves out the trains with such an annotation."""
    return either(f"neurons={{{mark!r}: False}}", f"--neurons-where 'not {mark}'")


def warn_of_noise(block: neo.Block, path: Path) -> None:
    """Name the trains that a screen would otherwise count among the neurons."""
    marks: dict[str, bool] = {}
    for segment in block.segments:
        trains = list(segment.spiketrains)
        numbers = [train.annotations.get("id", index) for index, train in enumerate(trains)]
        names = distinct_names([train.name for train in trains], numbers)
        marks |= {
            name: train.annotations[IS_NOISE] for name, train in zip(names, trains, strict=True)
        }
    if not (noise := [name for name, is_noise in marks.items() if is_noise]):
        return
    advice = (
        f"To leave them out, pass {without(IS_NOISE)} when cutting or analysing."
        if len(noise) < len(marks)
        else f"None is a sorted neuron, and all have the annotation {IS_NOISE}=True."
    )
    warn(
        f"{path} marks {len(noise)} of its {len(marks)} spike trains as noise or as unsorted "
        f"spikes: {listing(noise)}. {advice}"
    )


def warn_of_copies(block: neo.Block, cause: str) -> None:
    """Name the trains with which a neuron would count more than once."""
    trains = (train for segment in block.segments for train in segment.spiketrains)
    if copies := dict.fromkeys(train.name for train in trains if train.annotations[IS_COPY]):
        warn(
            f"{block.file_origin}: {cause}, so these spike trains are copies: "
            f"{listing(copies, 6)}. To leave them out, pass {without(IS_COPY)} when cutting or "
            "analysing."
        )
