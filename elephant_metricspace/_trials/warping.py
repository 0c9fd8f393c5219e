"""Stretches trials so that the same things happen at the same times in all of them."""

from typing import TYPE_CHECKING, Any

import numpy as np
import quantities as pq

from .._core.packed import Floats, Integers, offsets_from
from .._core.runtime.threads import job, steps
from .._input.array_table import ArrayTable, Neuron
from .._input.messages import warn
from .._input.packing import pack
from .._input.responses import Responses
from .._input.table import Annotations, TrialTable
from .._input.trials import TrialsLike, read_trials
from .landmarks import Landmarks, read_landmarks
from .spikes import inherited

if TYPE_CHECKING:
    from elephant.trials import TrialsFromBlock

#: Classes differ in duration if that is less likely than this by chance.
_LEVEL = 0.01


def warp_trials(trials: TrialsLike, landmarks: Any) -> "TrialsFromBlock":
    """Stretch each trial so that its landmarks fall on their medians.

    Time runs linearly between two landmarks, and is only shifted before the first and after the
    last. Time 0, on which the trials are aligned, is a landmark too and stays put. Every spike is
    kept, so a longer trial still has more of them.

    Parameters
    ----------
    trials : trials
        In any form that `MetricSpaceAnalysis` takes. They may differ in length.
    landmarks : str, sequence of str, or times of shape (trial,) or (trial, landmark)
        In order of time: the names of annotations, among which ``"stop"`` is each trial's end, or
        the times themselves, counted from the trial's time 0. An annotation may also be on the
        recording's clock, as the events' columns are after `cut_trials`.

    Returns
    -------
    elephant.trials.TrialsFromBlock
        The trials in their order, in seconds, with their annotations as they were. The Block's
        annotation ``"landmarks"`` has the medians. Unless the last landmark is ``"stop"``, the
        trials may end at different times, and an analysis then needs a ``window``.

    Warns
    -----
    UserWarning
        If the classes in ``"stimulus"`` differ in how long they last (Kruskal-Wallis test,
        p < 0.01). The spike count alone may then tell them apart, even if the rate is the same.

    See Also
    --------
    cut_trials : Makes trials from a continuous recording.

    Examples
    --------
    >>> import neo, quantities as pq
    >>> trials = [neo.SpikeTrain([0.5] * pq.s, t_stop=stop * pq.s) for stop in (1, 2, 4)]
    >>> for trial in warp_trials(trials, "stop").block.segments:
    ...     print(trial.spiketrains[0], trial.spiketrains[0].t_stop)
    [1.] s 2.0 s
    [0.5] s 2.0 s
    [0.25] s 2.0 s
    """
    from .lazy import LazyTrials, description

    table = read_trials(trials)
    if not table.n_trials:
        raise ValueError("trials is empty. Pass at least one trial.")
    notes, neuron_notes = _annotations(table)
    with job("Warping trials"):
        packed = [_pack(table, neuron) for neuron in steps(range(len(table.neurons)))]
    present = table.present()
    extents = np.full((2, *present.shape), np.nan)
    for neuron, responses in enumerate(packed):
        extents[:, present[:, neuron], neuron] = responses.extents("warp_trials")
    tolerance = max(responses.extent_tolerance for responses in packed)
    marks = read_landmarks(landmarks, notes, extents, tolerance)
    _warn_of_durations(marks, notes, tolerance)

    neurons = []
    for position, responses in enumerate(packed):
        rows, trains = np.flatnonzero(present[:, position]), responses.trains
        edges = extents[:, rows, position] = [
            marks.warp(x, rows) for x in extents[:, rows, position]
        ]
        times = marks.warp(trains.times, rows.repeat(trains.counts))
        counts: Integers = np.zeros(table.n_trials, dtype=np.int64)
        counts[rows] = trains.counts
        times = times.clip(*(edge.repeat(trains.counts) for edge in edges))
        name, firsts = table.neurons[position], offsets_from(counts)[:-1]
        neurons.append(
            Neuron(name, neuron_notes[position], times, firsts, counts, present[:, position])
        )

    window = float(np.nanmin(extents[0])), float(np.nanmax(extents[1]))
    annotations, attributes = description(trials)
    annotations = inherited(annotations) | {"landmarks": marks.medians * pq.s}
    warped = LazyTrials(ArrayTable.of(neurons, notes, window), annotations, **attributes)
    if np.nanmax(np.abs(extents - np.reshape(window, (2, 1, 1)))) > tolerance:
        _set_extents(warped, extents)
    return warped


def _pack(table: TrialTable, neuron: int) -> Responses:
    """One neuron in the trials that have it."""
    column = table.take_neurons([neuron])
    return pack(column.take(column.recorded()))


def _annotations(table: TrialTable) -> tuple[list[Annotations], list[Annotations]]:
    """Those of each trial and of each neuron. What differs among a neuron's trains is a trial's."""
    if isinstance(table, ArrayTable):
        return table.segment_annotations(), table.neuron_annotations()
    shared: list[Annotations] = []
    for column in zip(*table.rows, strict=True):
        first, *others = (getattr(each, "annotations", {}) for each in column if each is not None)
        same = (key for key in first if all(str(x.get(key)) == str(first[key]) for x in others))
        shared.append(inherited({key: first[key] for key in same}))
    notes: list[Annotations] = []
    rows = zip(table.annotations(), table.segment_annotations(), table.present(), strict=True)
    for every, own, present in rows:
        rest = {key: value for key, value in every.items() if key not in shared[present.argmax()]}
        notes.append(inherited(rest | dict(own)))
    return notes, shared


def _set_extents(trials: "TrialsFromBlock", extents: Floats) -> None:
    """Give each train its own extent, since a shared one would invent silence or lose spikes."""
    for segment, row in zip(trials.block.segments, extents.transpose(1, 2, 0), strict=True):
        for train, edges in zip(segment.spiketrains, row[~np.isnan(row[:, 0])], strict=True):
            train.t_start, train.t_stop = (edge * pq.s for edge in edges)


def _warn_of_durations(marks: Landmarks, notes: list[Annotations], tolerance: float) -> None:
    from scipy.stats import kruskal

    names, classes = np.unique([str(each.get("stimulus")) for each in notes], return_inverse=True)
    # Rounding must not rank durations that are the same.
    durations = np.diff(marks.times, axis=1)
    varying = np.flatnonzero(np.ptp(durations, axis=0) > tolerance) if len(names) > 1 else ()
    for stage in varying:
        groups = [durations[classes == code, stage] for code in range(len(names))]
        if kruskal(*groups).pvalue * len(varying) < _LEVEL:
            means = np.array([group.mean() for group in groups])
            short, long = (
                f"{means[i]:.3g} s for {str(names[i])!r}" for i in means.argsort()[[0, -1]]
            )
            warn(
                f"The classes differ in how long they last: from {marks.names[stage]} to "
                f"{marks.names[stage + 1]} takes on average {short} and {long}. Warping keeps "
                "every spike, so the count may tell them apart even if the rate is the same. "
                "Compare with a window of the trials as they were."
            )
            return
