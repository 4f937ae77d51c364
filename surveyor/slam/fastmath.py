"""Arithmetic in vector registers, where numba would not find it by itself."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

Singles = NDArray[np.float32]
f32 = np.float32
LANES = 8

kernel = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
inlined = njit(inline="always", fastmath=True, error_model="numpy")


def _reinterpret(source: Any, target: Any) -> Any:
    def typed(_context: Any, _value: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), emit

    return intrinsic(typed)


_bits_of = _reinterpret(types.float32, types.int32)
_from_bits = _reinterpret(types.int32, types.float32)


@inlined
def spreading_db(squared_distance: np.float32) -> np.float32:
    """``10·log10(distance)``, to within 0.001 dB."""
    bits = _bits_of(squared_distance)
    octaves = f32(np.int32(bits >> 23)) - f32(127)
    x = _from_bits(np.int32((bits & 0x007FFFFF) | 0x3F800000)) - f32(1)
    log2 = octaves + x * (f32(1.439017) + x * (f32(-0.679961) + x * (f32(0.325636) + x * f32(-0.084795))))
    return f32(1.50515) * log2


def _row(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    """A pointer to a row of a C-ordered (n, LANES) float32 array, as one vector."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, ir.VectorType(ir.FloatType(), LANES).as_pointer()), [index])


def _is_rows(kind: Any) -> bool:
    return kind == types.Array(types.float32, 2, "C")


@intrinsic
def add_product(_context: Any, total: Any, i: Any, left: Any, j: Any, right: Any, k: Any) -> Any:
    """``total[i] += left[j] * right[k]``, for rows of LANES."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        rows = [_row(context, builder, signature.args[n], values[n], values[n + 1]) for n in (0, 2, 4)]
        old, a, b = (builder.load(row, align=4) for row in rows)
        builder.store(builder.fadd(old, builder.fmul(a, b)), rows[0], align=4)

    if all(map(_is_rows, (total, left, right))):
        return types.void(total, types.intp, left, types.intp, right, types.intp), emit
    return None


@intrinsic
def set_transformed(_context: Any, result: Any, i: Any, rows: Any, j: Any, matrix: Any) -> Any:
    """``result[i] = rows[j] @ matrix``, for rows of LANES."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        row = builder.load(_row(context, builder, signature.args[2], values[2], values[3]), align=4)
        total = ir.Constant(row.type, [0.0] * LANES)
        for lane in range(LANES):
            spread = builder.shuffle_vector(
                row, row, ir.Constant(ir.VectorType(ir.IntType(32), LANES), [lane] * LANES)
            )
            line = _row(context, builder, signature.args[4], values[4], ir.Constant(values[1].type, lane))
            total = builder.fadd(total, builder.fmul(spread, builder.load(line, align=4)))
        builder.store(total, _row(context, builder, signature.args[0], values[0], values[1]), align=4)

    if all(map(_is_rows, (result, rows, matrix))):
        return types.void(result, types.intp, rows, types.intp, matrix), emit
    return None
