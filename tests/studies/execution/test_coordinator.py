import math
import pickle
import threading
from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace

import pytest

import heuristics
import problems
from studies.execution.coordinator import Batch, coordinate
from studies.execution.executors import open_executor
from studies.execution.pace import Pace
from studies.runs.seeds import derive_seed
from studies.runs.work import Outcome, Run, perform

RUN = Run("rpso", {"particles": 4}, "sphere", 2, 100, 0, "sample", 50)


def test_a_run_is_a_minimisation_and_then_a_worst_case():
    problem = problems.benchmark("sphere", 2)
    answer = heuristics.minimize(
        problem, method="rpso", budget=100, parameters={"particles": 4}, rng=0
    )
    worst = problems.worst_case(
        problem, answer.x, method="sample", evaluations=50, rng=derive_seed(0, "score")
    )
    outcome = perform(pickle.loads(pickle.dumps(RUN)))
    assert (outcome.value, outcome.error) == (worst.value, None)


def test_a_failed_run_names_its_cause_and_spares_the_next():
    failed, fine = map(perform, [replace(RUN, parameters={"particles": -1}), RUN])
    assert failed.value == math.inf
    assert "particles" in failed.error
    assert math.isfinite(fine.value)


def test_jobs_run_side_by_side_and_get_their_own_outcomes_in_order():
    events, received = [], {}

    def runs(first):
        return [replace(RUN, seed=seed) for seed in range(first, first + 40)]

    def job(first):
        assert (yield Batch([])) == []
        outcomes = yield Batch(runs(first), meanwhile=lambda: events.append("write"))
        events.append("done")
        received[first] = [outcome.value for outcome in outcomes]

    with closing(open_executor(workers=3)) as executor:
        coordinate([job(0), job(100)], executor)
    assert events == ["write", "write", "done", "done"]
    assert received == {n: [outcome.value for outcome in map(perform, runs(n))] for n in (0, 100)}


class Immediate:
    """Answers each run with its seed, and at most `most` runs of a chunk."""

    def __init__(self, workers, seconds, most=None):
        self.workers, self.sizes, self._seconds, self._most = workers, [], seconds, most

    def submit(self, runs):
        self.sizes.append(len(runs))
        future = Future()
        future.set_result([Outcome(run.seed, self._seconds) for run in runs[: self._most]])
        return future


def seeds_seen(count, executor):
    seen = []

    def job():
        runs = [replace(RUN, seed=seed) for seed in range(count)]
        outcomes = yield Batch(runs, on_outcomes=lambda at, some: seen.extend(enumerate(some, at)))
        assert [outcome.value for outcome in outcomes] == list(range(count))

    coordinate([job()], executor)
    return sorted((index, outcome.value) for index, outcome in seen)


@pytest.mark.parametrize("count", [0, 1, 13, 400])
@pytest.mark.parametrize(("workers", "most"), [(1, None), (2, 3), (64, None)])
def test_each_outcome_arrives_once_with_its_index(count, workers, most):
    assert seeds_seen(count, Immediate(workers, 0.001, most)) == [(n, n) for n in range(count)]


@pytest.mark.parametrize(("seconds", "largest"), [(60, 1), (0.12, 4), (0.011, 45)])
def test_a_chunk_holds_half_a_second_of_work_or_one_run(seconds, largest):
    executor = Immediate(2, seconds)
    seeds_seen(1000, executor)
    assert (executor.sizes[0], max(executor.sizes), executor.sizes[-1]) == (1, largest, 1)


def test_a_slow_problem_does_not_hide_among_quick_ones():
    pace, slow = Pace(), replace(RUN, problem="ackley")
    pace.record([RUN, slow], [Outcome(0, 0.001), Outcome(0, 60)])
    assert pace.chunk_size([RUN, RUN, slow, RUN], backlog=1000, workers=1) == 2


def test_workers_go_on_while_a_job_writes():
    executor, all_sent = Immediate(1, 60), threading.Event()
    submit = executor.submit

    def counted(runs):
        if runs[-1].seed == 19:
            all_sent.set()
        return submit(runs)

    def job():
        yield Batch(
            [replace(RUN, seed=n) for n in range(20)], lambda: sent.append(all_sent.wait(60))
        )

    executor.submit, sent = counted, []
    coordinate([job()], executor)
    assert sent == [True]
