"""The two measures of a comparison, and the work of scoring answers by one of them."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult

from problems.arrays import Floats
from problems.statement.design import specification_of
from problems.verification.estimate import score
from problems.verification.scoring import sampled_worst_cases
from studies.runs.work import Outcome, ProblemSource, UnscoredRun, name_of, opened

SAMPLE, SEARCH = "sample", "search"


@dataclass(frozen=True)
class Measure:
    method: str
    evaluations: int


@dataclass(frozen=True)
class Scoring:
    """Its outcome has a score for each design, which does not depend on the other designs."""

    problem: ProblemSource
    designs: Floats
    measure: Measure
    seed: int

    @property
    def problem_name(self) -> str:
        return name_of(self.problem)

    @property
    def kind(self) -> Hashable:
        return self.measure, self.problem_name, self.designs.shape

    @property
    def obeys_timeout(self) -> bool:
        """A user's model may hang. A benchmark cannot, and its groups outlast any run."""
        return not isinstance(self.problem, str)

    def carry_out(self) -> Outcome:
        started, evaluations = time.perf_counter(), self.measure.evaluations
        problem = opened(self.problem, self.designs.shape[1])
        method, violations = self.measure.method, []
        if method == SAMPLE and problem.is_plain:
            scores = sampled_worst_cases(problem, self.designs, evaluations, self.seed).tolist()
        else:
            found = [score(problem, x, method, evaluations, self.seed) for x in self.designs]
            scores = [specification_of(problem).in_own_sign(worst.value) for worst in found]
            violations = [worst.maxcv for worst in found]
        seconds = time.perf_counter() - started
        return Outcome(max(scores), seconds, None, scores, violations=violations)


@dataclass(frozen=True)
class InterimScoring:
    """Makes a run again, and scores the answer that it held at each checkpoint."""

    run: UnscoredRun
    checkpoints: Sequence[int]
    samples: int
    seed: int

    obeys_timeout = True

    @property
    def problem(self) -> ProblemSource:
        return self.run.problem

    @property
    def problem_name(self) -> str:
        return self.run.problem_name

    @property
    def kind(self) -> Hashable:
        return "interim", self.run.kind

    def carry_out(self) -> Outcome:
        started, held = time.perf_counter(), dict[int, Floats]()

        def note(state: OptimizeResult) -> None:
            for count in self.checkpoints:
                if state.nfev <= count or count not in held:
                    held[count] = state.x

        self.run.minimize(opened(self.run.problem, self.run.dimension), note)
        designs = np.array([held[count] for count in self.checkpoints])
        found = Scoring(self.run.problem, designs, Measure(SAMPLE, self.samples), self.seed)
        return replace(found.carry_out(), seconds=time.perf_counter() - started)
