"""Cuts a continuous recording into trials."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import neo
import numpy as np
import quantities as pq

from .._core.packed import Floats, Integers
from .._core.runtime.threads import job, portion, steps
from .._input.array_table import ArrayTable
from .._input.conditions import Condition, choose_trials
from .._input.messages import check_choice, glimpse, listing, option, spelled, warn
from .._input.packing import EVENT_TIME
from .._input.table import Mask, TrialTable
from .._input.trials import read_trials
from .._input.windows import read_window
from ..io._objects import EDGE
from .coverage import Coverage, warn_of_invalid_times, warn_of_overlap
from .events import SOURCE_TRAINS, event_sources, one_source
from .foreign import as_events, as_recording
from .labels import trial_annotations
from .silence import SilenceCheck, warn_of_dead_edges, warn_of_gaps, warn_of_lost_neurons
from .spikes import inherited, read_neurons, require_room
from .windows import Windows, origin, place_windows, session_shifts

if TYPE_CHECKING:
    from elephant.trials import TrialsFromBlock


def cut_trials(
    recording: Any,
    events: Any,
    window: Any,
    *,
    labels: Any = None,
    incomplete: Literal["raise", "drop"] = "raise",
    neurons: Any = None,
    where: Any = None,
    trim_neurons: bool = False,
    time_column: str | None = None,
) -> "TrialsFromBlock":
    """Cut one trial around each event, with the event at time 0.

    Parameters
    ----------
    recording : neo.Segment, neo.Block, SpikeInterface sorting or pynapple.TsGroup
        The continuous spike trains. In a Block of several Segments, each event is cut from the
        Segment that it belongs to, or else from the one that was recorded at its time.
    events : neo.Event, neo.Epoch, times with a unit, or a list of Events or SpikeTrains
        When each trial happened; for an Epoch, its start. A SpikeTrain stands for an event code:
        its name is the label, and it is left out of the neurons. pynapple's ``Ts``, ``Tsd`` (whose
        values are the labels) and ``IntervalSet`` serve too.
    window : pair of times
        Start and stop, relative to the event. A spike on the start is in and one on the stop is
        out, however the subtraction rounds.
    labels : sequence, str or tuple of str, optional
        One label per event, the name of one of the events' array annotations, or several names
        for their combinations. By default, the events' own labels.
    incomplete : {"raise", "drop"}
        What to do with an event that has no time, or whose window was not recorded in full for
        every neuron, going by ``t_start``, ``t_stop`` and the annotation ``"obs_intervals"``.
    neurons : int, str, a sequence of those, or a mapping, optional
        The positions or names of the spike trains to cut, or the annotations that they must have,
        as in ``{"group": ["good", "mua"]}``. By default, all.
    where : str or sequence of bool, optional
        The events to cut: True or False for each, or a condition on their array annotations and
        label, such as ``"is_good == 1 and stimulus is not missing"``. It is parsed, never run.
    trim_neurons : bool
        Whether to keep each neuron to the trials that lie between its first and last spike, and
        in which it was observed. It is absent from the others, and a trial that is left without
        any neuron is dropped.
    time_column : str, optional
        An array annotation of the events to align on in place of their own times, such as
        ``"response_time"``. Plain floats in it have the events' unit.

    Returns
    -------
    elephant.trials.TrialsFromBlock
        One Segment per event, in the events' order, with one named SpikeTrain per neuron, in
        seconds. Its annotations are ``"stimulus"`` (the label), ``"event_time"`` and the events'
        array annotations. The Block's annotation ``"n_dropped_trials"`` counts the events that
        `where` chose but that were dropped, and ``"dropped_events"`` has their positions. Signals,
        waveforms and per-spike annotations are left behind.

    See Also
    --------
    warp_trials : Brings later moments of the trials together too.
    pseudo_population : Joins the trials of several sessions.

    Notes
    -----
    The Block and its spike trains are made when they are first asked for, which this package's
    own functions do not need to do. From then on, edits to the Block count.

    A warning tells of neurons, trials and edges of the window that seem not to have been recorded.

    Examples
    --------
    >>> import neo, quantities as pq
    >>> recording = neo.Segment()
    >>> recording.spiketrains.append(neo.SpikeTrain([1.25, 5.0, 5.5] * pq.s, t_stop=9 * pq.s))
    >>> events = neo.Event([1, 5, 7] * pq.s, labels=["left", "right", "left"])
    >>> events.array_annotate(correct=[1, 1, 0])
    >>> trials = cut_trials(recording, events, (0 * pq.ms, 500 * pq.ms), where="correct == 1")
    >>> for trial in trials.block.segments:
    ...     print(trial.annotations["stimulus"], trial.spiketrains[0])
    left [0.25] s
    right [0.] s
    """
    segments = _segments(as_recording(recording))
    table, dropped = cut_table(
        segments,
        events,
        window,
        labels=labels,
        incomplete=incomplete,
        neurons=neurons,
        where=where,
        trim_neurons=trim_neurons,
        time_column=time_column,
    )
    return _described(table, segments[0].block, dropped)


def cut_table(
    segments: list[neo.Segment],
    events: Any,
    window: Any,
    *,
    labels: Any,
    incomplete: str,
    neurons: Any,
    where: Any,
    trim_neurons: bool,
    time_column: str | None = None,
) -> tuple[ArrayTable, list[int]]:
    """The work of `cut_trials`, without importing Elephant: trials, and the dropped events."""
    check_choice(incomplete, "incomplete", ("raise", "drop"))
    if not isinstance(trim_neurons, bool | np.bool_):
        raise TypeError(f"trim_neurons must be True or False; got {glimpse(trim_neurons)}.")
    edges, events = read_window(window), as_events(events)
    table = _select(read_trials(segments, "recording"), neurons, events)
    events = one_source(events, segments, time_column)
    coverage = Coverage(table)
    extents = coverage.extents()
    windows = place_windows(events, edges, table, extents)
    notes = _annotations(events, labels, windows, segments)

    chosen, covered = choose_trials(where, notes), coverage.of(windows)
    observed = np.asarray(covered.any(axis=1) if trim_neurons else covered.all(axis=1))
    kept = chosen & observed
    coverage.check(windows, covered, chosen, kept, drop=incomplete == "drop")

    with job("Cutting trials"):
        with portion(0.0, 0.5):
            recorded = read_neurons(table, np.unique(windows.segments[observed]).tolist())
        shifts = session_shifts(extents)
        spikes = [neuron.on_one_clock(shifts) for neuron in recorded]
        session, present = windows.shifted(shifts), covered & kept[:, None]
        seen, classes = session.take(observed), _classes(notes)
        if trim_neurons:
            present &= np.column_stack([_within_span(session, times) for times in spikes])
            _check_trimmed(table.neurons, present)
            kept = np.asarray(present.any(axis=1))
        windows = windows.take(kept)
        require_room(recorded, windows, present[kept])
        check = SilenceCheck(seen.starts, seen.stops, classes[observed], kept[observed])
        if not trim_neurons:
            warn_of_lost_neurons(check, table.neurons, spikes, one_clock=not shifts.any())
        warn_of_gaps(check, table.neurons, spikes, present[observed], np.flatnonzero(observed))
        with portion(0.5, 1.0):
            held = np.flatnonzero(present.any(axis=0))
            cut = [recorded[index].cut(windows, present[kept, index]) for index in steps(held)]

    warn_of_overlap(windows)
    _warn_of_both_edges([notes[event] for event in np.flatnonzero(kept)])
    warn_of_dead_edges(cut, edges)
    for index in np.unique(windows.segments):
        warn_of_invalid_times(windows.take(windows.segments == index), segments[index])
    trials = ArrayTable.of(cut, (notes[event] for event in np.flatnonzero(kept)), edges)
    return trials, np.flatnonzero(chosen & ~kept).tolist()


def _segments(recording: Any) -> list[neo.Segment]:
    if not isinstance(recording, neo.Segment | neo.Block):
        raise TypeError(
            "recording must be a neo.Segment or neo.Block, a SpikeInterface sorting or a pynapple "
            f"TsGroup; got {type(recording).__name__}. Put spike trains into a new neo.Segment() "
            "with segment.spiketrains.extend(trains)."
        )
    segments = [recording] if isinstance(recording, neo.Segment) else list(recording.segments)
    if not any(len(segment.spiketrains) for segment in segments):
        raise ValueError("recording holds no spike trains. Sort its spikes first.")
    return segments


def _select(table: TrialTable, neurons: Any, events: Any) -> TrialTable:
    """The neurons that were asked for. A train that holds events is one only if it is named."""
    if not (neurons is None or isinstance(neurons, Mapping | Condition)):
        return table.select(neurons)
    sources = event_sources(events)
    identities = set(map(id, sources))
    names = {name for source in sources for name in source.annotations.get(SOURCE_TRAINS, ())}
    positions = [
        position
        for position, name in enumerate(table.neurons)
        if name not in names and not any(id(row[position]) in identities for row in table.rows)
    ]
    if not positions:
        raise ValueError("Every spike train of recording is among the events; no neuron is left.")
    return table.take_neurons(positions).select(neurons)


def _annotations(
    events: Any, labels: Any, windows: Windows, segments: list[neo.Segment]
) -> list[dict[str, Any]]:
    """What each event's trial learns from its Segment and from the event."""
    own = trial_annotations(events, labels, len(windows.events))
    shared = [(inherited(segment.annotations), origin(segment)) for segment in segments]
    return [
        shared[index][0] | notes | {EVENT_TIME: pq.Quantity(shared[index][1] + time, pq.s)}
        for notes, index, time in zip(own, windows.segments, windows.events, strict=True)
    ]


