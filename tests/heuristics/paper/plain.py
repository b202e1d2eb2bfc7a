"""The heuristics stated plainly and slowly, with full scans and no shortcuts.

They draw random numbers in the same order as the compiled ones, so whole runs can be compared.
Every mechanism can be switched off by name, which shows that the comparison notices it.
"""

import contextlib
from types import SimpleNamespace

import numpy as np
from scipy.optimize import nnls


class BudgetSpentError(Exception):
    pass


def best_direction(vectors):
    """The cone program, as least squares with non-negative weights. None if it is infeasible."""
    target = np.append(np.zeros(vectors.shape[1]), 1)
    weights = nnls(np.vstack([vectors.T, np.ones(len(vectors))]), target)[0]
    nearest = weights @ vectors / weights.sum()
    length = np.linalg.norm(nearest)
    return -nearest / length if length >= 1e-3 else None


class PlainRun:
    def __init__(self, problem, parameters, budget, seed, without=None, memory=5120):
        self.problem, self.budget, self.without, self.memory = problem, budget, without, memory
        self.settings = SimpleNamespace(**parameters)
        self.rng = np.random.default_rng(seed)
        self.lower, self.upper, self.n = problem.lower, problem.upper, problem.dimension
        self.width, self.radius = self.upper - self.lower, np.full(self.n, problem.radius)
        self.norm = np.inf if problem.shape == "box" else 2
        self.points, self.values = np.empty((0, self.n)), np.empty(0)
        self.best, self.best_value = None, np.inf
        self.close_calls = set()  # rows whose choice single precision may make otherwise

    def run(self, method):
        with contextlib.suppress(BudgetSpentError):
            if method.startswith("rpso"):
                self.swarm("dd" in method, "leh" in method)
            else:
                getattr(self, method)()
        return self

    def has(self, mechanism):
        return mechanism != self.without

    def evaluate(self, x):
        if len(self.values) == self.budget:
            raise BudgetSpentError
        self.points = np.vstack([self.points, x])
        self.values = np.append(self.values, self.problem(x))
        return self.values[-1]

    def remembered(self):
        return self.points[-self.memory :], self.values[-self.memory :]

    def near(self, x):
        return np.linalg.norm((self.remembered()[0] - x) / self.radius, self.norm, axis=1) <= 1

    def random_design(self):
        return self.lower + self.rng.random(self.n) * self.width

    def random_offset(self):
        if self.problem.shape == "box":
            return 2 * self.rng.random(self.n) - 1
        normal = self.rng.standard_normal(self.n)
        return normal / np.linalg.norm(normal) * self.rng.random() ** (1 / self.n)

    def inner_search(self, x, stop_above=np.inf, known=None):
        worst = self.evaluate(x) if known is None else known
        for _ in range(self.settings.inner_samples - 1):
            if worst > stop_above and self.has("stopping"):
                return worst
            worst = max(worst, self.evaluate(x + self.radius * self.random_offset()))
        if worst < self.best_value:
            self.best, self.best_value = x.copy(), worst
        return worst

    def step_length(self, offsets, d):
        if self.problem.shape == "box":
            with np.errstate(divide="ignore", invalid="ignore"):
                steps = np.where(d != 0, (1 + np.sign(d) * offsets) / abs(d), np.inf).min(axis=1)
        else:
            steps = offsets @ d + np.sqrt((offsets @ d) ** 2 - (offsets**2).sum(axis=1) + 1)
        clear_all = (self.settings.step_rule == "clear-all") == self.has("step rule")
        length = (steps.max() if clear_all else steps.min()) * (1 + 1e-6)
        return max(length, self.settings.min_step) if self.has("minimum step") else length

    def latest(self, chosen):
        most = 8 * self.settings.inner_samples + 32 if self.has("latest neighbours") else np.inf
        return chosen & (np.cumsum(chosen[::-1])[::-1] <= most)

    def descent_step(self, x, look_ahead):
        (points, values), near, s = self.remembered(), self.near(x), self.settings
        if not near.any():
            return None
        recent = self.latest(near)
        offsets = (points - x) / self.radius
        lengths = np.linalg.norm(offsets, axis=1)
        sigmas = np.linspace(s.sigma, s.sigma * s.sigma_limit, s.sigma_steps + 1)
        for sigma in sigmas if self.has("shrinking sigma") else sigmas[:1]:
            high = values >= values[recent].max() - sigma * np.ptp(values[recent])
            inside = avoided = recent & high & (lengths > 1e-9)
            for looks in range(4):
                if not inside.any():
                    break
                d = best_direction(offsets[avoided] / lengths[avoided, None])
                if d is None:
                    break
                step = self.step_length(offsets[inside], d) * d * self.radius
                target = np.clip(x + step, self.lower, self.upper)
                ahead = self.latest(self.near(target) & high) & ~near
                if not look_ahead or looks == 3 or not (ahead & ~avoided).any():
                    return step
                avoided = avoided | ahead
        return None

    def dd(self):
        x = self.random_design()
        while True:
            self.inner_search(x)
            step = self.descent_step(x, self.has("look-ahead"))
            target = x if step is None else x + step
            if self.has("clipping"):
                target = np.clip(target, self.lower, self.upper)
            if (abs(target - x) > 1e-9 * self.radius).any():
                x = target
            elif self.has("restarts"):
                x = self.random_design()
            else:
                return

    def empty_centre(self):
        (points, values), s = self.remembered(), self.settings
        high = points[values > self.best_value] if self.has("high-cost set") else points
        scale = np.maximum(self.width, 4 * self.radius)

        def clearance(x):
            return np.linalg.norm((high - x) / scale, axis=1).min(initial=np.inf)

        def parent():
            ranks = (self.rng.random(s.ga_tournament) * s.ga_population).astype(int)
            return population[ranks.min() if self.has("tournament") else ranks[0]]

        def child():
            mother, father = parent(), parent()
            x = (mother + father) / 2 if self.has("crossover") else mother.copy()
            for i in range(self.n):
                if self.rng.random() < s.ga_mutation_rate:
                    shift = self.rng.standard_normal() * s.ga_mutation_scale * self.width[i]
                    x[i] += shift * self.has("mutation")
            return np.clip(x, self.lower, self.upper)

        population = [self.random_design() for _ in range(s.ga_population)]
        leaders, met = [], []
        for generation in range(s.ga_generations):
            if generation:
                elites = population[: s.ga_elites] if self.has("elites") else []
                population = elites + [child() for _ in range(s.ga_population - len(elites))]
            population.sort(key=clearance, reverse=True)
            leaders.append(population[0])
            met += population
        with np.errstate(invalid="ignore"):
            gaps = np.diff(sorted(clearance(x) ** 2 for x in np.unique(met, axis=0)))
        if ((gaps > 1e-15) & (gaps < 1e-7)).any():
            self.close_calls.add(len(self.values))
        return max(leaders, key=clearance)

    def leh(self):
        x, misses = self.random_design(), 0
        while misses < 30:
            is_taken = (self.remembered()[1][self.near(x)] > self.best_value).any()
            if is_taken and self.has("the end"):
                misses += 1
            else:
                misses = 0
                self.inner_search(x, self.best_value)
            x = self.empty_centre()

    def new_particle(self, x, known=None):
        velocity = self.rng.random(self.n) * 0.01 * self.width
        value = self.inner_search(x, known=known)
        return SimpleNamespace(x=x, velocity=velocity, best=x, value=value, dormancy=0)

    def in_box(self, x):
        return ((self.lower <= x) & (x <= self.upper)).all()

    def move(self, particle, with_dd):
        x, s = particle.x, self.settings
        draws = self.rng.random((self.n, 3 if with_dd else 2)).T
        velocity = s.inertia * particle.velocity * self.has("inertia")
        velocity += s.cognitive * draws[0] * (particle.best - x) * self.has("own best")
        velocity += s.social * draws[1] * (self.best - x) * self.has("global best")
        if with_dd and not self.in_box(x):
            inwards = 1.0 * (x <= self.lower) - (x >= self.upper)
            velocity += s.descent * draws[2] * (inwards * self.radius) * self.has("pull back")
        elif with_dd and (step := self.descent_step(x, look_ahead=False)) is not None:
            velocity += s.descent * draws[2] * step * self.has("descent")
        particle.x, particle.velocity = x + velocity, velocity

    def relocated(self):
        for _ in range(self.settings.placement_limit if self.has("retries") else 1):
            x = self.empty_centre()
            value = self.evaluate(x)
            if value < self.best_value:
                break
        return self.new_particle(x, known=value)

    def swarm(self, with_dd, with_leh):
        swarm = [self.new_particle(self.random_design()) for _ in range(self.settings.particles)]
        for _ in range(2000):
            for index, particle in enumerate(swarm):
                self.move(particle, with_dd)
                skip = not self.in_box(particle.x) and self.has("invisible boundary")
                if with_leh and self.has("history check"):
                    skip |= (self.remembered()[1][self.near(particle.x)] > particle.value).any()
                if not skip:
                    value = self.inner_search(particle.x, particle.value if with_leh else np.inf)
                    if value < particle.value:
                        particle.best, particle.value = particle.x, value
                    particle.dormancy *= self.has("cumulative dormancy")
                elif with_leh and self.has("relocation"):
                    particle.dormancy += 1
                    if particle.dormancy > self.settings.dormancy_limit:
                        swarm[index] = self.relocated()
