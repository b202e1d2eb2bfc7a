"""The paper's tuning algorithm as an Optuna sampler."""

import secrets
from collections.abc import Sequence
from typing import Any

from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState

from problems import InputError
from problems.sizes import whole_number
from studies.runs.seeds import MAX_SEED
from tuner.samplers import breeding
from tuner.samplers.ranking import best_first, report

MAX_POPULATION = 10_000


class RankGASampler(BaseSampler):
    """A genetic algorithm that selects by mean rank over several problems or objectives.

    Trial n belongs to generation n // population_size. A generation is ranked on each result
    given to `report`, or else on each of the study's objectives. Trials that violate a
    constraint come after all others.

    Args:
        population_size: Trials in a generation.
        seed: Fixes all random choices.
        elites: Best members that are run again unchanged; by default a tenth, and at least one.
        tournament_size: Members drawn to choose one parent.
        mutation_rate: The chance that a child's parameter mutates.
        mutation_scale: The standard deviation of a mutation, as a share of the range.
    """

    __module__ = "tuner"  # so that a pickle holds the public name
    report = staticmethod(report)

    def __init__(
        self,
        population_size: int = 20,
        seed: int | None = None,
        *,
        elites: int | None = None,
        tournament_size: int = breeding.TOURNAMENT_SIZE,
        mutation_rate: float = breeding.MUTATION_RATE,
        mutation_scale: float = breeding.MUTATION_SCALE,
    ) -> None:
        size = whole_number("population_size", population_size, 2, MAX_POPULATION)
        if elites is None:
            elites = breeding.default_elites(size)
        self._breeder = breeding.Breeder(
            seed=secrets.randbits(63) if seed is None else whole_number("seed", seed, 0, MAX_SEED),
            population_size=size,
            elites=whole_number("elites", elites, 0, size - 1),
            tournament_size=whole_number("tournament_size", tournament_size, 1, MAX_POPULATION),
            mutation_rate=_share("mutation_rate", mutation_rate),
            mutation_scale=_share("mutation_scale", mutation_scale),
        )
        # A trial keeps its parents while other trials finish around it.
        self._parents: dict[tuple[str, int], list[FrozenTrial]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_breeder": vars(self._breeder), "_parents": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if isinstance(settings := state["_breeder"], dict):  # earlier releases pickled the object
            self._breeder = breeding.Breeder(**settings)

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        # Genes are inherited one by one, which also serves conditional and changing spaces.
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        return {}

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        key = (study.study_name, trial.number)
        if key not in self._parents:
            self._parents[key] = self._choose_parents(study, trial.number)
        return self._breeder.gene(trial.number, self._parents[key], param_name, param_distribution)

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        self._parents.pop((study.study_name, trial.number), None)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        self._parents.pop((study.study_name, trial.number), None)

    def _choose_parents(self, study: Study, number: int) -> list[FrozenTrial]:
        """Choose from the nearest earlier generation that has a complete trial."""
        size = self._breeder.population_size
        # Under Hyperband, `get_trials` shows one bracket, and a generation spans them all.
        trials = study._get_trials(deepcopy=False)
        taken = sum(map(_is_given, trials[number - number % size : number]))
        for generation in reversed(range(number // size)):
            members = trials[generation * size : (generation + 1) * size]
            if ranked := best_first(members, study.directions):
                return self._breeder.parents(number, ranked, taken)
        return []


def _is_given(trial: FrozenTrial) -> bool:
    """Whether it was enqueued or is a retry, so that its parameters are not of our choosing."""
    return "fixed_params" in trial.system_attrs or "failed_trial" in trial.system_attrs


def _share(name: str, value: float) -> float:
    if not isinstance(value, int | float) or not 0 <= value <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)
