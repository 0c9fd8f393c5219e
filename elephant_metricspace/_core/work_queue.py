"""A queue of numbered work items that compiled threads share without the GIL.

A threaded kernel takes the queue as its first argument and loops::

    while (item := claim(queue)) >= 0:
        ...

Loops that may run for long inside one item also poll `cancelled`.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .compilation import inlined
from .packed import Integers

# The counter has a cache line to itself, so that polling the size stays cheap.
_CLAIMED, _SIZE = 0, 8


def new_queue(size: int) -> Integers:
    """A queue of the items ``0 .. size - 1``."""
    queue = np.zeros(_SIZE + 1, dtype=np.int64)
    queue[_SIZE] = size
    return queue


def n_claimed(queue: Integers) -> int:
    """How many items threads have taken so far."""
    return int(min(queue[_CLAIMED], queue[_SIZE]))


def cancel(queue: Integers) -> None:
    """Make the kernels that work on the queue return soon, leaving their output unfinished."""
    queue[_SIZE] = 0


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


@intrinsic
def _fetch_and_increment(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.atomic_rmw("add", address, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(array, types.intp), generate


@intrinsic
def _fetch(_: Any, array: Any, index: Any) -> Any:
    """Read atomically; the compiler would hoist a plain read out of the loop that polls it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, arguments), "monotonic", 8)

    return types.int64(array, types.intp), generate


@inlined
def claim(queue: Integers) -> int:
    """Take the next item, or -1 if there is none."""
    item = _fetch_and_increment(queue, _CLAIMED)
    return item if item < _fetch(queue, _SIZE) else -1


@inlined
def cancelled(queue: Integers) -> bool:
    """Whether the work should be abandoned."""
    return _fetch(queue, _SIZE) == 0
