"""The model-based tuner as an Optuna sampler: from any study's trials to a posterior."""

import collections
import copy
import itertools
import secrets
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.samplers import BaseSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from problems import InputError
from problems.sizes import whole_number
from studies.runs.seeds import MAX_SEED
from tuner.samplers import genes
from tuner.samplers.posterior import RANDOM_TRIALS, Posterior, Space, scattered
from tuner.samplers.rank_ga import MAX_POPULATION
from tuner.samplers.ranking import report, results_table, violation
from tuner.samplers.scale import Scale

BATCH_SIZE = 10
_EDITS = 2  # changes of a range that the user may have made between two runs of a script
_Numeric = FloatDistribution | IntDistribution


class ModelSampler(BaseSampler):
    """Fits a Gaussian process to noisy results, and trusts it over any lucky trial.

    It models one score, of the results given to `report` or else of the study's objectives. Trial n
    belongs to batch n // batch_size, and is chosen from what the earlier batches have shown.

    Args:
        seed: Fixes all random choices.
        batch_size: Trials that are chosen together, and so can run side by side.
    """

    __module__ = "tuner"  # so that a pickle holds the public name
    report = staticmethod(report)

    def __init__(self, seed: int | None = None, *, batch_size: int = BATCH_SIZE) -> None:
        self._size = whole_number("batch_size", batch_size, 1, MAX_POPULATION)
        self._seed = (
            secrets.randbits(63) if seed is None else whole_number("seed", seed, 0, MAX_SEED)
        )
        self._latest: tuple[object, list[dict[str, Any]]] = None, []

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_latest": (None, [])}

    def recommend(self, study: Study) -> FrozenTrial:
        """The trial that is expected to be best if it runs again, unlike the luckiest one."""
        trials = study.get_trials()
        space = _space_of(trials)
        trials = _lying_in(space, trials)
        posterior = self._posterior(space, trials, study.directions)
        if posterior is None or not _works(best := trials[int(posterior.ranking()[0])]):
            raise InputError(f"The study {study.study_name} has no complete, feasible trial.")
        return best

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
            batch = self._batch(search_space, earlier, study.directions)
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

    def _batch(
        self, space: Space, earlier: Sequence[FrozenTrial], directions: Sequence[StudyDirection]
    ) -> list[dict[str, Any]]:
        """Empty while too little is known to do better than chance."""
        trials, steady = _lying_in(space, earlier), space.keys() - _dependent_ranges(earlier).keys()
        in_these_ranges = sum(  # a range that was widened has yet to be explored
            all(space[name] == one for name, one in trial.distributions.items() if name in steady)
            for trial in trials
        )
        if in_these_ranges < RANDOM_TRIALS or not space:
            return []
        if (posterior := self._posterior(space, trials, directions)) is None:
            return []
        return posterior.batch(self._seed, range(len(earlier), len(earlier) + self._size))

    def _posterior(
        self, space: Space, trials: Sequence[FrozenTrial], directions: Sequence[StudyDirection]
    ) -> Posterior | None:
        violations = np.array([_violation(trial) for trial in trials])
        results = violations[:, None]  # the objective, until a trial is feasible
        if rows := [row for row, trial in enumerate(trials) if _works(trial)]:
            table = results_table([trials[row] for row in rows], directions)
            results = np.full((len(trials), table.shape[1]), np.nan)
            results[rows] = table
        works = np.isfinite(results).all(axis=1)
        if not works.any():
            return None
        scale = Scale.of(results[works][: max(RANDOM_TRIALS, self._size)])
        scores = np.where(works, scale.score(results), np.nan)
        members = [trial.params for trial in trials]
        return Posterior(space, members, lambda count: scores[:count], violations)

    def _earlier(self, study: Study, trial: FrozenTrial) -> list[FrozenTrial]:
        # Under Hyperband, `get_trials` shows one bracket.
        return study._get_trials(deepcopy=False)[: trial.number - trial.number % self._size]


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


def _lying_in(space: Space, trials: Sequence[FrozenTrial]) -> list[FrozenTrial]:
    """The finished trials that have every unconditional parameter, and none outside its range."""
    complete = [trial.params for trial in trials if trial.state == TrialState.COMPLETE]
    required = {name for name in space if all(name in params for params in complete)}
    finished = (trial for trial in trials if trial.state.is_finished())
    return [one for one in finished if required <= one.params.keys() and _fits(space, one.params)]


def _violation(trial: FrozenTrial) -> float:
    """NaN unless it is complete and infeasible."""
    size = violation(trial) if trial.state == TrialState.COMPLETE else 0
    return size if 0 < size < np.inf else np.nan


def _works(trial: FrozenTrial) -> bool:
    return trial.state == TrialState.COMPLETE and not violation(trial)
