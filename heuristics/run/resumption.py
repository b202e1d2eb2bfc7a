"""Matching a call of `minimize` to the journal of an earlier one."""

import dataclasses
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from heuristics.core.heuristic import Heuristic
from heuristics.core.parameters import Value
from problems.definition.problem import Problem
from problems.design.constraints import changed_constraint
from problems.design.problem import specification_of
from problems.errors import InputError
from problems.evaluation.journal import Journal
from problems.evaluation.spot_check import gives_the_same
from problems.inputs.names import listed
from problems.models.identity import (
    code_digest,
    data_of,
    describe,
    model_of,
    moved_choices,
    sources_digest,
)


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
    Where the run cannot be a replay, a new leg of the journal is begun.
    """
    now: dict[str, Any] = {
        "problem": describe(problem),
        "code": code_digest(problem.fun),
        "sources": sources_digest(problem.fun),
        "data": data_of(problem),
        "python": "{}.{}".format(*sys.version_info),
        "run": dataclasses.asdict(asked),
    }
    if not journal.header:
        journal.begin(now, problem.rounding_errors())
        return asked
    try:
        settings, leg = _compared(journal, problem, now, left_open, named)
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"Line 1 of {journal.path} is damaged.") from None
    journal.begin(now, problem.rounding_errors())
    if leg is not None:
        journal.begin_leg(leg)
    if journal.leg.get("is_revision"):
        spent = len(journal.earlier[1])
        # Recorded evaluations count against a budget that has been raised to make room for them.
        room = settings.budget - spent
        room = room if journal.leg["is_raised"] else max(room, (settings.budget - 1) // 2)
        settings = dataclasses.replace(settings, budget=spent + max(room, 0))
    return settings


def fitted_to(heuristic: Heuristic, settings: Settings) -> Settings:
    """A later release of the heuristic may have more parameters than a journal knows, or fewer."""
    values = {key: settings.parameters.get(key, v) for key, v in heuristic.defaults().items()}
    return dataclasses.replace(settings, parameters=values)


def _compared(
    journal: Journal,
    problem: Problem,
    now: dict[str, Any],
    left_open: set[str],
    named: Iterable[str],
) -> tuple[Settings, dict[str, Any] | None]:
    """The settings, and the new leg if one is needed."""
    before, asked = journal.header | journal.leg, Settings(**now["run"])
    stored = {key: before.get(key, value) for key, value in journal.header["run"].items()}
    _refuse_differences(journal, "problem", model_of(before["problem"]), model_of(now["problem"]))
    if name := changed_constraint(problem.fun, journal.entries):
        raise InputError(
            f"The journal {journal.path} belongs to another problem: {name} has changed. "
            "Name a new journal."
        )
    moved = moved_choices(before["problem"], now["problem"])
    has_new_data = _has_data_changed(journal, problem, before.get("data", {}), now["data"], moved)
    required = specification_of(problem).required
    is_mended = _has_code_changed(journal, before, now, problem.name) or journal.lacks(required)
    is_mended |= has_new_data
    is_revised = _question_in(before["problem"]) != _question_in(now["problem"])
    leg = {key: now[key] for key in ("problem", "code", "sources", "data", "python")}
    # What the earlier question did not need may have failed unnoticed, or not have been recorded.
    retry = [name for name in required if is_mended or not _needs(before["problem"], name)]
    if is_revised:
        run = now["run"] | {key: stored[key] for key in left_open & {"seed"}}
        flags = {"is_revision": True, "is_raised": asked.budget > stored["budget"]}
        return Settings(**run), leg | run | flags | {"retry": retry, "moved": moved}

    if asked.budget > stored["budget"]:
        left_open = left_open | {"budget", "verify"}
    parameters = stored["parameters"]
    if all(parameters.get(key, asked.parameters[key]) == asked.parameters[key] for key in named):
        left_open = left_open | {"parameters"}
    _refuse_differences(
        journal, "run", stored, now["run"] | {key: stored[key] for key in left_open}
    )
    retry = retry if is_mended and journal.has_failures(required) else []
    if asked.budget > stored["budget"]:
        stored |= {"budget": asked.budget, "verify": asked.verify}
        spent = len(journal.entries)
        # A revision may have added to the record beyond its budget.
        flags = {"is_revision": spent >= asked.budget, "is_raised": False}
        return Settings(**stored), leg | stored | flags | {"retry": retry}
    return Settings(**stored), journal.leg | leg | {"retry": retry} if retry else None


def _question_in(description: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in description.items() if key != "name"}


def _needs(description: dict[str, Any], name: str) -> bool:
    objective = description.get("minimize", description.get("maximize", "value"))
    return name == objective or name in description.get("limits", ())


def _refuse_differences(
    journal: Journal, part: str, before: dict[str, Any], now: dict[str, Any]
) -> None:
    for key in now | before:
        if (stored := before.get(key)) != (value := now.get(key)):
            raise InputError(
                f"The journal {journal.path} belongs to another {part}: its {key} is "
                f"{stored!r:.200}, not {value!r:.200}. Repeat that call, or name a new journal."
            )


def _has_data_changed(
    journal: Journal,
    problem: Problem,
    before: dict[str, str],
    now: dict[str, str],
    moved: dict[str, list[int]],
) -> bool:
    """A changed value may be a load or only the name of a folder, so the model itself is asked."""
    changed = [name for name in now if before.get(name, now[name]) != now[name]]
    if not changed or not journal.entries:
        return False
    cause = f"{listed(changed)} {'have' if changed[1:] else 'has'} changed"
    if not gives_the_same(problem, journal.entries, moved):
        raise InputError(
            f"The journal {journal.path} belongs to another model: {cause}, and the model gives "
            "other values than those on record. Name a new journal."
        )
    journal.warnings.append(
        f"Since {journal.path} was written, {cause}. The points that were tried again gave the "
        "same values, so all are reused; name a new journal if others may differ."
    )
    warnings.warn(journal.warnings[-1], stacklevel=6)
    return True


def _has_code_changed(
    journal: Journal, before: dict[str, Any], now: dict[str, Any], name: str
) -> bool:
    is_same = all(before.get(key, now[key]) == now[key] for key in ("code", "sources"))
    if is_same or before["python"] != now["python"]:
        return False  # byte code differs between Pythons
    if name == "<lambda>" and before["code"] != now["code"] and journal.entries:
        raise InputError(f"The journal {journal.path} belongs to another problem: another lambda.")
    # Mending the fault that ended a run is the usual reason, so this is no refusal.
    if journal.entries:
        journal.warnings.append(
            f"The code of {name} has changed since {journal.path} was written. Its values are "
            "reused; name a new journal if they no longer hold."
        )
        warnings.warn(journal.warnings[-1], stacklevel=6)
    return True
