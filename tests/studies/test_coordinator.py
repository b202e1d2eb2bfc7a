import math
import pickle
from contextlib import closing
from dataclasses import replace

import pytest

import heuristics
import problems
from studies.coordinator import Batch, chunks, coordinate
from studies.executors import ThreadExecutor
from studies.runs import Run, perform
from studies.seeds import derive_seed

RUN = Run("rpso", {"particles": 4}, "sphere", 2, 100, 0, "sample", 50)


def test_a_run_is_a_minimisation_and_then_a_worst_case():
    problem = problems.benchmark("sphere", 2)
    answer = heuristics.minimize(
        problem, method="rpso", budget=100, parameters={"particles": 4}, rng=0
    )
    worst = problems.worst_case(
        problem, answer.x, method="sample", evaluations=50, rng=derive_seed(0, "score")
    )
    (outcome,) = perform([pickle.loads(pickle.dumps(RUN))])
    assert (outcome.value, outcome.error) == (worst.value, None)


def test_a_failed_run_names_its_cause_and_spares_the_next():
    failed, fine = perform([replace(RUN, parameters={"particles": -1}), RUN])
    assert failed.value == math.inf
    assert "particles" in failed.error
    assert math.isfinite(fine.value)


@pytest.mark.parametrize("count", [0, 1, 13, 400])
@pytest.mark.parametrize("workers", [1, 2, 64])
def test_chunks_cover_a_batch_once(count, workers):
    items = list(range(count))
    assert [item for chunk in chunks(count, workers) for item in items[chunk]] == items


def test_jobs_run_side_by_side_and_get_their_own_outcomes_in_order():
    events, received = [], {}

    def runs(first):
        return [replace(RUN, seed=seed) for seed in range(first, first + 40)]

    def job(first):
        assert (yield Batch([])) == []
        outcomes = yield Batch(runs(first), meanwhile=lambda: events.append("write"))
        events.append("done")
        received[first] = [outcome.value for outcome in outcomes]

    with closing(ThreadExecutor(3)) as executor:
        coordinate([job(0), job(100)], executor)
    assert events == ["write", "write", "done", "done"]
    assert received == {n: [outcome.value for outcome in perform(runs(n))] for n in (0, 100)}
