"""A user's function that draws the labels or values as the task would have (Harris 2020)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._core.runtime.threads import steps
from ..._input.label_values import class_key
from ..._input.labels import Labels, read_labels
from ..._input.memory import require_memory
from ..._input.messages import listing
from ..._input.values import Values


class Redrawing:
    """The function is called where the user's call was made, and never goes to a worker."""

    def __init__(self, function: Callable[[np.random.Generator], Any]) -> None:
        self._function = function

    def __getstate__(self) -> dict[str, Any]:
        return {}

    def rows(self, column: Labels | Values, size: int, rng: np.random.Generator) -> np.ndarray:
        """The codes or numbers of so many draws of a column."""
        true = column.codes.astype(np.int32) if isinstance(column, Labels) else column.numbers
        if true.ndim > 1:
            raise ValueError(
                "A function as null= draws one number for each trial, but values is a matrix. "
                "Pass the numbers themselves, or null='shift'."
            )
        require_memory(3 * size * true.nbytes, f"{size} draws of {len(true)} trials", "Use fewer.")
        rows = np.empty((size, len(true)), true.dtype)
        for index in steps(range(size)):
            drawn, name = self._function(rng), f"Draw {index} of the null function"
            if isinstance(column, Labels):
                rows[index] = _codes(drawn, column, name)
            else:
                rows[index] = column.like(drawn, name)
        return rows


def _codes(drawn: Any, true: Labels, name: str) -> np.ndarray:
    """Drawn labels, as positions among the true classes."""
    labels = _read_drawn(drawn, len(true.codes), name)
    positions = {class_key(label): code for code, label in enumerate(true.classes)}
    if unknown := [each for each in labels.classes if class_key(each) not in positions]:
        raise ValueError(
            f"{name} has the label {listing(unknown, 4)}, which no trial has. Draw from the "
            f"classes {listing(true.names)}."
        )
    codes = np.array([positions[class_key(each)] for each in labels.classes])[labels.codes]
    require_two_of_each(codes, true, name)
    return codes


def _read_drawn(drawn: Any, n_trials: int, name: str) -> Labels:
    """Of a plain array only the distinct values are read, which is many times faster."""
    if type(drawn) is np.ndarray and drawn.shape == (n_trials,) and drawn.dtype.kind in "biuU":
        distinct, codes = np.unique(drawn, return_inverse=True)
        return read_labels(distinct, len(distinct), name).take(codes)
    return read_labels(drawn, n_trials, name)


def require_two_of_each(codes: np.ndarray, true: Labels, name: str) -> None:
    """Refuse a draw in which a class cannot be clustered."""
    if (sizes := np.bincount(codes, minlength=len(true.classes))).min() < 2:
        raise ValueError(
            f"{name} has {sizes.min()} trial(s) of the class {true.names[sizes.argmin()]!r}, and "
            "every class needs two. Make the function draw again in that case."
        )
