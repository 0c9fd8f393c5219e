"""The ``kernel=`` argument: names, Elephant's kernel objects and functions, for the core."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._core import shapes
from .._core.edit.any_cost import any_cost_distances
from .._core.edit.distances import edit_distances
from .._core.packed import Floats
from .._input.messages import check_choice, glimpse, listing, warn
from .._input.parameters import rate_sweep, single
from .._input.units import seconds
from ._own_kernel import read_own_kernel
from ._sweep import reciprocal

_FILTERS = {
    "triangular": shapes.TRIANGULAR,
    "laplacian": shapes.LAPLACIAN,
    "gaussian": shapes.GAUSSIAN,
    "rectangular": shapes.RECTANGULAR,
}
_SHIFT_COSTS = _FILTERS | {"saturating": shapes.SATURATING}

# Elephant gives a kernel's width as its standard deviation. Here: the shape, and its size in those.
_ELEPHANT = {
    "TriangularKernel": (shapes.TRIANGULAR, math.sqrt(6) / 2),
    "LaplacianKernel": (shapes.LAPLACIAN, math.sqrt(0.5)),
    "GaussianKernel": (shapes.GAUSSIAN, 1.0),
    "RectangularKernel": (shapes.RECTANGULAR, math.sqrt(3)),
    "EpanechnikovLikeKernel": (shapes.EPANECHNIKOV, math.sqrt(5)),
    "ExponentialKernel": (shapes.LAPLACIAN, 1.0),
    "AlphaKernel": (shapes.ALPHA, math.sqrt(0.5)),
}


def read_filter(kernel: str) -> int:
    """The shape of a filtering measure's kernel."""
    check_choice(kernel, "kernel", _FILTERS)
    return _FILTERS[kernel]


def read_shift_cost(
    kernel: Any, cost_factor: Any, *, ordered: bool = True
) -> tuple[Callable[..., None], Floats]:
    """What fills in an edit metric's distances, and its costs in hertz.

    Sequences of intervals are not `ordered`.
    """
    costs = rate_sweep(cost_factor, "cost_factor")
    # Elephant's kernel objects can be called too, but on times.
    if callable(kernel) and not (isinstance(kernel, type) or hasattr(kernel, "sigma")):
        return partial(any_cost_distances, similarity=read_own_kernel(kernel)), costs
    shape, costs = _read_shape(kernel, costs)
    return partial(edit_distances, shape=shape, ordered=ordered), costs


def _read_shape(kernel: Any, costs: Floats) -> tuple[int, Floats]:
    if kernel is None:
        return shapes.TRIANGULAR, costs
    if isinstance(kernel, str):
        check_choice(kernel, "kernel", _SHIFT_COSTS)
        return _SHIFT_COSTS[kernel], costs

    from elephant import kernels

    if not isinstance(kernel, kernels.Kernel):
        raise TypeError(
            f"kernel must be one of {listing(_SHIFT_COSTS)}, a function, or an object from "
            f"elephant.kernels; got {glimpse(kernel)}."
        )
    name = type(kernel).__name__
    if name not in _ELEPHANT or type(kernel) is not getattr(kernels, name):
        raise NotImplementedError(
            f"kernel is a {name}, whose shape is not known. Use one of {listing(_ELEPHANT)}."
        )
    if costs.ndim:
        raise ValueError(
            "A kernel object has its own width, so cost_factor cannot be swept. Pass one "
            "cost_factor, or name the kernel, as in kernel='gaussian'."
        )
    if not kernel.is_symmetric():
        warn(f"{name} is not symmetric, so it is evaluated at the absolute time difference.")
    shape, size = _ELEPHANT[name]
    sigma = single(seconds(kernel.sigma, "kernel.sigma"), "kernel.sigma")
    return shape, reciprocal(np.array(size * sigma))
