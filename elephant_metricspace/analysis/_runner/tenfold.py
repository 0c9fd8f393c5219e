"""More draws for the neurons that only the number of draws keeps from being found.

With ``n_shuffles="auto"``, a neuron that no draw has reached, and whose adjusted p is still too
large, goes on tenfold. Its record keeps the p-values of every round. The rounds are replayed from
those, so that a call that resumes decides as an unbroken one would.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._results import LEVEL
from ...decoding._p_values import benjamini_hochberg
from .._engine.output import Output
from .._engine.settings import N_CALIBRATING
from .plan import Plan
from .question import Question, Record, Records, stack

_MOST_PER_NEURON = 100


def of_round(question: Question[Any], record: Record, n_counted: int) -> Record:
    """A new record, with a copy of its p-values that later rounds do not replace."""
    kept = (name for name in _adjusted(question) if name in record)
    return {**record, **{f"{name} of {n_counted}": record[name] for name in kept}}


def first_round(question: Question[Any], plan: Plan, record: Record) -> Record:
    """A record without what a later round may have replaced."""
    if not plan.settings.auto:
        return record
    size = plan.settings.n_shuffles - N_CALIBRATING
    kept = {name: record.get(f"{name} of {size}") for name in _adjusted(question)}
    curves = {name: each for name, each in record.items() if np.ndim(each) and name not in kept}
    return curves | {name: p for name, p in kept.items() if p is not None}


def next_round(question: Question[Any], plan: Plan, records: Records) -> tuple[Plan, list[int]]:
    """The plan with more draws, and the neurons that need them; none if all are done."""
    outputs, size = _adjusted(question), plan.settings.n_shuffles - N_CALIBRATING
    sequential = any(design.draws.sequential for design in plan.designs)
    if not (sequential and plan.independent and records):
        return plan, []
    p_values = {name: stack(plan, records, f"{name} of {size}") for name in outputs}
    while (larger := min(10 * size, _MOST_PER_NEURON * plan.size)) > size:
        going_on = np.zeros(plan.size, bool)
        for name, p in p_values.items():
            unreached = p <= outputs[name].n_tests / (1 + size) * (1 + 1e-9)
            going_on |= (unreached & (benjamini_hochberg(p) > LEVEL)).reshape(plan.size, -1).any(1)
        marker = f"{next(iter(outputs), '')} of {larger}"
        if waiting := [i for i in np.flatnonzero(going_on).tolist() if marker not in records[i]]:
            settings = replace(plan.settings, n_shuffles=N_CALIBRATING + larger)
            return plan.with_settings(settings), waiting
        for name, p in p_values.items():
            for position in np.flatnonzero(going_on).tolist():
                p[position] = records[position][f"{name} of {larger}"]
        size = larger
    return plan, []


def _adjusted(question: Question[Any]) -> Mapping[str, Output]:
    """The p-values that more draws can lower."""
    outputs = question.RESULT._OUTPUTS.items()
    return {name: each for name, each in outputs if each.adjusted and each.n_tests}
