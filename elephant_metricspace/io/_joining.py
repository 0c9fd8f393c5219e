"""Joins what was read from a file for each neuron, stimulus or trial."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import neo
import numpy as np

from .._input.label_values import is_blank
from .._input.messages import check_choice, either, glimpse, listing
from .._input.trials import TrialTable, read_trials
from .._input.units import seconds
from ._objects import loaded, new_segment, new_train

AXES = ("neuron", "stimulus", "trial")

# These tell one train from another within its file only.
_OWN_TO_A_FILE = ("id", "unit_id", "cluster_id", "nix_name", "neo_name")


class _Part(NamedTuple):
    name: Any
    table: TrialTable
    notes: list[dict[str, Any]]  # Of each trial.


def join(parts: Mapping[Any, Any], axis: str) -> neo.Block:
    """Join files that hold a neuron, a stimulus or a trial each.

    Parameters
    ----------
    parts : mapping
        From a name to what a reader or `cut_trials` returned: a Block, a Segment, trials, a list
        of SpikeTrains or a single one. A list holds the trials of one neuron; or, if `axis` is
        ``"trial"``, the neurons of that trial.
    axis : {"neuron", "stimulus", "trial"}
        What each part is.

        - ``"neuron"``: all parts must have the same trials, in the same order. A neuron gets its
          part's name, or ``"part:neuron"`` if that has several.
        - ``"stimulus"``: all must have the same neurons. Each part's name becomes the annotation
          ``"stimulus"`` of its trials; one that they had is kept as ``"event_label"``.
        - ``"trial"``: the same, but the name becomes the annotation ``"part"``.

    Returns
    -------
    neo.Block
        A Segment for each trial, in the order of the parts, with their annotations, Events and
        Epochs. Times are in seconds. Waveforms and array annotations of spikes are left out.

    See Also
    --------
    elephant_metricspace.pseudo_population : For neurons that were not recorded together.

    Examples
    --------
    >>> import neo
    >>> def trial(*times):
    ...     return neo.SpikeTrain(times, units="s", t_stop=1)
    >>> block = join({"mint": [trial(0.1), trial(0.2)], "rose": [trial(0.5, 0.7)]}, "stimulus")
    >>> [segment.annotations["stimulus"] for segment in block.segments]
    ['mint', 'mint', 'rose']
    """
    check_choice(axis, "axis", AXES)
    if not isinstance(parts, Mapping):
        raise TypeError(f"parts must be a dict from a name to each part; got {glimpse(parts)}.")
    if not parts:
        raise ValueError("parts is empty. Pass a dict from a name to each Block or list of trains.")
    read = [_read(name, part, axis) for name, part in parts.items()]
    block = neo.Block()
    block.segments.extend(_side_by_side(read) if axis == "neuron" else _in_a_row(read, axis))
    return block


def _read(name: Any, part: Any, axis: str) -> _Part:
    is_flat = isinstance(part, list | tuple) and all(isinstance(x, neo.SpikeTrain) for x in part)
    if isinstance(part, neo.Segment | neo.SpikeTrain) or (axis == "trial" and is_flat):
        part = [part]
    table = read_trials(part, f"parts[{name!r}]")
    if not table.n_trials:
        raise ValueError(f"{name!r} holds no trials. Leave it out.")
    if not all(
        hasattr(train, "t_stop") for row in table.rows for train in row if train is not None
    ):
        raise TypeError(f"{name!r} has plain times. Pass neo.SpikeTrains, which have a t_stop.")
    # Without a Segment, a lone train's annotations describe its trial.
    are_lone = is_flat and axis != "trial"
    notes = table.annotations() if are_lone else table.segment_annotations()
    return _Part(name, table, [_portable(each) for each in notes])


def _side_by_side(parts: list[_Part]) -> list[neo.Segment]:
    names = [
        [str(name) if len(table.neurons) == 1 else f"{name}:{each}" for each in table.neurons]
        for name, table, _ in parts
    ]
    if len({name for own in names for name in own}) < sum(map(len, names)):
        raise ValueError(f"The parts' names are too alike: {listing(x.name for x in parts)}.")
    segments = []
    for trial, notes in enumerate(_shared_notes(parts)):
        trains = [
            _copy(train, name, _portable(train.annotations))
            for part, own in zip(parts, names, strict=True)
            for train, name in zip(part.table.rows[trial], own, strict=True)
            if train is not None
        ]
        segments.append(_segment(trains, notes, [part.table.sources[trial] for part in parts]))
    return segments


def _shared_notes(parts: list[_Part]) -> list[dict[str, Any]]:
    """The annotations of each trial, on which the parts must agree."""
    remedy = "If they were not recorded together, " + either(
        "pass them to screen_neurons or pseudo_population as sessions.", "use --files-are session."
    )
    first = parts[0]
    shared: list[dict[str, Any]] = [{} for _ in first.notes]
    for part in parts:
        if len(part.notes) != len(shared):
            sizes = f"{len(part.notes)} trials, but {first.name!r} has {len(shared)}"
            raise ValueError(f"{part.name!r} has {sizes}. {remedy}")
        for trial, (known, notes) in enumerate(zip(shared, part.notes, strict=True)):
            for key, value in notes.items():
                if not _same(known.setdefault(key, value), value):
                    other = next(each.name for each in parts if key in each.notes[trial])
                    raise ValueError(
                        f"Trial {trial} has the {key!r} {glimpse(value)} in {part.name!r}, but "
                        f"{glimpse(known[key])} in {other!r}. {remedy}"
                    )
    return shared


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.shape(one) == np.shape(other) and bool(np.all((one == other) | (one != one)))
    return bool(one == other) or (is_blank(one) and is_blank(other))


def _in_a_row(parts: list[_Part], axis: str) -> list[neo.Segment]:
    segments, names = [], parts[0].table.neurons
    for part in parts:
        order = _neurons_in(part, parts[0])
        for row, source, notes in zip(part.table.rows, part.table.sources, part.notes, strict=True):
            if axis == "stimulus" and "stimulus" in notes:
                notes.setdefault("event_label", notes["stimulus"])
            notes["stimulus" if axis == "stimulus" else "part"] = part.name
            trains = [
                _copy(train, name, _portable(train.annotations, keep_ids=len(names) > 1))
                for name, at in zip(names, order, strict=True)
                if (train := row[at]) is not None
            ]
            segments.append(_segment(trains, notes, [source]))
    return segments


def _neurons_in(part: _Part, first: _Part) -> list[int]:
    """Where each neuron of the first part is in this one."""
    ours, theirs = part.table.identities, first.table.identities
    if set(ours.names) == set(theirs.names):
        return [ours.names.index(name) for name in theirs.names]
    # A lone train may be named after its file, but an id is that of a neuron.
    if len(ours.names) == len(theirs.names) == 1 and not (
        "id" in ours.keys and "id" in theirs.keys
    ):
        return [0]
    raise ValueError(
        f"{part.name!r} has the neurons {listing(ours.names)}, but {first.name!r} has "
        f"{listing(theirs.names)}. Every part needs the same neurons, under the same names. A "
        "silent one needs an empty train or, in a table, a row without a time."
    )


def _portable(notes: Mapping[str, Any], *, keep_ids: bool = False) -> dict[str, Any]:
    dropped = ("nix_name", "neo_name") if keep_ids else _OWN_TO_A_FILE
    return {key: value for key, value in notes.items() if key not in dropped}


def _copy(train: Any, name: str, notes: Mapping[str, Any]) -> neo.SpikeTrain:
    train = loaded(train)
    start, stop = (float(seconds(edge, "parts")) for edge in (train.t_start, train.t_stop))
    return new_train(seconds(train, "parts"), start, stop, name, notes)


def _segment(trains: list[Any], notes: Mapping[str, Any], sources: list[Any]) -> neo.Segment:
    """A new Segment, with copies of the sources' Events and Epochs; of equal ones, only one."""
    segment = new_segment(trains, notes)
    for kind in ("events", "epochs"):
        kept = getattr(segment, kind)
        for item in (loaded(each) for source in sources for each in getattr(source, kind, ())):
            if not any(item.name == each.name and _same(item.times, each.times) for each in kept):
                kept.append(item[:])
    return segment
