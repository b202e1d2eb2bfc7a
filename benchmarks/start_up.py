"""The first call against pycma, and `tuner --help` against its imports."""

import functools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import interleaved, row

LOSS = "loss = lambda x: max(1 - x[0], 10 * (x[0] - 1)) + x[1] ** 2"
PLAIN_EXAMPLE = f"""
import heuristics
{LOSS}
heuristics.minimize(loss, [(-2, 2), (-2, 2)], radius=0.2, rng=0)
"""
# As many evaluations: 4,500 for designs, each the worst of 20 neighbours, and 500 for the answer.
WITH_PYCMA = f"""
import cma, numpy as np
{LOSS}
rng = np.random.default_rng(0)
def worst(x, count=20):
    normal = rng.standard_normal((count, 2))
    lengths = 0.2 * np.sqrt(rng.random(count)) / np.linalg.norm(normal, axis=1)
    return max(map(loss, x + normal * lengths[:, None]))
strategy = cma.CMAEvolutionStrategy([0, 0], 1, dict(bounds=[-2, 2], seed=1, verbose=-9))
for _ in range(4500 // (20 * strategy.popsize)):
    designs = strategy.ask()
    strategy.tell(designs, [worst(x) for x in designs])
worst(strategy.result.xfavorite, 500)
"""


def python(*arguments: str, **environment: str) -> None:
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)


def first_call(program: str, _: int) -> None:
    with tempfile.TemporaryDirectory() as cache:
        python("-c", program, NUMBA_CACHE_DIR=cache)


def main() -> None:
    readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    programs = {
        "a plain problem": PLAIN_EXAMPLE,
        "the README's": readme.split("```python")[1].split("```")[0],
    }
    calls = (functools.partial(first_call, program) for program in programs.values())
    *times, pycma = interleaved(7, *calls, lambda _: python("-c", WITH_PYCMA))
    for name, ours in zip(programs, times, strict=True):
        row(
            f"First call on {name}",
            f"{ours / pycma:.2f} × pycma ({ours:.1f} s against {pycma:.1f} s)",
        )
    helping, importing = interleaved(
        15,
        lambda _: python("-m", "tuner", "--help"),
        lambda _: python("-c", "import typer, rich.console"),
    )
    row("`tuner --help` against importing Typer and Rich", f"{helping / importing:.2f} ×")


if __name__ == "__main__":
    main()
