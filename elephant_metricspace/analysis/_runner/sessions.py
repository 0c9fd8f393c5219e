"""Reads the trials of one session, or of a mapping of sessions that each have their own design."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._core.runtime.threads import steps
from ..._input.conditions import Condition, choose
from ..._input.label_values import why_unsavable
from ..._input.messages import listing, spelled
from ..._input.trials import TrialTable, read_trials
from .._engine.design import Design


class Experiment(NamedTuple):
    """Trials whose spikes are still to be read, so that each neuron can be read on its own."""

    table: TrialTable
    design: Design


def read_experiments(
    trials: Any, neurons: Any, design: Callable[..., Design], **arguments: Any
) -> Experiment | dict[str, Experiment]:
    """The chosen `neurons` with their ``design(table, **arguments)``, by session if there are any.

    `neurons` and each of the `arguments` may be a mapping from each session to its own.
    """
    if not isinstance(trials, Mapping):
        table = read_trials(trials)
        own = design(table, **arguments)
        return Experiment(table.select(neurons), own)
    _check_names(trials)
    tables, designs = {}, {}
    for key in steps(list(trials)):
        with in_session(name := str(key)):
            tables[name] = table = read_trials(trials[key])
            given = {x: _of_session(each, x, key, trials) for x, each in arguments.items()}
            designs[name] = design(table, **given)
    if _is_by_session(neurons, trials):
        wanted = {str(key): _of_session(neurons, "neurons", key, trials) for key in trials}
    else:
        wanted = _in_each_session(neurons, tables)
    experiments = {}
    for name, own_neurons in wanted.items():
        with in_session(name):
            experiments[name] = Experiment(tables[name].select(own_neurons), designs[name])
    return experiments


@contextmanager
def in_session(name: str) -> Iterator[None]:
    """Say in an error which session it is about."""
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"In session {name!r}: {error}") from error


def _check_names(sessions: Mapping[Any, Any]) -> None:
    names = list(map(str, sessions))
    if not names:
        raise ValueError("trials is an empty mapping. Pass each session's trials under its name.")
    if len(set(names)) < len(names):
        raise ValueError(f"The sessions need names that differ as text; got {listing(sessions)}.")
    if reason := why_unsavable(names):
        raise ValueError(f"The session {reason}.")


def _is_by_session(value: Any, sessions: Mapping[Any, Any]) -> bool:
    return isinstance(value, Mapping) and any(key in sessions for key in value)


def _of_session(value: Any, argument: str, key: Any, sessions: Mapping[Any, Any]) -> Any:
    if not _is_by_session(value, sessions):
        return value
    if key not in value:
        raise ValueError(f"{spelled(argument)} has no entry for the session {key!r}. Add one.")
    return value[key]


def _in_each_session(neurons: Any, tables: Mapping[str, TrialTable]) -> dict[str, Any]:
    """Names and annotations choose among all neurons, so that a session may have none of them."""
    several = isinstance(neurons, Iterable) and not isinstance(neurons, str)
    if isinstance(neurons, Mapping | Condition):
        rows = [
            {"name": name, "session": session, **annotations}
            for session, table in tables.items()
            for name, annotations in zip(table.neurons, table.neuron_annotations(), strict=True)
        ]
        chosen = choose(neurons, rows, "neurons", "neuron")
    else:
        items = list(neurons) if several else [neurons]
        names = [name for table in tables.values() for name in table.neurons]
        if not items or not all(isinstance(item, str) and item in names for item in items):
            # Positions count within each session, and `select` explains what is neither.
            return dict.fromkeys(tables, items if several else neurons)
        chosen = np.isin(names, items)
    edges = pairwise(np.cumsum([0, *(len(table.neurons) for table in tables.values())]))
    own = {name: chosen[slice(*edge)] for name, edge in zip(tables, edges, strict=True)}
    return {
        name: [tables[name].neurons[index] for index in np.flatnonzero(mask)]
        for name, mask in own.items()
        if mask.any()
    }
