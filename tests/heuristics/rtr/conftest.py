import numpy as np
import pytest

import problems
from heuristics.core.heuristic import DesignRun
from heuristics.core.incumbents import Incumbents
from heuristics.rtr.search import RTR
from heuristics.rtr.surrogate.training_set import TrainingSet
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.record import Record
from problems.verification.measures import measure_for


@pytest.fixture
def prepared():
    """A run and its training set, with so many evaluations at random points."""

    def prepare(model, variables, count, budget=2000, seed=0, **keys):
        problem, rng = problems.define(model, variables, **keys), np.random.default_rng(seed)
        record = Record(problem, Evaluator(problem), budget)
        space, incumbents = (
            record.space,
            Incumbents(measure_for(problem)(record), rng, 1, looks_early=False),
        )
        designs = rng.uniform(space.lower, space.upper, (count, len(space.lower)))
        record.evaluate(space.place(designs, rng.uniform(-1, 1, (count, len(space.uncertain)))))
        return DesignRun(record, incumbents, rng, RTR.defaults(), 1), TrainingSet(record, 12)

    with np.errstate(all="ignore"):
        yield prepare
