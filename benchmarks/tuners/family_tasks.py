"""Two families of problems, each with a heuristic to tune and a known robust optimum.

Every objective is a sum over its variables, so its worst case in a box can be found on a grid.
"""

from typing import NamedTuple

import numpy as np

import heuristics
import problems
from heuristics import Parameter

RADIUS, BOUND, COUNT = 0.15, 5, 40  # COUNT problems to tune on, and as many to judge on


class Ripples:
    """Lopsided valleys with ripples. Their scales differ by a factor of up to 100,000."""

    size, offset = 5, 0.0

    def __init__(self, number):
        draw = np.random.default_rng(number).uniform
        scale = 10 ** draw(-2, 3)
        self.power, self.ripple, self.steepness = draw(1, 2), draw(0, 2), draw(1, 6)
        self.centre = draw(-3, 3, self.size)
        self.weights = scale * draw(0.3, 3, self.size)

    def terms(self, x):
        gap = x - self.centre
        valley = abs(gap) ** self.power * (1 + (self.steepness - 1) * (gap > 0))
        return self.weights * (0.1 + valley + self.ripple * np.sin(2 * gap) ** 2)

    def __call__(self, x):
        return self.terms(x).sum(axis=-1) + self.offset


class Terraces(Ripples):
    """Stepped bowls of uneven widths. An offset of either sign hides how good a value is."""

    size = 4

    def __init__(self, number):
        draw = np.random.default_rng([1, number]).uniform
        scale, self.step = 10 ** draw(-3, 3), draw(0.2, 1)
        self.centre, self.offset = draw(-3, 3, self.size), scale * draw(-300, 300)
        self.weights = scale * 10 ** draw(-1, 0.5, self.size)

    def terms(self, x):
        gap = abs(x - self.centre)
        return self.weights * (0.1 + 0.3 * gap**2 + self.step * np.floor(gap / self.step))


@heuristics.declare(
    Parameter("rule", "one", choices=("one", "two", "elite")),
    Parameter("size", 30, (4, 60), log=True),
    Parameter("weight", 0.8, (0.1, 1.2)),
    Parameter("crossing", 0.9, (0.0, 1.0)),
    Parameter("elite", 0.2, (0.05, 0.6), when={"rule": "elite"}),
    Parameter("samples", 20, (1, 40), log=True),
    Parameter("stops_early", False),
    Parameter("unread", 0.5, (0.0, 1.0)),
)
def evolution(search, rule, size, weight, crossing, elite, samples, stops_early, unread):
    """Storn and Price's differential evolution. Two differences fail with fewer than 6 members."""
    rng, donors = search.rng, 5 if rule == "two" else 3
    if size <= donors:
        raise ValueError("There are too few members.")
    designs = np.array([search.random_design() for _ in range(size)])
    costs = np.array([search.inner_search(design, samples) for design in designs])
    while True:
        parent, *others = rng.permutation(size)[: donors + 1]
        if rule == "elite":
            others[0] = costs.argsort()[rng.integers(1 + int(elite * size))]
        mutant = designs[others[0]] + weight * (designs[others[1::2]] - designs[others[2::2]]).sum(
            0
        )
        is_taken = rng.random(search.dimension) < crossing
        is_taken[rng.integers(search.dimension)] = True
        child = np.where(is_taken, mutant, designs[parent]).clip(-BOUND, BOUND)
        cost = search.inner_search(child, samples, costs[parent] if stops_early else np.inf)
        if cost <= costs[parent]:
            designs[parent], costs[parent] = child, cost


@heuristics.declare(
    Parameter("samples", 10, (1, 30), log=True),
    Parameter("first_step", 0.05, (0.01, 1.0), log=True),
    Parameter("last_step", 0.05, (0.001, 0.3), log=True),
    Parameter("share", 1.0, (0.1, 1.0)),
    Parameter("scouts", 1, (1, 40), log=True),
    Parameter("tails", "normal", choices=("normal", "cauchy")),
)
def climber(search, samples, first_step, last_step, share, scouts, tails):
    """From the best of some scouts, move a share of the variables by ever shorter steps."""
    rng, size = search.rng, search.dimension
    starts = [search.random_design() for _ in range(scouts)]
    design = starts[int(search.evaluate(starts).argmin())]
    cost = search.inner_search(design, samples)
    while True:
        step = last_step * (first_step / last_step) ** (search.remaining / search.budget)
        move = rng.standard_cauchy(size) if tails == "cauchy" else rng.standard_normal(size)
        move *= (rng.random(size) < share) | (np.arange(size) == rng.integers(size))
        trial = (design + 2 * BOUND * step * move).clip(-BOUND, BOUND)
        if (found := search.inner_search(trial, samples, cost)) <= cost:
            design, cost = trial, found


class Family(NamedTuple):
    kind: type
    heuristic: object
    budget: int

    def problem(self, number):
        bounds, name = [(-BOUND, BOUND)] * self.kind.size, f"instance-{number}"
        return problems.Problem(self.kind(number), bounds, RADIUS, "box", True, name=name)

    def loss(self, values, number, seed):
        """The logarithm of a run's true worst case over the optimum, both without the offset."""
        options = {"method": self.heuristic, "budget": self.budget, "parameters": values}
        answer = heuristics.minimize(self.problem(number), rng=seed, verify=0, **options).x
        grid = np.linspace(-3.3, 3.3, 300)[:, None] * np.ones(self.kind.size)
        shifts = np.linspace(-RADIUS, RADIUS, 13)[:, None, None]
        worst = self.kind(number).terms(np.vstack([answer, grid]) + shifts).max(axis=0)
        return float(np.log(worst[0].sum() / worst[1:].min(axis=0).sum()))

    def excess(self, values):
        """Above the optimum, as a geometric mean over four runs on each unseen problem."""
        numbers = range(100, 100 + COUNT)
        return np.expm1(np.mean([self.loss(values, n, seed) for n in numbers for seed in range(4)]))


FAMILIES = {"ripples": Family(Ripples, evolution, 400), "terraces": Family(Terraces, climber, 120)}
