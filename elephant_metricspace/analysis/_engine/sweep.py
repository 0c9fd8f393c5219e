"""The one loop over a grid."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..._core.packed import Floats
from ..._core.runtime.threads import portion, steps
from ..._input.memory import fitting
from ..._input.responses import Responses
from .measure import Measure

#: Takes distance matrices, ``(point, n, n)``, and gives named arrays with a row for each point.
Visit = Callable[[Floats], Mapping[str, Any]]

# The most distances to hold at once, unless a single matrix is larger.
_BLOCK_BYTES = 2**28
# Work on one matrix takes this many more of its size, whatever the block.
_SCRATCH_MATRICES = 3


def sweep_bytes(n_trials: int, n_points: int, copies: int) -> int:
    """The memory of a sweep that is given all that it asks for, and holds `copies` of a block."""
    matrix = 8 * n_trials**2
    return matrix * (_SCRATCH_MATRICES + copies * max(1, min(n_points, _BLOCK_BYTES // matrix)))


def points_per_block(n_points: int, n_pairs: int, copies: int = 2) -> int:
    """How many matrices to compute at once: fewer where memory is short, and at least one."""
    matrix = 8 * n_pairs
    return fitting(
        min(n_points, _BLOCK_BYTES // matrix), copies * matrix, _SCRATCH_MATRICES * matrix
    )


def sweep(
    measure: Measure,
    responses: Responses,
    *visits: Visit,
    against: Responses | None = None,
    work: float = 1.0,
    copies: int = 2,
) -> dict[str, np.ndarray]:
    """Show the matrix of every grid point to each visit, a block of points at a time.

    The matrices have a row for each trial, and a column for each of those or of `against`. Returns
    what the visits gave, with the grid's axes in front. `work` is how long they take, relative to
    the distances, and `copies` how many arrays the size of a block exist meanwhile.
    """
    grid, shape = measure.grid, (responses.n_trials, (against or responses).n_trials)
    size = points_per_block(math.prod(grid.shape), math.prod(shape), copies + measure.n_copies)
    found = defaultdict(list)
    for block in steps(grid.blocks(size)):
        with portion(0.0, 1 / (1 + work)):
            matrices = measure.distances_over(block, responses, against).reshape(-1, *shape)
        with portion(1 / (1 + work), 1.0):
            for visit in steps(visits):
                for name, rows in visit(matrices).items():
                    found[name].append(rows)
        del matrices  # Or it would stay alive beside the next block.
    return {
        name: np.concatenate(parts).reshape(grid.shape + np.shape(parts[0])[1:])
        for name, parts in found.items()
    }


def each_matrix(function: Callable[[Floats], Mapping[str, Any]]) -> Visit:
    """The visit that applies a function to one matrix after another."""

    def visit(matrices: Floats) -> dict[str, np.ndarray]:
        rows = [function(matrix) for matrix in steps(matrices)]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    return visit