def _classes(annotations: list[dict[str, Any]]) -> Integers:
    """A number for each event's label, whatever that is: labels are not checked until analysed."""
    return np.unique([str(notes.get("stimulus")) for notes in annotations], return_inverse=True)[1]


def _warn_of_both_edges(annotations: list[dict[str, Any]]) -> None:
    """Each pulse on a digital line would make two trials, one of them at its end."""
    found = {(str(notes.get("stimulus")), str(notes.get(EDGE))) for notes in annotations}
    if any(edge == "rising" and (label, "falling") in found for label, edge in found):
        condition = f"{EDGE} == 'rising'"
        warn(
            "Both the rising and the falling edges of a digital line make trials. To keep one "
            f"kind, pass {option('where', condition)} or the like."
        )


def _within_span(windows: Windows, spikes: Floats) -> Mask:
    """Which windows lie between the first and the last of ascending times."""
    first, last = spikes[[0, -1]] if len(spikes) else (np.inf, -np.inf)
    slack = windows.tolerances
    return (windows.starts >= first - slack) & (windows.stops <= last + slack)


def _check_trimmed(names: tuple[str, ...], present: Mask) -> None:
    if not present.any():
        raise ValueError(
            f"{spelled('trim_neurons')} leaves nothing: no trial lies between a neuron's first and "
            "last spike. Check that the events have the spikes' clock and the right unit."
        )
    if lost := [names[index] for index in np.flatnonzero(~present.any(axis=0))]:
        warn(
            f"{spelled('trim_neurons')} leaves out {listing(lost, 20)}: no observed trial lies "
            "between the first and the last spike."
        )


def _described(table: ArrayTable, source: neo.Block | None, dropped: list[int]) -> Any:
    """Elephant's trials, whose Block is described like that of the recording."""
    from .lazy import LazyTrials

    counts = {"n_dropped_trials": len(dropped), "dropped_events": dropped}
    if source is None:
        return LazyTrials(table, counts)
    annotations = inherited(source.annotations) | counts
    return LazyTrials(table, annotations, name=source.name, file_origin=source.file_origin)
