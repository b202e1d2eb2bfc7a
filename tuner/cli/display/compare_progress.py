"""What a comparison will cost, and how far it has come."""

import time
from collections.abc import Sequence
from datetime import timedelta

from studies.comparison.contest import Contest
from studies.comparison.forecast import RUN
from studies.comparison.measures import SAMPLE, SEARCH
from studies.comparison.results import Results
from studies.execution.executors import Executor
from tuner.cli.common import say
from tuner.cli.display.progress import Display

_MOST_NAMED = 6  # problems


class ComparisonProgress:
    """A callback for a comparison."""

    def __init__(self, display: Display, executor: Executor) -> None:
        self._display, self._executor = display, executor
        self._started: float | None = None
        self._idle: set[int] = set()  # instances that are complete from the start
        self._reported = 0

    def __call__(self, contest: Contest) -> None:
        if self._started is None:
            self._started = time.monotonic()
            self._announce(contest)
        display, forecast = self._display, contest.forecast
        state = _state(contest, self._executor.workers)
        for rivals in contest.finished[self._reported :]:
            self._reported += 1
            _report_failures(rivals, contest.comparison.runs)
            if id(rivals) not in self._idle:
                say(f"Finished {rivals[0].entry.instance}. {state}")
        display.runs, display.busy_seconds = forecast.done[RUN], forecast.busy_seconds
        if planned := forecast.planned.total():
            minutes = (time.monotonic() - self._started) // 60
            display.show("", state, forecast.done.total(), planned, minutes)

    def _announce(self, contest: Contest) -> None:
        comparison = contest.comparison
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
