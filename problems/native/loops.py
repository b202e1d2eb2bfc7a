"""Loops with hints for LLVM, which Numba has no way of giving. For compiled code only.

Each calls step(index, state) for each index below a count.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

Loop = Callable[[Callable[[int, Any], None], int, Any], None]


def _loop_with(**hints: int) -> Loop:
    def loop(typing: Any, step: Any, _count: Any, state: Any) -> Any:
        step_signature = typing.resolve_function_type(step, (numba.int64, state), {})

        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
            call, module = context.get_function(step, step_signature), builder.module
            with cgutils.for_range(builder, arguments[1]) as body:
                call(builder, (body.index, arguments[2]))
            entries = [
                module.add_metadata([f"llvm.loop.{name.replace('_', '.')}", ir.IntType(32)(count)])
                for name, count in hints.items()
            ]
            # A loop's metadata must list itself first.
            node = ir.MDValue(module, [], name=str(len(module.metadata)))
            node.operands = (node, *entries)
            _, last_block = body.index.incomings[-1]
            last_block.terminator.set_metadata("llvm.loop", node)

        return numba.void(step, numba.int64, state), generate

    compiled: Loop = intrinsic(loop)
    return compiled


# A polynomial is one long chain of steps, each waiting for the last, unless several interleave.
wide_loop = _loop_with(interleave_count=4)
# Copies of a step may round differently, and a value would then depend on its place in a batch.
narrow_loop = _loop_with(interleave_count=1, vectorize_width=1, unroll_count=1)
