"""What a finished study concludes, in the form in which it is stored and exported."""

import numpy as np
from pydantic import BaseModel

from studies.analysis.statistics import Verdict, margin
from studies.runs.work import Value
from tuner.samplers.scale import Table


class Estimate(BaseModel):
    """A mean, and half the width of its 95% confidence interval."""

    mean: float
    margin: float

    @classmethod
    def of(cls, values: Table) -> "Estimate | None":
        """Return None if a run failed."""
        if not np.isfinite(values).all():
            return None
        return cls(mean=float(values.mean()), margin=margin(values))


class Comparison(BaseModel):
    """The winner beside the shipped parameters on one problem."""

    held_out: bool
    tuned: Estimate | None
    shipped: Estimate | None
    verdict: Verdict
    is_maximised: bool = False  # if so, the means are those of the negated objective


class Validation(BaseModel):
    """Measured on seeds that had no part in choosing the winner."""

    runs: int
    verdict: Verdict
    problems: dict[str, Comparison]
    first_sets: list[Verdict] = []  # the winner against each
    held_out_runs: int | None = None
    held_out_verdict: Verdict | None = None  # over the problems that the user has held out


class Challenger(BaseModel):
    """The study's best set, where it did not beat the shipped one."""

    trial: int
    parameters: dict[str, Value]


class Result(BaseModel):
    """`trial` and `parameters` are what is exported."""

    generations: int
    finalists: list[int]
    trial: int
    parameters: dict[str, Value]
    shipped: dict[str, Value]
    validation: Validation
    caveats: list[str]
    challenger: Challenger | None = None
    best_trial: int | None = None  # up to format 4, the best stored score could be another trial's
    range_ends: list[str] = []  # exported parameters that were seen to be best at an end

    @property
    def tuned(self) -> dict[str, Value]:
        """The study's best set, whether or not it is exported."""
        return (self.challenger or self).parameters

    def keeping_shipped(self) -> "Result":
        challenger = Challenger(trial=self.trial, parameters=self.parameters)
        kept = {"trial": 0, "parameters": self.shipped, "challenger": challenger}
        return self.model_copy(update=kept)

    @property
    def conclusion(self) -> str:
        sentences, firsts = [self._against_shipped], self.validation.first_sets
        if (verdict := self.validation.held_out_verdict) is not None:
            sentences.append(
                f"On the held-out problems, the best set is {_THAN[verdict]} the shipped one."
            )
        for k, verdict in enumerate(firsts, 1):
            which = "the set" if len(firsts) == 1 else f"set {k}"
            sentences.append(
                f"The study's best set is {_THAN[verdict]} {which} of the parameter file."
            )
        return " ".join(sentences)

    @property
    def _against_shipped(self) -> str:
        if self.challenger is not None:
            return (
                "No set beat the shipped parameters on fresh runs, so the export holds the shipped "
                f"values. The best other set was trial {self.challenger.trial}."
            )
        return _CONCLUSIONS[self.validation.verdict]


_THAN = {"better": "better than", "unclear": "no clear gain over", "worse": "worse than"}
_CONCLUSIONS = {
    "better": "Over the tuning problems, the winner beats the shipped parameters.",
    "unclear": "Tuning brought nothing measurable: over the tuning problems, the winner and "
    "the shipped parameters differ by no more than chance.",
    "worse": "Tuning brought nothing: over the tuning problems, the winner is worse than the "
    "shipped parameters. Keep those, or tune for longer.",
}
