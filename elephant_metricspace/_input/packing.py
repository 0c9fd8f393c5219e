"""Reads the spike times of a table of trials into the flat arrays that the core takes."""

import numpy as np
import quantities as pq

from .._core.packed import Floats, Integers, Trains, ends_of
from .messages import either, listing, option, spelled
from .plausibility import steps_within_trains
from .responses import Responses
from .table import TrialTable
from .trials import TrialsLike, read_trials
from .units import scales_of

#: The Segment annotation in which `cut_trials` keeps the time that it subtracted.
EVENT_TIME = "event_time"
#: The one in which `pseudo_population` names the sessions whose classes came in runs.
DRIFTING_SESSIONS = "drifting_sessions"


def read_responses(trials: TrialsLike, argument: str = "trials") -> Responses:
    """Pack any kind of trials; those that are already packed pass through."""
    return trials if isinstance(trials, Responses) else pack(read_trials(trials, argument))


def pack(table: TrialTable) -> Responses:
    """Copy all spike times into sorted float64 seconds."""
    _require_every_neuron(table)
    times, counts, starts, stops, resolution, ascending = table.spikes()
    n_trials, n_neurons = counts.shape
    counts = counts.ravel()
    if n_neurons > 1 or not (ascending or _in_order(times, counts)):
        trials, neurons = np.divmod(np.arange(len(counts)), n_neurons)
        trains = Trains.from_spikes(times, trials.repeat(counts), neurons.repeat(counts), n_trials)
    else:
        trains = Trains.of_one_neuron(times, counts)
    # An extent that is open-ended or unknown says nothing about rounding.
    known_starts = starts[np.isfinite(starts)]
    largest = np.abs(ends_of(trains.times, trains.counts)).max(initial=0.0)
    magnitude = max(largest, np.abs(known_starts).max(initial=0.0))
    event_time = _largest_event_time(table)
    return Responses(
        trains,
        table.identities,
        starts,
        stops,
        float(magnitude + event_time),
        resolution,
        shifted=event_time > 0,
        warned=table.warned,
    )


def _in_order(times: Floats, counts: Integers) -> bool:
    return not len(steps_within_trains(times[1:] < times[:-1], counts)[0])


def _require_every_neuron(table: TrialTable) -> None:
    if (present := table.present()).all():
        return
    trial, neuron = np.argwhere(~present)[0]
    complete = [table.neurons[index] for index in np.flatnonzero(present.all(axis=0))]
    leave = either("If it was recorded but silent, add an empty SpikeTrain; else leave", "Leave")
    raise ValueError(
        f"Trial {trial} of {table.argument} lacks neuron {table.neurons[neuron]!r}. {leave} out "
        f"that trial or neuron ({option('neurons')}{either(' in an analysis', '')}), or use "
        f"{spelled('screen_neurons')}, which takes each neuron on its own trials. In every trial "
        f"are: {listing(complete)}."
    )


def _largest_event_time(table: TrialTable) -> float:
    """Times relative to an event still carry the rounding of the recording's clock.

    A trial of a pseudo-population has one event time for each session.
    """
    found = [notes.get(EVENT_TIME) for notes in table.segment_annotations()]
    times = [time for time in found if isinstance(time, pq.Quantity)]
    if not times:
        return 0.0
    _, multipliers, divisors = scales_of(times)
    sizes = [time.size for time in times]
    stored = np.concatenate([np.asarray(time) for time in times], axis=None, dtype=np.float64)
    in_seconds = stored * multipliers.repeat(sizes) / divisors.repeat(sizes)
    return float(np.nan_to_num(np.abs(in_seconds)).max(initial=0.0))
