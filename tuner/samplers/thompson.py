"""The next parameter sets by Thompson's rule: each is the best in a landscape that may be true."""

import functools
import math
from collections.abc import Callable

import numpy as np

from problems.design.space import Bools
from problems.evaluation.blas import single_threaded
from problems.native.compilation import Floats, Ints
from tuner.samplers.encoding import Encoding
from tuner.samplers.regression import Regression, likeliest_hyperparameters

RANDOM_TRIALS = 20
_RELEARN = 1.4  # the kernels are fitted again whenever the trials have grown by this factor
_CAP = 0.85  # quantile: how bad a bad set is does not matter, and would swamp the rest
_TAIL = 1.0  # spreads, beyond which a rare bad run counts less than in a mean
_NEAR_MISS = 0.5  # the risk of the nearest infeasible trial, where that of a failure is 1
_MOST_MODELS = 6  # further problems share a model, so that the time stays bounded
_CANDIDATES, _PARENTS, _LEADERS = 400, 20, 5
_REACHES = (0.03, 0.4)  # of a mutation, as shares of the ranges


class Posterior:
    """A model for each problem, since each depends on other parameters and has its own noise.

    `results_of(count)` gives those of the first trials by problem, in spreads from each problem's
    centre. NaN has failed, or is infeasible by the size in `violations`. A failure says nothing
    about the scores of its neighbours, so the risk of one has a model of its own.
    """

    def __init__(
        self,
        points: Floats,
        results_of: Callable[[int], Floats],
        batches: Ints,
        violations: Floats,
    ) -> None:
        self._points, self._batches = points, batches
        steps = math.floor(math.log(len(points) / RANDOM_TRIALS, _RELEARN))
        known = int(RANDOM_TRIALS * _RELEARN**steps) if steps >= 0 else len(points)
        with single_threaded():
            results = results_of(len(points))
            works = np.asarray(~np.isnan(results).any(axis=1))
            known = known if works[:known].any() else len(points)
            rows, early = np.flatnonzero(works), np.flatnonzero(works[:known])
            scores, first = _scores(results[rows]), _scores(results_of(known)[early])
            self._models = [
                self._fitted(rows, now, early, then)
                for now, then in zip(scores, first, strict=True)
            ]
            self._risk, self._penalty = None, 2 * (float(np.ptp(np.sum(scores, axis=0))) or 1.0)
            if not works.all():
                each, risks = np.arange(len(points)), _risks(works, violations)
                then = _risks(works[:known], violations[:known])
                self._risk = self._fitted(each, risks, each[:known], then)
            self.expected = self.at(points) + self._penalties(points)

    def proposals(
        self,
        encoding: Encoding,
        count: int,
        rng: np.random.Generator,
        is_allowed: Callable[[Floats], bool],
    ) -> Floats:
        """A broad search for the promising places, and then a finer one around them."""
        order = self.expected.argsort(kind="stable")
        good = self._points[order[: max(_PARENTS, len(order) // 4)]]
        with single_threaded():
            random = rng.random((_CANDIDATES, encoding.size))
            pool = encoding.snapped(np.vstack([random, _varied(good, rng)]))
            favourites = self._sampled_best(pool, _PARENTS, rng, is_allowed)
            best = pool[(self.at(pool) + self._penalties(pool)).argsort(kind="stable")[:_LEADERS]]
            leaders = np.vstack([best, good[:_LEADERS]])
            near = encoding.snapped(np.vstack([_varied(favourites, rng), _varied(leaders, rng)]))
            pool = np.vstack([favourites, leaders, near])
            return self._sampled_best(pool, count, rng, is_allowed)

    def at(self, points: Floats) -> Floats:
        """The expected scores, if nothing fails."""
        return np.asarray(np.sum([model.expected(points) for model in self._models], axis=0))

    def _fitted(self, rows: Ints, scores: Floats, early: Ints, first: Floats) -> Regression:
        points, batches = self._points, self._batches
        kernel = likeliest_hyperparameters(points[early], first, batches[early])
        return Regression(points[rows], scores, batches[rows], kernel)

    def _penalties(self, points: Floats) -> Floats:
        if self._risk is None:
            return np.zeros(len(points))
        return np.asarray(self._penalty * self._risk.expected(points).clip(0) ** 2)

    def _sampled_best(
        self,
        pool: Floats,
        count: int,
        rng: np.random.Generator,
        is_allowed: Callable[[Floats], bool],
    ) -> Floats:
        landscapes = np.sum([model.sampled(pool, count, rng) for model in self._models], axis=0)
        ranked = (landscapes.T + self._penalties(pool)).argsort(axis=1, kind="stable").tolist()
        allows = functools.cache(lambda row: is_allowed(pool[row]))
        return pool[[next(filter(allows, rows), rows[0]) for rows in ranked]]


def _varied(parents: Floats, rng: np.random.Generator) -> Floats:
    children = parents[rng.integers(len(parents), size=_CANDIDATES)]
    shortest, longest = _REACHES
    reaches = shortest * (longest / shortest) ** rng.random((_CANDIDATES, 1))
    is_moved = rng.random(children.shape) < max(0.5, 2 / children.shape[1])
    return np.asarray(children + is_moved * reaches * rng.standard_normal(children.shape))


def _scores(results: Floats) -> list[Floats]:
    """Each model's part of the scores of the trials that worked.

    A set's score is the asinh of its mean, which the asinh of single runs would misjudge. So the
    asinh is replaced by its tangent at the level of the later, and better, sets.
    """
    level = np.sinh(np.arcsinh(results[len(results) // 2 :]).mean(axis=0))
    rises = (results - level) / np.hypot(1, level)
    scores = np.arcsinh(level) + _TAIL * np.arcsinh(rises / _TAIL)
    scores = np.minimum(scores, np.quantile(scores, _CAP, axis=0))
    problems = len(scores.T)
    groups = np.array_split(scores / problems, min(problems, _MOST_MODELS), axis=1)
    return [group.sum(axis=1) for group in groups]


def _risks(works: Bools, violations: Floats) -> Floats:
    """Of infeasible trials, the nearer misses show the way."""
    misses = np.nan_to_num(violations[~works], nan=np.inf)
    risks = np.zeros(len(works))
    ranks = np.sort(misses).searchsorted(misses, "right") / max(len(misses), 1)
    risks[~works] = _NEAR_MISS + (1 - _NEAR_MISS) * ranks
    return risks
