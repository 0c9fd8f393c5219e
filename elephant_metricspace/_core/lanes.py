"""A vector of `WIDTH` doubles that kernels use like a number.

LLVM does not vectorise a recursion across its independent problems by itself, and keeps
nothing in registers between loops over them. With an explicit vector type it does both, and
it splits the type into whatever registers the processor has.

`Lanes` support ``+``, ``-``, ``*`` and ``abs``, and a plain number stands for itself in every
lane. They live in memory as the rows of an array made by `lane_rows`.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_jitable, register_model

from .compilation import allocating
from .packed import Floats

#: Four AVX-512 registers: enough independent work to hide the latency of a recursion.
WIDTH = 32

Lanes = Any  # For annotations; the values exist only inside compiled code.

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_LANE_INDICES = ir.VectorType(ir.IntType(32), WIDTH)
_CACHE_LINE = 64


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{WIDTH}")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _LANE_INDICES(None))


def _lanewise(emit: Callable[..., Any], *operands: Any, returns: Any = _LANES) -> Any:
    """The signature and code generator of ``emit(builder, *vectors)``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        typed = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *each) for each in typed))

    return returns(*operands), generate


def _llvm(name: str) -> Callable[..., Any]:
    """An emitter that calls one of LLVM's own vector functions."""

    def emit(builder: Any, *vectors: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = cgutils.get_or_insert_function(
            builder.module, signature, f"llvm.{name}.v{WIDTH}f64"
        )
        return builder.call(function, vectors)

    return emit


def _select_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


@intrinsic
def broadcast(_: Any, number: Any) -> Any:
    """The number in every lane."""
    return _lanewise(lambda _, vector: vector, number)


@intrinsic
def where_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """``then if left < right else otherwise``, lane by lane."""
    return _lanewise(_select_less, left, right, then, otherwise)


@intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    """The larger value in each lane."""
    return _lanewise(lambda builder, x, y: _select_less(builder, x, y, y, x), left, right)


@intrinsic
def minimum(_: Any, left: Any, right: Any) -> Any:
    """The smaller value in each lane."""
    return _lanewise(lambda builder, x, y: _select_less(builder, x, y, x, y), left, right)


@intrinsic
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    """``left * right + addend``, in one instruction where the processor has it."""
    return _lanewise(_llvm("fmuladd"), left, right, addend)


@intrinsic
def smallest(_: Any, lanes: Any) -> Any:
    """The least value of all lanes."""

    def emit(builder: Any, vector: Any) -> Any:
        while (size := vector.type.count) > 1:
            indices = ir.VectorType(ir.IntType(32), size // 2)
            low = builder.shuffle_vector(vector, vector, indices(list(range(size // 2))))
            high = builder.shuffle_vector(vector, vector, indices(list(range(size // 2, size))))
            vector = _select_less(builder, low, high, low, high)
        return builder.extract_element(vector, ir.IntType(32)(0))

    return _lanewise(emit, lanes, returns=types.float64)


@intrinsic
def _absolute(_: Any, lanes: Any) -> Any:
    return _lanewise(_llvm("fabs"), lanes)


@overload(abs, strict=False)
def _overload_abs(lanes: Any) -> Any:
    return (lambda lanes: _absolute(lanes)) if lanes == _LANES else None


def _define_operator(python_operator: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return _lanewise(getattr(ir.IRBuilder, instruction), left, right)

    @overload(python_operator, strict=False)
    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if _LANES in (left, right) else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")


def _row_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    first = builder.gep(data, [builder.mul(values[1], values[1].type(WIDTH))])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C"


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of a contiguous array whose rows have `WIDTH` values. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, values), align=8)

    return (_LANES(array, types.intp), generate) if _holds_lanes(array) else None


@intrinsic
def store(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    """Write a row that `load` can read."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _as_vector(context, builder, values[2], signature.args[2])
        builder.store(vector, _row_address(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, lanes), generate) if _holds_lanes(array) else None


@allocating
def lane_rows(n_rows: int) -> Floats:
    """Zeros of shape ``(n_rows, WIDTH)``, aligned so that no register straddles cache lines."""
    memory = np.zeros(n_rows * WIDTH + _CACHE_LINE // 8)
    start = -np.int64(memory.ctypes.data) % _CACHE_LINE // 8
    return memory[start : start + n_rows * WIDTH].reshape(n_rows, WIDTH)


@register_jitable
def n_tiles(size: int) -> int:
    """How many rows of lanes hold `size` values."""
    return (size + WIDTH - 1) // WIDTH


def in_lanes(values: Floats) -> Floats:
    """Values as rows that `load` can read, padded with zeros."""
    return np.pad(values, (0, -len(values) % WIDTH)).reshape(-1, WIDTH)
