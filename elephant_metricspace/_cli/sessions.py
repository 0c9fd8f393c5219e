"""Files that are sessions, whose neurons were not recorded together."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any

import numpy as np

from .._input.array_table import ArrayTable, Neuron
from .._input.packing import pack
from .._input.trials import TrialTable, read_trials
from .._input.windows import aligned_on_start, needs_alignment, read_window, restrict
from .._trials.pseudo_population import pseudo_population
from .files import naming


def as_population(
    sessions: Mapping[str, TrialTable], options: Mapping[str, Any], seed: int
) -> tuple[Any, dict[str, Any]]:
    """A pseudo-population, and those of the options for reading trials that it still needs."""
    rest, tables = dict(options), dict(sessions)
    window, align = rest.pop("window", None), rest.pop("align")
    if window is not None or align:
        for name, table in sessions.items():
            with naming(name):
                tables[name] = _within(table, window, align)
    labels = rest.get("labels", "stimulus")
    if "conditions" not in rest:
        return pseudo_population(tables, labels, seed=seed), rest
    # Trials are paired within each class and condition, and "stimulus" then holds both.
    given = {"labels": labels, "conditions": rest["conditions"]}
    parts = {key: [own] if isinstance(own, str) else list(own) for key, own in given.items()}
    names = (*parts["labels"], *parts["conditions"])
    trials = pseudo_population(tables, names, seed=seed)
    both = [notes["stimulus"] for notes in read_trials(trials).annotations()]
    for key, own in parts.items():
        if "stimulus" in own:
            pick = itemgetter(*map(names.index, own))
            rest[key] = [pick(each) for each in both]
    return trials, rest


def _within(table: TrialTable, window: Any, align: str | None) -> TrialTable:
    """The trials in a window. Sessions must share one before they are joined."""
    responses = pack(table)
    if needs_alignment(responses, align):
        responses = aligned_on_start(responses)
    responses = restrict(responses, None if window is None else read_window(window))
    present = np.ones(table.n_trials, dtype=bool)
    parts = zip(table.neurons, responses.trains.by_neuron(len(table.neurons)), strict=True)
    neurons = [Neuron(name, {}, x.times, x.offsets[:-1], x.counts, present) for name, x in parts]
    return ArrayTable.of(
        neurons, table.annotations(), (responses.starts[0, 0], responses.stops[0, 0])
    )
