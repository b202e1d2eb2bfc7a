"""Plan files, and the flags that override them."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PrivateAttr, StrictBool, StrictFloat

from problems.files import FileModel, Whole, read_toml, refuse_newer, validated
from problems.names import resolve
from studies.plans.sources import is_path

FORMAT = 3
SHIPPED_PLANS = Path(__file__).parent


class ScoreSection(FileModel):
    """How a run's answer is judged."""

    method: str | None = None
    evaluations: Whole | None = None


class TuneSection(FileModel):
    """The effort of tuning, and the sampler that spends it. The defaults depend on each other."""

    sampler: str | None = None
    effort: Whole | None = None
    population: Whole | None = None
    generations: Whole | None = None
    runs: Whole | None = None
    from_scratch: StrictBool | None = None


class CompareSection(FileModel):
    """The effort of a comparison, and of its two measures."""

    runs: Annotated[Whole, Field(ge=1)] = 200
    samples: Whole | None = None
    search_evaluations: Whole | None = None
    searched_runs: Whole | None = None


class Plan(FileModel):
    """What to run. Ranges are checked where the plan is used, as flags can still change it."""

    format: Annotated[Whole, Field(ge=1)] = FORMAT
    heuristics: list[str] = Field(default_factory=list)
    dimensions: list[Whole | Literal["any"]] = Field(default_factory=list)
    problems: list[str] | None = None  # tuning and comparing have their own defaults
    held_out: list[str] | None = None  # since format 3
    budget: Whole = 5000
    seed: Whole = 0
    run_timeout: Annotated[StrictFloat, Field(gt=0)] | None = None  # no part of a study's identity
    score: ScoreSection = Field(default_factory=ScoreSection)
    tune: TuneSection = Field(default_factory=TuneSection)
    compare: CompareSection = Field(default_factory=CompareSection)
    space: dict[str, dict[str, Any]] = Field(default_factory=dict)
    _as_typed: dict[str, str] = PrivateAttr(default_factory=dict)  # by entry of `heuristics`

    def as_typed(self, entry: str) -> str:
        return self._as_typed.get(entry, entry)


def load_plan(path: str | os.PathLike[str] | None, **flags: object) -> Plan:
    """Read a plan, or take the default one, and apply the flags that are not None."""
    plan = Plan() if path is None else _read(_locate(path))
    given = {key: value for key, value in flags.items() if value is not None}
    effort = {key: given.pop(key) for key in TuneSection.model_fields if key in given}
    if "runs" in effort:
        given["compare"] = plan.compare.model_copy(update={"runs": effort["runs"]})
    if effort.keys() & {"effort", "generations"}:  # two ways to say how long
        effort = {"effort": None, "generations": None} | effort
    return plan.model_copy(update={**given, "tune": plan.tune.model_copy(update=effort)})


def split_label(entry: str) -> tuple[str, str]:
    """The two parts of LABEL=ENTRY. A label has no sign that could belong to a path."""
    found = re.fullmatch(r"([^=@:/\\]+)=(.+)", entry)
    return (found[1].strip(), found[2].strip()) if found else ("", entry)


def split_entry(entry: str) -> tuple[str, str]:
    """The two parts of HEURISTIC@FILE. Either path may hold the sign too."""
    found = re.fullmatch(r"(.*?\.py:\w+|[\w-]+)@(.+)", entry)
    is_own = found and not found[1].count(":") and re.search(r"\.py:\w+$", entry)
    return (found[1], found[2]) if found and not is_own else (entry, "")


def _locate(path: str | os.PathLike[str]) -> Path:
    """A shipped plan's bare name means that plan, whatever files lie around."""
    shipped = {file.stem: file for file in SHIPPED_PLANS.glob("*.toml")}
    name = os.fspath(path)
    if name.replace("-", "").isalpha() and name not in shipped and not Path(name).exists():
        return shipped[resolve(name, sorted(shipped), "plan")]
    return shipped.get(name, Path(name))


def _read(path: Path) -> Plan:
    """The plan, with its paths counted from its own folder."""
    document = read_toml(path)
    refuse_newer(document, FORMAT, path)
    plan, folder = validated(Plan, document, path), path.absolute().parent

    def anchored(name: str, is_relative: bool) -> str:
        return str(folder / name.replace("\\", "/")) if is_relative else name

    def with_files(entry: str) -> str:
        label, rest = split_label(entry)
        name, file = split_entry(rest)
        rest = anchored(name, ":" in name) + (f"@{anchored(file, True)}" if file else "")
        return f"{label}={rest}" if label else rest

    paths = {
        "problems": [anchored(name, is_path(name, folder)) for name in plan.problems or ()],
        "held_out": [anchored(name, is_path(name, folder)) for name in plan.held_out or ()],
        "heuristics": list(map(with_files, plan.heuristics)),
        "space": {anchored(name, ":" in name): table for name, table in plan.space.items()},
    }
    plan._as_typed = {with_files(entry): entry for entry in plan.heuristics}
    return plan.model_copy(update={key: paths[key] for key in paths.keys() & document.keys()})
