"""The explanation of one study, as a job for the workers and as words."""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

import numpy as np

from problems import InputError
from problems.names import listed
from studies.execution.coordinator import Batch, Job
from studies.runs.work import Outcome, Value
from tuner.errors import TuningError
from tuner.explanation.path import Values, affordable, joined, legs_between, single_changes
from tuner.explanation.shares import Shares, shares_of
from tuner.samplers.scale import Scale
from tuner.storage.outcome_log import EXPLANATION
from tuner.study import stages
from tuner.study.note import note_shares
from tuner.study.record import StudyRecord
from tuner.study.scores import Scoring
from tuner.study.stages import Measured, Progress, Tally
from tuner.study.validation import Sample


class Explanation:
    def __init__(self, record: StudyRecord) -> None:
        if record.result is None:
            raise InputError(
                f"The study {record.name} is unfinished. Run its `tuner tune` command again first."
            )
        self.record, self.task, self.result = record, record.task, record.result
        self._start, self.shares = self.result.tuned | self.result.shipped, Shares([])
        self.caveats, self._ordering_runs = list[str](), 0

    def steps(self, on_progress: Callable[[Progress], None]) -> Job:
        task, start, end, trials = self.task, self._start, self.result.tuned, self.record.trials()
        if not (legs := legs_between(task, start, end, lambda *_: 0)):
            return
        singles = single_changes(task, start, end)
        scoring = Scoring(task, trials)
        ordering, walk, count = affordable(task, scoring.well_known, len(legs), len(singles))
        self._ordering_runs = len(singles) * ordering.size if ordering else 0
        tally = Tally(
            Progress(self.record.name, self._ordering_runs + (count + 1) * walk.size), on_progress
        )

        def measure(
            sets: list[Values], sample: Sample, purpose: str = ""
        ) -> Generator[Batch, list[Outcome], Measured]:
            done = self.result.generations
            return stages.measure(
                self.record, done, EXPLANATION, sets, *sample, tally, purpose=purpose
            )

        if ordering is None:
            posterior = scoring.posterior()
            legs = legs_between(
                task, start, end, lambda _, one: posterior.predict([task.member_like(one)])[0]
            )
        else:
            tally.enter("trying each change alone")
            alone = (
                yield from measure(list(singles.values()), ordering, " of single changes")
            ).values
            scores = dict(zip(singles, Scale.of_runs(alone).score(alone.mean(axis=2)), strict=True))
            # A change that is forbidden alone comes soon after the one that it waited for.
            waiting = sorted(scores.values())[min(1, len(scores) - 1)]
            legs = legs_between(
                task, start, end, lambda name, _: scores.get(name, np.nextafter(waiting, np.inf))
            )
        legs = joined(legs, min(count, len(legs)))
        tally.enter("walking from the shipped set to the winner")
        measured = yield from measure([start, *(leg.reached for leg in legs)], walk)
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
        scale = scoring.scale(walk.problems)
        self.shares = replace(
            shares_of(legs, values, scale), runs=values.size + self._ordering_runs
        )
        rows = (
            f"| `{one.parameter}` | {one.share:.0%} ± {one.error:.0%} |"
            for one in self.shares.steps
        )
        trial = (self.result.challenger or self.result).trial
        table = "\n".join([f"| Parameter | Share in trial {trial} |", "|---|---|", *rows])
        note_shares(self.record, f"{table}\n\n{' '.join(self.sentences)}")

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
        clear = [one for one in shares.steps if one.is_clear and not one.together]
        earners = [one.parameter for one in clear if one.gain > 0]
        losers = [one.parameter for one in clear if one.gain < 0]
        if shares.is_clear_loss:
            sentences.append("That is a clear loss.")
        elif not shares.is_clear:
            sentences.append(
                "That is no clear gain, so the shares mean little. A study with more --effort "
                "also pays for more of these runs."
            )
        elif earners:
            sentences.append(f"A clear part of that comes from {listed(earners)}.")
        elif not losers:
            sentences.append("No single step stands out from chance.")
        if losers:
            sentences.append(f"The change of {listed(losers)} is a clear loss.")
        if shares.is_clear and 0 < len(earners) + len(losers) < len(shares.steps):
            sentences.append("The other steps may be chance.")
        if together := shares.steps[-1].together:
            sentences.append(
                f"These runs cannot tell {listed(list(together))} apart, so they change at once "
                "and have equal shares."
            )
        for step in (one for one in shares.steps if one.dependants):
            values = [f"{name} = {written(value)}" for name, value in step.dependants.items()]
            sentences.append(f"The step of {step.parameter} includes {listed(values)}.")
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
