"""The mean distances within and between classes."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ..._core.packed import Floats
from ...decoding._class_means import class_distances
from .._engine.output import GRID, Output
from .._engine.statistic import Statistic


class ClassDistances(Statistic):
    """The diagonal is each class's variability from trial to trial."""

    OUTPUTS: ClassVar = {"class_distances": Output((GRID, "true", "assigned"), since=2)}

    def visit(self, matrices: Floats) -> Mapping[str, Any]:
        """One table for each matrix."""
        return {
            "class_distances": [class_distances(each, self.problem.labels) for each in matrices]
        }
