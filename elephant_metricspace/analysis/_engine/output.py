"""How a variable of a result is declared."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

#: Among the dimensions of an `Output`, this stands for all axes of the grid.
GRID = "grid"
#: And this for what the question was repeated over: "neuron", "stop", both or neither.
PARTS = "parts"


class Output(NamedTuple):
    """A variable of a result. Tables, screens, checkpoints and older files all go by this."""

    dimensions: tuple[str, ...] = ()
    units: str | None = None
    in_analysis: bool = True
    in_screen: bool = False
    #: For a p-value, the name under which it is adjusted for the number of neurons.
    adjusted: str | None = None
    #: For such a p-value, how many times 1 / (1 + draws) it is at the least; 0 if "auto" gives it
    #: only the first hundred draws.
    n_tests: int = 1
    #: Its value for a neuron that failed, and in a file from before it existed.
    blank: Any = np.nan
    #: The first version of the netCDF format that has it.
    since: int = 1

    def dimensions_on(self, axes: Sequence[Any], parts: Collection[Any] = ()) -> tuple[str, ...]:
        """The dimensions, with `GRID` and `PARTS` filled in."""
        meanings = {GRID: axes, PARTS: parts}
        return tuple(each for name in self.dimensions for each in meanings.get(name, [name]))

    def repeated(self) -> "Output":
        """The same variable, once for each neuron or window."""
        return self._replace(dimensions=(PARTS, *self.dimensions))

    @property
    def attributes(self) -> dict[str, str]:
        """Those of the variable in a Dataset."""
        return {} if self.units is None else {"units": self.units}
