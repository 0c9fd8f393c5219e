"""Notices numbers that pass for spike times but are something else."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from .._core.packed import Floats, Integers, ends_of, offsets_from
from .messages import either, warn
from .responses import Responses

Describe = Callable[[int], str]

# What people fill the rows of a matrix with, in whatever unit it has.
_FILLERS = (0, -1, -9, -99, -999, -9999, 9999, 99999)
# Times in milliseconds or samples that are taken for seconds make trials this long, and this empty.
_LONG_TRIAL_SECONDS, _LOW_RATE_HERTZ, _SHORTEST_INTERVAL_SECONDS = 100.0, 0.2, 0.5
# Fewer spikes than this may all come early by chance, and no neuron fires again this soon.
_FEWEST_SPIKES, _REFRACTORY_SECONDS = 5, 0.0005
# An int32 wraps round to -2**31 samples, which is earlier than this at any rate up to 200 kHz.
_WRAPPED_SECONDS = -1e4
_BLOCK = 2**16  # Spikes to compare at a time, in memory that is already at hand.


def steps_within_trains(marked: NDArray[np.bool_], counts: Integers) -> tuple[Integers, Integers]:
    """The spike that each marked step leads to, and its train, without steps between trains."""
    spikes, offsets = np.flatnonzero(marked) + 1, offsets_from(counts)
    owners = np.searchsorted(offsets, spikes, "right") - 1
    within = offsets[owners] != spikes
    return spikes[within], owners[within]


def rise_at_every_step(times: Floats, counts: Integers) -> bool:
    """Whether the times of each train are finite and strictly ascending."""
    firsts, lasts = ends = ends_of(times, counts)
    blocks = (times[start : start + _BLOCK + 1] for start in range(0, len(times), _BLOCK))
    rises = sum(np.count_nonzero(block[:-1] < block[1:]) for block in blocks)
    within = rises - np.count_nonzero(lasts[:-1] < firsts[1:])
    return bool(within == len(times) - len(firsts) and np.isfinite(ends).all())


def raster_message(place: str) -> str:
    """What to tell a user who passed bins where times belong."""
    return (
        f"{place} looks like a raster of zeros and ones, not spike times. Convert each row with "
        "np.flatnonzero(row) * bin_size, where bin_size is a time such as 1 * pq.ms."
    )


def refuse_rasters(times: Floats, counts: Integers, describe: Describe) -> None:
    """Unsorted times are fine, but the bins of a raster are unsorted too."""
    if (times != 0).all():
        return
    falls, owners = steps_within_trains((times[1:] == 0) & (times[:-1] > 0), counts)
    if not len(falls) or counts.max() < 4:
        return
    rises_again = (_count_from(falls, owners, times != 0, counts) > 0).any()
    for step in (1, 1e-3):  # Bins that were given the unit s or ms.
        if np.isin(times, step * np.arange(5 if rises_again else 2)).all():
            raise ValueError(raster_message(describe(int(owners[0]))))


def warn_of_padding(stored: Floats, counts: Integers, describe: Describe) -> None:
    """Warn of rows that were filled up to one length. `stored` is in the trains' own units."""
    for filler, train in find_fillers(stored, counts):
        warn(
            f"{describe(train)} is filled up with {filler:g}, which looks like padding. Those "
            f"values count as spikes; drop them with row[row.magnitude != {filler:g}]."
        )
        return


def find_fillers(stored: Floats, counts: Integers) -> Iterator[tuple[float, int]]:
    """Each value that trains were filled up with, and the first such train."""
    spikes, owners = steps_within_trains(stored[1:] <= stored[:-1], counts)
    if not len(spikes):
        return
    values = stored[spikes]
    for filler in np.intersect1d(values, [*_FILLERS, *_unusual_fillers(stored, counts)]):
        here = values == filler
        padded = _padded(stored, counts, filler, spikes[here], owners[here])
        if not len(padded) and here.all():  # If other times recur too, so may this one.
            padded = _padded_in_order(stored, counts, filler)
        if len(padded):
            yield float(filler) + 0, int(padded[0])


def _unusual_fillers(stored: Floats, counts: Integers) -> list[float]:
    """The least or the greatest value, if several trains end by repeating it."""
    ends = np.cumsum(counts)[counts >= 2]
    repeated = stored[ends - 1][stored[ends - 1] == stored[ends - 2]]
    return [edge for edge in (stored.min(), stored.max()) if np.sum(repeated == edge) >= 2]


