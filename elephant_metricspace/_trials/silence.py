"""Notices time that was not recorded, in files that do not say so. The spikes give it away.

A neuron that was lost is silent from its last spike on, but so is one that is sparse, or that
answers only a stimulus whose run has ended. So a silence is measured in the spikes that it lacks:
time is rescaled by the neuron's own rate, for each stimulus and for the rests between trials.
"""

from collections.abc import Sequence

import numpy as np

from .._core.packed import Floats, Integers
from .._input.array_table import Neuron
from .._input.messages import listing, option, warn
from .._input.table import Mask
from .._input.windows import Window

#: A silence is implausible if it is less likely than this.
_LEVEL = 1e-6
#: One burst says nothing about a rate, so there must be spikes in this many different seconds.
_OCCASIONS = 5
_NAMED_NEURONS = 50
#: A gap is this many times as long as any of a neuron's own pauses, and its trials lack this many
#: spikes. Several gaps take up less than this share of the session.
_APART, _GAP_SPIKES, _GAP_SHARE = 3.0, 9, 0.25

# An edge of the window is dead if it is this share of it, and lacks this many spikes.
_DEAD_SHARE, _MISSED_SPIKES = 0.05, 50
# A response takes this long to begin, and one that is not sustained ends within this long.
_LATENCY_SECONDS, _RESPONSE_SECONDS = 0.01, 1.0


class SilenceCheck:
    """Judges the silences of a neuron in which whole trials lie.

    The windows are on one clock with the spikes, `classes` numbers their stimuli, and `kept` marks
    those that become trials. The others still show when the neurons were stimulated.
    """

    def __init__(self, starts: Floats, stops: Floats, classes: Integers, kept: Mask) -> None:
        self.order = order = np.argsort(starts)
        self.starts, self.stops, self.kept = starts[order], stops[order], kept[order]
        # Responses outlast their windows, so a rest is only the later half of the time between two.
        # Where windows leave no time between them, the end of each has to do.
        periods, gaps = np.diff(self.starts), self.starts[1:] - self.stops[:-1]
        responses = periods - np.maximum(gaps / 2, periods / 10)
        last = np.median(responses) if len(periods) else stops[0] - starts[0]
        # Rests, which are of kind 0, alternate with responses, and come first and last.
        self.edges = np.column_stack([self.starts, self.starts + np.r_[responses, last]]).ravel()
        self.kinds = np.zeros(len(self.edges) + 1, dtype=np.int64)
        self.kinds[1::2] = classes[order] + 1

    def n_silent(self, first: float, last: float) -> int:
        """The number of trials that lie wholly before one time or after another."""
        return int(np.count_nonzero(self.kept & ((self.stops < first) | (self.starts > last))))

    def implausible(self, spikes: Floats) -> bool:
        """Whether these ascending times give no reason for silence in the first or last trials."""
        if not len(spikes) or not self.n_silent(spikes[0], spikes[-1]):
            return False
        ticks = self._rescaled(spikes)
        before = ticks[1] - ticks[0] if self.n_silent(spikes[0], np.inf) else 0.0
        after = ticks[-1] - ticks[-2] if self.n_silent(-np.inf, spikes[-1]) else 0.0
        return _chance(max(before, after), np.diff(ticks[1:-1])) < _LEVEL

    def empty(self, spikes: Floats) -> Mask:
        """Which trials, in order of time, have none of these ascending times."""
        return self.kept & (
            np.searchsorted(spikes, self.starts) == np.searchsorted(spikes, self.stops)
        )

    def in_gaps(self, spikes: Floats) -> Mask:
        """Which trials, in the order given, lie in an implausible silence between two spikes."""
        lost = np.zeros(len(self.kept), dtype=bool)
        empty = np.flatnonzero(self.empty(spikes))
        following = np.searchsorted(spikes, self.starts[empty])
        inside = (following > 0) & (following < len(spikes))
        if not inside.any():
            return lost
        empty, owners = empty[inside], following[inside] - 1
        # A break between two blocks is a gap too, but the trial beside it is empty by chance.
        silent = np.bincount(owners, (self.stops - self.starts)[empty])[owners]
        if (telling := silent * len(spikes) > _GAP_SPIKES * (spikes[-1] - spikes[0])).any():
            intervals = np.diff(self._rescaled(spikes)[1:-1])
            lost[self.order[empty]] = telling & (intervals[owners] >= _shortest_gap(intervals))
        return lost

    def _rescaled(self, spikes: Floats) -> Floats:
        """The spikes expected up to the first trial, each spike, and the last trial's end."""
        new_second = np.diff(np.floor(spikes), prepend=-np.inf) > 0
        if np.count_nonzero(new_second) < _OCCASIONS:
            return np.zeros(len(spikes) + 2)
        start, stop = self.starts[self.kept][0], self.stops[self.kept][-1]
        edges = np.r_[min(start, spikes[0], self.edges[0]), self.edges]
        edges = np.r_[edges, max(stop, spikes[-1], edges[-1])]
        expected = self._rates(spikes, new_second, edges)[self.kinds] * np.diff(edges)
        times: Floats = np.r_[start, spikes, stop]
        return np.interp(times, edges, np.r_[0.0, np.cumsum(expected)])

    def _rates(self, spikes: Floats, new_second: Mask, edges: Floats) -> Floats:
        """The rate in each kind of stretch, between the first spike and the last."""
        kinds = self.kinds[np.searchsorted(self.edges, spikes, "right")]
        held = np.bincount(self.kinds, np.diff(edges.clip(spikes[0], spikes[-1])))
        counts = np.bincount(kinds, minlength=len(held))
        # One stray burst must not make a stimulus look effective, so one occasion is discounted.
        occasions = np.bincount(kinds[new_second], minlength=len(held)).clip(1)
        return counts * (1 - 1 / occasions) / np.where(held > 0, held, np.inf)


