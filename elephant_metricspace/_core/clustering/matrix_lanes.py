"""Lanes that hold the same entry of several matrices, such as those of a grid."""

from ..packed import Floats
from ..runtime.compilation import inlined

#: How many matrices of a stack are in the lanes at a time. The default grid fits.
MOST_MATRICES = 16
_LANE_STEP = 4


def zeros_for(*stacks: Floats) -> tuple[float, ...]:
    """A zero for each lane. A kernel is compiled for its length, so few matrices cost little."""
    needed = sum(min(MOST_MATRICES, len(stack)) for stack in stacks)
    return (0.0,) * (needed + -needed % _LANE_STEP)


@inlined
def lay_out(matrices: Floats, trial: int, row: Floats, first_lane: int) -> None:
    """Copy a trial's entries left of the diagonal into `row`, a lane for each matrix."""
    for index in range(len(matrices)):
        values, lane = matrices[index, trial], row[:, first_lane + index]
        for other in range(trial):
            lane[other] = values[other]
