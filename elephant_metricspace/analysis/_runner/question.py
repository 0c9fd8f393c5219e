"""What is asked of some spikes, apart from where it is repeated."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from .._engine.problem import Problem
from .._output.report import Report
from .plan import Plan

Result = TypeVar("Result", bound=Report)

#: One part's numbers by name, as arrays or scalars. It goes to and from workers and checkpoints.
Record = Mapping[str, Any]
#: The records by the position of their part. A part that failed has none.
Records = Mapping[int, Record]


class Question(ABC, Generic[Result]):
    """Only `RESULT` and `compute` are needed. A question is pickled to go to a worker."""

    RESULT: type[Result]
    #: How many arrays the size of a block of distances `compute` holds at once; 0 if it has none.
    COPIES: ClassVar[int] = 2

    def options(self) -> dict[str, Any]:
        """Its own settings, in the types of JSON. They go into results and checkpoints."""
        return {}

    def prepare(self, plan: Plan) -> None:
        """Check the design, and work out what all parts share."""

    def record_size(self, problem: Problem) -> int:
        """About how many numbers a record has."""
        return 8 * math.prod(problem.grid.shape) + problem.settings.n_shuffles

    @abstractmethod
    def compute(self, problem: Problem) -> Record:
        """The answer for one neuron in one window."""

    def pending(self, plan: Plan, records: Records) -> Mapping[int, "Question[Result]"]:
        """What is still to be asked of each part. The answers are added to its record."""
        return {position: self for position in plan.parts if position not in records}

    def for_more_draws(self) -> "Question[Result]":
        """The part of the question that its adjusted p-values need."""
        return self

    def combine(self, plan: Plan, records: Records) -> Mapping[str, Any]:
        """The value of each of the result's outputs, and any further `xarray.Variable`."""
        outputs = self.RESULT._OUTPUTS
        return {name: stack(plan, records, name, each.blank) for name, each in outputs.items()}


def stack(plan: Plan, records: Records, name: str, blank: Any = np.nan) -> np.ndarray:
    """One entry of all records, with the plan's dimensions in front."""
    found = {position: each[name] for position, each in records.items() if name in each}
    filler = np.full(np.shape(next(iter(found.values()), blank)), blank)
    rows = np.array([found.get(position, filler) for position in range(plan.size)])
    return rows.reshape((*plan.sizes.values(), *filler.shape))
