import subprocess
import sys

PROGRAM = """
import heuristics, problems
from heuristics.res import pool, probing, retreat, walk
from studies.runs.warm_up import warm_up

warm_up("res", problems.benchmark("sphere", 2))
kernels = walk.advance, pool.harden, retreat.back_away, probing._probe
print(*(len(kernel.dispatcher.signatures) for kernel in kernels))
for name in "sphere", "heaviside-sphere":
    heuristics.minimize(problems.benchmark(name, 5), method="res", rng=0)
print(*(len(kernel.dispatcher.signatures) for kernel in kernels))
"""


def test_no_stage_of_res_is_left_to_compile_during_a_timed_run():
    printed = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert printed.stdout.splitlines() == ["1 1 1 1"] * 2, printed.stderr
