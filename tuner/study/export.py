"""From stored studies to the tuned sets that `heuristics` reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from heuristics.choice.tuned import TunedSet
from problems import InputError
from problems.names import unknown
from tuner.study.record import StudyRecord
from tuner.study.scores import Scoring

_NO_ORIGIN = {"heuristic", "dimension", "space", "planned", "conditions"}


def select(records: Sequence[StudyRecord], names: Sequence[str]) -> list[StudyRecord]:
    """Return the named studies, or else all that have trials."""
    known = {record.name: record for record in records}
    for name in names:
        if name not in known:
            raise InputError(unknown(name, known, "study"))
    chosen = [known[name] for name in dict.fromkeys(names)]
    chosen = chosen or [record for record in records if record.count_trials()] or list(records)
    _refuse_rivals(chosen)
    return chosen


def tuned_set(record: StudyRecord, number: int | None = None) -> TunedSet:
    """Return that trial, or else the winner, or the best so far if the study is unfinished."""
    task, result = record.task, record.result
    origin: dict[str, Any] = {
        "study": record.name,
        "finished": result is not None,
        **task.model_dump(exclude=_NO_ORIGIN, exclude_defaults=True),
        "from_scratch": task.from_scratch,
    }
    if number is not None and (result is None or number != result.trial):
        parameters = task.set_of(_trial(record, number).params)
        origin["trial"] = number
    elif result is not None:
        parameters = result.parameters
        origin.update(
            trial=result.trial, validation=result.validation.model_dump(exclude_defaults=True)
        )
        if result.challenger is not None:
            origin["kept_shipped"] = True
    else:
        trials = record.trials()
        if not trials:
            raise InputError(f"The study {record.name} has no finished generation to export.")
        scoring = Scoring(task, trials)
        best = scoring.ranking()[0] if task.is_modelled else trials[np.nanargmin(scoring.measured)]
        parameters = task.set_of(best.params)
        origin.update(trial=best.number, generations=len(trials) // task.population)
    return TunedSet(
        heuristic=task.heuristic, dimension=task.dimension, parameters=parameters, origin=origin
    )


def _trial(record: StudyRecord, number: int) -> FrozenTrial:
    trials = record.trials()
    if not 0 <= number < len(trials):
        raise InputError(
            f"The study {record.name} has no trial {number}. It has {len(trials)}, counted from 0."
        )
    if (trial := trials[number]).state != TrialState.COMPLETE:
        raise InputError(f"Trial {number} of {record.name} failed: {trial.user_attrs['error']}")
    return trial


def _refuse_rivals(records: Sequence[StudyRecord]) -> None:
    owners: dict[object, str] = {}
    for record in records:
        task = record.task
        owner = owners.setdefault((task.heuristic, task.dimension, task.budget), record.name)
        if owner != record.name:
            raise InputError(
                f"The studies {owner} and {record.name} both tune {task.heuristic} in "
                f"{task.label} for one budget, and a file holds one such set: name one of them."
            )
