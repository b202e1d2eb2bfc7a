"""The model-based tuner: from Optuna's trials to a posterior, and from that to the next batch."""

import collections
import copy
import functools
import itertools
import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.samplers import BaseSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import isotonic_regression

from problems import InputError
from problems.evaluation.blas import single_threaded
from problems.inputs.sizes import whole_number
from problems.native.compilation import Floats
from studies.runs.seeds import MAX_SEED, derive_seed
from tuner.samplers import genes
from tuner.samplers.encoding import Encoding
from tuner.samplers.instances import common_scores, runs_in
from tuner.samplers.rank_ga import MAX_POPULATION
from tuner.samplers.ranking import report, results_table, violation
from tuner.samplers.regression import Regression, likeliest_hyperparameters
from tuner.samplers.scale import Scale
from tuner.samplers.thompson import RANDOM_TRIALS, Posterior

BATCH_SIZE = 10
_SMOOTHING = 3  # trials
_EDITS = 2  # changes of a range that the user may have made between two runs of a script
_Numeric = FloatDistribution | IntDistribution
Space = Mapping[str, BaseDistribution]
Allowed = Callable[[Mapping[str, Any]], bool]


class Model:
    """What finished trials say about a space.

    With `is_partial`, each trial has run on a few of the problems, and lacks the other results.
    """

    def __init__(
        self,
        space: Space,
        trials: Sequence[FrozenTrial],
        batch_size: int,
        directions: Sequence[StudyDirection] = (StudyDirection.MINIMIZE,),
        is_partial: bool = False,
    ) -> None:
        complete = [one.params for one in trials if one.state == TrialState.COMPLETE]
        required = [name for name in space if all(name in params for params in complete)]
        self.trials = [trial for trial in trials if _lies_in(space, required, trial)]
        kept = [one.params for one in self.trials if one.state == TrialState.COMPLETE]
        self._encoding, self._batch_size = Encoding(space, kept), batch_size
        steady = space.keys() - _dependent_ranges(trials).keys()
        self._in_these_ranges = sum(  # a range that was widened has yet to be explored
            all(space[name] == one for name, one in trial.distributions.items() if name in steady)
            for trial in self.trials
        )
        self.works = np.array([_works(trial) for trial in self.trials], bool)
        violations = np.array([_violation(trial) for trial in self.trials])
        points = self._encoding.points([trial.params for trial in self.trials])
        runs = runs_in(self.trials, self.works) if is_partial else None
        results = np.empty(0) if is_partial else self._results(directions, violations)

        @functools.cache
        def results_of(count: int) -> Floats:
            return results[:count] if runs is None else common_scores(points[:count], runs)[:, None]

        with single_threaded():
            shares = results_of(len(points))
        self.measured = shares[:, 0] if is_partial else np.arcsinh(shares).mean(axis=1)
        batches = np.array([trial.number // batch_size for trial in self.trials])
        self._fit = functools.partial(Posterior, points, results_of, batches, violations)

    @functools.cached_property
    def _posterior(self) -> Posterior | None:
        return self._fit() if self._encoding.size and np.isfinite(self.measured).any() else None

    def _results(self, directions: Sequence[StudyDirection], violations: Floats) -> Floats:
        """By trial and problem, in spreads from the centre of the first trials."""
        if self.works.any():
            table = results_table([trial for trial in self.trials if _works(trial)], directions)
            results = np.full((len(self.trials), table.shape[1]), np.nan)
            results[self.works] = table
            self.works &= np.isfinite(results).all(axis=1)
            results[~self.works] = np.nan
        else:  # until a trial is feasible, the violation is the objective
            results = violations[:, None]
        if not (is_known := np.isfinite(results).all(axis=1)).any():
            return results
        scale = Scale.of(results[: max(RANDOM_TRIALS, self._batch_size, is_known.argmax() + 1)])
        return np.asarray((results - scale.centre) / scale.spread)

    def expected_scores(self) -> dict[int, float]:
        """By the numbers of the trials that worked, the best first."""
        rows = np.flatnonzero(self.works)
        scores = np.zeros(len(rows))
        if self._posterior is not None and len(rows):
            rows = rows[self._posterior.expected[rows].argsort(kind="stable")]
            scores = _calibrated(self._posterior.expected[rows], self.measured[rows])
        return {
            self.trials[at].number: float(score) for at, score in zip(rows, scores, strict=True)
        }

    def predict(self, members: Sequence[Mapping[str, Any]]) -> Floats:
        """The expected scores of any sets, with poor ones capped."""
        if self._posterior is None:
            return np.zeros(len(members))
        return self._posterior.at(self._encoding.points(members))

    def landscape(self) -> Callable[[Sequence[Mapping[str, Any]]], Floats]:
        """From any sets to their expected scores. Unlike `predict`, it tells poor sets apart."""
        rows = np.flatnonzero(self.works)
        points = self._encoding.points([self.trials[at].params for at in rows])
        data = points, self.measured[rows], rows // self._batch_size
        with single_threaded():
            fit = Regression(*data, likeliest_hyperparameters(*data))
        return lambda members: fit.expected(self._encoding.points(members))

    def batch(
        self, seed: int, first_number: int, is_allowed: Allowed = lambda _: True
    ) -> list[dict[str, Any]]:
        """Empty while too little is known to do better than chance."""
        if self._in_these_ranges < RANDOM_TRIALS or self._posterior is None:
            return []
        rng = np.random.default_rng(derive_seed(seed, "model", first_number))
        points = self._posterior.proposals(
            self._encoding,
            self._batch_size,
            rng,
            lambda one: is_allowed(self._encoding.values(one)),
        )
        return [self._encoding.values(point) for point in points]


class ModelSampler(BaseSampler):
    """Fits a Gaussian process to noisy results, and trusts it over any lucky trial.

    It models each result given to `report`, or else each of the study's objectives. Trial n
    belongs to batch n // batch_size, and is chosen from what the earlier batches have shown.

    Args:
        seed: Fixes all random choices.
        batch_size: Trials that are chosen together, and so can run side by side.
    """

    report = staticmethod(report)

    def __init__(self, seed: int | None = None, *, batch_size: int = BATCH_SIZE) -> None:
        self._size = whole_number("batch_size", batch_size, 1, MAX_POPULATION)
        self._seed = (
            secrets.randbits(63) if seed is None else whole_number("seed", seed, 0, MAX_SEED)
        )
        self._latest: tuple[object, list[dict[str, Any]]] = None, []

    def recommend(self, study: Study) -> FrozenTrial:
        """The trial that is expected to be best if it runs again, unlike the luckiest one."""
        trials = study.get_trials()
        scores = Model(_space_of(trials), trials, self._size, study.directions).expected_scores()
        if not scores:
            raise InputError(f"The study {study.study_name} has no complete, feasible trial.")
        return trials[next(iter(scores))]

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        return _space_of(self._earlier(study, trial))

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        earlier, slot = self._earlier(study, trial), trial.number % self._size
        key = study.study_name, trial.number - slot, search_space, [one.values for one in earlier]
        known, batch = self._latest
        if known != key:
            model = Model(search_space, earlier, self._size, study.directions)
            batch = model.batch(self._seed, trial.number - slot)
            self._latest = key, batch
        return dict(batch[slot]) if batch else {}

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        if param_name in _dependent_ranges(self._earlier(study, trial)):
            space = self.infer_relative_search_space(study, trial)
            # The proposal lies outside this trial's range, so the nearest end stands in.
            value = self.sample_relative(study, trial, space).get(param_name)
            if value is not None and isinstance(param_distribution, _Numeric):
                inside = min(max(value, param_distribution.low), param_distribution.high)
                return genes.copy(param_distribution, inside)
        return scattered(self._seed, trial.number, param_name, param_distribution)

    def _earlier(self, study: Study, trial: FrozenTrial) -> list[FrozenTrial]:
        # Under Hyperband, `get_trials` shows one bracket.
        return study._get_trials(deepcopy=False)[: trial.number - trial.number % self._size]


def scattered(seed: int, number: int, name: str, distribution: BaseDistribution) -> Any:
    """A random value. Each stretch of trials is a Latin hypercube, which covers every range."""
    stretch, slot = divmod(number, RANDOM_TRIALS)
    rng = np.random.default_rng(derive_seed(seed, "scatter", stretch, name))
    shares = (rng.permutation(RANDOM_TRIALS) + rng.random(RANDOM_TRIALS)) / RANDOM_TRIALS
    return genes.at_share(distribution, float(shares[slot]))


def _calibrated(expected: Floats, measured: Floats) -> Floats:
    """The posterior caps poor results. So its order is kept, on the scale that was measured."""
    rising = isotonic_regression(measured - expected).x
    return np.asarray(expected + np.maximum(gaussian_filter1d(rising, _SMOOTHING), 0))


def _space_of(trials: list[FrozenTrial]) -> dict[str, BaseDistribution]:
    """Each parameter with the range that it last had in a complete trial."""
    complete = (trial for trial in trials if trial.state == TrialState.COMPLETE)
    ranges = {name: one for trial in complete for name, one in trial.distributions.items()}
    ranges |= _dependent_ranges(trials)
    return {name: one for name, one in sorted(ranges.items()) if not one.single()}


def _dependent_ranges(trials: Sequence[FrozenTrial]) -> dict[str, BaseDistribution]:
    """For each number whose range keeps changing, a range that covers them all."""
    seen = collections.defaultdict[str, list[_Numeric]](list)
    for trial in trials:
        for name, one in trial.distributions.items():
            if trial.state == TrialState.COMPLETE and isinstance(one, _Numeric):
                seen[name].append(one)
    hulls: dict[str, BaseDistribution] = {}
    for name, ranges in seen.items():
        changes = sum(one != other for one, other in itertools.pairwise(ranges))
        if changes > max(_EDITS, len(ranges) / RANDOM_TRIALS / 2):
            hulls[name] = hull = copy.copy(ranges[-1])
            hull.low, hull.high = min(one.low for one in ranges), max(one.high for one in ranges)
    return hulls


def _fits(space: Space, params: Mapping[str, Any]) -> bool:
    return all(genes.fits(one, params[name]) for name, one in space.items() if name in params)


def _lies_in(space: Space, required: Sequence[str], trial: FrozenTrial) -> bool:
    is_whole = all(name in trial.params for name in required)
    return trial.state.is_finished() and is_whole and _fits(space, trial.params)


def _violation(trial: FrozenTrial) -> float:
    """NaN unless it is complete and infeasible."""
    size = violation(trial) if trial.state == TrialState.COMPLETE else 0
    return size if 0 < size < np.inf else np.nan


def _works(trial: FrozenTrial) -> bool:
    return trial.state == TrialState.COMPLETE and not violation(trial)
