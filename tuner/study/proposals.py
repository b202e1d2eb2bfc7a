"""The parameter sets of a study's next generation, by the sampler that its plan names."""

import warnings
from collections.abc import Sequence
from typing import Any

import optuna
from optuna.trial import FrozenTrial

from problems import InputError
from studies.runs.seeds import derive_seed
from tuner.samplers.breeding import Breeder, default_elites
from tuner.samplers.posterior import RANDOM_TRIALS, scattered_set
from tuner.samplers.ranking import best_first
from tuner.study.scores import Scoring
from tuner.study.space import distributions, nearest_member
from tuner.study.task import Task

_MOST_ATTEMPTS, _LEARNT_ATTEMPTS = 2000, 5
_FIRST_PROBLEMS, _RUNS_PER_PROBLEM = 6, 25
_GOLDEN = (5**0.5 - 1) / 2


def propose(task: Task, trials: Sequence[FrozenTrial]) -> list[dict[str, Any]]:
    """Return the next sets. All samplers but the model start from the same ones."""
    ask = _ask_tpe if task.sampler == "tpe" and trials else _breed
    members = (_ask_model if task.is_modelled else ask)(task, trials)
    given = [*([] if task.from_scratch else [task.shipped]), *task.first_sets]
    for slot, values in enumerate(given[len(trials) : len(trials) + task.population]):
        members[slot] = nearest_member(task.space, values)
    # The sampler is asked again for what is forbidden. If it insists, chance takes over.
    for attempt in range(_MOST_ATTEMPTS):
        if not (slots := [k for k, one in enumerate(members) if not task.allows(one)]):
            return [task.counting(member) for member in members]
        other = task.model_copy(update={"seed": derive_seed(task.seed, "allowed", attempt)})
        is_learnt = attempt < _LEARNT_ATTEMPTS and not task.is_modelled
        spares = ask(other, trials) if is_learnt else _breed(other, [])
        for slot, spare in zip(slots, filter(task.allows, reversed(spares)), strict=False):
            members[slot] = spare
    raise InputError(
        f"{task.heuristic} forbids nearly every set within its ranges. Narrow them in a plan."
    )


def problems_of(task: Task, numbers: range) -> list[list[str]]:
    """For each of these trials, the problems that it runs on.

    A problem's level shows only in many runs. So a study begins with a few, and takes in more.
    """
    if (count := task.problems_per_trial) is None:
        return [task.problems] * len(numbers)
    order, chosen = task.shuffled(task.problems), []
    for number in numbers:
        size = min(len(order), _FIRST_PROBLEMS + number * count // _RUNS_PER_PROBLEM)
        first = int(number * _GOLDEN % 1 * size)
        chosen.append([order[(first + k * size // count) % size] for k in range(count)])
    return chosen


def _ask_model(task: Task, trials: Sequence[FrozenTrial]) -> list[dict[str, Any]]:
    space, numbers = distributions(task.space), range(len(trials), len(trials) + task.population)
    if len(trials) < RANDOM_TRIALS or not space:
        return [scattered_set(task.seed, number, space) for number in numbers]
    return Scoring(task, trials).posterior().batch(task.seed, numbers, task.allows)


def _breed(task: Task, trials: Sequence[FrozenTrial]) -> list[dict[str, Any]]:
    # With nobody to inherit from, the breeder draws at random.
    ranked = best_first(trials[-task.population :]) if task.sampler == "ga" else []
    breeder = Breeder(task.seed, task.population, default_elites(task.population))
    space = distributions(task.space)
    return [breeder.member(len(trials) + slot, ranked, space) for slot in range(task.population)]


def _ask_tpe(task: Task, trials: Sequence[FrozenTrial]) -> list[dict[str, Any]]:
    """Ask a new sampler on a copy of the study, so that no state is lost in a kill."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        sampler = optuna.samplers.TPESampler(
            seed=derive_seed(task.seed, "tpe", len(trials)) % 2**32,
            n_startup_trials=0,
            constant_liar=True,
            multivariate=True if task.conditions else None,
            group=bool(task.conditions),
        )
    study = optuna.create_study(sampler=sampler)
    study.add_trials(trials)
    space = distributions(task.space)
    return [study.ask(space).params for _ in range(task.population)]
