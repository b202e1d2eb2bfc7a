"""One run's progress on standard error: a bar in a terminal, and a line per tenth in a log."""

import math
from typing import Any, Self

from rich import progress as bars

from tuner.cli.common import console, say


class RunProgress:
    """A callback for `heuristics.minimize`."""

    def __init__(self, budget: int, has_limits: bool, aim: str) -> None:
        output = console(stderr=True)
        self._budget, self._live, self._tenths = budget, output.is_terminal, 0
        self._has_limits, self._aim = has_limits, aim
        self._bars = bars.Progress(
            bars.BarColumn(bar_width=20),
            bars.TextColumn("{task.description}", markup=False),
            bars.TimeRemainingColumn(),
            console=output,
            refresh_per_second=4,
        )
        self._bar = self._bars.add_task("", total=budget)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        if self._live:
            self._bars.stop()

    def __call__(self, state: Any) -> None:
        tenths = 10 * state.nfev // self._budget
        if self._live:
            self._bars.update(self._bar, completed=state.nfev, description=self._describe(state))
            self._bars.start()
        elif tenths > self._tenths:
            say(self._describe(state))
        self._tenths = tenths

    def _describe(self, state: Any) -> str:
        parts = [f"{state.nfev:,} of {self._budget:,} evaluations"]
        if state.nfail:
            parts.append(f"{state.nfail:,} failed")
        if self._aim and math.isfinite(state.fun):
            parts.append(f"best {self._aim} so far {state.fun:.6g}")
        if self._has_limits:
            parts.append("the limits hold" if state.holds else "the limits do not hold yet")
        return ", ".join(parts)
