"""Joins neurons that were recorded in different sessions into one set of trials."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import neo
import numpy as np
import quantities as pq

from .._core.packed import Floats, Integers
from .._input.array_table import ArrayTable, Neuron
from .._input.label_order import RANK_SUFFIX, declared_ranks
from .._input.labels import Labels, annotation_names, label_values, read_labels
from .._input.messages import either, glimpse, listing, option, warn
from .._input.packing import DRIFTING_SESSIONS, EVENT_TIME, pack
from .._input.parameters import Seed, count, read_seed
from .._input.responses import Responses
from .._input.table import TrialTable
from .._input.trials import TrialsLike, read_trials
from .._input.units import seconds
from .._input.windows import Window, aligned_on_start, needs_alignment, restrict, with_common_extent
from .labels import plain_value
from .sessions import drifting, warn_of_poor_sessions, with_enough_trials
from .spikes import inherited

if TYPE_CHECKING:
    from elephant.trials import TrialsFromBlock


@dataclass(frozen=True)
class _Session:
    """Those trials of one session that have all its neurons."""

    name: str
    table: TrialTable
    positions: Integers  # Among the session's trials as they came.
    labels: list[dict[str, Any]]  # The annotations that give each trial's class.
    responses: Responses
    origins: Floats  # Where each trial's time 0 lies on the recording's clock.

    @property
    def window(self) -> Window:
        return float(self.responses.starts[0, 0]), float(self.responses.stops[0, 0])

    def neurons(self, trials: Integers) -> Iterator[Neuron]:
        """Every neuron in the given trials, named after the session."""
        names, present = self.table.neurons, np.ones(len(trials), dtype=bool)
        spikes = self.responses.trains.take(trials).by_neuron(len(names))
        for name, notes, own in zip(names, self.table.neuron_annotations(), spikes, strict=True):
            notes = inherited(notes) | {"session": self.name}
            name = f"{self.name}:{name}"
            yield Neuron(name, notes, own.times, own.offsets[:-1], own.counts, present)


def pseudo_population(
    sessions: Iterable[TrialsLike] | Mapping[Any, TrialsLike],
    labels: Any = "stimulus",
    *,
    n_trials: int | None = None,
    min_trials: int | None = None,
    seed: Seed = None,
) -> "TrialsFromBlock":
    """Join the neurons of several sessions as if they had been recorded together.

    Each new trial is made of one trial from every session, all of the same class. They are paired
    at random, and none is used twice. Neurons of different sessions therefore have **no noise
    correlations**: they do not vary together from trial to trial, as neurons that are recorded
    together do. The result can carry more or less information than the real population. The
    neurons of one session stay together, and keep their correlations.

    Parameters
    ----------
    sessions : sequence or mapping of trials
        The trials of each session, in any form that `MetricSpaceAnalysis` takes. All must have the
        same classes and the same window. A mapping's keys name the sessions.
    labels : str, tuple of str, or one sequence of labels for each session
        The annotation that holds each trial's class, or several for their combinations, or the
        labels themselves.
    n_trials : int, optional
        The number of trials of each class. By default, a class gets as many as the session that
        has the fewest of it. A warning names a session that costs the others most of theirs.
    min_trials : int, optional
        Leave out the sessions that have fewer trials of some class.
    seed : int or numpy.random.Generator, optional
        Makes the pairing reproducible.

    Returns
    -------
    elephant.trials.TrialsFromBlock
        The trials, class by class. Neuron ``"a"`` of session 0 is named ``"0:a"``, and has the
        annotation ``"session"``. A trial has its class in ``"stimulus"`` and in the annotations
        that `labels` names, its position in each session in ``"source_trials"``, and
        ``"pseudo_population"`` set to True. ``"drifting_sessions"`` names any whose classes came in
        runs, and every result then has a note on them.

    See Also
    --------
    cut_trials : Makes the trials of one session.

    Examples
    --------
    >>> import elephant_metricspace as ems
    >>> days = {day: ems.simulate.phase_discrimination(seed=day) for day in (1, 2)}
    >>> trials = pseudo_population(days, n_trials=5, seed=0)
    >>> trials.n_trials, [train.name for train in trials[0].spiketrains]
    (20, ['1:0', '2:0'])
    """
    from .lazy import LazyTrials

    size = None if n_trials is None else count(n_trials, "n_trials")
    least = 0 if min_trials is None else count(min_trials, "min_trials")
    seed = read_seed(seed)
    given = _by_key(sessions)
    read = [
        _read_session(key, trials, own)
        for (key, trials), own in zip(given.items(), _each_labels(labels, given), strict=True)
    ]
    values = [notes["stimulus"] for session in read for notes in session.labels]
    classes = read_labels(values, len(values))
    ends = np.cumsum([len(session.labels) for session in read])
    designs = [classes.take(part) for part in np.split(np.arange(len(values)), ends[:-1])]
    kept = with_enough_trials(designs, least)
    read, designs = [read[i] for i in kept], [designs[i] for i in kept]
    _check_windows(read)
    sizes, generator = _class_sizes(read, designs, size), np.random.default_rng(seed)
    draws = [_draw(design, sizes, generator) for design in designs]

    pairs = list(zip(read, draws, strict=True))
    neurons = [neuron for session, drawn in pairs for neuron in session.neurons(drawn)]
    if len({neuron.name for neuron in neurons}) < len(neurons):
        raise ValueError(f"The names of sessions are too alike: {listing(given)}. Use others.")
    sources = np.column_stack([session.positions[drawn] for session, drawn in pairs])
    origins = np.column_stack([session.origins[drawn] for session, drawn in pairs])
    in_runs = [read[i].name for i in drifting(designs, [each.origins for each in read], seed)]
    notes = [
        read[0].labels[trial]
        | {"pseudo_population": True, "source_trials": source.tolist()}
        | ({EVENT_TIME: origin * pq.s} if origins.any() else {})
        | ({DRIFTING_SESSIONS: list(in_runs)} if in_runs else {})
        for trial, source, origin in zip(draws[0], sources, origins, strict=True)
    ]
    table = ArrayTable.of(neurons, notes, read[0].window)
    return LazyTrials(table, {"pseudo_population": True}, name="Pseudo-population")


def _by_key(sessions: Any) -> dict[Any, TrialsLike]:
    if isinstance(sessions, str | neo.Block) or not isinstance(sessions, Iterable):
        raise TypeError(
            "sessions must be a list or a mapping with the trials of each session; got "
            f"{type(sessions).__name__}. Pass [first_trials, second_trials]."
        )
    given = dict(sessions) if isinstance(sessions, Mapping) else dict(enumerate(sessions))
    if any(isinstance(trials, neo.Segment | neo.SpikeTrain) for trials in given.values()):
        raise TypeError(
            "sessions must be a list with the trials of each session, but it holds single trials. "
            "Pass [first_trials, second_trials]."
        )
    if not given:
        raise ValueError("sessions is empty. Pass the trials of each session.")
    seen: dict[int, Any] = {}
    for key, trials in given.items():
        if (first := seen.setdefault(id(trials), key)) != key:
            raise ValueError(
                f"sessions[{first!r}] and sessions[{key!r}] are the same trials, which would then "
                "be used twice. Pass each session once."
            )
    return given


def _each_labels(labels: Any, sessions: Mapping[Any, TrialsLike]) -> list[Any]:
    """The `labels` argument of each session."""
    if isinstance(labels, str) or (isinstance(labels, tuple) and set(map(type, labels)) == {str}):
        return [labels] * len(sessions)
    if isinstance(labels, Mapping):
        if labels.keys() == sessions.keys():
            return [labels[key] for key in sessions]
    elif isinstance(labels, Iterable) and len(each := list(labels)) == len(sessions):
        return each
    raise ValueError(
        "labels must name an annotation, or hold one sequence of labels for each of the "
        f"{len(sessions)} sessions; got {glimpse(labels)}."
    )


def _read_session(key: Any, trials: TrialsLike, labels: Any) -> _Session:
    place = f"sessions[{key!r}]"
    table = read_trials(trials, place)
    notes = _label_annotations(table, labels, f"labels of {place}")
    if not len(positions := table.recorded()):
        raise ValueError(f"No trial of {place} has all its neurons. Choose neurons when cutting.")
    if len(positions) < table.n_trials:
        warn(f"Only the {len(positions)} trials of {place} that have all its neurons are used.")
    table = table.take(positions)
    responses = pack(table)
    starts, _ = responses.extents(place)
    origins = np.array([_event_time(each) for each in table.segment_annotations()])
    if table.n_trials > 1 and needs_alignment(responses, None):
        responses, origins = aligned_on_start(responses), origins + starts
    remedy = f"cut them to one window with {either('cut_trials', '--window')}"
    responses = restrict(with_common_extent(responses, f"{place}: ", remedy), None)
    return _Session(str(key), table, positions, [notes[i] for i in positions], responses, origins)


def _event_time(annotations: Mapping[str, Any]) -> float:
    time = annotations.get(EVENT_TIME)
    return float(seconds(time, EVENT_TIME).max()) if isinstance(time, pq.Quantity) else 0.0


def _label_annotations(table: TrialTable, labels: Any, argument: str) -> list[dict[str, Any]]:
    """For each trial, the annotations that give its class and that class's place in a picture."""
    found = table.annotations()
    values = label_values(labels, table.n_trials, argument, found)
    read_labels(values, table.n_trials, argument)  # So that an error names the session.
    names = annotation_names(labels, table.n_trials, found)
    columns = {
        key: [notes[key] for notes in found]
        for name in names
        for key in (name, name + RANK_SUFFIX)
        if all(key in notes for notes in found)
    }
    ranks = columns.get(labels + RANK_SUFFIX) if isinstance(labels, str) else declared_ranks(labels)
    columns.pop("stimulus" + RANK_SUFFIX, None)
    columns["stimulus"] = list(map(plain_value, values))
    if ranks:
        columns["stimulus" + RANK_SUFFIX] = ranks
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _check_windows(sessions: Sequence[_Session]) -> None:
    slack = max(session.responses.extent_tolerance for session in sessions)
    first = sessions[0]
    for session in sessions[1:]:
        if not np.allclose(session.window, first.window, rtol=0, atol=slack):
            windows = [
                f"{each.table.argument} runs from {each.window[0]:.10g} to {each.window[1]:.10g} s"
                for each in (session, first)
            ]
            raise ValueError(
                f"The sessions' windows differ: {', but '.join(windows)}. Cut every session with "
                "the same window."
            )


