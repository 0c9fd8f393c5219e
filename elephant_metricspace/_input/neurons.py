"""Decides which spike trains of different trials come from the same neuron."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any

import neo

from .messages import glimpse, listing

_ID_ANNOTATIONS = ("id", "unit_id", "cluster_id")

Rows = list[list[Any]]


def match_neurons(
    trials: Rows, groups: Sequence[neo.Group], argument: str
) -> tuple[Rows, tuple[str, ...] | None]:
    """Put each trial's trains in one order, with None for a neuron that it lacks.

    Neurons are matched by Group, else by id, else by name, else by position. Also returns
    their names, or None if they have none.
    """
    sizes = [len(trial) for trial in trials]
    if set(sizes) <= {1}:
        return trials, _names(trials, [_name, _id]) if trials else None

    group_of = _groups_of_one_neuron(trials, groups)

    def group_name(train: Any) -> str | None:
        return groups[group_of[id(train)]].name if id(train) in group_of else None

    for identify in (lambda train: group_of.get(id(train)), _id, _name):
        if keyed := _keyed(trials, identify):
            keys = dict.fromkeys(key for trial in keyed for key in trial)
            rows = [[trial.get(key) for key in keys] for trial in keyed]
            return rows, _names(rows, [_name, group_name, _id])

    if len(set(sizes)) > 1:
        odd = next(index for index, size in enumerate(sizes) if size != sizes[0])
        raise ValueError(
            f"The neurons of {argument} cannot be matched: trial 0 has {sizes[0]} spike trains and "
            f"trial {odd} has {sizes[odd]}, and they have no distinct Group, id or name. Name "
            "each train after its neuron, or give a silent neuron an empty SpikeTrain."
        )
    return trials, None


def _name(train: Any) -> str | None:
    return getattr(train, "name", None) or None


def _id(train: Any) -> str | None:
    if annotations := getattr(train, "annotations", None):
        for key in _ID_ANNOTATIONS:
            if key in annotations:
                return str(annotations[key])
    return None


def _groups_of_one_neuron(trials: Rows, groups: Sequence[neo.Group]) -> dict[int, int]:
    """The group of each train, by `id`, leaving out groups of a whole electrode or area."""
    if not groups:
        return {}
    trial_of = {id(train): index for index, trial in enumerate(trials) for train in trial}
    group_of = {}
    for index, group in enumerate(groups):
        members = [id(train) for train in group.spiketrains if id(train) in trial_of]
        if len({trial_of[member] for member in members}) == len(members):
            group_of.update(dict.fromkeys(members, index))
    return group_of


def _keyed(trials: Rows, identify: Callable[[Any], Hashable]) -> list[dict[Hashable, Any]] | None:
    """Each trial's trains by key, if the keys tell neurons apart and recur across trials."""
    keyed = []
    for trial in trials:
        keyed.append({identify(train): train for train in trial})
        if None in keyed[-1] or len(keyed[-1]) < len(trial):
            return None
    recur = len(set().union(*keyed)) < sum(map(len, keyed))
    return keyed if recur or sum(map(bool, keyed)) == 1 else None


def _names(rows: Rows, sources: list[Callable[[Any], str | None]]) -> tuple[str, ...] | None:
    """The names from the first source that gives each neuron one of its own."""
    for source in sources:
        names = []
        for trains in zip(*rows, strict=True):
            first, *others = [train for train in trains if train is not None]
            name = source(first)
            if name is None or any(source(train) != name for train in others):
                break
            names.append(str(name))
        if len(set(names)) == len(rows[0]):
            return tuple(names)
    return None


def select_neurons(wanted: Any, names: Sequence[str]) -> list[int]:
    """The positions of the neurons that ``neurons=`` asks for by position or name."""
    if wanted is None:
        return list(range(len(names)))
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    positions = []
    for item in wanted if several else [wanted]:
        if isinstance(item, str) and item in names:
            positions.append(names.index(item))
        elif _is_position(item, len(names)):
            positions.append(int(item) % len(names))
        else:
            raise ValueError(
                f"neurons: there is no neuron {glimpse(item)}. Give positions from 0 to "
                f"{len(names) - 1}, or names as text: {listing(names, 40)}."
            )
    if not positions or len(set(positions)) < len(positions):
        raise ValueError(
            f"neurons must name at least one neuron, and each only once; got {glimpse(wanted)}."
        )
    return positions


def _is_position(item: Any, size: int) -> bool:
    return isinstance(item, Integral) and not isinstance(item, bool) and -size <= int(item) < size
