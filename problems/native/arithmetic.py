"""Arithmetic that rounds alike in Python and in machine code."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from problems.arrays import Floats
from problems.native.compilation import compiled, compiled_as


@compiled
def square(value: float) -> float:
    """Python gives `value ** 2` to the C library, which may round otherwise, or overflow."""
    return value * value


def _in_one_vector(_: Any, left: Any, right: Any, _blocks: Any) -> Any:
    """`_four_sums` as vector instructions, which LLVM finds only if it may reorder the sum."""
    if not all(array.layout == "C" and array.dtype == numba.float64 for array in (left, right)):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), 4)
        starts = [
            builder.bitcast(context.make_array(kind)(context, builder, a).data, vector.as_pointer())
            for kind, a in zip(signature.args[:2], arguments[:2], strict=True)
        ]
        sums = cgutils.alloca_once_value(builder, ir.Constant(vector, [0.0] * 4))
        with cgutils.for_range(builder, arguments[2]) as loop:
            factors = [builder.load(builder.gep(start, [loop.index]), align=8) for start in starts]
            builder.store(builder.fadd(builder.load(sums), builder.fmul(*factors)), sums)
        a, b, c, d = (
            builder.extract_element(builder.load(sums), cgutils.int32_t(k)) for k in range(4)
        )
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return numba.float64(left, right, numba.int64), generate


_vector_sums = intrinsic(_in_one_vector)


@compiled_as(lambda left, right, blocks: _vector_sums(left, right, blocks))
def _four_sums(left: Floats, right: Floats, blocks: int) -> float:
    a = b = c = d = 0.0
    for i in range(0, 4 * blocks, 4):
        a += left[i] * right[i]
        b += left[i + 1] * right[i + 1]
        c += left[i + 2] * right[i + 2]
        d += left[i + 3] * right[i + 3]
    return (a + c) + (b + d)


@compiled
def ordered_dot(left: Floats, right: Floats) -> float:
    """Four sums run side by side, where one would wait for each addition."""
    size, total = len(left), 0.0
    if size & 1:
        total = left[size - 1] * right[size - 1]
    if size & 2:
        i = size & ~3
        total += left[i] * right[i] + left[i + 1] * right[i + 1]
    return total + _four_sums(left, right, size >> 2) if size >= 4 else total
