"""Time and memory at ten times the budget, and at ten times the dimension."""

import functools
import tracemalloc

from runs import SETS, run
from timing import interleaved, row


def bytes_per_coordinate(method: str, dimension: int, budget: int) -> float:
    tracemalloc.start()  # sees everything, since kernels allocate nothing
    run(method, dimension, 0, budget)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / (budget * dimension)


def growth(method: str, small: tuple[int, int], large: tuple[int, int]) -> str:
    def timed(size: tuple[int, int]) -> functools.partial:
        return functools.partial(run, method, size[0], budget=size[1])

    before, after = interleaved(1 if method == "leh" else 5, timed(small), timed(large))
    return f"{after / before:.1f} ×"


def main() -> None:
    row("Heuristic", "Budget 5,000 to 50,000 (target: 20 ×)", "100 to 1,000 variables")
    for method in SETS:
        run(method, 2, 0)
        budget = growth(method, (30, 5000), (30, 50_000))
        row(f"`{method}`", budget, growth(method, (100, 5000), (1000, 5000)))
    row("Variables", "Budget", "Peak bytes per coordinate, rpso-leh-dd")
    for size in ((100, 5000), (100, 50_000), (1000, 5000)):
        row(*size, f"{bytes_per_coordinate('rpso-leh-dd', *size):.1f}")


if __name__ == "__main__":
    main()
