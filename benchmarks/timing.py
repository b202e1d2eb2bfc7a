"""Timing side by side: candidates take turns, so that a slow spell hits them all."""

import statistics
import time
from collections.abc import Callable


def seconds(action: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started


def interleaved(rounds: int, *actions: Callable[[int], object]) -> list[float]:
    """The median seconds of each action, which is given the round as its seed."""
    times = [[seconds(action, seed) for action in actions] for seed in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
