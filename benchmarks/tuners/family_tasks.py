"""Three families of problems, each with a heuristic to tune and a known robust optimum.

Every objective is a sum over its variables, so its worst case in a box can be found on a grid.
"""

import functools
import itertools
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

import heuristics
import problems
from heuristics import Parameter

BOUND = 5


class Ripples:
    """Lopsided valleys with ripples. Their scales differ by a factor of up to 100,000."""

    size, radius, offset = 5, 0.15, 0.0
    # Grids on which the optimum is found: of each variable, and of its deviation.
    places, shifts = np.linspace(-3.3, 3.3, 300), 13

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


class Hollows(Ripples):
    """Cones, each with a pit that is too narrow, a wall beside its tip, or ripples."""

    size, radius = 6, 0.3
    places, shifts = np.linspace(-4.6, 4.6, 1500), 21

    def __init__(self, number):
        rng, self.flaw = np.random.default_rng([7, number]), number % 3
        self.centre = rng.uniform(-3, 3, self.size)
        self.weights = 10 ** rng.uniform(-2, 2) * 10 ** rng.uniform(-0.7, 0.7, self.size)
        self.sides, self.height = rng.choice((-1, 1), self.size), rng.uniform(0.5, 1.5)

    def terms(self, x):
        gap = self.sides * (x - self.centre)
        if self.flaw == 0:
            flaw = -np.exp(-25 * (gap - 1.2) ** 2)
        elif self.flaw == 1:
            flaw = 1 + np.tanh(12.5 * gap)
        else:
            flaw = np.sin(2.5 * gap) ** 2
        return self.weights * (0.3 + np.hypot(gap, 0.2) + self.height * flaw)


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


@heuristics.declare(
    Parameter("size", 20, (2, 60), log=True),
    Parameter("start", "random", choices=("random", "scouted", "middle")),
    Parameter("scouts", 50, (10, 300), log=True, when={"start": "scouted"}),
    Parameter("topology", "global", choices=("global", "ring", "tournament")),
    Parameter("inertia", 0.7, (0.0, 1.0)),
    Parameter("cools", False),
    Parameter("last_inertia", 0.4, (0.0, 0.9), when={"cools": True}),
    Parameter("own_pull", 1.5, (0.0, 3.0)),
    Parameter("social_pull", 1.5, (0.0, 3.0)),
    Parameter("top_speed", 0.5, (0.01, 1.0), log=True),
    Parameter("mutation", "none", choices=("none", "normal", "reset")),
    Parameter("rate", 0.1, (0.01, 0.8), log=True, when={"mutation": ["normal", "reset"]}),
    Parameter("spread", 0.1, (0.003, 0.5), log=True, when={"mutation": "normal"}),
    Parameter("neighbours", "random", choices=("random", "corners", "mirrored")),
    Parameter("samples", 10, (1, 30), log=True),
    Parameter("stops_early", False),
    Parameter("answer", "best", choices=("best", "mean")),
    Parameter("share", 0.5, (0.05, 1.0), when={"answer": "mean"}),
)
def modular_swarm(search, **values):
    """A particle swarm with eighteen parameters, many of which choose among its parts."""
    return _Swarm(search, SimpleNamespace(**values)).run()


