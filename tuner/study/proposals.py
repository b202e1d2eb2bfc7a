"""The parameter sets of a study's next generation, by the sampler that its plan names."""

import warnings
from collections.abc import Sequence
from typing import Any

import optuna
from optuna.trial import FrozenTrial

from studies.runs.seeds import derive_seed
from tuner.samplers.breeding import Breeder, default_elites
from tuner.samplers.model import Model, scattered
from tuner.samplers.ranking import best_first
from tuner.study.space import distributions, nearest_member
from tuner.study.task import Task


def propose(task: Task, trials: Sequence[FrozenTrial]) -> list[dict[str, Any]]:
    """Return the next sets. All samplers but the model start from the same ones."""
    if task.is_modelled:
        members = _ask_model(task, trials)
    else:
        members = (_ask_tpe if task.sampler == "tpe" and trials else _breed)(task, trials)
    if not trials and not task.from_scratch:
        members[0] = nearest_member(task.space, task.shipped)
    return [task.counting(member) for member in members]


def model_of(task: Task, trials: Sequence[FrozenTrial]) -> Model:
    return Model(distributions(task.space), trials, task.population)


def _ask_model(task: Task, trials: Sequence[FrozenTrial]) -> list[dict[str, Any]]:
    space, first = distributions(task.space), len(trials)
    return model_of(task, trials).batch(task.seed, first) or [
        {name: scattered(task.seed, number, name, one) for name, one in space.items()}
        for number in range(first, first + task.population)
    ]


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
