"""Matching a call of `minimize` to the journal of an earlier one."""

import dataclasses
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.core.parameters import Value
from problems.definition.problem import Problem, region_of
from problems.errors import InputError
from problems.evaluation.journal import Journal
from problems.models.identity import code_digest, describe


@dataclass(frozen=True)
class Settings:
    """Besides the problem, all that decides which points a run evaluates."""

    method: str
    parameters: dict[str, Value]
    budget: int
    verify: int
    solver: str
    seed: int
    batch: int


def resumed(
    journal: Journal, problem: Problem, asked: Settings, left_open: set[str], named: Iterable[str]
) -> Settings:
    """The settings to run with: the journal's, for whatever the caller left open.

    Of the parameters, only the `named` must agree. The others are shipped values, which may change.
    """
    header: dict[str, Any] = {
        "problem": describe(problem),
        "code": code_digest(problem.fun),
        "python": "{}.{}".format(*sys.version_info),
        "run": dataclasses.asdict(asked),
    }
    settings = asked
    if journal.header:
        try:
            settings = Settings(**journal.header["run"])
            if all(settings.parameters.get(name) == asked.parameters[name] for name in named):
                left_open = {*left_open, "parameters"}
            _refuse_differences(journal, "problem", header["problem"], set())
            _refuse_differences(journal, "run", header["run"], left_open)
            _check_code(journal, header, problem)
        except (AttributeError, KeyError, TypeError):
            raise InputError(f"Line 1 of {journal.path} is damaged.") from None
    # Another processor may round differently in the last digits.
    tolerance = 1e-9 * (problem.upper - problem.lower + region_of(problem).radius)
    journal.begin(header, tolerance + 4 * np.spacing(abs(problem.upper)))
    return settings


def _refuse_differences(journal: Journal, part: str, now: dict[str, Any], skip: set[str]) -> None:
    for key, value in now.items():
        stored = journal.header[part][key]
        if key not in skip and stored != value:
            raise InputError(
                f"The journal {journal.path} belongs to another {part}: its {key} is "
                f"{stored!r:.200}, not {value!r:.200}. Repeat that call, or name a new journal."
            )


def _check_code(journal: Journal, header: dict[str, Any], problem: Problem) -> None:
    if journal.header["code"] == header["code"] or journal.header["python"] != header["python"]:
        return  # byte code differs between Pythons
    if problem.name == "<lambda>":
        raise InputError(f"The journal {journal.path} belongs to another problem: another lambda.")
    # Mending the fault that ended a run is the usual reason, so this is no refusal.
    warnings.warn(
        f"The code of {problem.name} has changed since {journal.path} was begun. Its values are "
        "reused; name a new journal if they no longer hold.",
        stacklevel=5,
    )
