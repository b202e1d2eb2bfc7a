"""A loop that works on several vectors at once, for compiled code only.

A polynomial is one long chain of steps, each waiting for the last. LLVM interleaves such chains
only when asked to, and Numba has no way of asking.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

VECTORS = 4


def _wide_loop(typing: Any, step: Any, _count: Any, state: Any) -> Any:
    step_signature = typing.resolve_function_type(step, (numba.int64, state), {})

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        call = context.get_function(step, step_signature)
        with cgutils.for_range(builder, arguments[1]) as loop:
            call(builder, (loop.index, arguments[2]))
        hint = builder.module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(VECTORS)])
        # A loop's metadata must list itself first.
        node = ir.MDValue(builder.module, [], name=str(len(builder.module.metadata)))
        node.operands = (node, hint)
        _, last_block = loop.index.incomings[-1]
        last_block.terminator.set_metadata("llvm.loop", node)

    return numba.void(step, numba.int64, state), generate


# Calls step(index, state) for each index below the count.
wide_loop: Callable[[Callable[[int, Any], None], int, Any], None] = intrinsic(_wide_loop)