def _class_sizes(
    sessions: Sequence[_Session], designs: Sequence[Labels], size: int | None
) -> Integers:
    """How many trials each class gets."""
    available, classes = np.array([design.sizes for design in designs]), designs[0].classes
    places = [session.table.argument for session in sessions]
    for place, sizes in zip(places, available, strict=True):
        if not sizes.all():
            lacking, held = ([classes[i] for i in np.flatnonzero(x)] for x in (sizes == 0, sizes))
            other = places[available[:, sizes.argmin()].argmax()]
            raise ValueError(
                f"The sessions' classes differ: {place} has {listing(held)}, but no trial of "
                f"{listing(lacking)}; {other} has {lacking[0]!r}. Keep the classes that all "
                "sessions share, as with where= in cut_trials."
            )
    if size is None:
        warn_of_poor_sessions(places, available)
        return available.min(axis=0)
    if size > available.min():
        session, code = np.unravel_index(available.argmin(), available.shape)
        raise ValueError(
            f"n_trials is {size}, but {places[session]} has only {available.min()} of class "
            f"{classes[code]!r}, and no trial is used twice. Pass at most {available.min()}, or "
            f"leave out such sessions with {option('min_trials', size)}."
        )
    return np.full(len(classes), size)


def _draw(design: Labels, sizes: Integers, generator: np.random.Generator) -> Integers:
    """Trials at random, class by class."""
    members = (np.flatnonzero(design.codes == code) for code in range(len(sizes)))
    return np.concatenate(
        [generator.permutation(trials)[:size] for trials, size in zip(members, sizes, strict=True)]
    )
