"""Random functions on a neighbourhood whose highest value is known.

Each takes the offsets within the tolerances, from -1 to 1, and then its conditions.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

WIDE = (-1, 1)


@dataclass(frozen=True)
class Shape:
    function: Callable
    highest: float
    conditions: dict = field(default_factory=dict)

    def rise(self, size):
        """The function, scaled to be 0 at the nominal point and 1 at the worst."""
        usual = [0 if isinstance(one, dict) else np.mean(one) for one in self.conditions.values()]
        base = np.max(self.function(np.zeros(size), *usual))
        return lambda *inputs: (self.function(*inputs) - base) / (self.highest - base)


class Region:
    """A box or a ball of tolerances, with the random numbers for shapes on it."""

    def __init__(self, size, is_ball, seed):
        self.size, self.is_ball = size, is_ball
        self.rng = np.random.default_rng([size, seed, 26])

    def reach(self, gradients):
        """The highest value of each linear function."""
        return np.linalg.norm(gradients, 2 if self.is_ball else 1, axis=-1)

    def gradients(self, count):
        """Of linear functions that reach 1, in which some inputs matter far more than others."""
        shape = count, self.size
        found = self.rng.choice((-1, 1), shape) * self.rng.lognormal(0, 0.8, shape)
        return found / self.reach(found)[:, None]

    def image(self, pair):
        """A dense sample of the values that two linear functions can take together."""
        angles = np.linspace(0, 2 * np.pi, 1441)
        directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ pair
        ends = directions / self.reach(directions)[:, None] if self.is_ball else np.sign(directions)
        rim = ends @ pair.T
        rim = np.linspace(rim[:-1], rim[1:], 40).reshape(-1, 2)
        return np.concatenate([share * rim for share in np.linspace(0.1, 1, 10)])


def of_two(formula):
    def shape(region):
        pair = region.gradients(2)
        return Shape(lambda u: formula(*pair @ u), formula(*region.image(pair).T).max())

    return shape


def _planes(region, count):
    levels = region.rng.uniform(0, 0.5, count)
    gradients = region.rng.uniform(0.3, 1.3, (count, 1)) * region.gradients(count)
    return levels, gradients, (levels + region.reach(gradients)).max()


def _listed(count):
    return {"choices": list(range(count))}


def four_modes(region):
    levels, gradients, _ = _planes(region, 4)
    levels = levels / 2
    highest = (levels + region.reach(gradients)).max()
    return Shape(lambda u: (levels + gradients @ u).max(), highest)


def load_cases(region):
    levels, gradients, highest = _planes(region, 5)
    return Shape(lambda u, k: levels[int(k)] + gradients[int(k)] @ u, highest, {"k": _listed(5)})


def two_lists_of_cases(region):
    levels, gradients, highest = _planes(region, 6)

    def function(u, i, j):
        return abs(levels[int(3 * i + j)] + gradients[int(3 * i + j)] @ u)

    return Shape(function, highest, {"i": _listed(2), "j": _listed(3)})


def hill(region):
    (gradient,), top = region.gradients(1), region.rng.uniform(-0.7, 0.7, 2)

    def function(u, a, b):
        return (1 + 0.25 * gradient @ u) * (1 + np.exp(-3 * ((a, b) - top) @ ((a, b) - top)))

    return Shape(function, 2.5, {"a": WIDE, "b": WIDE})


def ridge(region):
    """It runs across both conditions."""
    (gradient,), top = region.gradients(1), region.rng.uniform(-0.6, 0.6, 2)

    def function(u, a, b):
        along, across = (a - top[0]) + (b - top[1]), (a - top[0]) - (b - top[1])
        return 0.3 * gradient @ u + 1 / (1 + 0.5 * along**2 + 5 * across**2)

    return Shape(function, 1.3, {"a": WIDE, "b": WIDE})


def bump(region):
    """A narrow one on a slope, which grows with the tolerances."""
    (gradient,), top = region.gradients(1), region.rng.uniform(-0.8, 0.8)

    def function(u, a):
        return 0.2 * a + (1 + 0.6 * gradient @ u) * np.exp(-(((a - top) / 0.15) ** 2))

    places = np.linspace(-1, 1, 4001)
    return Shape(
        function, (0.2 * places + 1.6 * np.exp(-(((places - top) / 0.15) ** 2))).max(), {"a": WIDE}
    )


def _amplitude(ratio, damping):
    return 1 / np.hypot(1 - ratio**2, 2 * damping * ratio)


def _peak(damping):
    return 1 / (2 * damping * np.sqrt(1 - damping**2))


def resonance(region):
    """The tolerances shift it and change its damping."""
    pair, natural = region.gradients(2), region.rng.uniform(0.6, 1.6)

    def function(u, frequency):
        shift, loss = pair @ u
        return _amplitude(frequency / natural / (1 + 0.06 * shift), 0.08 * (1 + 0.15 * loss))

    return Shape(function, _peak(0.068), {"frequency": (0.2, 2)})


def two_resonances(region):
    """The one that is lower at the nominal is higher at worst."""
    pair, naturals = region.gradients(2), region.rng.permutation([0.7, 1.5])
    naturals = naturals * region.rng.uniform(0.9, 1.1, 2)

    def function(u, frequency):
        return _amplitude(frequency / naturals, (0.09, 0.1) * (1 + (0.05, 0.3) * (pair @ u))).max()

    return Shape(function, _peak(0.07), {"frequency": (0.2, 2)})


def reversal(region):
    """The worst corner at one end of a condition is not that at the other."""
    pair = region.gradients(2)

    def function(u, a):
        return 0.1 * a + (1 + a) / 2 * 0.6 * pair[0] @ u + (1 - a) / 2 * pair[1] @ u

    return Shape(function, 0.9, {"a": WIDE})


def dome(region):
    """Many inputs are worst inside their tolerance."""
    weights, top = abs(region.gradients(1)[0]), region.rng.uniform(-2, 2, region.size)
    worst = top.clip(-1, 1)
    if region.is_ball and top @ top > 1:
        price = brentq(lambda p: np.linalg.norm(top * weights / (weights + p)) - 1, 0, 1e3)
        worst = top * weights / (weights + price)

    def function(u):
        return -weights @ (u - top) ** 2

    return Shape(function, function(worst))


def elements(region):
    """A list in which each element has a worst corner of its own."""
    levels, gradients, highest = _planes(region, 60)
    return Shape(lambda u: levels + gradients @ u, highest)


def response(region):
    """A resonance as a list of 400 frequencies, so fine that its peak is always on it."""
    inner, frequencies = resonance(region), np.linspace(0.2, 2, 400)
    return Shape(lambda u: inner.function(u, frequencies), inner.highest)


NUMBERS = {
    "linear": of_two(lambda s, t: s),
    "ratio": of_two(lambda s, t: (2 + s) / (2 + t)),
    "product": of_two(lambda s, t: (s + 0.2) * (t - 0.1)),
    "absolute": of_two(lambda s, t: np.maximum(s + 0.2, -1.7 * (s + 0.2)) + 0.1 * t),
    "distance": of_two(lambda s, t: np.hypot(s + 0.1, t)),
    "second mode": of_two(lambda s, t: np.maximum(0.7 * s, 1.3 * t - 0.25)),
    "wave": of_two(lambda s, t: np.sin(2.5 * s) + 0.6 * t),
    "saturation": of_two(lambda s, t: np.minimum(s, 0.4) + 0.5 * t),
    "four modes": four_modes,
    "load cases": load_cases,
    "two lists of cases": two_lists_of_cases,
    "hill": hill,
    "ridge": ridge,
    "bump": bump,
    "resonance": resonance,
    "two resonances": two_resonances,
    "reversal": reversal,
    "dome": dome,
}
LISTS = {"elements": elements, "response": response}
