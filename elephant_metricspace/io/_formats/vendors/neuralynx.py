"""A folder of Neuralynx files, which share one clock. Its ``.nev`` is not Blackrock's."""

from pathlib import Path
from typing import Any

import neo
import numpy as np

from ...._core.packed import Floats
from ...._input.messages import listing, option, warn
from ..._files import FileError, files_in, head
from ..noise import IS_COPY, warn_of_copies
from .pauses import mark_switched_off
from .through_neo import NeoReader, load_widely, mark_noise

_SUFFIXES = (".ncs", ".nev", ".nse", ".nst", ".ntt")
_UNSORTED = 0
_HALF_A_TICK = 0.5e-6  # In seconds.


def matches(path: Path) -> bool:
    """Whether this is a Neuralynx file, or a folder with one."""
    files = [path] if path.suffix.lower() in _SUFFIXES and path.is_file() else []
    starts = (head(each, 1024) for each in files or files_in(path, *_SUFFIXES))
    return any(start.startswith(b"########") or b"Neuralynx" in start for start in starts)


def _locate(path: Path) -> Path:
    folder = path if path.is_dir() else path.parent
    if stereotrodes := files_in(folder, ".nst"):
        warn(
            f"{folder}: Neo does not read stereotrode files, so the neurons of "
            f"{listing(each.name for each in stereotrodes)} are left out. Export them in another "
            "format, such as .nex."
        )
    return folder


def _mend(source: Any, block: neo.Block) -> None:
    # Neo rounds a Segment's end down to a tick, which may lose the last spike or event.
    for segment in block.segments:
        segment.spiketrains = [load_widely(each, 0, _HALF_A_TICK) for each in segment.spiketrains]
        segment.events = [load_widely(each, 0, _HALF_A_TICK) for each in segment.events]
        # Neo finds pauses only in the signals, of which there may be none.
        stops, starts = (
            _times_of(segment, f"{word} Recording") for word in ("Stopping", "Starting")
        )
        mark_switched_off(segment, stops, starts)
    mark_noise(block, [_UNSORTED])
    _mark_copies(block)


def _mark_copies(block: neo.Block) -> None:
    for segment in block.segments:
        seen = set()
        for train in segment.spiketrains:
            neuron = train.file_origin, train.annotations["id"]
            train.annotations[IS_COPY] = neuron in seen
            seen.add(neuron)
    warn_of_copies(block, "Neo lists each neuron of a tetrode once for each wire")


def _times_of(segment: neo.Segment, label: str) -> Floats:
    found = (each.magnitude[each.labels == label] for each in segment.events if len(each))
    return np.concatenate([np.empty(0), *found])


def _explain(path: Path, error: FileError) -> None:
    if "provide the gap_tolerance_ms" in (report := str(error.__cause__)):
        raise FileError(
            f"the recording was paused, or lost samples. {report.splitlines()[0]} Pass "
            f"{option('gap_tolerance_ms', 1)} or the like: each longer gap then starts a new "
            "Segment, and shorter ones count as recorded time.",
            path,
            needs="gap_tolerance_ms",
        ) from error.__cause__


READER = NeoReader(neo.io.NeuralynxIO, _locate, _mend, _explain)
