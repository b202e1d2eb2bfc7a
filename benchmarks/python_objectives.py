"""Our own time per call of a Python function, and what a second worker gains."""

import time

import numpy as np
from timing import interleaved, row

import heuristics

BOUNDS = [(-5, 5)] * 10


def cheap(x: np.ndarray) -> float:
    return x @ x


def cheap_rows(points: np.ndarray) -> np.ndarray:
    return np.vecdot(points, points)


def slow(x: np.ndarray) -> float:
    """Keeps a core and the interpreter busy, so that threads would gain nothing."""
    end = time.thread_time() + 0.05
    while time.thread_time() < end:
        pass
    return x @ x


def solve(fun: object, seed: int, **options: int) -> object:
    return heuristics.minimize(fun, BOUNDS, 0.5, method="rpso-leh", rng=seed, verify=0, **options)


def main() -> None:
    points = list(solve(cheap, 0).history.points)
    run, calls, batched = interleaved(
        15,
        lambda seed: solve(cheap, seed),
        lambda _: [*map(cheap, points)],
        lambda seed: solve(cheap_rows, seed, vectorized=True),
    )
    row("Our time per call", f"{(run - calls) / len(points) * 1e6:.1f} µs", "target: under 10")
    row("A whole run, against its calls alone", f"{run / calls:.1f} ×")
    row("A whole run with a vectorised function, against a plain one", f"{batched / run:.1f} ×")
    one, two = interleaved(
        1,
        lambda seed: solve(slow, seed, budget=500),
        lambda seed: solve(slow, seed, budget=500, workers=2),
    )
    row("Two workers against one, 500 calls of 50 ms", f"{one / two:.2f} ×", "target: 1.7")


if __name__ == "__main__":
    main()
