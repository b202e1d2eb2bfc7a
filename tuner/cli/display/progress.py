"""Progress on standard error: bars in a terminal, and a line per stage in a log."""

import time
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

from rich import progress as bars

from tuner.cli.common import console, say
from tuner.study.stages import Progress


def progress_bars() -> bars.Progress:
    return bars.Progress(
        bars.BarColumn(bar_width=12),
        bars.TextColumn("{task.description}", markup=False),
        console=console(stderr=True),
        refresh_per_second=4,
    )


def say_effort(runs: int, seconds: float, busy_seconds: float) -> None:
    busy = busy_seconds / seconds
    say(f"{runs:,} runs in {seconds:.1f} s, with {busy:.2f} workers busy on average.")


@dataclass
class _Row:
    bar: bars.TaskID
    progress: Progress
    stage: str = ""
    # The time and the count at the first outcome: compiling, before it, says nothing of the pace.
    first_outcome: tuple[float, int] | None = None

    def time_left(self) -> timedelta | None:
        done, now = self.progress.runs_done, time.monotonic()
        if self.first_outcome is None and done:
            self.first_outcome = (now, done)
        if self.first_outcome is None or done == self.first_outcome[1]:
            return None
        pace = (now - self.first_outcome[0]) / (done - self.first_outcome[1])
        return timedelta(seconds=round(pace * (self.progress.runs_planned - done)))

    def describe(self) -> str:
        progress, left = self.progress, self.time_left()
        parts = [progress.stage]
        if progress.best_score is not None:
            parts.append(f"best score {progress.best_score:.3f}")
        if left is not None and progress.runs_done < progress.runs_planned:
            parts.append(f"{left} left")
        return f"{progress.study}: {', '.join(parts)}"


class ProgressDisplay:
    def __init__(self) -> None:
        self._bars = progress_bars()
        self._live = self._bars.console.is_terminal
        self._rows: dict[str, _Row] = {}
        self._started = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        if self._live and self._rows:
            self._bars.stop()
        runs = sum(row.progress.runs_done for row in self._rows.values())
        if runs and failure is None:
            busy = sum(row.progress.run_seconds for row in self._rows.values())
            say_effort(runs, time.monotonic() - self._started, busy)

    def update(self, progress: Progress) -> None:
        if progress.study not in self._rows:
            self._rows[progress.study] = _Row(self._bars.add_task(progress.study), progress)
            if self._live:
                self._bars.start()
        row = self._rows[progress.study]
        text = row.describe()
        if self._live:
            done, total = progress.runs_done, progress.runs_planned
            self._bars.update(row.bar, description=text, completed=done, total=total)
        elif row.stage != progress.stage:
            say(text)
        row.stage = progress.stage
