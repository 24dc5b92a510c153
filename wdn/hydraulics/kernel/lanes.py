"""`Lanes`: one number for each of several designs, held in the processor's vector registers.

Compiled code does arithmetic on `Lanes` as on plain floats, and so reads as if it solved one
design. Every operation maps to an LLVM vector instruction, so speed does not depend on what the
compiler manages to vectorise, and no lane can affect another.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from wdn.model.arrays import Floats

LANES = 16
CACHE_LINE = 64

EVERY_LANE = 2**LANES - 1

Lanes: TypeAlias = Any
Mask: TypeAlias = Any

FLOATS = ir.VectorType(ir.DoubleType(), LANES)
BITS = ir.VectorType(ir.IntType(64), LANES)


class LanesType(types.Type):
    vector = FLOATS


class MaskType(types.Type):
    vector = ir.VectorType(ir.IntType(1), LANES)


lanes_type, mask_type = LanesType("Lanes"), MaskType("Mask")


@register_model(LanesType)
@register_model(MaskType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def lane_rows(rows: int) -> Floats:
    """Zeroed storage for `rows` values of `Lanes`, aligned for vector loads."""
    raw = np.zeros(rows * LANES + CACHE_LINE // 8)
    skip = -raw.ctypes.data % CACHE_LINE // 8
    return raw[skip : skip + rows * LANES].reshape(rows, LANES)


def _repeated(builder: Any, number: Any) -> Any:
    first = builder.insert_element(FLOATS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _as_vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments of a call, with each plain number repeated across the lanes."""
    vectors = []
    for kind, value in zip(signature.args, values, strict=True):
        if isinstance(kind, types.Number):
            value = _repeated(builder, context.cast(builder, value, kind, types.float64))
        vectors.append(value)
    return vectors


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: emit(
        builder, *_as_vectors(context, builder, signature, values)
    )


def _define_operator(
    operators: list[Any], operand: Any, result: Any, emit: Callable[..., Any]
) -> None:
    def typer(left: Any, right: Any) -> Any:
        return result if operand in (left, right) else None

    own = type(operand)
    for each in operators:
        type_callable(each)(lambda context: typer)
        for kinds in ((own, own), (own, types.Number), (types.Number, own)):
            lower_builtin(each, *kinds)(_lowering(emit))


def _define_operators() -> None:
    for name in ("add", "sub", "mul", "truediv"):
        instruction = getattr(ir.IRBuilder, "f" + name.removeprefix("true"))
        _define_operator(
            [getattr(operator, name), getattr(operator, "i" + name)],
            lanes_type,
            lanes_type,
            lambda builder, a, b, emit=instruction: emit(builder, a, b, flags=["contract"]),
        )
    comparisons = {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.ge: ">="}
    for comparison, symbol in (comparisons | {operator.eq: "=="}).items():
        _define_operator(
            [comparison],
            lanes_type,
            mask_type,
            lambda builder, a, b, symbol=symbol: builder.fcmp_ordered(symbol, a, b),
        )
    _define_operator([operator.and_, operator.iand], mask_type, mask_type, ir.IRBuilder.and_)
    _define_operator([operator.or_, operator.ior], mask_type, mask_type, ir.IRBuilder.or_)
    type_callable(operator.invert)(lambda context: lambda mask: mask if mask == mask_type else None)
    lower_builtin(operator.invert, MaskType)(_lowering(ir.IRBuilder.not_))


_define_operators()


def _call(builder: Any, name: str, result: Any, value: Any) -> Any:
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(result, [value.type]), name
    )
    return builder.call(function, [value])


def _unary(name: str) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        return _call(builder, f"llvm.{name}.v{LANES}f64", FLOATS, value)

    return intrinsic(lambda _, value: (lanes_type(value), _lowering(emit)))


def _extreme(symbol: str) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered(symbol, a, b), a, b)

    return intrinsic(lambda _, a, b: (lanes_type(a, b), _lowering(emit)))


def _mask_reduction(name: str) -> Any:
    def emit(builder: Any, mask: Any) -> Any:
        return _call(builder, f"llvm.vector.reduce.{name}.v{LANES}i1", ir.IntType(1), mask)

    return intrinsic(lambda _, mask: (types.boolean(mask), _lowering(emit)))


def _bitwise(emit: Callable[..., Any]) -> Any:
    def on_bits(builder: Any, value: Any) -> Any:
        return builder.bitcast(emit(builder, builder.bitcast(value, BITS)), FLOATS)

    return intrinsic(lambda _, value: (lanes_type(value), _lowering(on_bits)))


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    first = builder.gep(data, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(first, FLOATS.as_pointer())


def _emit_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """A flat array holds one number a row, which all lanes share."""
    if signature.args[0].ndim == 1:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        row = context.cast(builder, values[1], signature.args[1], types.intp)
        return _repeated(builder, builder.load(builder.gep(data, [row])))
    return builder.load(_row_pointer(context, builder, signature, values), align=8)


def _emit_store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    value = _as_vectors(context, builder, signature, values)[2]
    builder.store(value, _row_pointer(context, builder, signature, values), align=8)


def _emit_bits(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64))


def _emit_mask(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(builder.trunc(values[0], ir.IntType(LANES)), MaskType.vector)


to_bits: Any = intrinsic(lambda _, mask: (types.int64(mask), _emit_bits))
"""A mask as a whole number, with a bit for each lane."""
to_mask: Any = intrinsic(lambda _, bits: (mask_type(types.int64), _emit_mask))
load: Any = intrinsic(lambda _, rows, row: (lanes_type(rows, row), _emit_load))
store: Any = intrinsic(lambda _, rows, row, value: (types.void(rows, row, value), _emit_store))
spread: Any = intrinsic(lambda _, x: (lanes_type(x), _lowering(lambda builder, value: value)))
where: Any = intrinsic(lambda _, m, a, b: (lanes_type(m, a, b), _lowering(ir.IRBuilder.select)))
absolute, square_root = _unary("fabs"), _unary("sqrt")
minimum, maximum = _extreme("<"), _extreme(">")
any_lane, all_lanes = _mask_reduction("or"), _mask_reduction("and")

# Pieces of an IEEE 754 double, for logarithms and powers.
_FRACTION_BITS = 52
_ONE, _TWO_TO_52 = 0x3FF << _FRACTION_BITS, 0x433 << _FRACTION_BITS
mantissa = _bitwise(lambda b, x: b.or_(b.and_(x, BITS(2**_FRACTION_BITS - 1)), BITS(_ONE)))
"""The number scaled by a power of two to lie in [1, 2)."""
exponent_bits = _bitwise(lambda b, x: b.or_(b.lshr(x, BITS(_FRACTION_BITS)), BITS(_TWO_TO_52)))
"""2^52 + 1023 + floor(log2(x)) for a positive x."""
from_exponent_bits = _bitwise(lambda b, x: b.shl(x, BITS(_FRACTION_BITS)))
"""The inverse of `exponent_bits`: 2^k from 2^52 + 1023 + k."""
