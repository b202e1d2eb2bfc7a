"""Progress on standard error: bars in a terminal, and a line for each milestone in a log."""

import time
from datetime import timedelta
from typing import Self

from rich import progress as bars

from tuner.cli.common import console, say


class Display:
    """One row for each name. Whoever adds to `runs` and `busy_seconds` gets a closing line."""

    def __init__(self) -> None:
        self._bars = bars.Progress(
            bars.BarColumn(bar_width=12),
            bars.TextColumn("{task.description}", markup=False),
            console=console(stderr=True),
            refresh_per_second=4,
        )
        self._rows: dict[str, bars.TaskID] = {}
        self._milestones: dict[str, object] = {}
        self._first_results: dict[str, tuple[float, int]] = {}  # their time, and their count
        self._started = time.monotonic()
        self.runs, self.busy_seconds = 0, 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        if self._bars.live.is_started:
            self._bars.stop()
        if self.runs and failure is None:
            seconds = time.monotonic() - self._started
            busy = self.busy_seconds / seconds
            say(f"{self.runs:,} runs in {seconds:.1f} s, with {busy:.2f} workers busy on average.")

    def show(self, name: str, text: str, done: int, total: int, milestone: object) -> None:
        """A log gets the text when the row's milestone changes, which is 0 at first."""
        if self._bars.console.is_terminal:
            if name not in self._rows:
                self._rows[name] = self._bars.add_task(text)
                self._bars.start()
            self._bars.update(self._rows[name], description=text, completed=done, total=total)
        elif milestone != self._milestones.get(name, 0):
            say(text)
        self._milestones[name] = milestone

    def time_left(self, name: str, done: int, total: int) -> list[str]:
        """In words, if it is known. The time up to the first result is mostly start-up."""
        if not done:
            return []
        now = time.monotonic()
        since, first = self._first_results.setdefault(name, (now, done))
        if not first < done < total:
            return []
        seconds = (now - since) * (total - done) / (done - first)
        return [f"{timedelta(seconds=round(seconds))} left"]
