"""The examination of a noisy model, which repeats the points whose means could decide it."""

import contextlib

import numpy as np
from scipy.special import ndtr

from problems.evaluation.record import BudgetSpentError, Record
from problems.native.compilation import Floats
from problems.worst.combinations import MOST_COMBINATIONS, tried_in_search
from problems.worst.examination import Examination, first_probes
from problems.worst.means import Means
from problems.worst.moves import moves_from
from problems.worst.outputs import Neighbourhood

_FIRST_REPEATS = 6  # they show how large the noise is
_DOUBTED = 1.5  # standard errors by which a point may be worse than it seems
_CLEARLY_HELD = 0.998  # as a confidence
_FOR_THE_OBJECTIVE = 0.02  # its weight, against a limit's risk of being broken
_MISTRUST = 2.0  # the factor by which an error may be too small, until its point has been repeated
_ROUNDS, _LEAST_ROUND = 6, 4
_RANDOM_OFFSETS = 12
_MOST_FOLLOWED = 12  # criteria in a round


class NoisyExamination(Examination):
    def recall(self) -> None:
        probes = self._space.place(self.design, first_probes(self._record))
        self.is_complete = bool((self._record.find(probes) >= 0).all())

    def _search(self, is_thorough: bool) -> None:
        record, space = self._record, self._space
        # A design that has moved a little inherits what was learnt, and needs only repeats.
        is_familiar = Means(record, self.design).knows_noise
        self._try(np.vstack([first_probes(record), self._suspects[: record.left // 6]]))
        seen = self.neighbourhood
        if seen.standing.has_failed:
            return
        corners = self._corners(seen, is_thorough=False) if self._size else seen.offsets[:1]
        self._try(corners)
        if not (seen.means and seen.means.knows_noise):
            self._repeat(corners[np.arange(_FIRST_REPEATS) % len(corners)])
        if space.levels:
            self._try_combinations(tried_in_search(record))
        self.is_complete = is_familiar or Means(record, self.design).knows_noise
        if space.levels and is_thorough:
            self._try_combinations(MOST_COMBINATIONS)
        if self._size:
            self._try_towards_failures()
        if self._size and not is_familiar:
            self._sweep_conditions(record.left // (3 if is_thorough else 6))
        if self._size and is_thorough and record.left > 4 * self._size:
            self._try(self._corners(self.neighbourhood, is_thorough=True)[: record.left // 8])
        count = max(record.left // _ROUNDS + 1, _LEAST_ROUND, self._batch)
        while record.left and not (seen := self.neighbourhood).standing.has_failed:
            if not is_thorough and self._is_decided(seen):
                return
            self._repeat(self._most_doubtful(seen, count))

    def _resolve_peaks(self, axis: Floats, steps: Floats) -> None:
        """Noise makes peaks everywhere, so only the model of the means may look for them."""

    def _repeat(self, offsets: Floats) -> None:
        with contextlib.suppress(BudgetSpentError):
            self._record.repeat(self._space.place(self.design, offsets))

    def _is_decided(self, seen: Neighbourhood) -> bool:
        if seen.is_surely_broken:
            return True
        return (
            seen.confidence > _CLEARLY_HELD and self._record.count - self._first > self._size + 12
        )

    def _most_doubtful(self, seen: Neighbourhood, count: int) -> Floats:
        """For each criterion, where it may be highest, as often as its risk deserves."""
        space, rng, criteria = self._space, self._rng, self._record.criteria
        assert seen.means is not None
        trials = [np.unique(seen.offsets, axis=0)]
        if self._size:
            random = space.draw(self.design, _RANDOM_OFFSETS, rng)
            trials += [self._corners(seen, is_thorough=False), random, space.furthest(random)]
            for top in seen.critical_offsets:
                trials += [moves_from(space, top, step, rng) for step in (2.0, 0.25)]
        offsets = np.vstack(trials)
        means, errors = seen.means(offsets)
        excess = np.nan_to_num(criteria.excess(means), nan=-np.inf)
        errors = errors[:, criteria.column]
        is_goal = criteria.is_goal & ~criteria.is_limit
        bounds = excess + _DOUBTED * errors
        rows, each = bounds.argmax(axis=0), np.arange(len(is_goal))
        with np.errstate(all="ignore"):
            risks = np.nan_to_num(ndtr(-abs(excess / errors)[rows, each] / _MISTRUST))
        is_top = bounds[rows, each] / criteria.scale >= seen.standing.cost
        is_top &= errors[rows, each] > 0
        weights = np.where(is_goal, 0, risks) + _FOR_THE_OBJECTIVE * (criteria.is_goal & is_top)
        weights[weights.argsort()[:-_MOST_FOLLOWED]] = 0
        weights = np.sqrt(weights) + 1e-9 * (errors[rows, each] > 0) + 1e-18
        followed = rng.choice(each, count, p=weights / weights.sum())
        # Half go where the mean is highest, since that decides the margin.
        leaders = np.where(rng.random(count) < 0.5, rows[followed], excess.argmax(axis=0)[followed])
        return np.asarray(offsets[leaders])


def examination_of(
    record: Record,
    design: Floats,
    rng: np.random.Generator,
    batch: int = 1,
    suspects: Floats | None = None,
) -> Examination:
    kind = NoisyExamination if record.is_noisy else Examination
    return kind(record, design, rng, batch, suspects)
