"""Matching a call of `minimize` to the journal of an earlier one."""

import dataclasses
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.core.heuristic import Heuristic
from heuristics.core.parameters import Value
from problems.definition.problem import Problem, region_of
from problems.design.constraints import changed_constraint
from problems.design.problem import DesignProblem
from problems.errors import InputError
from problems.evaluation.journal import Journal
from problems.models.identity import code_digest, describe
from problems.native.compilation import Floats

_NEAR = 1e-5  # radii: a point on record stands in for one this near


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

    def generator(self, spent: int) -> np.random.Generator:
        """A later leg of a journal must not draw the first one's numbers again."""
        return np.random.default_rng([self.seed, spent] if spent else self.seed)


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
            stored = journal.header["run"] | journal.leg
            settings = Settings(**stored)
            if asked.budget > settings.budget:
                left_open = {*left_open, "budget", "verify"}
            if all(
                settings.parameters.get(key, asked.parameters[key]) == asked.parameters[key]
                for key in named
            ):
                left_open = {*left_open, "parameters"}
            _refuse_differences(
                journal, "problem", journal.header["problem"], header["problem"], set()
            )
            _refuse_differences(journal, "run", stored, header["run"], left_open)
            _check_code(journal, header, problem)
            if name := changed_constraint(problem.fun, journal.entries):
                raise InputError(
                    f"The journal {journal.path} belongs to another problem: {name} has changed. "
                    "Name a new journal."
                )
        except (AttributeError, KeyError, TypeError):
            raise InputError(f"Line 1 of {journal.path} is damaged.") from None
    journal.begin(header, _tolerance(problem))
    if asked.budget > settings.budget:
        settings = dataclasses.replace(settings, budget=asked.budget, verify=asked.verify)
        journal.begin_leg(leg_of(settings))
    return settings


def _tolerance(problem: Problem) -> Floats:
    """Another processor rounds differently, and such differences grow in the course of a run."""
    if isinstance(problem, DesignProblem):
        return np.zeros(len(problem.space.names))
    radius, width = region_of(problem).radius, problem.upper - problem.lower
    tolerance = _NEAR * np.where(radius > 0, radius, width) + 1e-9 * width
    return np.asarray(tolerance + 4 * np.spacing(abs(problem.upper)))


def fitted_to(heuristic: Heuristic, settings: Settings) -> Settings:
    """A later release of the heuristic may have more parameters than a journal knows, or fewer."""
    values = {key: settings.parameters.get(key, v) for key, v in heuristic.defaults().items()}
    return dataclasses.replace(settings, parameters=values)


def leg_of(settings: Settings) -> dict[str, int]:
    return {"budget": settings.budget, "verify": settings.verify}


def _refuse_differences(
    journal: Journal, part: str, before: dict[str, Any], now: dict[str, Any], skip: set[str]
) -> None:
    for key in now | before:
        stored, value = before.get(key), now.get(key)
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