class _Swarm:
    def __init__(self, search, chosen):
        self.search, self.rng, self.chosen = search, search.rng, chosen
        count = max(chosen.size, chosen.scouts) if chosen.start == "scouted" else chosen.size
        self.places = self.rng.uniform(-BOUND, BOUND, (count, search.dimension))
        if chosen.start == "scouted":
            self.places = self.places[search.evaluate(self.places).argsort()[: chosen.size]]
        if chosen.start == "middle":
            self.places *= 0.4
        self.velocities, self.bests = np.zeros_like(self.places), self.places.copy()
        self.costs = np.full(chosen.size, np.inf)

    def run(self):
        chosen = self.chosen
        for turn in itertools.count():
            if self.search.remaining <= chosen.samples + 1:
                break
            particle = turn % chosen.size
            if turn >= chosen.size:
                self.move(particle)
            if (cost := self.worst_around(particle)) < self.costs[particle]:
                self.bests[particle], self.costs[particle] = self.places[particle], cost
        leaders = 1 + int(chosen.share * (chosen.size - 1)) if chosen.answer == "mean" else 1
        return self.bests[self.costs.argsort()[:leaders]].mean(axis=0).clip(-BOUND, BOUND)

    def leader_of(self, particle):
        if self.chosen.topology == "global":
            return self.costs.argmin()
        friends = self.rng.integers(self.chosen.size, size=3)
        if self.chosen.topology == "ring":
            friends = (particle + np.array([-1, 0, 1])) % self.chosen.size
        return friends[self.costs[friends].argmin()]

    def move(self, particle):
        chosen, rng, place = self.chosen, self.rng, self.places[particle]
        inertia, limit = chosen.inertia, 2 * BOUND * chosen.top_speed
        if chosen.cools:
            left = self.search.remaining / self.search.budget
            inertia = left * inertia + (1 - left) * chosen.last_inertia
        velocity = inertia * self.velocities[particle]
        for pull, aim in (
            (chosen.own_pull, particle),
            (chosen.social_pull, self.leader_of(particle)),
        ):
            velocity += pull * rng.random(len(place)) * (self.bests[aim] - place)
        self.velocities[particle] = velocity.clip(-limit, limit)
        place += self.velocities[particle]
        if chosen.mutation != "none":
            mutant = rng.uniform(-BOUND, BOUND, len(place))
            if chosen.mutation == "normal":
                mutant = rng.normal(place, 2 * BOUND * chosen.spread)
            np.copyto(place, mutant, where=rng.random(len(place)) < chosen.rate)
        place.clip(-BOUND, BOUND, out=place)

    def worst_around(self, particle):
        chosen, search = self.chosen, self.search
        offsets = self.rng.uniform(-1, 1, (chosen.samples, search.dimension))
        if chosen.neighbours != "random":
            offsets = np.sign(offsets)
        if chosen.neighbours == "mirrored":
            offsets[1::2] = -offsets[:-1:2]
        first, *rest = self.places[particle] + search.radius * offsets
        worst = search.evaluate(first)
        if rest and not (chosen.stops_early and worst > self.costs[particle]):
            worst = max(worst, search.evaluate(rest).max())
        return worst


def worst_terms(instance, designs):
    """Each variable's part of the worst case of each design, without the offset."""
    shifts = np.linspace(-instance.radius, instance.radius, instance.shifts)
    return instance.terms(designs + shifts[:, None, None]).max(axis=0)


@functools.cache
def optimum(kind, number):
    return worst_terms(kind(number), kind.places[:, None]).min(axis=0).sum()


class Family(NamedTuple):
    kind: type
    heuristic: object
    budget: int
    count: int = 40  # problems to tune on, and as many to judge on
    repeats: int = 4  # on each of the latter

    def problem(self, number):
        bounds, name = [(-BOUND, BOUND)] * self.kind.size, f"instance-{number}"
        return problems.Problem(self.kind(number), bounds, self.kind.radius, "box", True, name=name)

    def loss(self, values, number, seed):
        """The logarithm of a run's true worst case over the optimum, both without the offset."""
        options = {"method": self.heuristic, "budget": self.budget, "parameters": values}
        answer = heuristics.minimize(self.problem(number), rng=seed, verify=0, **options).x
        worst = worst_terms(self.kind(number), answer[None]).sum()
        return float(np.log(worst / optimum(self.kind, number)))

    def excess(self, values):
        """Above the optimum, as a geometric mean over the runs on unseen problems."""
        runs = itertools.product(range(100, 100 + self.count), range(self.repeats))
        return np.expm1(np.mean([self.loss(values, number, seed) for number, seed in runs]))


FAMILIES = {
    "ripples": Family(Ripples, evolution, 400),
    "terraces": Family(Terraces, climber, 120),
    "hollows": Family(Hollows, modular_swarm, 600, count=30, repeats=6),
}
