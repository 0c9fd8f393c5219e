"""Checks the windows of trials against the time that a recording says was observed."""

from typing import Any

import neo
import numpy as np
import quantities as pq

from .._core.packed import Floats
from .._input.messages import listing, option, warn
from .._input.table import Mask, TrialTable
from .._input.units import seconds
from ..io._objects import OBSERVED, loaded
from .windows import Windows


class Coverage:
    """When each neuron was observed, in a recording whose Segments are the trials of `table`."""

    def __init__(self, table: TrialTable) -> None:
        self.table = table
        self.intervals = [list(map(_observed_intervals, row)) for row in table.rows]

    def extents(self) -> Floats:
        """The first and last time that was observed in each Segment; NaN if none was."""
        joined = map(np.concatenate, self.intervals)
        return np.array([(x.min(), x.max()) if len(x) else (np.nan, np.nan) for x in joined])

    def of(self, windows: Windows) -> Mask:
        """Whether each window was observed in full, for each neuron."""
        covered = np.zeros((len(windows.events), len(self.table.neurons)), dtype=bool)
        for segment in np.unique(windows.segments):
            here = (windows.segments == segment) & np.isfinite(windows.events)
            local = windows.take(here)
            slack = 2 * local.tolerances
            starts, stops = local.starts + slack, local.stops - slack
            for neuron, intervals in enumerate(self.intervals[segment]):
                latest = np.searchsorted(intervals[:, 0], starts, "right")
                covered[here, neuron] = np.append(-np.inf, intervals[:, 1])[latest] >= stops
        return covered

    def check(self, windows: Windows, covered: Mask, chosen: Mask, kept: Mask, drop: bool) -> None:
        """Refuse events that were chosen but cannot be kept, or say that they were dropped."""
        if not (lost := chosen & ~kept).any():
            return
        event = int(lost.argmax())
        neuron, others_cover = int(covered[event].argmin()), bool(covered[event].any())
        reason = self._explain(windows, event, neuron, others_cover)
        count = f"{lost.sum()} of {chosen.sum()} trials"
        if drop and kept.any():
            warn(f"Dropped {count} that were not recorded in full: {reason}.")
            return
        ways_out = ["shorten the window"]
        if others_cover:
            ways_out.append(f"leave out such neurons with {option('neurons')}")
            ways_out.append(f"keep each to its own trials with {option('trim_neurons', True)}")
        if kept.any():
            ways_out.append(f"pass {option('incomplete', 'drop')} to leave out such trials")
        else:
            ways_out.append("check that the events have the spikes' clock and the right unit")
        raise ValueError(
            f"{count} were not recorded in full: {reason}. Unobserved time is not silence: "
            f"{', or '.join(ways_out)}."
        )

    def _explain(self, windows: Windows, event: int, neuron: int, others_cover: bool) -> str:
        if not np.isfinite(windows.events[event]):
            return f"event {event} has no time ({windows.events[event]})"
        start, stop, segment = windows.starts[event], windows.stops[event], windows.segments[event]
        needs = f"event {event} needs {start:.10g} to {stop:.10g} s"
        subject = f"neuron {self.table.neurons[neuron]!r}" if others_cover else "the recording"
        if self.table.rows[segment][neuron] is None:
            return f"{needs}, but {subject} has no spike train in Segment {segment}"
        if not len(intervals := self.intervals[segment][neuron]):
            return f"{needs}, but {subject} was never observed, going by its {OBSERVED}"
        first, last = intervals[np.abs(intervals - start).min(axis=1).argmin()]
        nearest = "the nearest observed interval of " if len(intervals) > 1 else ""
        return f"{needs}, but {nearest}{subject} runs from {first:.10g} to {last:.10g} s"


def _observed_intervals(train: Any) -> Floats:
    """When a neuron was observed: sorted, disjoint rows of start and stop, in seconds."""
    if train is None:
        return np.empty((0, 2))
    start, stop = seconds([train.t_start, train.t_stop], "t_start and t_stop")
    if (stated := train.annotations.get(OBSERVED)) is None:
        return np.array([[start, stop]])
    intervals = seconds(stated, OBSERVED).reshape(-1, 2) if np.size(stated) else np.empty((0, 2))
    intervals = intervals[~np.isnan(intervals).any(axis=1)].clip(start, stop)
    if not len(intervals):
        return intervals
    starts, stops = intervals[np.argsort(intervals[:, 0])].T
    stops = np.maximum.accumulate(stops)
    gaps = ~np.isclose(starts[1:], stops[:-1], rtol=1e-14, atol=1e-9) & (starts[1:] > stops[:-1])
    return np.column_stack([starts[np.r_[True, gaps]], stops[np.r_[gaps, True]]])


def warn_of_overlap(windows: Windows) -> None:
    """Trials that share spikes are more alike than independent ones, which inflates a result."""
    ordered = windows.take(np.lexsort((windows.events, windows.segments)))
    overlap = ordered.stops[:-1] - ordered.starts[1:]
    shared = (overlap > 2 * ordered.tolerances[1:]) & (np.diff(ordered.segments) == 0)
    if shared.any():
        warn(
            f"The windows of neighbouring events overlap in {shared.sum()} places, so these trials "
            "share spikes and are not independent. The closest events are "
            f"{np.diff(ordered.events)[shared].min():g} s apart: check the unit of their times, "
            "shorten the window to that, or leave events out."
        )


def warn_of_invalid_times(windows: Windows, segment: neo.Segment) -> None:
    """NWB marks artefacts in a table, whose rows may or may not concern the spikes."""
    for epoch in segment.epochs:
        if epoch.name == "invalid_times":
            epoch = loaded(epoch)
            starts = seconds(epoch.view(pq.Quantity), epoch.name)[:, None]
            stops = starts + seconds(epoch.durations, epoch.name)[:, None]
            if (hit := ((windows.starts < stops) & (windows.stops > starts)).any(axis=0)).any():
                warn(
                    f"The trials at {listing(windows.events[hit].round(6), 5)} s overlap the "
                    "recording's invalid_times. They were kept; to exclude them, leave out their "
                    "events."
                )
