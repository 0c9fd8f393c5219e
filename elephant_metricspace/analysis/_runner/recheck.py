"""Notices that a user's metric has changed since a checkpoint was written.

A function can depend on anything: other functions, global variables, files. So its code is not
inspected. Some finished records are computed again, and must come out the same.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..._core.runtime.threads import steps
from ..._input.messages import warn
from .checkpoint import WAY_OUT
from .plan import Part, Plan
from .question import Question, Record, Records
from .tenfold import first_round

_FEWEST_CHECKS = 4


def recheck(question: Question[Any], plan: Plan, records: Records, path: Path | None) -> None:
    """Refuse the records if the metric now gives other ones."""
    if not plan.settings.measure.is_custom:
        return
    for position in steps(_telling({position: plan.parts[position] for position in records})):
        part = plan.parts[position]
        again = question.compute(part.problem())
        if _agree(again, first_round(question, plan, records[position])):
            continue
        if _agree(again, question.compute(part.problem())):
            raise ValueError(
                f"The checkpoint {path} is from another metric: a finished part now gives other "
                "numbers, so the function, or something that it uses, has changed since. Undo that "
                f"to resume. Otherwise: {WAY_OUT}"
            )
        warn(
            f"The metric gives other numbers at every call, so the checkpoint {path} cannot tell "
            f"whether it has changed. If it has: {WAY_OUT}"
        )
        return


def _telling(parts: dict[int, Part]) -> list[int]:
    """The root of their number, from the most spikes to the fewest: silence shows no change."""
    counts = {i: len(part.problem().responses.trains.times) for i, part in parts.items()}
    ranked = sorted((i for i in counts if counts[i]), key=lambda i: (-counts[i], i)) or list(parts)
    n_checks = min(len(ranked), max(_FEWEST_CHECKS, math.isqrt(len(ranked))))
    return [ranked[round(rank)] for rank in np.linspace(0, len(ranked) - 1, n_checks)]


def _agree(first: Record, second: Record) -> bool:
    """In all that both have, but for the rounding that differs between processors."""
    return all(
        np.shape(first[name]) == np.shape(second[name])
        and np.allclose(first[name], second[name], rtol=1e-5, atol=1e-7, equal_nan=True)
        for name in first.keys() & second.keys()
    )
