"""The search for the worst case of a design problem.

For each output y, it looks for max y(design + δ) over the offsets δ in the neighbourhood:

1. One probe for each input gives the gradients ∇y at the design.
2. Each gradient names a corner, δ = sign(∇y) in a box, which is evaluated.
3. Both ends of each condition are tried, and the combinations of listed ones.
4. From its highest point, each output climbs by coordinate ascent, and then starts again elsewhere.

Steps 1 to 3 are what a verdict needs at the least. The outputs take turns, and every evaluation
counts for all of them. A *target* is one side of one output, which is to be made high. A *column*
is one element of a target, since an output may be a list.

    offsets     (points, uncertain)    from −1 to 1, in tolerances
    table       (points, columns)      the heights at those points
    levels      (columns,)             the heights at the first probe
    gradients   (columns, uncertain)
    rises       (columns,)             from the levels to the worst corners, by the gradients
"""

import contextlib
import enum
import math
from dataclasses import replace

import numpy as np

from problems.arrays import Floats, Ints
from problems.evaluation.budget import BudgetSpentError
from problems.statement.space import Space
from problems.surrogates.blas import single_threaded
from problems.verification.ascent.samples import Samples, filled_up
from problems.verification.ascent.starts import Multistart
from problems.verification.ascent.sweeps import MOST_ELEMENTS
from problems.verification.ascent.turns import Turns
from problems.verification.cases import Cases, case_count
from problems.verification.combinations import MOST_COMBINATIONS, tried_in_search, unseen
from problems.verification.corners import (
    all_corners,
    corner_count,
    first_probes,
    gradients_from,
    rises_to_corners,
    worst_corners,
)
from problems.verification.measures import Measure
from problems.verification.verdict import Coverage

WIDE_BATCH = 8  # workers, from which rounds count for more than evaluations
_SCAN_POINTS = (3, 11)  # inside a condition's range
_SCANS = 5  # of all conditions, that a target's share of the allowance should cover
_PATIENCE = (2, 8)  # fruitless random starts: within a run, and for the answer
_RUNNER_UP = 0.1  # of its rise: an element that comes so near to the highest gets its own corner
_FOR_ALL_CORNERS = 0.95  # of what is left of the allowance
_SAME_OFFSET = 0.01


class Effort(enum.Enum):
    QUICK = "one local search for the objective and each near limit"
    THOROUGH = "many starts, until a limit is seen broken"
    FULL = "many starts, for both sides of every output"


