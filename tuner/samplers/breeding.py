"""The genetic algorithm's step from one ranked generation to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from studies.runs.seeds import derive_seed
from tuner.samplers import genes

TOURNAMENT_SIZE = 3
MUTATION_RATE = 0.4
MUTATION_SCALE = 0.25


def default_elites(population_size: int) -> int:
    return max(1, population_size // 10)


@dataclass(frozen=True)
class Breeder:
    """Makes members. Each depends only on the seed, its trial number and the ranked generation."""

    seed: int
    population_size: int
    elites: int
    tournament_size: int = TOURNAMENT_SIZE
    mutation_rate: float = MUTATION_RATE
    mutation_scale: float = MUTATION_SCALE

    def member(
        self, number: int, ranked: Sequence[FrozenTrial], space: Mapping[str, BaseDistribution]
    ) -> dict[str, Any]:
        parents = self.parents(number, ranked)
        return {name: self.gene(number, parents, name, space[name]) for name in space}

    def parents(
        self, number: int, ranked: Sequence[FrozenTrial], taken: int = 0
    ) -> list[FrozenTrial]:
        """Return no parent at the start, one for an elite, and else two tournament winners.

        The elites move up by the earlier slots that were `taken` by trials not bred here.
        """
        if not ranked:
            return []
        slot = number % self.population_size - taken
        if slot < min(self.elites, len(ranked)):
            return [ranked[slot]]
        entrants = self._rng(number, "parents").integers(
            len(ranked), size=(2, self.tournament_size)
        )
        return [ranked[place] for place in entrants.min(axis=1)]

    def gene(
        self, number: int, parents: Sequence[FrozenTrial], name: str, distribution: BaseDistribution
    ) -> Any:
        """Return one parameter of a member. What no parent can pass on is drawn at random."""
        rng = self._rng(number, "gene", name)
        inherited = [
            parent.params[name]
            for parent in parents
            if name in parent.params and genes.fits(distribution, parent.params[name])
        ]
        if not inherited:
            return genes.draw(distribution, rng)
        if len(parents) == 1:
            return genes.copy(distribution, inherited[0])
        value = genes.cross(distribution, inherited[0], inherited[-1], rng)
        if rng.random() < self.mutation_rate:
            return genes.mutate(distribution, value, self.mutation_scale, rng)
        return value

    def _rng(self, number: int, *purpose: str) -> np.random.Generator:
        generation, slot = divmod(number, self.population_size)
        return np.random.default_rng(derive_seed(self.seed, generation, slot, *purpose))
