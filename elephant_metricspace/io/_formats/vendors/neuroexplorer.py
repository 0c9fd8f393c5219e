"""NeuroExplorer's ``.nex`` file."""

import struct
from pathlib import Path
from typing import Any

import neo
import numpy as np

from ..._files import FileError, head, require_size
from ..noise import IS_COPY, warn_of_copies
from .pauses import mark_plexon_pauses
from .through_neo import NeoReader, load_exactly

_HEADER = struct.Struct("<280xi260x")  # The number of variables.
_VARIABLE = struct.Struct("<72xIi128x")  # Where its data start, and how many times it has.
_WAVEFORMS = 3  # A type of variable.


def matches(path: Path) -> bool:
    """Whether this is a ``.nex`` file."""
    return head(path, 4) == b"NEX1"


def _mend(source: Any, block: neo.Block) -> None:
    load_exactly(block)  # Neo maps the file into memory, and returns what is left of it.
    mark_plexon_pauses(block)
    trains = list(block.segments[0].spiketrains)
    kinds = [source._entity_headers[int(train.annotations["id"])]["type"] for train in trains]
    neurons = [train for train, kind in zip(trains, kinds, strict=True) if kind != _WAVEFORMS]
    for train, kind in zip(trains, kinds, strict=True):
        is_copy = kind == _WAVEFORMS and any(_repeats(train, neuron) for neuron in neurons)
        train.annotations[IS_COPY] = is_copy
    warn_of_copies(block, "NeuroExplorer keeps a neuron's waveforms as a variable of their own")


def _repeats(waveforms: neo.SpikeTrain, neuron: neo.SpikeTrain) -> bool:
    """Whether they are that neuron's, by name or by their times. If nobody's, they are a neuron."""
    if waveforms.name in (f"{neuron.name}_wf", f"{neuron.name}_template"):
        return True
    return len(neuron) > 0 and np.array_equal(waveforms.magnitude, neuron.magnitude)


def _explain(path: Path, error: FileError) -> None:
    if matches(path):
        require_size(path, _HEADER.size)
        (n_variables,) = _HEADER.unpack(head(path, _HEADER.size))
        require_size(path, size := _HEADER.size + max(n_variables, 0) * _VARIABLE.size)
        variables = _VARIABLE.iter_unpack(head(path, size)[_HEADER.size :])
        require_size(path, max((start + 4 * n_times for start, n_times in variables), default=0))


READER = NeoReader(neo.io.NeuroExplorerIO, mend=_mend, explain=_explain)
