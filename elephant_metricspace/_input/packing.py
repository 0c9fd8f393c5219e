"""Reads the spike times of a table of trials into flat arrays, and checks them."""

from collections.abc import Callable
from typing import Any

import neo
import numpy as np
import quantities as pq
from neo.io.proxyobjects import SpikeTrainProxy

from .._core.packed import Floats, Integers, Trains, offsets_from
from .messages import listing, warn
from .responses import Responses
from .trials import TrialsLike, TrialTable, raster_message, read_trials
from .units import scales_of

#: The Segment annotation in which `cut_trials` keeps the time that it subtracted.
EVENT_TIME = "event_time"

Describe = Callable[[int], str]


def read_responses(trials: TrialsLike, argument: str = "trials") -> Responses:
    """Pack any kind of trials; those that are already packed pass through."""
    return trials if isinstance(trials, Responses) else pack(read_trials(trials, argument))


def pack(table: TrialTable) -> Responses:
    """Copy all spike times into sorted float64 seconds."""
    shape = len(table.rows), len(table.neurons)

    def describe(index: int) -> str:
        return table.describe(*divmod(index, shape[1]))

    trains = _loaded(table)
    times, counts, resolution = _read_times(trains, describe)
    starts = _in_seconds([getattr(train, "t_start", None) for train in trains])
    stops = _in_seconds([getattr(train, "t_stop", None) for train in trains])
    offsets = offsets_from(counts)
    descents = np.flatnonzero(times[1:] < times[:-1]) + 1
    descents = descents[offsets[np.searchsorted(offsets, descents)] != descents]
    if len(descents):
        _check_unsorted(times, offsets, descents, describe)
    if len(descents) or shape[1] > 1:
        trials, neurons = np.divmod(np.arange(len(counts)), shape[1])
        packed = Trains.from_spikes(times, trials.repeat(counts), neurons.repeat(counts), shape[0])
    else:
        packed = Trains.of_one_neuron(times, counts)
    # An extent that is open-ended or unknown says nothing about rounding.
    known_starts = starts[np.isfinite(starts)]
    magnitude = max(np.abs(times).max(initial=0.0), np.abs(known_starts).max(initial=0.0))
    event_time = _largest_event_time(table)
    return Responses(
        packed,
        table.identities,
        starts.reshape(shape),
        stops.reshape(shape),
        float(magnitude + event_time),
        resolution,
        shifted=event_time > 0,
    )


def _loaded(table: TrialTable) -> list[pq.Quantity]:
    trains = [train for row in table.rows for train in row]
    for index, train in enumerate(trains):
        if train is None:
            trial, neuron = divmod(index, len(table.neurons))
            complete = [
                name
                for position, name in enumerate(table.neurons)
                if all(row[position] is not None for row in table.rows)
            ]
            raise ValueError(
                f"Trial {trial} of {table.argument} lacks neuron {table.neurons[neuron]!r}. If it "
                "was recorded but silent, add an empty SpikeTrain; otherwise leave out that trial "
                f"or neuron (neurons= in an analysis). In every trial are: {listing(complete)}."
            )
        if type(train) is SpikeTrainProxy:
            trains[index] = train.load()
    return trains


def _read_times(trains: list[pq.Quantity], describe: Describe) -> tuple[Floats, Integers, float]:
    """All times in seconds, the length of each train, and the spacing of narrow floats."""
    powers, multipliers, divisors = scales_of(trains)
    if (powers != 1).any():
        index = int((powers != 1).argmax())
        raise TypeError(
            f"{describe(index)} must hold spike times, in a unit such as pq.s or pq.ms; got "
            f"{trains[index].dimensionality}. For a signal, detect its spikes first."
        )
    arrays = list(map(np.asarray, trains))
    counts = np.fromiter(map(len, arrays), np.int64, len(arrays))
    times = np.concatenate([np.empty(0), *arrays], dtype=np.float64)
    if (multipliers != divisors).any():
        times = times * multipliers.repeat(counts) / divisors.repeat(counts)

    finite = np.isfinite(times)
    if not finite.all():
        spike = int(finite.argmin())
        index = int(np.searchsorted(np.cumsum(counts), spike, "right"))
        raise ValueError(
            f"{describe(index)} has a spike time of {times[spike]}. Spike times must be finite; "
            "if these values are padding, drop them with train[np.isfinite(train)]."
        )
    spacings = [
        float(np.spacing(np.abs(array).max())) * multipliers[index] / divisors[index]
        for index, array in enumerate(arrays)
        if array.itemsize < 8 and array.dtype.kind == "f" and len(array)
    ]
    return times, counts, float(max(spacings, default=0.0))


def _in_seconds(times: list[Any]) -> Floats:
    """Single times, with NaN for None."""
    known = [time for time in times if time is not None]
    _, multipliers, divisors = scales_of(known)
    values = np.fromiter(map(np.ndarray.item, known), float, len(known)) * multipliers / divisors
    if len(known) == len(times):
        return values
    out = np.full(len(times), np.nan)
    out[[time is not None for time in times]] = values
    return out


def _largest_event_time(table: TrialTable) -> float:
    """Times relative to an event still carry the rounding of the recording's clock."""
    found = [
        each.annotations.get(EVENT_TIME) for each in table.sources if type(each) is neo.Segment
    ]
    times = [time for time in found if isinstance(time, pq.Quantity) and time.size == 1]
    return float(np.nan_to_num(np.abs(_in_seconds(times))).max(initial=0.0))


def _check_unsorted(
    times: Floats, offsets: Integers, descents: Integers, describe: Describe
) -> None:
    """Unsorted times are fine, but rasters and padded rows are unsorted too."""
    owners, counts = np.searchsorted(offsets, descents, "right") - 1, np.diff(offsets)
    to_zero = times[descents] == 0
    tails = {
        owner: times[start : offsets[owner + 1]]
        for start, owner in zip(descents[to_zero][::-1], owners[to_zero][::-1], strict=True)
    }  # Each train from where it first falls to zero.
    for step in (1, 1e-3):  # Bins that were given the unit s or ms.
        binary = np.isin(times, (0, step)).all()
        counted = np.isin(times, step * np.arange(5)).all() and any(map(np.any, tails.values()))
        if tails and counts.max() >= 4 and (binary or counted):
            raise ValueError(raster_message(describe(min(tails))))
    shortest_padding = 1 if len(counts) > 1 and np.ptp(counts) == 0 else 2
    padded = [i for i, tail in tails.items() if not tail.any() and len(tail) >= shortest_padding]
    if padded:
        warn(
            f"{describe(min(padded))} ends in zeros after later times, which looks like padding. "
            "They count as spikes at time 0; drop them with np.trim_zeros(row, 'b')."
        )
