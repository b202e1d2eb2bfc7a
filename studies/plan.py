"""Plan files, and the flags that override them."""

import os
from pathlib import Path
from typing import Any

from pydantic import Field

from problems.files import FileModel, Whole, read_toml, validated

# The paper asks for problems whose nominal and robust optima differ.
TUNING_PROBLEMS = ("branke", "pickelhaube", "heaviside-sphere", "sawtooth")


class ScoreSection(FileModel):
    """How a run's answer is judged."""

    method: str = "sample"
    evaluations: Whole = 5000


class TuneSection(FileModel):
    """The effort of tuning, and the sampler that spends it."""

    population: Whole = 20
    generations: Whole = 15
    runs: Whole = 5
    sampler: str = "ga"


class Plan(FileModel):
    """What to run. Ranges are checked where the plan is used, as flags can still change it."""

    heuristics: list[str] = Field(default_factory=list)
    dimensions: list[Whole] = Field(default_factory=list)
    problems: list[str] = Field(default_factory=lambda: list(TUNING_PROBLEMS))
    budget: Whole = 5000
    seed: Whole = 0
    score: ScoreSection = Field(default_factory=ScoreSection)
    tune: TuneSection = Field(default_factory=TuneSection)
    space: dict[str, dict[str, Any]] = Field(default_factory=dict)


def load_plan(path: str | os.PathLike[str] | None, **flags: object) -> Plan:
    """Read a plan, or take the default one, and apply the flags that are not None."""
    plan = Plan() if path is None else validated(Plan, read_toml(Path(path)), Path(path))
    given = {key: value for key, value in flags.items() if value is not None}
    effort = {key: given.pop(key) for key in TuneSection.model_fields if key in given}
    return plan.model_copy(update={**given, "tune": plan.tune.model_copy(update=effort)})
