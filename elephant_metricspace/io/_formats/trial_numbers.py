"""Which trials a table of spikes has, and which it lacks because they were silent."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice, permutations, product
from typing import Any

import numpy as np

from ..._core.packed import Integers
from ..._input.messages import either, listing, option, spelled, warn
from .spike_rows import Factor, require_room

#: The annotations of some trials. All have the same names.
Trials = list[dict[str, Any]]

TRIAL_NAME = re.compile(
    r"(?:^|[\s_.])(?:trials?|rep|repeat|repetition|sweep)[\s_.]*(?:id|idx|index|n[or]|num|number|#)?$",
    re.IGNORECASE,
)
_EXAMPLES = 5


def trials_with_spikes(columns: Mapping[str, Factor]) -> tuple[Trials, Integers]:
    """The combinations of values that occur, in sorted order, and the one of each row."""
    import pandas as pd

    codes: Any = 0
    for factor in columns.values():  # Numbering afresh at each step keeps the codes small.
        codes, _ = pd.factorize(codes * len(factor.values) + factor.codes, sort=True)
    examples = np.empty(codes.max() + 1, dtype=np.int64)
    examples[codes] = np.arange(len(codes))
    require_room(len(examples), 1, 0)
    trials = [
        {name: factor.values[factor.codes[row]] for name, factor in columns.items()}
        for row in examples
    ]
    return trials, codes


def every_combination(columns: Mapping[str, Factor], found: Trials) -> Trials:
    """The trials of a design in which every value of each column meets those of all others."""
    for one, other in permutations(columns, 2):
        n_values = len(columns[one].values)
        varied = n_values > 2 and len(columns[other].values) > 1
        if varied and _n_distinct(found, [one, other]) == n_values:
            raise ValueError(
                f"{option('trials', 'fill')} would invent trials: each {one!r} occurs with only "
                f"one {other!r}. Pass a table with a row for each trial as {option('trials')}."
            )
    values = [factor.values for factor in columns.values()]
    require_room(math.prod(map(len, values)), 1, 0)
    return [dict(zip(columns, each, strict=True)) for each in product(*values)]


def positions_in(listed: Trials, found: Trials) -> Integers:
    """Where each trial that has spikes is in the list of all trials."""
    names = list(found[0])

    def key(trial: Mapping[str, Any]) -> tuple[str, ...]:
        # A 10 is text in a column that also has words, and a float in one that also has 2.5.
        return tuple(re.sub(r"^(-?\d+)\.0$", r"\1", str(trial[name])) for name in names)

    positions: dict[tuple[str, ...], int] = {}
    for position, trial in enumerate(listed):
        if positions.setdefault(key(trial), position) != position:
            raise ValueError(
                f"{either('trials', '--trial-table')} has several rows for {_named(trial, names)}. "
                f"It needs one row for each trial, and {spelled('trial_columns')} must name all "
                "the columns that tell them apart."
            )
    if unknown := [_named(trial, names) for trial in found if key(trial) not in positions]:
        raise ValueError(
            f"trials lacks {len(unknown)} of the trials that have spikes: "
            f"{listing(unknown, _EXAMPLES)}. Add them, or take their spikes out of the table."
        )
    return np.array([positions[key(trial)] for trial in found], dtype=np.int64)


def warn_of_gaps(trials: Trials, origin: object, remedy: str) -> None:
    """Warn if the numbers of the trials skip some."""
    if (counter := _counter(trials)) is None:
        return
    # The count starts afresh with each value of the columns that are needed to tell trials apart.
    groups = [name for name in trials[0] if name != counter]
    for name in groups.copy():
        if _n_distinct(trials, [counter, *(set(groups) - {name})]) == len(trials):
            groups.remove(name)
    numbers = defaultdict(set)
    for trial in trials:
        numbers[_named(trial, groups)].add(trial[counter])
    first = min(map(min, numbers.values()))
    if 1 < first <= len(trials):
        first = 1
    if n_missing := sum(max(each) - first + 1 - len(each) for each in numbers.values()):
        gaps = (
            f"{group}{', ' if group else ''}{counter}={number}"
            for group, present in numbers.items()
            for number in range(first, max(present))
            if number not in present
        )
        warn(
            f"{origin}: the trial numbers skip {n_missing}, such as "
            f"{'; '.join(islice(gaps, _EXAMPLES))}. A trial without spikes has no row, and "
            f"leaving out such trials changes the result. {remedy}"
        )


def _counter(trials: Trials) -> str | None:
    """The column that counts trials: by its name, or else the longest run of whole numbers."""
    values = {name: {trial[name] for trial in trials} for name in trials[0]}
    whole = [name for name, each in values.items() if all(type(value) is int for value in each)]
    dense = [
        name for name in whole if max(values[name]) - min(values[name]) < 2 * len(values[name])
    ]
    named = [name for name in whole if TRIAL_NAME.search(name)]
    return max(reversed(named or dense), key=lambda name: len(values[name]), default=None)


def _n_distinct(trials: Trials, names: Sequence[str]) -> int:
    return len({tuple(trial[name] for name in names) for trial in trials})


def _named(trial: Mapping[str, Any], names: Sequence[str]) -> str:
    return ", ".join(f"{name}={trial[name]}" for name in names)
