"""What a finished run has to say, whatever the kind of its problem."""

from dataclasses import asdict, dataclass, field
from typing import Any

from scipy.optimize import OptimizeResult

from heuristics.core.heuristic import SPENT, STILL_GAINING
from heuristics.run.prospects import Prospects
from problems.native.compilation import Floats, Ints
from problems.worst.verdict import WorstCase

# The result's `status`.
SUCCEEDED, STOPPED, FAILED_NEARBY, LIMIT_BROKEN, UNVERIFIED = range(5)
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
    nominal: float
    worst: WorstCase
    history: RunHistory
    examined: int  # designs
    ending: str  # why the search ended
    verdict: str = ""
    multipliers: dict[str, float] = field(default_factory=dict)
    prospects: Prospects = field(default_factory=Prospects)

    @property
    def status(self) -> int:
        worst = self.worst
        if not abs(worst.value) < float("inf"):
            return FAILED_NEARBY
        return LIMIT_BROKEN if worst.maxcv else SUCCEEDED if worst.is_verified else UNVERIFIED


def result_of(answer: Answer, is_stopped: bool) -> OptimizeResult:
    worst, history = answer.worst, answer.history
    status = STOPPED if is_stopped else answer.status
    is_gaining = answer.ending == SPENT and status == SUCCEEDED and _was_gaining(history)
    prospects = answer.prospects
    if not prospects.advice and is_gaining:
        prospects = Prospects(False, None, None, True, STILL_GAINING)
    sentences = [answer.verdict, answer.ending, prospects.advice]
    return scipy_result(
        x=answer.design,
        fun=worst.value,
        worst_point=worst.point,
        nominal=answer.nominal,
        outputs=worst.outputs,
        maxcv=worst.maxcv,
        nfev=len(history.values),
        nit=max(1, answer.examined),
        nfail=int((abs(history.values) == float("inf")).sum()),
        success=status == SUCCEEDED,
        status=status,
        message="The callback stopped the run."
        if is_stopped
        else " ".join(filter(None, sentences)),
        warnings=list(worst.warnings),
        failure=worst.failure,
        unseen=list(worst.unseen),
        unseen_count=worst.unseen_count,
        confidence=worst.confidence,
        multipliers=answer.multipliers,
        **asdict(prospects),
        history=history,
    )


class Result(OptimizeResult):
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
