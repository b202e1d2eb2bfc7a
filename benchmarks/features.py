"""Each feature through Python and the command line, cold and warm, on a small and a large input.

A cold call has no cached machine code. A large input is ten times the usual size.
`python features.py [FEATURE ...]` times only those named.
"""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from timing import row, seconds

EXAMPLES = Path(__file__).parents[1] / "examples"
BRACKET, STACK = EXAMPLES / "bracket/bracket.toml", EXAMPLES / "stack/yield.toml"
PARTS = "housing", "bearing", "spacer", "gear", "cover"
AT = {f"{part}_tolerance": 0.06 for part in PARTS}
# Prints the time of its first call, with the imports, and then of a small and a large one.
PROGRAM = """
import time, uuid
started = time.perf_counter()
import heuristics, problems, tuner
for size in {sizes}:
    {call}
    print(time.perf_counter() - started)
    started = time.perf_counter()
"""


class Feature(NamedTuple):
    """`{size}` in the command, and `size` in the call, stand for each of the two sizes."""

    unit: str
    sizes: tuple[int, int]
    command: str
    call: str = ""
    preparation: str = ""  # a command that is not timed


TUNE = "tune rpso --dimension 5 --budget 500 --sampler model --effort {size} --storage {name}.db"
COMPARE = "compare rpso res --problem sphere --dimension 5 --runs {size} --storage {name}.db"
COMPARE += " --output {name}"
FEATURES = {
    "solve a benchmark": Feature(
        "evaluations",
        (5000, 50_000),
        "solve pickelhaube --dimension 10 --budget {size}",
        "heuristics.minimize(problems.benchmark('pickelhaube', 10), budget=size, rng=0)",
    ),
    "solve a design": Feature(
        "evaluations",
        (200, 2000),
        f"solve {BRACKET} --budget {{size}} --plot sheet.html",
        f"heuristics.minimize(problems.load('{BRACKET}'), budget=size, rng=0)",
    ),
    "solve for a yield": Feature(
        "evaluations",
        (600, 6000),
        f"solve {STACK} --budget {{size}} --plot sheet.html",
        f"heuristics.minimize(problems.load('{STACK}'), budget=size, rng=0)",
    ),
    "estimate a yield": Feature(
        "evaluations",
        (200, 2000),
        f"worst-case {STACK} --evaluations {{size}} --at " + ",".join(f"{k}=0.06" for k in AT),
        f"problems.worst_case(problems.load('{STACK}'), {AT}, evaluations=size, rng=0)",
    ),
    "find a worst case": Feature(
        "evaluations",
        (50_000, 500_000),
        "worst-case sphere --at 20,20,20 --evaluations {size}",
        "problems.worst_case(problems.benchmark('sphere', 3), [20] * 3, evaluations=size, rng=0)",
    ),
    "tune": Feature(
        "runs",
        (400, 4000),
        TUNE,
        "tuner.tune('rpso', 5, budget=500, sampler='model', effort=size, name=uuid.uuid4().hex)",
    ),
    "explain": Feature(
        "runs", (400, 4000), "explain --storage {name}.db --plot why.html", preparation=TUNE
    ),
    "export": Feature("runs", (400, 4000), "export --storage {name}.db", preparation=TUNE),
    "compare": Feature("runs", (20, 200), COMPARE),
    "report": Feature(
        "runs", (20, 200), "report {name}/scores.json.gz --output report", preparation=COMPARE
    ),
}


def python(*arguments: str, **environment: str) -> str:
    command = [sys.executable, *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return done.stdout


def on_the_command_line(feature: Feature) -> list[float]:
    """A cold call, a warm one on the same cache, and a large one."""
    times, (small, large) = [], feature.sizes
    with tempfile.TemporaryDirectory() as cache:
        for name, size in (("first", small), ("second", small), ("large", large)):
            # What an earlier feature has stored under the same name needs no preparing.
            values = {"size": size, "name": f"{name}-{size}"}
            if feature.preparation:
                python("-m", "tuner", *shlex.split(feature.preparation.format(**values)))
            words = "-m", "tuner", *shlex.split(feature.command.format(**values))
            times.append(seconds(lambda words=words: python(*words, NUMBA_CACHE_DIR=cache)))
    return times


def in_python(feature: Feature) -> list[float]:
    small, large = feature.sizes
    program = PROGRAM.format(sizes=(small, small, large), call=feature.call)
    with tempfile.TemporaryDirectory() as cache:
        return list(map(float, python("-c", program, NUMBA_CACHE_DIR=cache).split()))


def main() -> None:
    row("Feature", "Small and large", "Command: cold, warm, large", "Python: cold, warm, large")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or FEATURES:
            feature = FEATURES[name]
            times = on_the_command_line(feature), in_python(feature) if feature.call else []
            cells = (", ".join(f"{one:.1f}" for one in part) for part in times)
            row(name, "{:,} and {:,} {}".format(*feature.sizes, feature.unit), *cells)


if __name__ == "__main__":
    main()
