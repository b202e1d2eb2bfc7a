"""Seeded yield problems whose true failures are known for every design.

In each, the variable `size` must cover a demand on random parts. The demand's tail comes from Au
and Beck's subset simulation, which shares no code with the product and errs by up to 15%.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

import problems

COUNTS = (2, 3, 4, 6, 8, 12, 20, 40)
ALLOWED = (1e-1, 1e-2, 2.7e-3, 1e-3, 1e-4, 1e-5, 1e-6)
ERROR = 0.15  # of the true failures
UNITS, CHAIN = 40_000, 10  # at each level of the simulation, and steps from each survivor


class Parts(NamedTuple):
    """Of some units, one in each row."""

    x: np.ndarray  # near 1
    z: np.ndarray  # the deviations in sigmas
    along: np.ndarray  # z along each of the case's directions
    is_rare: np.ndarray  # whether the last part is among its highest 2%


def as_share(demand, size):
    return demand / size, {"max": 1}


def both_ways(demand, size):
    return demand / size, {"min": -1, "max": 1}


def as_flag(demand, size):
    return float(demand <= size), {"min": 1}


def as_failure(demand, size):
    return (0.5 if demand <= size else np.nan), {"max": 1}


def on_an_offset(demand, size):
    return 1e7 + 5e-3 * (demand - size), {"max": 1e7}


class Kind(NamedTuple):
    """`demand` takes parts and the values of the other inputs, and is convex in those."""

    demand: Callable
    output: Callable = as_share
    others: int = 1  # conditions, or with more than one, tolerances
    worst: Callable | None = None  # over the other inputs, where their corners do not give it


def linear(p, t):
    return 10 + p.along[:, 0] + 0.3 * t[0]


def flat_or_round(p, t):
    return linear(p, t) if p.x.shape[1] % 4 else np.hypot(p.along[:, 0], p.along[:, 1]) + 0.3 * t[0]


def runout(p, t):
    angles = np.radians(np.arange(360))
    return np.outer(p.along[:, 0], np.cos(angles)) + np.outer(p.along[:, 1], np.sin(angles))


def gaps(p, t):
    return p.along[:, :12] + np.sign(np.sin(np.outer(np.arange(1, 13), [1, 2, 3, 5]))) @ t * 0.3


def turning(p, t):
    return p.along[:, 0] * np.cos(np.pi * t[0]) + p.along[:, 1] * np.sin(np.pi * t[0])


KINDS = {
    "ratio": Kind(lambda p, t: p.x[:, 0] ** 2 / p.x[:, 1:4].prod(axis=1) * (1 + 0.05 * t[0])),
    "two limits": Kind(lambda p, t: p.along[:, 0] + 0.1 * p.along[:, 1] ** 2 + t[0] / 2, both_ways),
    "absolute": Kind(lambda p, t: abs(p.along[:, 0] + 0.3 + t[0] / 2) + abs(p.along[:, 1]) / 2),
    "three modes": Kind(lambda p, t: [10, 9, 9.5] + [1, 1.3, 1.1] * p.along[:, :3] + 0.3 * t[0]),
    "quiet mode": Kind(lambda p, t: np.maximum(5 + linear(p, t) / 2, 7 + 1.5 * p.along[:, 1])),
    "weakest link": Kind(lambda p, t: (1 + 0.05 * t[0]) * p.x[:, 0] / p.x[:, 1:].min(axis=1)),
    "list of links": Kind(lambda p, t: (1 + 0.05 * t[0]) * p.x[:, :1] / p.x[:, 1:]),
    "flatness": Kind(lambda p, t: np.ptp(p.z + t[0] * np.linspace(0, 0.5, p.z.shape[1]), axis=1)),
    "position": Kind(lambda p, t: np.hypot(p.z[:, :-1:2] + 0.3 * t[0], p.z[:, 1::2]).max(axis=1)),
    "contact": Kind(lambda p, t: 5 + linear(p, t) / 2 + 3 * (p.along[:, 1] - 2).clip(0)),
    "drift": Kind(lambda p, t: 5 + p.along[:, 0] + (t[0] + 0.2) * p.along[:, 1]),
    "360 angles": Kind(runout, others=0),
    "600 limits": Kind(lambda p, t: p.along, both_ways, others=0),
    "own corners": Kind(gaps, both_ways, others=4),
    "own angle": Kind(turning, worst=lambda p: np.hypot(p.along[:, 0], p.along[:, 1])),
    "rare load": Kind(lambda p, t: linear(p, t) + (4 + p.along[:, 1]) * p.is_rare),
    "jump": Kind(lambda p, t: linear(p, t) + 1.5 * np.sign(p.along[:, 1] - 1)),
    "pass or fail": Kind(flat_or_round, as_flag),
    "failed evaluation": Kind(flat_or_round, as_failure),
    "large offset": Kind(linear, on_an_offset),
    "inspected pair": Kind(lambda p, t: linear(p, t) + p.z[:, 0] - p.z[:, 1]),
}


class Case:
    def __init__(self, seed):
        self.seed, rng = seed, np.random.default_rng(seed)
        self.kind = list(KINDS)[seed % len(KINDS)]
        self.count, self.allowed = _size_of(rng)
        self.sigmas = rng.uniform(0.03, 0.06, self.count)
        shapes = ["normal", "lognormal", "uniform", "inspected"]
        self.shapes = ["normal", *rng.choice(shapes, self.count - 1, p=[0.55, 0.2, 0.125, 0.125])]
        self.window, self.correlation = (-2, 2), float(rng.choice([0, 0, 0.6, -0.4]))
        if self.kind == "inspected pair":
            self.shapes[:2] = str(rng.choice(["normal", "inspected"])), "inspected"
            self.window, self.correlation = (-0.5, np.inf), float(rng.choice([0.85, -0.7]))
        self.directions = rng.normal(size=(self.count, 300 if self.kind == "600 limits" else 12))
        self.directions /= np.linalg.norm(self.directions, axis=0)
        self.others = KINDS[self.kind].others
        if self.others == 1 and self.kind != "own angle" and rng.random() < 0.6:
            self.others = 0
        self.rare_above = self._values(np.full((1, self.count), stats.norm.ppf(0.98)))[0, -1]
        if self.shapes[-1] == "inspected":
            self.rare_above = 1 + self.sigmas[-1] * stats.truncnorm.ppf(0.98, *self.window)
        self._simulate(rng)

    def failures(self, size):
        return float(np.exp(np.interp(size, self.sizes, self.tails, right=-np.inf)))

    def size_for(self, times_allowed):
        return float(np.interp(-np.log(times_allowed * self.allowed), -self.tails, self.sizes))

    def problem(self):
        kind = KINDS[self.kind]

        def model(inputs):
            size, x, others = inputs[0], inputs[1 : self.count + 1], inputs[self.count + 1 :]
            demand = kind.demand(self._parts(x[None]), others if len(others) else np.zeros(1))[0]
            return {"cost": size, "use": kind.output(demand, size)[0]}

        variables = {"size": {"bounds": (0.6 * self.size_for(1), 2 * self.size_for(1))}}
        for k, (shape, sigma) in enumerate(zip(self.shapes, self.sigmas.tolist(), strict=True)):
            variables[f"x{k}"] = {"value": 1.0, "sigma": sigma, "distribution": str(shape)}
            if shape == "inspected":
                window = [sigma * end for end in self.window]
                variables[f"x{k}"] |= {"distribution": "normal", "tolerance": window}
        if self.others > 1:
            variables |= {f"t{k}": {"value": 0.0, "tolerance": 1.0} for k in range(self.others)}
        return problems.define(
            model,
            variables,
            conditions={"t": (-1, 1)} if self.others == 1 else {},
            limits={"use": kind.output(1, 1)[1]},
            minimize="cost",
            min_yield=1 - self.allowed,
            correlations=[("x0", "x1", self.correlation)] if self.correlation else [],
        )

    def _values(self, scores):
        shapes, spread = np.array(self.shapes), np.sqrt(np.log1p(self.sigmas**2))
        x = 1 + self.sigmas * scores
        x = np.where(shapes == "lognormal", np.exp(spread * (scores - spread / 2)), x)
        return np.where(
            shapes == "uniform", 1 + self.sigmas * 3**0.5 * special.erf(scores / 2**0.5), x
        )

    def _parts(self, x):
        z = (x - 1) / self.sigmas
        return Parts(x, z, z @ self.directions, x[:, -1] > self.rare_above)

    def _worst_demands(self, normals):
        """Minus infinity for a unit that inspection scraps."""
        kind, scores, r = KINDS[self.kind], normals.copy(), self.correlation
        scores[:, 1] = r * scores[:, 0] + (1 - r**2) ** 0.5 * scores[:, 1]
        parts, inspected = self._parts(self._values(scores)), np.array(self.shapes) == "inspected"
        corners = 2 * np.array(list(np.ndindex((2,) * self.others))) - 1 if self.others else [[0]]
        if kind.worst is not None:
            demands = [kind.worst(parts)]
        else:
            demands = [kind.demand(parts, np.array(t)) for t in corners]
        demands = np.abs(demands) if kind.output is both_ways else np.array(demands)
        passes = (self.window[0] < scores) & (scores < self.window[1]) | ~inspected
        worst = demands.reshape(len(demands), len(scores), -1).max(axis=(0, 2))
        return np.where(passes.all(axis=1), worst, -np.inf)

    def _simulate(self, rng):
        """Sets `sizes`, and the logarithms of the shares of units that need more, as `tails`."""
        normals = rng.normal(size=(2 * UNITS, self.count))
        demands = self._worst_demands(normals)
        normals, demands = normals[demands > -np.inf], demands[demands > -np.inf]
        share, step, sizes, tails = 1.0, 0.6, [], []
        while share > self.allowed / 10:
            rest, top = np.split(demands.argsort(), [-len(demands) // CHAIN])
            sizes.append(demands[rest])
            tails.append(np.log(share * (1 - np.arange(len(rest)) / len(demands))))
            share *= len(top) / len(demands)
            top = np.resize(rng.permutation(top), UNITS // CHAIN)
            chain = [(normals[top], demands[top])]
            for _ in range(CHAIN):
                old, old_demands = chain[-1]
                new = (1 - step**2) ** 0.5 * old + step * rng.normal(size=old.shape)
                new_demands = self._worst_demands(new)
                moves = new_demands > sizes[-1][-1]
                kept = np.where(moves[:, None], new, old), np.where(moves, new_demands, old_demands)
                chain.append(kept)
                step = min(step * np.exp(moves.mean() - 0.4), 0.95)
            normals, demands = map(np.concatenate, zip(*chain[1:], strict=True))
        self.sizes, self.tails = np.concatenate(sizes), np.concatenate(tails)


def checked(case, times_allowed):
    """Whether a design with so many failures passes, and its estimate, low end and high end."""
    design = {"size": case.size_for(times_allowed)}
    found = problems.worst_case(case.problem(), design, rng=case.seed)
    good = found.estimated_yield, *found.yield_interval[::-1]
    return bool(found.holds), *((1 - one) / case.allowed for one in good)


def covers(truth, low, high):
    return low / (1 + ERROR) <= truth <= high * (1 + ERROR)


def seeds_of(kind, count):
    return [list(KINDS).index(kind) + len(KINDS) * k for k in range(count)]


def small_cases(kind, count):
    """The first of a kind that have few variables and common failures, and so are quick."""
    for seed in seeds_of(kind, 1000):
        variables, allowed = _size_of(np.random.default_rng(seed))
        if variables <= 4 and allowed >= 1e-3 and (count := count - 1) >= 0:
            yield Case(seed)


def _size_of(rng):
    return int(rng.choice(COUNTS)), float(rng.choice(ALLOWED))
