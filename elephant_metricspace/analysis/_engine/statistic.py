"""How a statistic of an analysis is declared."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ..._core.packed import Floats
from .output import Output
from .problem import Problem
from .sweep import sweep


class Statistic(ABC):
    """Something that every analysis computes from its distance matrices."""

    OUTPUTS: ClassVar[dict[str, Output]]
    #: How long `visit` takes for a thousand shuffles, relative to the distances.
    WORK: ClassVar[float] = 0.0

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def visit(self, matrices: Floats) -> Mapping[str, Any]:
        """Named arrays with a row for each matrix."""

    def conclude(self, found: Mapping[str, np.ndarray]) -> Mapping[str, Any]:
        """The value of each output, from what `visit` found over the whole grid."""
        return {name: found[name] for name in self.OUTPUTS}


def compute(problem: Problem, kinds: Sequence[type[Statistic]]) -> dict[str, Any]:
    """The outputs of some statistics, from one sweep."""
    statistics = [kind(problem) for kind in kinds]
    work = 0.2 + problem.settings.n_shuffles / 1000 * sum(kind.WORK for kind in kinds)
    visits = [each.visit for each in statistics]
    found = sweep(problem.measure, problem.responses, *visits, work=work)
    return {name: value for each in statistics for name, value in each.conclude(found).items()}
