"""Reads the spike times of a table of trials into flat arrays, and checks them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import quantities as pq
from neo.io.proxyobjects import SpikeTrainProxy

from .._core.packed import Floats, Integers, Trains, offsets_from
from .messages import listing, warn
from .responses import Responses
from .trials import TrialsLike, TrialTable, raster_message, read_trials
from .units import scale_of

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
    starts, stops = _read_limits(trains, "t_start"), _read_limits(trains, "t_stop")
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
    return Responses(
        packed,
        table.neurons,
        table.named,
        starts.reshape(shape),
        stops.reshape(shape),
        float(magnitude + _largest_event_time(table)),
        resolution,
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
    arrays = [np.asarray(train) for train in trains]
    scales = [scale_of(train) for train in trains]
    if any(scale.power != 1 for scale in set(scales)):
        index = next(i for i, scale in enumerate(scales) if scale.power != 1)
        raise TypeError(
            f"{describe(index)} must hold spike times, in a unit such as pq.s or pq.ms; got "
            f"{trains[index].dimensionality}. For a signal, detect its spikes first."
        )
    counts = np.fromiter(map(len, arrays), np.int64, len(arrays))
    times = np.concatenate([np.empty(0), *arrays], dtype=np.float64)
    if set(scales) != {(1, 1.0, 1.0)} and scales:
        _, multipliers, divisors = np.array(scales).T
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
        float(np.spacing(np.abs(array).max())) * scale.multiplier / scale.divisor
        for array, scale in zip(arrays, scales, strict=True)
        if array.itemsize < 8 and array.dtype.kind == "f" and len(array)
    ]
    return times, counts, max(spacings, default=0.0)


def _read_limits(trains: list[pq.Quantity], attribute: str) -> Floats:
    limits = [getattr(train, attribute, None) for train in trains]
    return np.array([np.nan if limit is None else _in_seconds(limit) for limit in limits])


def _in_seconds(time: pq.Quantity) -> float:
    _, multiplier, divisor = scale_of(time)
    return np.ndarray.item(time) * multiplier / divisor


def _largest_event_time(table: TrialTable) -> float:
    """Times relative to an event still carry the rounding of the recording's clock."""
    times: list[Any] = [
        getattr(source, "annotations", {}).get(EVENT_TIME) for source in table.sources
    ]
    return max(
        (abs(_in_seconds(t)) for t in times if isinstance(t, pq.Quantity) and t.size == 1),
        default=0.0,
    )


def _check_unsorted(
    times: Floats, offsets: Integers, descents: Integers, describe: Describe
) -> None:
    """Unsorted times are fine, but rasters and padded rows are unsorted too."""
    owners = np.searchsorted(offsets, descents, "right") - 1
    counts = np.diff(offsets)
    matrix = len(counts) > 1 and np.ptp(counts) == 0
    if np.ptp(counts) == 0 and counts[0] >= 4 and np.isin(times, (0, 1, 1e-3)).all():  # s or ms
        raise ValueError(raster_message(describe(owners[0])))
    to_zero = times[descents] == 0
    for start, owner in zip(descents[to_zero], owners[to_zero], strict=True):
        tail = times[start : offsets[owner + 1]]
        if not tail.any() and len(tail) >= (1 if matrix else 2):
            warn(
                f"{describe(owner)} ends in zeros after later times, which looks like padding. "
                "They count as spikes at time 0; drop them with np.trim_zeros(row, 'b')."
            )
            return
