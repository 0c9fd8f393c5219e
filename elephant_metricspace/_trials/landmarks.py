"""The moments of each trial that warping brings together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._core.packed import Floats, Integers
from .._input.messages import listing
from .._input.packing import EVENT_TIME
from .._input.table import Annotations, Mask
from .._input.units import seconds

_STOP, _ZERO = "stop", "time 0"


@dataclass(frozen=True)
class Landmarks:
    """Times in seconds by trial and landmark, ascending in each trial. Time 0 is among them."""

    times: Floats
    names: list[str]  # For messages.

    @cached_property
    def medians(self) -> Floats:
        """Where the landmarks go."""
        return np.median(self.times, axis=0)

    def warp(self, times: Floats, trials: Integers) -> Floats:
        """The new place of each time, given its trial."""
        passed = np.zeros(len(times), dtype=np.int64)
        for landmark in self.times.T:
            passed += times >= landmark[trials]
        slopes = np.diff(self.medians) / np.diff(self.times, axis=1)
        slopes = np.pad(slopes, [(0, 0), (1, 1)], constant_values=1.0)
        anchors = (passed - 1).clip(0)
        return (
            self.medians[anchors] + (times - self.times[trials, anchors]) * slopes[trials, passed]
        )


def read_landmarks(
    given: Any, notes: list[Annotations], extents: Floats, slack: float
) -> Landmarks:
    """The argument `landmarks`, for trials with `extents` of shape (start or stop, trial, neuron).

    Times that differ by no more than `slack` are the same.
    """
    if (empty := np.isnan(extents[0]).all(axis=1)).any():
        raise ValueError(f"Trial {empty.argmax()} has no spike train. Leave it out.")
    starts, stops = np.nanmin(extents[0], axis=1), np.nanmax(extents[1], axis=1)
    if starts.max() >= stops.min():
        raise ValueError(
            f"The trials are not aligned: trial {starts.argmax()} starts at {starts.max():g} s, "
            f"after trial {stops.argmin()}. Count each from its own event, as cut_trials does."
        )
    bounds = np.array([starts - slack, stops + slack])
    keys = [given] if isinstance(given, str) else given
    if isinstance(keys, list | tuple) and all(isinstance(key, str) for key in keys):
        columns = [stops if key == _STOP else _annotated(key, notes, bounds) for key in keys]
        names = list(map(repr, keys))
    else:
        columns = list(_array(given, len(notes)).T)
        names = [f"landmark {number}" for number in range(len(columns))]
    if not columns:
        raise ValueError(f"landmarks is empty. Pass annotations' names, times, or {_STOP!r}.")
    for column, name in zip(columns, names, strict=True):
        _check_inside(column, name, bounds, slack)
    return _in_order(columns, names, slack)


def _array(given: Any, n_trials: int) -> Floats:
    times = seconds(given, "landmarks")
    if times.ndim not in (1, 2) or len(times) != n_trials:
        raise ValueError(
            f"landmarks has shape {times.shape}, but needs a row for each of the {n_trials} "
            "trials, with a column for each landmark."
        )
    return times.reshape(n_trials, -1)


def _annotated(key: str, notes: list[Annotations], bounds: Floats) -> Floats:
    """An annotation as times from time 0, on whichever clock puts it inside more of the trials."""
    if not any(key in each for each in notes):
        raise ValueError(
            f"landmarks: the trials have no annotation {key!r}; they have {listing(notes[0], 40)}. "
            f"Name one of those or {_STOP!r}, or pass the times."
        )
    times = _column(key, notes)
    events = (
        _column(EVENT_TIME, notes) if all(np.size(x.get(EVENT_TIME, ())) == 1 for x in notes) else 0
    )
    relative = times - events
    as_given, from_event = (_inside(each, bounds) for each in (times, relative))
    if as_given.all() and from_event.all() and np.any(events):
        raise ValueError(
            f"landmarks: {key!r} may count from each trial's time 0, or be on the recording's "
            "clock. Pass the times from time 0 as an array."
        )
    return relative if from_event.sum() > as_given.sum() else times


def _column(key: str, notes: list[Annotations]) -> Floats:
    times = np.full(len(notes), np.nan)
    for trial, each in enumerate(notes):
        value = each.get(key)
        if value is None or (isinstance(value, float) and np.isnan(value)):
            continue
        if (time := seconds(value, f"The annotation {key!r} of trial {trial}")).size != 1:
            raise ValueError(f"The annotation {key!r} of trial {trial} must be one time.")
        times[trial] = time.item()
    return times


def _inside(times: Floats, bounds: Floats) -> Mask:
    return (bounds[0] <= times) & (times <= bounds[1])


def _check_inside(times: Floats, name: str, bounds: Floats, slack: float) -> None:
    if len(missing := np.flatnonzero(np.isnan(times))):
        raise ValueError(
            f"landmarks: trial {missing[0]} has no time for {name}, as is so for {len(missing)} of "
            f"the {len(times)} trials. Leave them out, for example with where= in cut_trials."
        )
    if len(outside := np.flatnonzero(~_inside(times, bounds))):
        trial = outside[0]
        start, stop = (bounds[:, trial] + [slack, -slack]).round(9)
        raise ValueError(
            f"landmarks: trial {trial} runs from {start:g} to {stop:g} s, but has {name} at "
            f"{times[trial]:g} s. Check the unit, cut a longer window, or leave out such trials."
        )


def _in_order(columns: list[Floats], names: list[str], slack: float) -> Landmarks:
    """Put time 0 in its place among the landmarks, and refuse a trial that has another order."""
    medians = np.median(columns, axis=1)
    place = int(np.count_nonzero(medians < -slack))
    is_listed = place < len(columns) and np.abs(columns[place]).max() <= slack
    rest = place + 1 if is_listed else place
    times = np.column_stack([*columns[:place], np.zeros(len(columns[0])), *columns[rest:]])
    names = [*names[:place], _ZERO, *names[rest:]]
    if len(faults := np.argwhere(np.diff(times, axis=1) <= slack)):
        trial, first = faults[0]
        raise ValueError(
            f"landmarks: in trial {trial}, {names[first + 1]} ({times[trial, first + 1]:g} s) does "
            f"not come after {names[first]} ({times[trial, first]:g} s). List the landmarks in "
            "order of time, and leave out trials that have another order."
        )
    return Landmarks(times, names)
