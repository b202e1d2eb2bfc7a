"""Small engineering problems with tolerances, as benchmarks."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from problems.benchmarks import design_models
from problems.statement.design import define
from problems.statement.problem import Problem

_TABLES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class DesignBenchmark:
    name: str

    @property
    def only_dimension(self) -> int:
        return len(_TABLES[self.name]["variables"])

    def supports(self, dimension: int) -> bool:
        return dimension == self.only_dimension

    def problem(self) -> Problem:
        model = getattr(design_models, self.name.replace("-", "_"))
        return define(model, **_TABLES[self.name], vectorized=True, name=self.name)


DESIGN_BENCHMARKS = {name: DesignBenchmark(name) for name in _TABLES}
# The paper's polynomial is a design too, and keeps its compiled form.
DESIGNS = (*DESIGN_BENCHMARKS, "polynomial")
TUNING_DESIGNS = ("spring", "welded-beam", "absorber", "ladder-filter")