def _padded(
    stored: Floats, counts: Integers, filler: float, spikes: Integers, owners: Integers
) -> Integers:
    """The trains that fall back to `filler` at one of `spikes`, and stay there."""
    falls = stored[spikes - 1] > filler
    spikes, owners = spikes[falls], owners[falls]
    stays = _count_from(spikes, owners, stored != filler, counts) == 0
    lengths = np.cumsum(counts)[owners] - spikes
    return owners[stays & (lengths >= (1 if _is_matrix(counts) else 2))]


def _padded_in_order(stored: Floats, counts: Integers, filler: float) -> Integers:
    """The trains that hold `filler` several times over, beside other spikes."""
    owners = np.arange(len(counts)).repeat(counts)
    repeats = np.bincount(owners[stored == filler], minlength=len(counts))
    # Two may be a coincidence of a coarse clock, but not in many rows of a matrix.
    if _is_matrix(counts) and np.mean(repeats >= 2) >= 0.25 and (counts - repeats).max() >= 3:
        return np.flatnonzero(repeats >= 2)
    return np.flatnonzero((repeats >= 3) & (counts - repeats >= 2))


def _is_matrix(counts: Integers) -> bool:
    return len(counts) > 1 and not np.ptp(counts)


def _count_from(
    spikes: Integers, owners: Integers, marked: NDArray[np.bool_], counts: Integers
) -> Integers:
    """How many spikes are marked from each of `spikes` to the end of its train."""
    totals = offsets_from(marked.astype(np.int64))
    return totals[np.cumsum(counts)[owners]] - totals[spikes]


def warn_of_wrapping(earliest: float) -> None:
    """Warn of a spike, in seconds, that is hours before time 0."""
    if earliest < _WRAPPED_SECONDS:
        warn(
            f"There are spikes at {earliest:.0f} s, hours before time 0. Sample numbers of type "
            "int32 wrap round to such values in a long recording: if that happened, add 2**32 to "
            "the negative ones as int64. Otherwise check the unit of the times."
        )


def warn_of_unit(responses: Responses) -> None:
    """Warn of times that seem to have been given the wrong unit, once for all neurons."""
    if "unit" in responses.warned or not len(responses.trains.times):
        return
    if symptom := _stretched(responses) or _shrunk(responses):
        responses.warned.add("unit")
        remedy = either(
            "seconds need pq.s, milliseconds pq.ms, and sample numbers a unit such as "
            "pq.CompoundUnit('1/30000*s')",
            "--spike-unit takes s, ms, or samples with --sampling-rate",
        )
        warn(f"{symptom}. Check the unit of the times: {remedy}.")


def _stretched(responses: Responses) -> str | None:
    """The symptom, if milliseconds or samples seem to have been taken for seconds."""
    trains = responses.trains
    duration = np.max(responses.stops - responses.starts)
    if not np.isfinite(duration):
        duration = np.ptp(trains.times)
    rate = len(trains.times) / responses.starts.size / max(duration, _LONG_TRIAL_SECONDS)
    if duration < _LONG_TRIAL_SECONDS or rate > _LOW_RATE_HERTZ:
        return None
    if (_intervals(responses) < _SHORTEST_INTERVAL_SECONDS).any():
        return None
    return f"The trials last {duration:g} s, yet hold few spikes, and none close together"


def _shrunk(responses: Responses) -> str | None:
    """The symptom, if seconds seem to have been taken for milliseconds."""
    times, start, stop = responses.trains.times, responses.starts.min(), responses.stops.max()
    if len(times) < _FEWEST_SPIKES or not np.isfinite(stop - start):
        return None
    first, last = times.min(), times.max()
    # Such times shrink towards time 0, or to the start if the trials were aligned on that.
    share = min(max(abs(first), abs(last)), last - start) / (stop - start)
    if first == last or share > 0.01:
        return None
    if share > 0.001:  # The spikes may have run past the window, but then they come too fast.
        intervals = _intervals(responses)
        if len(intervals) < _FEWEST_SPIKES or np.median(intervals) > _REFRACTORY_SECONDS:
            return None
    return (
        f"The trials run from {start:g} to {stop:g} s, yet all spikes lie between {first:.3g} and "
        f"{last:.3g} s"
    )


def _intervals(responses: Responses) -> Floats:
    """The times between the spikes of one neuron in one trial."""
    return np.concatenate(
        [
            np.diff(each.times)[np.diff(np.arange(each.size).repeat(each.counts)) == 0]
            for each in responses.trains.by_neuron(responses.n_neurons)
        ]
    )
