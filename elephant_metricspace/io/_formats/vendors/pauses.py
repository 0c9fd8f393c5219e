"""Marks the pauses of a recording that Neo gives as one Segment, so that they are not silence."""

import neo
import numpy as np
import quantities as pq

from ...._core.packed import Floats
from ...._input.units import seconds
from ..._objects import OBSERVED, between_pauses, loaded

# Spikes that were still in a buffer are stored with times this far inside a pause, in seconds.
_BUFFER_SECONDS = 0.25


def mark_pauses(segment: neo.Segment, stops: Floats, starts: Floats) -> None:
    """Note on each train that nothing was observed from each of `stops` to its start."""
    for train in segment.spiketrains if len(stops) else ():
        first, last = seconds([train.t_start, train.t_stop], "t_start and t_stop")
        if ((stops < last) & (starts > first)).any():
            train.annotations[OBSERVED] = between_pauses(first, last, stops, starts) * pq.s


def mark_switched_off(segment: neo.Segment, stops: Floats, starts: Floats) -> None:
    """Mark the pauses that events announce, unless spikes show that the recording went on.

    Labs use the same events to frame their trials, with or without a pause between them.
    """
    if not (len(stops) and len(starts)):
        return
    stops, starts = np.sort(stops), np.sort(starts)
    if starts[0] < stops[0]:
        stops = np.r_[-np.inf, stops]
    starts = np.r_[starts, np.inf][np.searchsorted(starts, stops)]
    for train in segment.spiketrains:
        times = np.sort(seconds(loaded(train).times, "spikes"))
        before, after = np.searchsorted(times, [stops + _BUFFER_SECONDS, starts - _BUFFER_SECONDS])
        if (after > before).any():
            return
    mark_pauses(segment, stops, starts)


def mark_plexon_pauses(block: neo.Block) -> None:
    """Plexon sends the events Stop and Start at a pause, and NeuroExplorer imports them."""
    for segment in block.segments:
        named = {events.name: events for events in segment.events}
        if "Stop" in named and "Start" in named:
            stops, starts = (seconds(loaded(named[name]).times, name) for name in ("Stop", "Start"))
            mark_switched_off(segment, stops, starts)
