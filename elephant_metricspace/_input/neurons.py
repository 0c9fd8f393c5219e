"""Decides which spike trains of different trials come from the same neuron."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import neo
import numpy as np

from .messages import glimpse, listing, spelled, warn

#: The Block annotation that lists the neurons in order, where `cut_trials` left some out of trials.
NEURON_NAMES = "trimmed_neurons"
_ID_ANNOTATIONS = ("id", "unit_id", "cluster_id")

Rows = list[list[Any]]
Identify = Callable[[Any], str | None]


@dataclass(frozen=True)
class Identities:
    """What tells the neurons of some trials apart.

    `keys` has an entry for each of "group", "id" and "name" that gives every neuron its own value.
    """

    size: int
    keys: dict[str, tuple[str, ...]]
    positions: tuple[int, ...]  # In the trials as they came.

    @property
    def names(self) -> tuple[str, ...]:
        """The neurons' names, or else their ids, or else their positions."""
        return self.keys.get("name") or self.keys.get("id") or tuple(map(str, self.positions))

    @property
    def named(self) -> bool:
        """Whether `names` are more than positions."""
        return "name" in self.keys or "id" in self.keys

    def take(self, indices: Sequence[int]) -> "Identities":
        """Some of the neurons; `size` stays the number that the trials came with."""
        keys = {kind: tuple(values[i] for i in indices) for kind, values in self.keys.items()}
        return Identities(self.size, keys, tuple(self.positions[i] for i in indices))

    def find_in(self, other: "Identities") -> list[int | None] | None:
        """Where each neuron is among others, or None if no Group, id or name is shared."""
        for kind, values in self.keys.items():
            theirs = {value: index for index, value in enumerate(other.keys.get(kind, ()))}
            if not theirs.keys().isdisjoint(values):
                return [theirs.get(value) for value in values]
        return None

    def select(self, wanted: Any) -> list[int]:
        """The indices of the neurons that ``neurons=`` asks for by position or name."""
        if wanted is None:
            return list(range(len(self.positions)))
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        names = self.names
        indices = [_index(item, names) for item in (wanted if several else [wanted])]
        if not indices or len(set(indices)) < len(indices):
            raise ValueError(
                f"{spelled('neurons')} must name at least one neuron, and each only once; got "
                f"{glimpse(wanted)}."
            )
        return indices


def _index(item: Any, names: tuple[str, ...]) -> int:
    if isinstance(item, str) and item in names:
        return names.index(item)
    whole = isinstance(item, Integral) and not isinstance(item, bool)
    if not (whole and -len(names) <= item < len(names)):
        raise ValueError(
            f"{spelled('neurons')}: there is no neuron {glimpse(item)}. Give positions from 0 to "
            f"{len(names) - 1} as integers, or names as text: {listing(names, 40)}."
        )
    if str(item) in names and names[item] != str(item):
        warn(
            f"neurons: {item} is a position, and picks the neuron named {names[item]!r}. For the "
            f"one named '{item}', pass that as text."
        )
    return int(item) % len(names)


def match_neurons(
    trials: Rows, block: neo.Block | None, argument: str, *, segments: bool
) -> tuple[Rows, Identities]:
    """Put each trial's trains in one order, with None for a neuron that it lacks.

    Neurons are matched by Group, else by id, else by name, else by position.
    """
    groups = [] if block is None else [each for group in block.groups for each in group.walk()]
    group_of = _groups_of_one_neuron(trials, groups)

    def group(train: Any) -> str | None:
        return str(id(group_of[id(train)])) if id(train) in group_of else None

    def group_name(train: Any) -> str | None:
        return group_of[id(train)].name if id(train) in group_of else None

    if listed := _as_listed(trials, block):
        rows = listed
    elif set(map(len, trials)) <= {1}:
        # A lone train's name or Group may as well be that of its trial or stimulus.
        rows = (segments and _matched(trials, _id)) or trials
    else:
        matches = (_matched(trials, key) for key in (group, _id, _name))
        rows = next(filter(None, matches), []) or _by_position(trials, argument)
    return rows, identify(rows, group, group_name)


def _nothing(train: Any) -> None:
    return None


