"""A comparison's progress on standard error: a line per instance, and a bar in a terminal."""

import time
from collections.abc import Sequence
from datetime import timedelta
from typing import Self

from studies.comparison.contest import Contest
from studies.comparison.forecast import RUN, Forecast
from studies.comparison.measures import SAMPLE, SEARCH
from studies.comparison.results import Results
from studies.execution.executors import Executor
from tuner.cli.common import say
from tuner.cli.display.progress import progress_bars, say_effort

_SECONDS_BETWEEN_LINES = 60.0
_MOST_NAMED = 6  # problems


class ComparisonDisplay:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._bars = progress_bars()
        self._bar = self._bars.add_task("")
        self._is_live = self._bars.console.is_terminal
        self._forecast: Forecast | None = None
        self._idle: set[int] = set()  # instances that are complete from the start
        self._reported = 0
        self._started = self._last_line = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        if self._bars.live.is_started:
            self._bars.stop()
        forecast = self._forecast
        if forecast is not None and forecast.done[RUN] and failure is None:
            say_effort(forecast.done[RUN], time.monotonic() - self._started, forecast.busy_seconds)

    def update(self, contest: Contest) -> None:
        if self._forecast is None:
            self._start(contest)
        state = _state(contest, self._executor.workers)
        for rivals in contest.finished[self._reported :]:
            self._reported += 1
            _report_failures(rivals, contest.comparison.runs)
            if id(rivals) not in self._idle:
                self._line(f"Finished {rivals[0].entry.instance}. {state}")
        if self._is_live:
            done, planned = contest.forecast.done.total(), contest.forecast.planned.total()
            self._bars.update(self._bar, description=state, completed=done, total=planned)
        elif time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            self._line(state)

    def _start(self, contest: Contest) -> None:
        self._forecast, comparison = contest.forecast, contest.comparison
        planned, runs = contest.forecast.planned, sum(map(len, contest.results)) * comparison.runs
        say(
            f"{runs - planned[RUN]:,} of {runs:,} runs are stored. To do: {planned[RUN]:,} runs, "
            f"{planned[SAMPLE]:,} sampled scores and {planned[SEARCH]:,} searched scores."
        )
        costs = []
        for rivals in contest.results:
            instance, left = rivals[0].entry.instance, contest.steps_left(rivals)
            cost = (
                left[RUN] * comparison.budget
                + left[SAMPLE] * comparison.sampled.evaluations
                + left[SEARCH] * comparison.searched.evaluations
            )
            interim = comparison.budget + sum(one.evaluations for one in comparison.interim)
            if not (cost := cost + len(contest.untraced(rivals)) * interim):
                self._idle.add(id(rivals))
            elif not isinstance(instance.problem, str):
                costs.append((instance.name, cost))
        if len(costs) > _MOST_NAMED:
            costs = [(f"your {len(costs):,} problems", sum(cost for _, cost in costs))]
        for name, cost in costs:
            say(f"This will evaluate {name} up to {cost:,} times.")
        if self._is_live and planned.total():
            self._bars.start()

    def _line(self, text: str) -> None:
        say(text)
        self._last_line = time.monotonic()


def _state(contest: Contest, workers: int) -> str:
    forecast, seconds = contest.forecast, round(contest.forecast.seconds_left(workers))
    state = (
        f"{len(contest.finished)} of {len(contest.results)} instances, "
        f"{forecast.done[RUN]:,} of {forecast.planned[RUN]:,} runs"
    )
    if not seconds:
        return f"{state}."
    bound = "about" if forecast.is_complete else "over"
    return f"{state}, {bound} {timedelta(seconds=seconds)} left."


def _report_failures(rivals: Sequence[Results], runs: int) -> None:
    for results in rivals:
        if errors := results.errors:
            say(
                f"Warning: {len(errors):,} of {runs:,} runs of {results.entry.name} on "
                f"{results.entry.instance} failed, and score infinity. The same command tries "
                f"them again. The first cause: {errors[min(errors)]}"
            )
