"""Cell arrays within cell arrays, as one grid."""

from typing import NamedTuple

import numpy as np

from .values import Shape, Value

_DEEPEST = 6


class Nest(NamedTuple):
    """The contents of the innermost cells, by their place on the axes that are longer than one.

    Inner cell arrays may differ in length, so some places may be vacant.
    """

    lengths: Shape
    leaves: dict[Shape, Value]


def unnest(value: Value) -> Nest | None:
    """The grid, outermost axis first; None if the cells are not all nested alike."""
    lengths: Shape = ()
    leaves: dict[Shape, Value] = {(): value}
    for _ in range(_DEEPEST):
        filled = {place: each for place, each in leaves.items() if each.size}
        if any(each.kind == "cell" for each in filled.values()):
            filled = {place: each.as_cell or each for place, each in filled.items()}
        kinds = {each.kind for each in filled.values()}
        if "cell" not in kinds:
            return Nest(lengths, leaves)
        shapes = common_shapes([each.shape for each in filled.values()])
        if len(kinds) > 1 or shapes is None:
            return None
        lengths += tuple(np.max(shapes, axis=0).tolist())
        leaves = {
            place + index: item
            for (place, cell), shape in zip(filled.items(), shapes, strict=True)
            for index, item in zip(np.ndindex(shape), cell.content, strict=True)
        }
    return None


def common_shapes(shapes: list[Shape]) -> list[Shape] | None:
    """The shapes on the axes along which any is longer than one. Rows and columns count alike."""
    if all(sum(length > 1 for length in shape) <= 1 for shape in shapes):
        shapes = [(max(shape, default=1),) for shape in shapes]
    if len(set(map(len, shapes))) > 1:
        return None
    long = np.flatnonzero(np.max(shapes, axis=0) > 1)
    return [tuple(shape[axis] for axis in long) for shape in shapes]
