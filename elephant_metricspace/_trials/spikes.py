"""Reads the spikes of a continuous recording, and deals them out to the trials."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._core.packed import Floats, Integers, concatenated_ranges, offsets_from
from .._core.runtime.threads import steps
from .._input.array_table import Neuron
from .._input.memory import require_memory
from .._input.messages import either, spelled
from .._input.plausibility import warn_of_padding, warn_of_wrapping
from .._input.table import Mask, TrialTable
from .._input.units import scale_of, seconds
from ..io._objects import OBSERVED, loaded
from .windows import Windows

# NixIO takes objects with the same nix_name for one object, and would write only the first.
_NOT_INHERITED = frozenset({"nix_name", "neo_name", OBSERVED})


class Recorded(NamedTuple):
    """One neuron of a recording."""

    name: str
    annotations: dict[str, Any]  # One set for all trials, so that its id is the same in each.
    spikes: dict[int, Floats]  # By Segment, ascending and in seconds. They may be the user's own.

    def on_one_clock(self, shifts: Floats) -> Floats:
        """All spikes, after adding a time to the clock of each Segment."""
        if len(self.spikes) == 1 and not shifts.any():
            return next(iter(self.spikes.values()))
        parts = [times + shifts[segment] for segment, times in self.spikes.items()]
        return np.sort(np.concatenate([np.empty(0), *parts]), kind="stable")

    def n_spikes(self, windows: Windows, present: Mask) -> int:
        """How many spikes `cut` would give."""
        return sum(
            int(_ranges(times, windows.take(present & (windows.segments == segment)))[1].sum())
            for segment, times in self.spikes.items()
        )

    def cut(self, windows: Windows, present: Mask) -> Neuron:
        """The spikes in each half-open window that has this neuron, relative to its event."""
        firsts, counts = np.zeros((2, len(present)), dtype=np.int64)
        parts, n_cut = [np.empty(0)], 0
        for segment, times in self.spikes.items():
            here = present & (windows.segments == segment)
            local = windows.take(here)
            starts, sizes = _ranges(times, local)
            parts.append(times[concatenated_ranges(starts, sizes)] - local.events.repeat(sizes))
            firsts[here], counts[here] = n_cut + offsets_from(sizes)[:-1], sizes
            n_cut += len(parts[-1])
        relative = np.concatenate(parts).clip(windows.start, windows.stop)
        return Neuron(self.name, self.annotations, relative, firsts, counts, present)


def _ranges(times: Floats, windows: Windows) -> tuple[Integers, Integers]:
    """The first spike of each window, and the number of its spikes."""
    # Moving both edges back by the tolerance puts a spike on one on its later side.
    firsts = np.searchsorted(times, windows.starts - windows.tolerances)
    return firsts, np.searchsorted(times, windows.stops - windows.tolerances) - firsts


def require_room(neurons: list[Recorded], windows: Windows, present: Mask) -> None:
    """Refuse trials that cannot fit in memory. `present` is by window and neuron."""
    counts = [
        neuron.n_spikes(windows, mask) for neuron, mask in zip(neurons, present.T, strict=True)
    ]
    unit = either("milliseconds need pq.ms", "it is in seconds")
    require_memory(
        # The check of the edges copies all spikes, and cutting takes three copies of a neuron's.
        8 * (2 * sum(counts) + 3 * max(counts)),
        f"The {sum(counts):,} spikes of {len(present)} trials from {windows.start:g} to "
        f"{windows.stop:g} s",
        f"Check the unit of {spelled('window')}: {unit}. Or cut fewer events or neurons.",
    )


def read_neurons(table: TrialTable, segments: list[int]) -> list[Recorded]:
    """The neurons of a recording whose Segments are the trials of `table`, in some of those."""
    neurons, annotations = [], table.neuron_annotations()
    for position in steps(range(len(annotations))):
        name = table.neurons[position]
        trains = {segment: table.rows[segment][position] for segment in segments}
        spikes = {
            segment: _sorted_seconds(loaded(train), f"recording, neuron {name!r},")
            for segment, train in trains.items()
            if train is not None
        }
        neurons.append(Recorded(name, inherited(annotations[position]), spikes))
    firsts = [times[0] for neuron in neurons for times in neuron.spikes.values() if len(times)]
    warn_of_wrapping(min(firsts, default=0.0))
    return neurons


def _sorted_seconds(train: Any, place: str) -> Floats:
    """The times of a train; not copied if they are fit for use, since a recording is large."""
    stored = np.asarray(train)
    ready = stored.dtype == np.float64 and scale_of(train) == (1, 1.0, 1.0)
    times = stored if ready else seconds(train, place)
    if not np.isfinite(times).all():
        raise ValueError(
            f"{place} has spike times that are not finite. If they are padding, drop them with "
            "train[np.isfinite(train)]."
        )
    if (times[1:] > times[:-1]).all():
        return times
    warn_of_padding(stored, np.array([len(stored)]), lambda _: place)
    return np.sort(times, kind="stable")


def inherited(annotations: Mapping[str, Any]) -> dict[str, Any]:
    """The annotations of a recording's object that also hold for a part of it."""
    return {key: value for key, value in annotations.items() if key not in _NOT_INHERITED}