def identify(rows: Rows, group: Identify = _nothing, group_name: Identify = _nothing) -> Identities:
    """What tells apart the neurons of trials that have them in one order."""
    found = {
        "group": _distinct(rows, group),
        "id": _distinct(rows, _id),
        "name": _distinct(rows, _name) or _distinct(rows, group_name),
    }
    size = len(rows[0]) if rows else 1
    keys = {kind: values for kind, values in found.items() if values}
    return Identities(size, keys, tuple(range(size)))


def _name(train: Any) -> str | None:
    name = getattr(train, "name", None)
    return str(name) if name else None


def _id(train: Any) -> str | None:
    if annotations := getattr(train, "annotations", None):
        for key in _ID_ANNOTATIONS:
            if key in annotations:
                return str(annotations[key])
    return None


def _groups_of_one_neuron(trials: Rows, groups: Sequence[neo.Group]) -> dict[int, neo.Group]:
    """The group of each train, by `id`, leaving out groups of a whole electrode or area."""
    if not groups:
        return {}
    trial_of = {id(train): index for index, trial in enumerate(trials) for train in trial}
    group_of = {}
    for group in groups:
        members = [id(train) for train in group.spiketrains if id(train) in trial_of]
        if len({trial_of[member] for member in members}) == len(members):
            group_of.update(dict.fromkeys(members, group))
    return group_of


def _as_listed(trials: Rows, block: neo.Block | None) -> Rows | None:
    """The trials in the order of the Block's list of neurons, if that still describes them."""
    if block is None or NEURON_NAMES not in block.annotations:
        return None
    keyed = [{_name(train): train for train in trial} for trial in trials]
    found = set().union(*keyed)
    names = [name for name in map(str, np.ravel(block.annotations[NEURON_NAMES])) if name in found]
    if len(names) != len(found) or sum(map(len, keyed)) < sum(map(len, trials)):
        return None
    return [[trial.get(name) for name in names] for trial in keyed]


def _matched(trials: Rows, key_of: Identify) -> Rows | None:
    """The trials in one order, if the keys tell neurons apart and recur across trials."""
    keyed = []
    for trial in trials:
        keyed.append({key_of(train): train for train in trial})
        if None in keyed[-1] or len(keyed[-1]) < len(trial):
            return None
    keys = dict.fromkeys(key for trial in keyed for key in trial)
    if len(keys) == sum(map(len, keyed)) and sum(map(bool, keyed)) > 1:
        return None
    return [[trial.get(key) for key in keys] for trial in keyed]


def _by_position(trials: Rows, argument: str) -> Rows:
    """Where only some neurons have an id or name of their own, those still keep to it."""
    for index, trial in enumerate(trials):
        if len(trial) != len(trials[0]):
            raise ValueError(
                f"The neurons of {argument} cannot be matched: trial 0 has {len(trials[0])} spike "
                f"trains and trial {index} has {len(trial)}, and they have no distinct Group, id "
                "or name. Name each train after its neuron, or give a silent one an empty train."
            )
    if not any(_id(train) or _name(train) for train in trials[0]):
        return trials
    keyed = list(map(_numbered, trials))
    if any(trial.keys() != keyed[0].keys() for trial in keyed):
        return trials  # The names are those of trials or stimuli.
    return [[trial[key] for key in keyed[0]] for trial in keyed]


def _numbered(trial: list[Any]) -> dict[Hashable, Any]:
    """Each train by its id and name, and its turn among those that share them."""
    turns: Counter[Hashable] = Counter()
    keyed: dict[Hashable, Any] = {}
    for train in trial:
        turns[key := (_id(train), _name(train))] += 1
        keyed[key, turns[key]] = train
    return keyed


def _distinct(rows: Rows, key_of: Identify) -> tuple[str, ...] | None:
    """Each neuron's key, if it is the same in all trials and no other neuron has it."""
    keys = []
    for neuron in range(len(rows[0]) if rows else 0):
        found = (key_of(row[neuron]) for row in rows if row[neuron] is not None)
        if (key := next(found)) is None or any(each != key for each in found):
            return None
        keys.append(key)
    return tuple(keys) if len(set(keys)) == len(keys) else None
