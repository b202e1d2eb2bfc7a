"""Matching a call of `minimize` to the journal of an earlier one."""

import dataclasses
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from heuristics.core.heuristic import Heuristic
from heuristics.core.parameters import Value
from problems.errors import InputError
from problems.evaluation.entries import Stored, has_all, with_choices_moved
from problems.evaluation.journal import Journal
from problems.evaluation.scatter import MOST_REPEATS
from problems.evaluation.spot_check import failed_among, spot_check
from problems.models.identity import describe, last_edit, model_of, moved_choices
from problems.statement.design import DesignProblem, specification_of
from problems.statement.problem import Problem
from problems.statement.scipy_limits import changed_constraint
from problems.workers.backend import Backend


@dataclass(frozen=True)
class Settings:
    """Besides the problem, all that decides which points a run evaluates."""

    method: str
    parameters: dict[str, Value]
    budget: int
    verify: int | None
    solver: str
    seed: int
    batch: int
    is_wary: bool  # whether it tests wiring, climbs in every case, and repeats the worst points


def resumed(
    journal: Journal,
    problem: Problem,
    backend: Backend,
    asked: Settings,
    left_open: set[str],
    named: Iterable[str],
) -> Settings:
    """The settings to run with: the journal's, for whatever the caller left open.

    Of the parameters, only the `named` must agree. The others are shipped values, which may change.
    Where the run cannot be a replay, a new leg of the journal is begun.
    """
    now = {"problem": describe(problem), "run": dataclasses.asdict(asked)}
    if not journal.header:
        journal.begin(now, problem.rounding_errors())
        return asked
    try:
        settings, leg = _compared(journal, now, left_open, named)
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"Line 1 of {journal.path} is damaged.") from None
    journal.begin(now, problem.rounding_errors())
    entries = with_choices_moved(journal.entries, leg.get("moved", {}))
    # What the earlier question did not need may have failed unnoticed, or not have been recorded.
    earlier, is_revised = (journal.header | journal.leg)["problem"], "moved" in leg
    required = specification_of(problem).required
    unasked = [name for name in required if is_revised and not _needs(earlier, name)]
    if forgotten := _checked(journal, problem, backend, entries, unasked):
        leg = (leg or journal.leg) | {"forgotten": forgotten}
    if leg:
        journal.begin_leg(leg)
    if journal.leg.get("is_halted"):
        return dataclasses.replace(settings, budget=len(journal.entries))
    if journal.leg.get("is_revision"):
        spent = journal.leg.get("recorded", len(journal.earlier[1]))
        # Recorded evaluations count against a budget that has been raised to make room for them.
        room = settings.budget - spent
        half = (settings.budget - 1) // 2 - MOST_REPEATS * settings.is_wary  # less the spot check
        room = room if journal.leg["is_raised"] else max(room, half)
        settings = dataclasses.replace(settings, budget=spent + max(room, 0))
    return settings


def fitted_to(heuristic: Heuristic, settings: Settings) -> Settings:
    """A later release of the heuristic may have more parameters than a journal knows, or fewer."""
    values = {key: settings.parameters.get(key, v) for key, v in heuristic.defaults().items()}
    return dataclasses.replace(settings, parameters=values)


def _compared(
    journal: Journal, now: dict[str, Any], left_open: set[str], named: Iterable[str]
) -> tuple[Settings, dict[str, Any]]:
    """The settings, and the new leg if one is needed."""
    before, asked = journal.header | journal.leg, Settings(**now["run"])
    stored = {key: before.get(key, value) for key, value in journal.header["run"].items()}
    _refuse_differences(journal, "problem", model_of(before["problem"]), model_of(now["problem"]))
    leg = {"problem": now["problem"]}
    if _question_in(before["problem"]) != _question_in(now["problem"]):
        run = now["run"] | {key: stored[key] for key in left_open & {"seed"}}
        flags = {"is_revision": True, "is_raised": asked.budget > stored["budget"]}
        moved = moved_choices(before["problem"], now["problem"])
        return Settings(**run), leg | run | flags | {"moved": moved}

    if asked.budget > stored["budget"]:
        left_open = left_open | {"budget", "verify"}
    parameters = stored["parameters"]
    if all(parameters.get(key, asked.parameters[key]) == asked.parameters[key] for key in named):
        left_open = left_open | {"parameters"}
    _refuse_differences(
        journal, "run", stored, now["run"] | {key: stored[key] for key in left_open}
    )
    if asked.budget == stored["budget"]:
        return Settings(**stored), {}
    stored |= {"budget": asked.budget, "verify": asked.verify, "is_wary": asked.is_wary}
    # A revision may have added to the record beyond its budget.
    flags = {"is_revision": len(journal.entries) >= asked.budget, "is_raised": False}
    return Settings(**stored), leg | stored | flags


def _checked(
    journal: Journal, problem: Problem, backend: Backend, entries: list[Stored], unasked: list[str]
) -> list[int]:
    """Refuse a model that has changed. Returns the places of the failures to try again.

    Those are all if the model has been mended, and otherwise those that lack an `unasked` output.
    """
    if name := changed_constraint(problem.fun, [one[:2] for one in entries]):
        raise InputError(
            f"The journal {journal.path} belongs to another problem: {name} has changed. "
            "Name a new journal."
        )
    failed = failed_among(problem, entries)
    lacking = [k for k in failed if not has_all(entries[k].entry, unasked)]
    if backend.is_by_hand:
        return lacking
    is_allowed, has_cases = np.ones(len(entries), bool), False
    if isinstance(problem, DesignProblem) and entries:  # its constraints may be new
        is_allowed = problem.least_margins(np.array([one.point for one in entries])) >= 0
        has_cases = bool(problem.space.is_listed.any())
    failed = [k for k in failed if is_allowed[k]]
    is_allowed[failed] = False
    working = list(itertools.compress(entries, is_allowed))
    is_edited = has_cases and last_edit(problem.fun, journal.path) > journal.written_at
    check = spot_check(problem, backend, working, [entries[k] for k in failed], is_edited)
    if check.change:
        raise InputError(
            f"The journal {journal.path} belongs to another model: at a point on record, "
            f"{check.change}. If the model or a file that it reads has changed, name a new "
            "journal. If its outputs vary from call to call, state noisy = true."
        )
    return failed if check.is_mended else lacking


def _question_in(description: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in description.items() if key != "name"}


def _needs(description: dict[str, Any], name: str) -> bool:
    objective = description.get("minimize", description.get("maximize", "value"))
    return name in (objective, *description.get("objectives", ()), *description.get("limits", ()))


def _refuse_differences(
    journal: Journal, part: str, before: dict[str, Any], now: dict[str, Any]
) -> None:
    for key in now | before:
        if (stored := before.get(key)) != (value := now.get(key)):
            raise InputError(
                f"The journal {journal.path} belongs to another {part}: its {key} is "
                f"{stored!r:.200}, not {value!r:.200}. Repeat that call, or name a new journal."
            )