class Examination:
    """`scenarios` are offsets that were worst at other designs, so each must be tried.

    Without `cases`, a listed case is climbed in only if the allowance has room for it.
    """

    def __init__(
        self,
        measure: Measure,
        design: Floats,
        effort: Effort,
        rng: np.random.Generator,
        batch: int,
        cases: Cases | None = None,
    ) -> None:
        record = measure.record
        self._record, self._space, self._design, self._effort = record, record.space, design, effort
        self._rng, self._batch, self._measure = rng, batch, measure
        self._corners = np.empty((0, len(self._space.uncertain)))  # that gradients have named
        self._turns: Turns | None = None
        self._is_sufficient = False
        self._open_cases = cases if self._measure.is_exact and case_count(self._space) else None

    def run(self, allowance: int, scenarios: Floats | None = None) -> Coverage:
        """The corners that a verdict needs, and a sweep that has begun, may pass the allowance."""
        budget = self._record.budget
        self._allowance = min(in_rounds(allowance, self._batch), budget.left)
        end = budget.spent + self._allowance
        with single_threaded(), np.errstate(all="ignore"):
            with contextlib.suppress(BudgetSpentError):
                self._search(self._corners if scenarios is None else scenarios)
            with budget.lending(max(end - budget.spent, self._measure.least_to_refine)):
                is_final = self._effort is Effort.FULL
                self._measure.refine(self._design, self._rng, self._batch, is_final)
            return self._coverage()

    @property
    def discoveries(self) -> Floats:
        """The worst offsets that matter, where the gradients at the nominal did not name them."""
        if self._turns is None:
            return self._corners[:0]
        worst = self._samples.targets.worst[self._samples.targets.matter()]
        distances = abs(worst[:, None] - self._corners).max(axis=2).min(axis=1, initial=1)
        return np.asarray(worst[distances >= _SAME_OFFSET])

    def _search(self, scenarios: Floats) -> None:
        record, space, design = self._record, self._space, self._design
        is_full, probes = self._effort is Effort.FULL, first_probes(space, design)
        end = record.budget.spent + int(self._measure.share_for_search * self._allowance)
        # A full search does not fill up its batches, which would waste its allowance.
        width = 1 if is_full else self._batch
        first = filled_up(record, design, probes, width, scenarios, self._rng)
        record.evaluate(space.place(design, first))  # the lengths of lists are known after it
        self._samples = samples = Samples(self._measure, design, is_full, end, width, self._rng)
        if samples.can_go_on and len(space.uncertain):
            self._try_worst_corners(probes, scenarios)
            self._try_every_condition()
        self._is_sufficient = True
        if self._open_cases is not None and samples.can_go_on:
            self._try_every_case(self._open_cases, probes)
        if len(space.uncertain):
            self._climb()

    def _try_worst_corners(self, probes: Floats, scenarios: Floats) -> None:
        targets, table = self._samples.targets, self._samples.evaluate(probes)
        self._levels, self._gradients = table[0], gradients_from(probes, table)
        self._rises = rises_to_corners(self._space, probes[0], self._gradients)
        tops = targets.heights(self._levels + self._rises)
        targets.widen(tops, targets.heights(self._levels - self._rises))
        # A ball only shows the way to a yield, whose surface then models every limit.
        wanted = targets.matter(tops)[: MOST_ELEMENTS if self._space.random else None]
        self._corners = self._corners_of(wanted, _RUNNER_UP, MOST_ELEMENTS)
        self._samples.evaluate(np.vstack([self._corners, scenarios]))

    def _corners_of(self, wanted: Ints, reach: float, more: int) -> Floats:
        """Those of each target's highest element, and of `more` that are within `reach` rises."""
        samples, targets, tops = self._samples, self._samples.targets, self._levels + self._rises
        gaps, ranks = targets.heights(tops)[targets.owners] - tops, np.full(len(targets.names), -1)
        ranks[wanted] = np.arange(len(wanted))
        ranks = ranks[targets.owners]
        columns = np.flatnonzero((ranks >= 0) & (gaps <= reach * np.maximum(self._rises, 1e-300)))
        ranked = self._gradients[columns[np.lexsort((ranks[columns], gaps[columns]))]]
        nominal = np.zeros(ranked.shape[1])
        return worst_corners(self._space, nominal, ranked, samples.offsets, len(wanted) + more)

    def _try_every_condition(self) -> None:
        """Both ends of each range and the listed combinations, at the worst point so far."""
        samples, space, targets = self._samples, self._space, self._samples.targets
        if self._open_cases is not None:
            samples.evaluate(self._open_cases.corners(1))
        worst, seen = targets.worst[targets.weights().argmax()], samples.offsets
        ends = [
            np.where(np.arange(len(worst)) == axis, end, worst)
            for axis in np.flatnonzero(space.is_condition & ~space.is_listed)
            for end in (space.least[axis], space.most[axis])
            if abs(seen[:, axis] - end).min() > _SAME_OFFSET
        ]
        count = tried_in_search(self._record) if self._effort is Effort.QUICK else MOST_COMBINATIONS
        missing = np.where(space.is_listed, unseen(space, seen, count)[1], worst)
        samples.evaluate(np.vstack([*ends, missing]))

    def _try_every_case(self, cases: Cases, probes: Floats) -> None:
        """Each case's worst corners. Quick searches do this once, at the first sound design."""
        if self._is_decided or (self._effort is Effort.QUICK and cases.have_been_climbed):
            return
        cases.climb(self._samples, probes, self._gradients)
        self._open_cases = None

    def _climb(self) -> None:
        """First one local search for each output that is asked for, and then the further starts."""
        samples = self._samples
        self._turns = Turns(samples, self._batch, self._begin)
        if self._may_start:
            ranked = (-samples.targets.weights()).argsort(kind="stable")
            others = self._corners_of(ranked, math.inf, samples.room // 8)[: samples.room // 2]
            samples.evaluate(others)
            self._corners = np.vstack([self._corners, others])
            self._try_all_corners()
        self._turns.take(lambda: (self._due(every_side=False), False))
        if self._may_start:
            self._turns.take(lambda: (self._due(every_side=True), self._may_start))

    def _due(self, every_side: bool) -> Ints:
        targets = self._samples.targets
        if self._is_decided:  # the heuristic should get the worst point, and not just a bad one
            return np.flatnonzero(targets.is_limit & (targets.highest > 0))
        if self._effort is Effort.QUICK:
            return targets.matter()
        return np.flatnonzero(np.isfinite(targets.highest) & (targets.is_asked | every_side))

    def _begin(self, target: int) -> Multistart:
        space, targets, (fewest, most) = self._space, self._samples.targets, _SCAN_POINTS
        weights, columns = targets.weights(), targets.columns(target)
        ranges = max(1, int(space.is_swept[space.is_condition].sum()))
        scan = int(self._allowance * weights[target] / weights.sum() / (_SCANS * ranges))
        scan = min(max(scan, fewest if targets.is_asked[target] else 1), most)
        patience = _PATIENCE[self._effort is Effort.FULL]
        search = Multistart(self._samples, target, scan, patience, self._rng)
        search.begin(self._levels[columns], self._gradients[columns], self._corners)
        return search

    def _try_all_corners(self) -> None:
        """No gradient shows a penalty that sets in only where several inputs are at their ends."""
        space, samples = self._space, self._samples
        if corner_count(space) <= samples.room + len(samples.offsets):
            corners = all_corners(space)
            if samples.count_new(corners) <= _FOR_ALL_CORNERS * samples.room:
                samples.evaluate(corners)

    def _coverage(self) -> Coverage:
        coverage = Coverage(self._is_sufficient, assurance=self._measure.assurance)
        coverage = replace(coverage, has_climbed_cases=self._open_cases is None)
        if self._turns is None:
            return coverage
        samples, targets, searches = self._samples, self._samples.targets, self._turns.searches
        count = corner_count(self._space)
        if count <= len(samples.offsets) and not samples.count_new(all_corners(self._space)):
            coverage = replace(coverage, corners=int(count), has_climbed_cases=True)
        if not searches:
            return coverage
        weights = targets.weights()
        made, agreeing = searches[max(searches, key=lambda k: (weights[k], -k))].agreement
        peaks = (k for k, one in searches.items() if targets.is_limit[k] and one.sweeps.ceiling > 0)
        open_peak = next((targets.names[k] for k in peaks), "")
        return replace(coverage, searches=made, agreeing=agreeing, open_peak=open_peak)

    @property
    def _is_decided(self) -> bool:
        targets = self._samples.targets
        is_broken = self._measure.is_exact and bool((targets.highest[targets.is_limit] > 0).any())
        return is_broken and self._effort is not Effort.FULL

    @property
    def _may_start(self) -> bool:
        is_open = self._samples.can_go_on and self._samples.room > 0 and not self._is_decided
        return is_open and self._effort is not Effort.QUICK


def in_rounds(evaluations: int, batch: int) -> int:
    """Rounded up to whole batches, where they are wide."""
    return -(-evaluations // batch) * batch if batch >= WIDE_BATCH else evaluations


def usual_allowance(space: Space) -> int:
    """The evaluations with which a full search is reliable."""
    size = len(space.names)
    listed = min(2 * space.combinations, MOST_COMBINATIONS) + 60
    return min(37 * size, max(185, 20 * size)) + listed * bool(space.levels)
