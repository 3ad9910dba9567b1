"""Eight numbers at once, for sums and searches inside kernels that the compiler will not vectorise.

Lanes add, subtract and multiply, with each other and with numbers. `a < b` gives an integer
with one bit a lane, the first lane lowest. Each lane has the bits that it would have alone.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir

from radioshed.jit.compiled import formula, intrinsic, models, overload, register_model, types

LANE_COUNT = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANE_COUNT)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


@intrinsic
def lanes(_: Any, values: Any, start: Any) -> Any:
    """Eight floats of a contiguous array, which must have room for them."""
    if values != types.float64[::1]:
        return None

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first = builder.gep(
            context.make_array(values)(context, builder, arguments[0]).data, arguments[1:]
        )
        return builder.load(builder.bitcast(first, _VECTOR.as_pointer()), align=8)

    return _LANES(values, types.intp), generate


@intrinsic
def lowest_lane(_: Any, bits: Any) -> Any:
    """The number of the first lane for which a comparison holds."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic
def lane_sum(_: Any, values: Any) -> Any:
    """In the same order on every machine."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        numbers = map(ir.IntType(32), range(LANE_COUNT))
        each = [builder.extract_element(arguments[0], number) for number in numbers]
        return functools.reduce(builder.fadd, each)

    return types.float64(_LANES), generate


@formula
def first_lanes(count: int) -> int:
    """The bits of this many lanes, or of all."""
    return (1 << min(count, LANE_COUNT)) - 1


def _in_every_lane(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANE_COUNT)(None))


def _less(builder: Any, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", left, right), ir.IntType(LANE_COUNT))
    return builder.zext(bits, ir.IntType(64))


def _define(operation: Callable[..., Any], result: Any, emit: Callable[..., Any]) -> None:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return emit(builder, *(_in_every_lane(builder, value) for value in arguments))

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return result(*(k if k == _LANES else types.float64 for k in (left, right))), generate

    @overload(operation, {"forceinline": True, "_nrt": False}, strict=False)
    def _(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if _LANES in (left, right) else None


_define(operator.add, _LANES, ir.IRBuilder.fadd)
_define(operator.sub, _LANES, ir.IRBuilder.fsub)
_define(operator.mul, _LANES, ir.IRBuilder.fmul)
_define(operator.lt, types.int64, _less)
