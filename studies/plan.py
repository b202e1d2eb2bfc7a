"""Plan files, and the flags that override them."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, StrictFloat

from problems.files import FileModel, Whole, read_toml, refuse_newer, validated
from studies.sources import is_problem_file

FORMAT = 1
SCORE_EVALUATIONS = 5000
# The paper asks for problems whose nominal and robust optima differ.
TUNING_PROBLEMS = ("branke", "pickelhaube", "heaviside-sphere", "sawtooth")


class ScoreSection(FileModel):
    """How a run's answer is judged."""

    method: str = "sample"
    evaluations: Whole | None = None


class TuneSection(FileModel):
    """The effort of tuning, and the sampler that spends it."""

    population: Whole = 20
    generations: Whole = 15
    runs: Whole = 5
    sampler: str = "ga"


class CompareSection(FileModel):
    """The effort of a comparison."""

    runs: Annotated[Whole, Field(ge=1)] = 200


class Plan(FileModel):
    """What to run. Ranges are checked where the plan is used, as flags can still change it."""

    format: Annotated[Whole, Field(ge=1)] = FORMAT
    heuristics: list[str] = Field(default_factory=list)
    dimensions: list[Whole] = Field(default_factory=list)
    problems: list[str] = Field(default_factory=lambda: list(TUNING_PROBLEMS))
    budget: Whole = 5000
    seed: Whole = 0
    run_timeout: Annotated[StrictFloat, Field(gt=0)] | None = None  # no part of a study's identity
    score: ScoreSection = Field(default_factory=ScoreSection)
    tune: TuneSection = Field(default_factory=TuneSection)
    compare: CompareSection = Field(default_factory=CompareSection)
    space: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @property
    def score_evaluations(self) -> int:
        """Unless told otherwise, scoring a run costs a user's model no more than the run."""
        if self.score.evaluations is not None:
            return self.score.evaluations
        has_files = any(is_problem_file(name) for name in self.problems)
        return min(self.budget, SCORE_EVALUATIONS) if has_files else SCORE_EVALUATIONS


def load_plan(path: str | os.PathLike[str] | None, **flags: object) -> Plan:
    """Read a plan, or take the default one, and apply the flags that are not None."""
    plan = Plan() if path is None else _read(Path(path))
    given = {key: value for key, value in flags.items() if value is not None}
    effort = {key: given.pop(key) for key in TuneSection.model_fields if key in given}
    return plan.model_copy(update={**given, "tune": plan.tune.model_copy(update=effort)})


def _read(path: Path) -> Plan:
    """The plan, with its paths counted from its own folder."""
    document = read_toml(path)
    refuse_newer(document, FORMAT, path)
    plan, folder = validated(Plan, document, path), path.absolute().parent

    def anchored(name: str, is_path: bool) -> str:
        return str(folder / name.replace("\\", "/")) if is_path else name

    return plan.model_copy(
        update={
            "problems": [anchored(name, is_problem_file(name, folder)) for name in plan.problems],
            "heuristics": [anchored(name, ":" in name) for name in plan.heuristics],
            "space": {anchored(name, ":" in name): table for name, table in plan.space.items()},
        }
    )
