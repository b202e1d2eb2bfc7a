"""What a finished run has to say, whatever the kind of its problem."""

import functools
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.core.ending import Ending
from heuristics.rtr.advice.multipliers import Multipliers
from heuristics.run.front import FrontDesign
from heuristics.run.prospects import STILL_GAINING, Prospects
from problems.arrays import Floats, Ints
from problems.evaluation.tables import Evaluations
from problems.statement.problem import Problem
from problems.statement.specification import ONLY_OUTPUT
from problems.verification.result import WorstCase
from problems.verification.verdict import Status

STOPPED = 1  # as the result's `status`, which is otherwise that of the verdict
# A search was still gaining if, in this last share of the run, its best fell by that share.
_LATE, _NOTABLE_GAIN = 0.3, 0.01


@dataclass(frozen=True, repr=False)
class RunHistory:
    """Every evaluation in order, and the path of the best design."""

    points: Floats
    values: Floats  # infinite where the evaluation failed
    best_rows: Ints  # where in `points` each new best design stands
    best_points: Floats
    best_values: Floats  # the worst value of its inner search

    def __repr__(self) -> str:
        return f"<{len(self.values):,} evaluations, {len(self.best_rows):,} improvements>"


@dataclass(frozen=True)
class Answer:
    """What a search ends with."""

    design: Floats
    nominal: Any  # a float, or with several objectives an array
    worst: WorstCase
    history: RunHistory
    examined: int  # designs
    ending: Ending
    explanation: str = ""  # of a verdict other than "holds", from all that the run has seen
    multipliers: Multipliers = field(default_factory=lambda: Multipliers({}, {}))
    prospects: Prospects = field(default_factory=Prospects)
    conflict: dict[str, float] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()  # sentences that follow the ending
    evaluations: Evaluations | None = None  # unless the history has all that there is to them
    front: Sequence[FrontDesign] = ()

    def remarked(self, sentence: str) -> "Answer":
        return replace(self, remarks=(*self.remarks, sentence))


def result_of(problem: Problem, answer: Answer, method: str, is_stopped: bool) -> OptimizeResult:
    worst, history = answer.worst, answer.history
    verdict = worst.verdict
    status = STOPPED if is_stopped else int(verdict.status)
    is_gaining = (
        answer.ending == Ending.SPENT
        and status == Status.HOLDS
        and not (answer.front or worst.coverage.fitted)
        and _was_gaining(history)
    )
    prospects = answer.prospects
    if not prospects.advice and is_gaining:
        prospects = Prospects(False, None, None, True, STILL_GAINING)
    ending = " ".join(filter(None, [answer.ending, *answer.remarks, prospects.advice]))
    # The ending of a plain problem already tells of any failure.
    reason = answer.explanation or verdict.reason * (verdict.status is not Status.FAILED)
    sentences = [reason, verdict.evidence, ending]
    result = scipy_result(
        x=answer.design,
        design=problem.named(answer.design),
        method="rtr" if worst.coverage.fitted else method,
        fun=worst.value,
        worst_point=worst.point,
        nominal=answer.nominal,
        outputs=worst.outputs,
        maxcv=worst.maxcv,
        nfev=len(history.values),
        nit=max(1, answer.examined),
        nfail=int(np.isinf(history.values).sum()),
        success=status == Status.HOLDS,
        holds=worst.holds,
        status=status,
        message="The callback stopped the run."
        if is_stopped
        else " ".join(filter(None, sentences)),
        verdict=verdict,
        ending=ending,
        warnings=list(worst.warnings),
        failure=worst.failure,
        unseen=list(worst.unseen),
        unseen_count=worst.unseen_count,
        confidence=worst.confidence,
        multipliers=answer.multipliers.limits,
        tolerance_multipliers=answer.multipliers.tolerances,
        front=list(answer.front),
        estimated_yield=worst.estimated_yield,
        yield_interval=worst.yield_interval,
        conflict=answer.conflict,
        **asdict(prospects),
        history=history,
    )
    evaluations = answer.evaluations
    if evaluations is None:
        values = np.where(np.isinf(history.values), np.nan, history.values)
        evaluations = Evaluations(problem.variables, history.points, {ONLY_OUTPUT: values})
    vars(result).update(worst=worst, evaluations=evaluations)  # none of the keys that users see
    return result


class Result(OptimizeResult):
    """A dict with SciPy's keys and ours. `worst` has the verdict, and all that it rests on."""

    worst: WorstCase
    evaluations: Evaluations

    @functools.cached_property
    def table(self) -> list[dict[str, Any]]:
        """Every evaluation. It is made on first use, since a run may have millions."""
        return self.evaluations.rows()

    def __missing__(self, key: str) -> Any:
        if key != "table":
            raise KeyError(key)
        return self.table

    def __repr__(self) -> str:
        """SciPy cannot print an empty dict."""
        shown = OptimizeResult()
        shown.update(
            {key: "{}" if isinstance(one, dict) and not one else one for key, one in self.items()}
        )
        return repr(shown)


def scipy_result(**fields: Any) -> OptimizeResult:
    result = Result()
    result.update(fields)
    return result


def _was_gaining(history: RunHistory) -> bool:
    values = history.best_values
    earlier = values[history.best_rows < (1 - _LATE) * len(history.values)]
    if len(earlier) == 0:
        return len(values) > 0
    before, now = float(earlier[-1]), float(values[-1])
    return abs(before - now) > _NOTABLE_GAIN * abs(now)
