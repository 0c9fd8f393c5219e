"""Arranges the spikes of a variable by trial and neuron."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...._core.packed import Floats
from ...._input.messages import listing, option, spelled, warn
from ..spike_rows import Factor, SpikeRows, require_room
from ..trial_numbers import Trials, positions_in, trials_with_spikes, warn_of_gaps
from .trains import Arrays, Train

_TRIAL_AXES = ("stimulus", "trial")
_SELDOM_SILENT = 5  # Spikes in a trial.


def from_trains(
    arrays: Arrays, trains: list[Train], names: list[str], labels: list[Any] | None
) -> tuple[SpikeRows, Floats]:
    """The spikes, and the duration of each train: 0 if it is not known, NaN if there is none."""
    if not trains:
        raise arrays.error("is empty.")
    axes = [name for name in _TRIAL_AXES if name in names]
    places = [tuple(train.place[name] for name in axes) for train in trains]
    positions = {place: position for position, place in enumerate(sorted(set(places)))}
    trial = np.array([positions[place] for place in places])
    neuron = Factor.of(np.array([train.place.get("neuron", 0) + 1 for train in trains]))
    if len(arrays.names) > 1 and names[0] == "neuron":
        neuron = Factor([arrays.names[number - 1] for number in neuron.values], neuron.codes)
    elif len(arrays.names) > 1 and names[0] == "stimulus" and labels is None:
        labels = [{"stimulus": name} for name in arrays.names]
    sizes = [len(train.times) for train in trains]
    require_room(len(positions), len(neuron.values), sum(sizes))
    durations = np.full((len(positions), len(neuron.values)), np.nan)
    durations[trial, neuron.codes] = [train.duration or 0.0 for train in trains]

    # MATLAB counts from 1.
    trials = [{name: at + 1 for name, at in zip(axes, place, strict=True)} for place in positions]
    if len(axes) == 2 and trains[0].duration is None:
        _warn_of_unused_cells(arrays, trials, np.bincount(trial, sizes))
    if labels is not None:
        axis = _labelled_axis(arrays, axes)
        lengths = dict(zip(names, arrays.nest.lengths, strict=False))
        length = lengths.get(axis) or max(each[axis] for each in trials)
        if len(labels) != length:
            raise arrays.error(
                f"has {length} along its {axis!r} axis, but there are {len(labels)} labels. Pass "
                "one for each, or the names of variables that have one; or say with "
                f"{option('axes')} which axis that is."
            )
        trials = [each | labels[each[axis] - 1] for each in trials]
    rows = SpikeRows(
        arrays.path,
        np.concatenate([train.times for train in trains]),
        Factor(neuron.values, neuron.codes.repeat(sizes)) if "neuron" in names else None,
        trial.repeat(sizes) if axes else None,
        trials if axes else [],
    )
    return rows, durations


def from_columns(
    arrays: Arrays,
    axes: list[str],
    columns: Mapping[str, np.ndarray],
    times: Floats,
    labels: list[Any] | None,
) -> SpikeRows:
    """The spikes, given the neuron, the trial and the stimulus of each. `axes` are of cells."""
    for name, column in {**columns, "time": times}.items():
        if column.dtype.kind == "U":
            if (column == "").any():
                raise arrays.error(f"has no {name} in row {np.argmax(column == '') + 1}.")
            continue
        if len(odd := np.flatnonzero(~np.isfinite(column))):
            raise arrays.error(f"has no finite {name} in row {odd[0] + 1}. Delete such rows.")
        if name in ("neuron", "trial") and _look_like_times(column):
            raise arrays.error(
                f"has values such as {column[column % 1 != 0][0]:g} for the {name}, which look "
                f"like times. Check the order of {option('columns')}."
            )
    neurons = Factor.of(columns["neuron"]) if "neuron" in columns else None
    if "neuron" in axes:  # An empty cell is a neuron without spikes.
        n_neurons = arrays.nest.lengths[axes.index("neuron")]
        neurons = Factor(list(range(1, n_neurons + 1)), columns["neuron"] - 1)
    factors = {name: Factor.of(columns[name]) for name in _TRIAL_AXES if name in columns}
    if list(factors) == ["stimulus"]:
        raise arrays.error("has a stimulus but no 'trial', so its trials would be merged.")
    axis = None if labels is None else _labelled_axis(arrays, list(factors))
    if not factors:
        return SpikeRows(arrays.path, times, neurons, None, [])

    trials, codes = trials_with_spikes(factors)
    if set(factors) <= set(axes):  # An empty cell is a trial without spikes.
        places = {tuple(at[axes.index(name)] + 1 for name in factors) for at in arrays.nest.leaves}
        found, trials = trials, [dict(zip(factors, at, strict=True)) for at in sorted(places)]
        codes = positions_in(trials, found)[codes]
    if labels is not None and axis is not None:
        named = _by_number(arrays, labels, sorted({each[axis] for each in trials}), axis)
        if axis == "trial":  # The labels also tell of the trials without spikes.
            found, trials = trials, [{"trial": number} for number in named]
            codes = positions_in(trials, found)[codes]
    if axis != "trial":
        remedy = (
            f"Pass {option('labels')} with one for every trial, or use "
            f"{spelled('read_spike_table')} with {option('trials')}."
        )
        warn_of_gaps(trials, arrays.path, remedy)
    if axis is not None:
        trials = [each | named[each[axis]] for each in trials]
    return SpikeRows(arrays.path, times, neurons, codes, trials)


def _look_like_times(column: np.ndarray) -> bool:
    """Some labs number their neurons 3.1, 3.2 and so on, but those numbers recur."""
    return bool((column % 1).any()) and len(np.unique(column)) > len(column) / 2


def _labelled_axis(arrays: Arrays, axes: list[str]) -> str:
    if not axes:
        raise arrays.error("has no trials to label. Name 'trial' among its axes or its columns.")
    return axes[0]


def _by_number(arrays: Arrays, labels: list[Any], numbers: list[Any], axis: str) -> dict[Any, Any]:
    """The label of each trial's or stimulus's number."""
    if len(labels) == len(numbers):
        return dict(zip(numbers, labels, strict=True))
    first = 0 if numbers[0] == 0 else 1
    if isinstance(numbers[0], int) and first <= numbers[0] and numbers[-1] < first + len(labels):
        return dict(enumerate(labels, start=first))
    raise arrays.error(
        f"has {len(numbers)} {axis} numbers, from {numbers[0]} to {numbers[-1]}, but there are "
        f"{len(labels)} labels. Pass one for each."
    )


def _warn_of_unused_cells(arrays: Arrays, trials: Trials, counts: np.ndarray) -> None:
    """Where stimuli differ in their numbers of trials, MATLAB pads the array with empty cells."""
    stimuli = np.array([trial["stimulus"] for trial in trials])
    padded = []
    for stimulus in np.unique(stimuli).tolist():
        each = counts[stimuli == stimulus]
        used = np.trim_zeros(each, "b")
        if 0 < len(used) < len(each) and used.all() and used.mean() >= _SELDOM_SILENT:
            padded.append(stimulus)
    if padded:
        warn(
            f"{arrays.path}: the last trials of stimulus {listing(padded)} in "
            f"{arrays.variable!r} are empty, and no earlier one is. They were read as trials "
            "without spikes. If they only pad the array, leave those Segments out."
        )
