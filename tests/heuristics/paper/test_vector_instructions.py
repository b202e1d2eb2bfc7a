import re

import numba
import numpy as np
import pytest

import problems
from heuristics.core.gate import new_gate
from heuristics.paper import history, profiles
from problems.statement.problem import region_of

# Packed single-precision arithmetic on x86, and on ARM.
PACKED = re.compile(r"(?:fmadd\d+|mul|min)ps\b|(?:fmla|fmul|fmin\w*|fcmgt)(?:\.4s|\s+v\d+\.4s)")
GATE = new_gate(region_of(problems.benchmark("sphere", 4)), 32)
TABLE, ROWS = np.zeros((4, 32), dtype=np.float32), np.zeros(1, dtype=np.int64)
ROW = TABLE[0]


@pytest.mark.parametrize(
    ("loop", "arguments"),
    [
        (history.neighbours, (history.new_history(GATE), GATE, np.zeros(4), 0.0, 1)),
        (profiles.fill, (TABLE, ROW, TABLE, TABLE, 0)),
        (profiles.smallest, (ROW, 0)),
        (profiles.inherit, (ROW, (ROW, ROW), TABLE, ROWS, ROW, 0, 0.0)),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_the_distance_loops_compile_to_vector_instructions(loop, arguments):
    dispatcher = numba.njit(loop)
    signature = tuple(map(numba.typeof, arguments))
    dispatcher.compile(signature)
    assert len(PACKED.findall(dispatcher.inspect_asm(signature))) >= 2
