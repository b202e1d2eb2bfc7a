"""The explanation of one study, as a job for the workers and as words."""

from collections.abc import Callable
from typing import Any

import numpy as np

from problems import InputError
from problems.inputs.names import listed
from studies.execution.coordinator import Job
from studies.runs.work import Value
from tuner.errors import TuningError
from tuner.explanation.effects import Landscape
from tuner.explanation.path import Leg, affordable, legs_between
from tuner.explanation.shares import Shares, shares_of
from tuner.storage.outcome_log import EXPLANATION
from tuner.study import finalists, stages
from tuner.study.record import StudyRecord
from tuner.study.stages import Progress, Tally


class Explanation:
    def __init__(self, record: StudyRecord) -> None:
        if record.result is None:
            raise InputError(
                f"The study {record.name} is unfinished. Run its `tuner tune` command again first."
            )
        self.record, self.task, self.result = record, record.task, record.result
        trials, self._start = record.trials(), self.result.tuned | self.result.shipped
        self._scale, landscape = finalists.scale_of(self.task, trials), Landscape(self.task, trials)
        self.effects = landscape.effects(self.result.tuned)
        legs = legs_between(self.task, self._start, self.result.tuned, landscape)
        self._legs, self._count = affordable(self.task, legs) if legs else (list[Leg](), 0)
        self.shares, self.caveats = Shares([]), list[str]()

    def steps(self, on_progress: Callable[[Progress], None]) -> Job:
        if not self._legs:
            return
        sets, problems = [self._start, *(leg.reached for leg in self._legs)], self.task.problems
        progress = Progress(self.record.name, len(sets) * len(problems) * self._count)
        (tally := Tally(progress, on_progress)).enter("walking from the shipped set to the winner")
        measured = yield from stages.measure(
            self.record, self.result.generations, EXPLANATION, sets, problems, self._count, tally
        )
        values, works = measured.values, np.isfinite(measured.values)
        if not works.all():
            cause = next(filter(None, measured.errors))
            if not works.any(axis=(0, 2)).all():
                raise TuningError(f"Every run on a problem failed: {cause}")
            worst = np.where(works, values, -np.inf).max(axis=(0, 2), keepdims=True)
            values = np.where(works, values, worst)
            self.caveats.append(
                f"{np.count_nonzero(~works)} runs failed, and count as the worst that did not. "
                f"The first: {cause}"
            )
        self.shares = shares_of(self._legs, values, self._scale)

    @property
    def sentences(self) -> list[str]:
        shares, challenger = self.shares, self.result.challenger
        if not shares.steps:
            return ["The winner has the shipped values, so there is nothing to explain."]
        sentences = []
        if challenger is not None:
            sentences.append(
                f"The study kept the shipped set, so this explains its best other set, trial "
                f"{challenger.trial}."
            )
        sentences.append(
            f"In {shares.runs:,} fresh runs, the score "
            f"{'falls' if shares.gain >= 0 else 'rises'} by {abs(shares.gain):.3g} "
            f"± {shares.error:.2g}. Each ± is a standard error."
        )
        earners = [one.parameter for one in shares.steps if one.is_clear and one.gain > 0]
        if not shares.is_clear:
            sentences.append(
                "That is no clear gain, so the shares mean little. A study with more --effort "
                "also pays for more of these runs."
            )
        elif earners:
            rest = " The other steps may be chance." * (len(earners) < len(shares.steps))
            sentences.append(f"A clear part of that comes from {listed(earners)}.{rest}")
        else:
            sentences.append("No single step stands out from chance.")
        if together := shares.steps[-1].together:
            sentences.append(
                f"The study is too small to tell {listed(list(together))} apart, so they change "
                "at once and have equal shares."
            )
        return sentences + self.caveats

    def document(self) -> dict[str, Any]:
        result, shares = self.result, self.shares
        return {
            "study": self.record.name,
            "trial": (result.challenger or result).trial,
            "exported": result.challenger is None,
            "steps": [step.document() for step in shares.steps],
            "gain": shares.gain,
            "gain_error": shares.error,
            "runs": shares.runs,
            "problems": result.validation.model_dump()["problems"],
            "message": " ".join(self.sentences),
        }


def written(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.4g}" if isinstance(value, float) else str(value)
