"""What the scores of trials say about all parameter sets, and which sets to try next.

One Gaussian process models the score, and a second one the risk that a set does not work. Each new
set is the best in a landscape drawn from the first, which is Thompson's rule. The model's
equations are in `regression.py`.

    members   trials         the parameters of each, by name
    points    (trials, d)    those in the unit cube, as `encoding.py` places them
    scores    (trials,)      lower is better, and NaN stands for a trial that did not work
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from optuna.distributions import BaseDistribution

from problems.arrays import Floats, Ints
from problems.surrogates.blas import single_threaded
from studies.runs.seeds import derive_seed
from tuner.samplers import genes
from tuner.samplers.encoding import Encoding
from tuner.samplers.regression import Regression, likeliest_hyperparameters

RANDOM_TRIALS = 20
# Until there are so many trials for each parameter, half of a batch is random. A model of fewer
# trials would settle on the first choices that work well together.
_EARLY_TRIALS = 10
_RELEARN = 1.4  # the hyperparameters are learnt again whenever the trials have grown by this factor
_GOOD, _TYPICAL = 0.05, 0.7  # quantiles of the scores
_MOST_CAPPED = 0.15  # of the trials
_NEAR_MISS = 0.5  # infeasible trials have risks from this up to 1, by rank; a failure has 1
_CHANCE_RISK = 0.1  # how far above the safest trial's a risk may be by chance
_RUINOUS_RISK = 0.1  # beyond that, this much outweighs any difference of scores
_PARENTS = 0.2  # the best share of the trials
_CHILDREN, _STRANGERS, _HOPEFUL = 600, 60, 200  # candidates
_HOPE = 2  # standard errors
_DARING = 0.8  # of a draw's deviations: in many dimensions, whole ones stray too far

Space = Mapping[str, BaseDistribution]
Members = Sequence[Mapping[str, Any]]


class Warp(NamedTuple):
    """Spreads out the good scores, whose differences the poor ones would otherwise swamp.

    warped = asinh((min(score, poor) − good) / width)
    """

    good: float
    width: float
    poor: float

    @classmethod
    def of(cls, scores: Floats, random: int) -> "Warp":
        """It caps the worst `random` scores, up to 15%. More would hide rare bad runs."""
        uncapped = 1 - min(random / len(scores), _MOST_CAPPED)
        good, typical, poor = np.quantile(scores, [_GOOD, _TYPICAL, uncapped]).tolist()
        if poor <= typical:  # with so many ties, a cap might leave no difference at all
            poor = float(scores.max())
        return cls(good, typical - good or float(np.ptp(scores)) or 1.0, poor)

    def apply(self, scores: Floats) -> Floats:
        return np.asarray(np.arcsinh((np.minimum(scores, self.poor) - self.good) / self.width))

    def undo(self, warped: Floats) -> Floats:
        return np.asarray(self.good + self.width * np.sinh(warped))


class Posterior:
    """A row is the place of a trial in `members`.

    Args:
        space: The distribution of each parameter.
        members: The parameters of each trial.
        scores_of: For a count, the scores that so many trials had before any later ones were
            known. Lower is better, and a trial that did not work has NaN.
        violations: How far each trial is from being feasible, if it is complete but infeasible.
    """

    def __init__(
        self,
        space: Space,
        members: Members,
        scores_of: Callable[[int], Floats],
        violations: Floats | None = None,
    ) -> None:
        self._space, self._scores = space, scores_of(len(members))
        self._rows = np.flatnonzero(~np.isnan(self._scores))
        self._encoding = Encoding(space, [members[row] for row in self._rows.tolist()])
        self._points = self._encoding.points(members)
        if violations is None:
            violations = np.full(len(members), np.nan)
        # Learning from the trials up to a milestone is what lets the hyperparameters be cached.
        known = _last_milestone(len(members))
        if known <= self._rows[0]:
            known = len(members)
        random = (RANDOM_TRIALS + _EARLY_TRIALS * len(space)) // 2
        then, self._warp = scores_of(known), Warp.of(self._scores[self._rows], random)
        early, warped = self._rows[self._rows < known], self._warp.apply(self._scores[self._rows])
        self._risk, self._least_risk = None, 0.0
        self._cost_of_risk = (float(np.ptp(warped)) or 1.0) / _RUINOUS_RISK
        with single_threaded():
            warped_then = Warp.of(then[early], random).apply(then[early])
            kernel = likeliest_hyperparameters(self._points[early], warped_then)
            self._score = Regression(self._points[self._rows], warped, kernel)
            if len(self._rows) < len(members):
                kernel = likeliest_hyperparameters(self._points[:known], _risks(then, violations))
                self._risk = Regression(self._points, _risks(self._scores, violations), kernel)
                self._least_risk = max(float(self._risk.fitted.min()), 0.0)

    def ranking(self, is_wary: bool = False) -> Ints:
        """The rows that worked, beginning with the one that is expected to do best again.

        If it `is_wary`, no risk is put down to chance.
        """
        with single_threaded():
            penalties = self._penalties(self._points[self._rows], 0 if is_wary else _CHANCE_RISK)
        return self._rows[(self._score.fitted + penalties).argsort(kind="stable")]

    def estimates(self) -> Floats:
        """By row, the score without its luck. The poorest, which are capped, keep their own."""
        estimates = self._scores.copy()
        is_modelled = self._scores[self._rows] <= self._warp.poor
        estimates[self._rows[is_modelled]] = self._warp.undo(self._score.fitted[is_modelled])
        return estimates

    def predict(self, members: Members) -> Floats:
        """The expected scores of any sets, with poor ones capped."""
        with single_threaded():
            return self._warp.undo(self._score.expected(self._encoding.points(members)))

    def landscape(self) -> Callable[[Members], Floats]:
        """From any sets to their expected scores. Unlike `predict`, it tells poor sets apart."""
        points, scores = self._points[self._rows], self._scores[self._rows]
        with single_threaded():
            fit = Regression(points, scores, likeliest_hyperparameters(points, scores))
        return lambda members: fit.expected(self._encoding.points(members))

    def batch(
        self,
        seed: int,
        numbers: range,
        is_allowed: Callable[[Mapping[str, Any]], bool] = lambda _: True,
    ) -> list[dict[str, Any]]:
        """The sets of the trials with these numbers."""
        encoding, rng = (
            self._encoding,
            np.random.default_rng(derive_seed(seed, "model", numbers[0])),
        )
        parents = self._points[self.ranking()[: math.ceil(_PARENTS * len(self._rows))]]
        strangers = encoding.snapped(rng.random((_STRANGERS, encoding.size)))
        # A broad search finds the promising places, and a second one looks around them.
        pool = np.vstack([encoding.mutated(parents, _CHILDREN, rng), strangers])
        with single_threaded():
            favourites = self._best_in_draws(pool, RANDOM_TRIALS, rng, is_allowed)
            pool = np.vstack([favourites, encoding.mutated(favourites, _CHILDREN // 2, rng)])
            chosen = self._best_in_draws(pool, len(numbers), rng, is_allowed)
        batch = [encoding.values(point) for point in chosen]
        for slot, number in enumerate(numbers):
            if number % 2 and len(self._points) < _EARLY_TRIALS * len(self._space):
                batch[slot] = scattered_set(seed, RANDOM_TRIALS + number // 2, self._space)
        return batch

    def _best_in_draws(
        self,
        pool: Floats,
        count: int,
        rng: np.random.Generator,
        is_allowed: Callable[[Mapping[str, Any]], bool],
    ) -> Floats:
        """A joint draw over the whole pool would be slow, so only the most hopeful take part."""
        (means, errors), penalties = self._score.expected_with_errors(pool), self._penalties(pool)
        order = (means - _HOPE * errors + penalties).argsort(kind="stable").tolist()
        allows = functools.cache(lambda row: is_allowed(self._encoding.values(pool[row])))
        hopeful = np.array(order[:_HOPEFUL])
        deviations = self._score.deviations(pool[hopeful], count, rng)
        draws = means[hopeful] + _DARING * deviations + penalties[hopeful]
        ranked = hopeful[draws.argsort(axis=1, kind="stable")].tolist()
        return pool[[next(filter(allows, rows + order), rows[0]) for rows in ranked]]

    def _penalties(self, points: Floats, chance: float = _CHANCE_RISK) -> Floats:
        """A failure says nothing about the scores of its neighbours, so risk is modelled apart."""
        if self._risk is None:
            return np.zeros(len(points))
        excess = self._risk.expected(points) - self._least_risk - chance
        return np.asarray(self._cost_of_risk * np.maximum(excess, 0))


def scattered(seed: int, number: int, name: str, distribution: BaseDistribution) -> Any:
    """A random value. Each stretch of trials is a Latin hypercube, which covers every range."""
    stretch, slot = divmod(number, RANDOM_TRIALS)
    rng = np.random.default_rng(derive_seed(seed, "scatter", stretch, name))
    shares = (rng.permutation(RANDOM_TRIALS) + rng.random(RANDOM_TRIALS)) / RANDOM_TRIALS
    return genes.at_share(distribution, float(shares[slot]))


def scattered_set(seed: int, number: int, space: Space) -> dict[str, Any]:
    return {name: scattered(seed, number, name, one) for name, one in space.items()}


def _last_milestone(count: int) -> int:
    if count < RANDOM_TRIALS:
        return count
    return int(RANDOM_TRIALS * _RELEARN ** math.floor(math.log(count / RANDOM_TRIALS, _RELEARN)))


def _risks(scores: Floats, violations: Floats) -> Floats:
    """0 for a trial that worked, and 1 for a failure. Near misses lie between, and show the way."""
    has_failed = np.isnan(scores)
    misses = np.nan_to_num(violations[: len(scores)][has_failed], nan=np.inf)
    ranks = np.sort(misses).searchsorted(misses, "right") / max(len(misses), 1)
    risks = np.zeros(len(scores))
    risks[has_failed] = _NEAR_MISS + (1 - _NEAR_MISS) * ranks
    return risks
