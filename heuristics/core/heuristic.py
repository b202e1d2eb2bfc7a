"""What every heuristic is: a name, declared parameters, and a search through the gate."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heuristics.core.conditions import Condition, conditions_of
from heuristics.core.ending import Ending
from heuristics.core.gate import Gate
from heuristics.core.incumbents import Candidate, Incumbents
from heuristics.core.parameters import Parameter, Value
from problems.arrays import Floats
from problems.errors import InputError
from problems.evaluation.record import Record
from problems.models.user_code import FileFunction
from problems.names import unknown


@dataclass(frozen=True)
class Run:
    """All that a heuristic is given. It knows its objective only through the gate."""

    gate: Gate
    rng: np.random.Generator
    parameters: Mapping[str, Any]
    solver: str
    # A heuristic that keeps its answer outside the gate adds a function that gives its row.
    answers: list[Callable[[], int | None]] = field(default_factory=list)


@dataclass
class Findings:
    """What a search has learnt beyond its designs."""

    front: list[Candidate] = field(default_factory=list)  # if there are several objectives
    # At a design for a yield, the objective's fall as the logarithm of the allowed failures rises.
    price_of_yield: Callable[[Floats], float] = lambda _: 0.0
    is_settled: bool | None = None  # whether the descent to the best design had no more to gain
    promised_cost: float = math.inf  # that the last step of a search for a yield expected
    finished: int = 0  # descents that had no more to gain
    descents: int = 0  # from separate starts
    agreeing: int = 0  # those of them that reached the best end
    has_kinks: bool = False  # whether the objective looks like the maximum of a list


@dataclass(frozen=True)
class DesignRun:
    """What a heuristic that sees every output is given, in place of a `Run`."""

    record: Record
    incumbents: Incumbents
    rng: np.random.Generator
    parameters: Mapping[str, Any]
    batch: int  # how many evaluations can run side by side
    is_informed: bool = False  # whether a journal or a table gave results to start from
    findings: Findings = field(default_factory=Findings)
    lead: Floats | None = None  # the answer for a higher yield, from which the search goes on

    @property
    def start(self) -> Floats | None:
        best = self.incumbents.best
        return best.design if self.is_informed and best else self.record.space.start


@dataclass(frozen=True)
class Heuristic:
    """`search` returns why it ended early, or None if it went on until the budget was spent."""

    name: str
    parameters: tuple[Parameter, ...]
    search: Callable[[Any], Ending | None]
    source: FileFunction | None = None  # for a user's heuristic in a file
    imports: str = ""  # a digest of the modules that its file imports, as they were when it loaded
    is_compiled: bool = False  # whether it runs only as machine code
    sees_outputs: bool = False  # whether `search` takes a DesignRun, and not a Run
    function: Callable[..., Any] | None = None  # a user's heuristic, in a file or not
    forbidden: Callable[[dict[str, Value]], Any] | None = None

    def forbids(self, values: Mapping[str, Value]) -> bool:
        """Of a complete set."""
        try:
            return self.forbidden is not None and bool(self.forbidden(dict(values)))
        except Exception as error:
            raise InputError(
                f"The function `forbidden` of {self.name} failed for {dict(values)}: "
                f"{type(error).__name__}: {error}"
            ) from error

    def defaults(self) -> dict[str, Value]:
        return {parameter.name: parameter.default for parameter in self.parameters}

    @property
    def conditions(self) -> dict[str, Condition]:
        return conditions_of(self.parameters)

    def check(self, values: Mapping[str, object]) -> dict[str, Value]:
        """The given values, cleaned. They need not be complete."""
        declared = {parameter.name: parameter for parameter in self.parameters}
        for key in values:
            if key not in declared:
                raise InputError(unknown(key, declared, f"{self.name} parameter"))
        return {key: declared[key].check(value) for key, value in values.items()}
