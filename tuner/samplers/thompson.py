"""The next parameter sets by Thompson's rule: each is the best in a landscape that may be true."""

import math

import numpy as np

from problems.evaluation.blas import single_threaded
from problems.native.compilation import Floats, Ints
from tuner.samplers.encoding import Encoding
from tuner.samplers.regression import Regression, likeliest_hyperparameters

RANDOM_TRIALS = 20
_RELEARN = 1.4  # the kernels are fitted again whenever the trials have grown by this factor
_CAP = 0.85  # quantile: how bad a bad set is does not matter, and would swamp the rest
_TAIL = 1.0  # spreads, beyond which a rare bad run counts less than in a mean
_NEAR_MISS, _FAR_MISS = 0.25, 1.0  # above the worst feasible score, and by so much more at most
_MOST_MODELS = 6  # further problems share a model, so that the time stays bounded
_CANDIDATES, _PARENTS, _LEADERS = 400, 20, 5
_REACHES = (0.03, 0.4)  # of a mutation, as shares of the ranges


class Posterior:
    """A model for each problem, since each depends on other parameters and has its own noise.

    `results` are by trial and problem, in spreads from each problem's centre. NaN has failed,
    or is infeasible by the size in `violations`.
    """

    def __init__(self, points: Floats, results: Floats, batches: Ints, violations: Floats) -> None:
        self._points = points
        steps = math.floor(math.log(len(points) / RANDOM_TRIALS, _RELEARN))
        known = int(RANDOM_TRIALS * _RELEARN**steps) if steps >= 0 else len(points)
        with single_threaded():
            self._models = [
                Regression(
                    points, now, batches, likeliest_hyperparameters(points[:known], then, batches)
                )
                for now, then in zip(
                    _scores(results, violations),
                    _scores(results[:known], violations[:known]),
                    strict=True,
                )
            ]
            self.expected = self.at(points)

    def proposals(self, encoding: Encoding, count: int, rng: np.random.Generator) -> Floats:
        """A broad search for the promising places, and then a finer one around them."""
        order = self.expected.argsort(kind="stable")
        good = self._points[order[: max(_PARENTS, len(order) // 4)]]
        with single_threaded():
            random = rng.random((_CANDIDATES, encoding.size))
            pool = encoding.snapped(np.vstack([random, _varied(good, rng)]))
            favourites = self._sampled_best(pool, _PARENTS, rng)
            best = pool[self.at(pool).argsort(kind="stable")[:_LEADERS]]
            leaders = np.vstack([best, good[:_LEADERS]])
            near = encoding.snapped(np.vstack([_varied(favourites, rng), _varied(leaders, rng)]))
            return self._sampled_best(np.vstack([favourites, leaders, near]), count, rng)

    def at(self, points: Floats) -> Floats:
        return np.asarray(np.sum([model.expected(points) for model in self._models], axis=0))

    def _sampled_best(self, pool: Floats, count: int, rng: np.random.Generator) -> Floats:
        landscapes = np.sum([model.sampled(pool, count, rng) for model in self._models], axis=0)
        return np.asarray(pool[landscapes.argmin(axis=0)])


def _varied(parents: Floats, rng: np.random.Generator) -> Floats:
    children = parents[rng.integers(len(parents), size=_CANDIDATES)]
    shortest, longest = _REACHES
    reaches = shortest * (longest / shortest) ** rng.random((_CANDIDATES, 1))
    is_moved = rng.random(children.shape) < max(0.5, 2 / children.shape[1])
    return np.asarray(children + is_moved * reaches * rng.standard_normal(children.shape))


def _scores(results: Floats, violations: Floats) -> list[Floats]:
    """Each model's part of the trials' scores.

    A set's score is the asinh of its mean, which the asinh of single runs would misjudge. So the
    asinh is replaced by its tangent at the level of the later, and better, sets.
    """
    scores, works = np.zeros(results.shape), ~np.isnan(results).any(axis=1)
    if works.any():
        usable = results[works]
        level = np.sinh(np.arcsinh(usable[len(usable) // 2 :]).mean(axis=0))
        rises = (usable - level) / np.hypot(1, level)
        usable = np.arcsinh(level) + _TAIL * np.arcsinh(rises / _TAIL)
        scores[works] = np.minimum(usable, np.quantile(usable, _CAP, axis=0))
        # A failure must be worse than any result, even if all of those are the same.
        # Of infeasible trials, the nearer misses show the way.
        misses = np.nan_to_num(violations[~works], nan=np.inf)
        ranks = np.sort(misses).searchsorted(misses, "right") / max(len(misses), 1)
        lifts = np.where(np.isfinite(misses), _NEAR_MISS + _FAR_MISS * ranks, 1 / 2)
        scores[~works] = scores[works].max(axis=0) + lifts[:, None]
    problems = len(scores.T)
    groups = np.array_split(scores / problems, min(problems, _MOST_MODELS), axis=1)
    return [group.sum(axis=1) for group in groups]
