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
    best_trial: int | None = None  # the one with the best stored score, if that is not `trial`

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
        if self.challenger is not None:
            return (
                "No set beat the shipped parameters on fresh runs, so the export holds the shipped "
                f"values. The best other set was trial {self.challenger.trial}."
            )
        return _CONCLUSIONS[self.validation.verdict]


_CONCLUSIONS = {
    "better": "Over the tuning problems, the winner beats the shipped parameters.",
    "unclear": "Tuning brought nothing measurable: over the tuning problems, the winner and "
    "the shipped parameters differ by no more than chance.",
    "worse": "Tuning brought nothing: over the tuning problems, the winner is worse than the "
    "shipped parameters. Keep those, or tune for longer.",
}