def _shortest_gap(intervals: Floats) -> float:
    """The shortest of the intervals that are gaps in the recording, or infinity.

    Real neurons have far more long pauses than a Poisson process. But those come in all lengths,
    whereas gaps stand apart from the rest. So do the pauses between bursts, which fill the time.
    """
    ordered = np.sort(intervals)
    lasting = np.cumsum(ordered[::-1])[::-1]
    for rank in np.flatnonzero(ordered[1:] > _APART * ordered[:-1]) + 1:
        rare = rank == len(ordered) - 1 or lasting[rank] < _GAP_SHARE * lasting[0]
        if rare and len(ordered) * _chance(ordered[rank], ordered[:rank]) < _LEVEL:
            return float(ordered[rank])
    return np.inf


def _chance(silence: float, intervals: Floats) -> float:
    """About how likely a silence is, after these intervals between spikes.

    After ``n`` intervals of a Poisson process of unknown rate that take the time ``span``, the
    next is longer than ``silence`` with probability ``(1 + silence / span) ** -n``. Their mean
    square is ``2 * (span / n) ** 2``. Taking ``n`` from that, in place of counting, makes it
    smaller for a neuron that fires in bursts or has long pauses.
    """
    if silence <= 0 or (span := intervals.sum()) <= 0:
        return 1.0
    n_intervals = min(len(intervals), 2 * span**2 / (intervals @ intervals))
    return float((1 + silence / span) ** -n_intervals)


def warn_of_lost_neurons(
    check: SilenceCheck, names: Sequence[str], spikes: Sequence[Floats], one_clock: bool
) -> None:
    """Name the neurons that seem to have been recorded for only some of the trials."""

    def describe(subject: str, times: Floats) -> str:
        span = f"fires from {times[0]:.10g} to {times[-1]:.10g} s, " if one_clock else ""
        n_silent = check.n_silent(times[0], times[-1])
        return f"{subject} ({span}silent in {n_silent} of {check.kept.sum()} trials)"

    pairs = zip(names, spikes, strict=True)
    lost = [describe(repr(name), times) for name, times in pairs if check.implausible(times)]
    # Neurons that are each too sparse to judge may still all fall silent together.
    firing = [times for times in spikes if len(times)]
    if not lost and len(firing) > 1:
        span = min(times[0] for times in firing), max(times[-1] for times in firing)
        if check.n_silent(*span) and check.implausible(pooled := np.sort(np.concatenate(firing))):
            lost = [describe("all together", pooled)]
    if lost:
        more = f" and {len(lost) - _NAMED_NEURONS} more" if len(lost) > _NAMED_NEURONS else ""
        warn(
            "Some neurons are silent for implausibly long before their first spike or after their "
            f"last: {', '.join(lost[:_NAMED_NEURONS])}{more}. Those trials count as silent, which "
            "can fake or hide an effect. If the neurons were not recorded then, pass "
            f"{option('trim_neurons', True)}; and check that events and spikes have the same "
            "clock."
        )


def warn_of_gaps(
    check: SilenceCheck,
    names: Sequence[str],
    spikes: Sequence[Floats],
    present: Mask,
    events: Integers,
) -> None:
    """Name the trials that seem to lie where the recording, or a neuron, was lost for a while.

    `present` is by window and neuron, and `events` has each window's position among the events.
    """
    lost = np.column_stack(list(map(check.in_gaps, spikes))) & present
    subject = listing(np.array(names)[lost.any(axis=0)], _NAMED_NEURONS)
    # A pause of the whole recording shows best in all neurons together.
    if len(spikes) > 1 and np.logical_and.reduce(list(map(check.empty, spikes))).any():
        together = check.in_gaps(np.sort(np.concatenate(spikes)))[:, None] & present
        if (together & ~lost).any():
            lost, subject = lost | together, "all together"
    if len(trials := events[lost.any(axis=1)]):
        warn(
            f"Some neurons are silent for implausibly long in mid-session: {subject}, in "
            f"{len(trials)} of {check.kept.sum()} trials (events {listing(trials, 20)}, counted "
            "from 0). Those trials count as silent, which can fake or hide an effect. If they were "
            f"not recorded, leave them out with {option('where')}."
        )


def warn_of_dead_edges(neurons: Sequence[Neuron], window: Window) -> None:
    """Warn if the window reaches beyond the stretch of each trial for which spikes were kept.

    A response to a stimulus has silent edges too, but it has a latency, or it is brief.
    """
    times = np.concatenate([neuron.times for neuron in neurons])
    if len(times) < 2 * _MISSED_SPIKES:
        return
    n_strays = len(times) // 1000
    times.partition([n_strays, -1 - n_strays])
    first, last = times[n_strays], times[-1 - n_strays]
    start, stop = window
    interval = (last - first) / len(times)
    latest_onset = max(start, 0.0) + _LATENCY_SECONDS + (n_strays + 5) * interval
    if first > latest_onset or last - first < _DEAD_SHARE * (stop - start):
        return
    shortest = max(_DEAD_SHARE * (stop - start), (_MISSED_SPIKES + 20 * n_strays) * interval)
    early = start < 0 and first - start > shortest
    late = stop - last > shortest and last - first >= _RESPONSE_SECONDS
    if early or late:
        edges = [f"before {first:.3g} s"] * int(early) + [f"after {last:.3g} s"] * int(late)
        warn(
            f"The window from {start:g} to {stop:g} s reaches where nothing ever fires: in all "
            f"trials together, hardly any of {len(times)} spikes lies {' or '.join(edges)}. If "
            "spikes were kept only within trials, that time is not silence: shorten the window."
        )
