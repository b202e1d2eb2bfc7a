"""The search for each output's own worst point around a design.

Slopes name each output's worst corner. A model of each output then says where else it could be
worse, and the output with the most to hide is looked at next.
"""

import contextlib
import heapq
import itertools
import math
from typing import Any

import numpy as np

from problems.design.long_lists import LONG_LIST, has_long_list, leading
from problems.design.space import Space
from problems.evaluation.blas import single_threaded
from problems.evaluation.record import BudgetSpentError, Record
from problems.native.compilation import Floats, Ints
from problems.worst.combinations import (
    MOST_COMBINATIONS,
    combinations,
    single_levels,
    tried_in_search,
)
from problems.worst.flips import doubtful_flips
from problems.worst.kriging import Kriging
from problems.worst.moves import climbed, moves_from
from problems.worst.outputs import Neighbourhood, is_outlier
from problems.worst.peaks import beside_sharp_peaks
from problems.worst.slopes import AdditiveFit

WIDE_BATCH = 8  # workers, from which rounds count for more than evaluations
_SPARE_LEVELS = np.array([-1, 1, -0.5, 0.5, -0.75, -0.25, 0.25, 0.75])  # along a condition
_DEVIATIONS = 2.5  # standard deviations by which a model may be wrong
_NEGLIGIBLE = 0.005  # of an output's spread
_FAR = 1.0  # spreads: a limit with this margin needs no closer look for the verdict
_SIDE_WITHOUT_LIMIT = 0.5  # its weight
_MOST_MODELLED = 250  # points; a model's time grows with their cube
_MOST_MODELLED_OFFSETS = 60
_PLENTY = 100  # evaluations for each offset, with which trying is quicker than thinking
_PREFERENCE = 2.0  # for a doubt that is up to date over one that has yet to be worked out again
_FOR_ALL_CORNERS = 0.03  # of the budget
_NEAREST_FAILURES = 3
_MOST_LEVELS = 24  # along the range of a condition
_MOST_LEVEL_PROBES = 48  # evaluations for the slopes at every level of the listed conditions
_NEARLY_WORST = 0.3  # of a criterion's rise: by so much a combination's effects may fail to add up
_MOST_HALVINGS = 6  # beside a peak; one at a step never flattens


class Examination:
    """Spends at most `allowance`. Whatever the record holds near the design counts too.

    `suspects` are offsets that may be worst.
    """

    def __init__(
        self,
        record: Record,
        design: Floats,
        rng: np.random.Generator,
        batch: int = 1,
        suspects: Floats | None = None,
    ) -> None:
        self.design = design
        self.is_complete = False  # whether every limit that is near has had its worst corner tried
        self._record, self._space, self._rng, self._batch = record, record.space, rng, batch
        self._size, self._first = len(self._space.uncertain), record.count
        self._suspects = np.empty((0, self._size)) if suspects is None else suspects

    @property
    def neighbourhood(self) -> Neighbourhood:
        return Neighbourhood(self._record, self.design)

    @property
    def is_conclusive(self) -> bool:
        """Whether, beyond that, each condition has been seen at both ends of its range."""
        space, offsets = self._space, self.neighbourhood.offsets
        gaps = np.maximum(offsets.min(axis=0) - space.least, space.most - offsets.max(axis=0))
        return self.is_complete and bool((gaps[space.is_condition] < 0.01).all())

    def decide(self, allowance: int) -> None:
        """Look until a limit is seen broken, or none could be and the objective is known."""
        self._look(allowance, is_thorough=False)

    def measure(self, allowance: int) -> None:
        """Look for the highest and the lowest value of every output."""
        self._look(allowance, is_thorough=True)

    def recall(self) -> None:
        """Was the design examined before? Later points may name other corners than were tried."""
        self.decide(allowance=0)
        if not self.is_complete:
            record, place = self._record, self._space.place
            last = record.find(place(self.design, first_probes(record))).max()
            corners = self._corners(Neighbourhood(record, self.design, last + 1), is_thorough=False)
            self.is_complete = bool((record.find(place(self.design, corners)) >= 0).all())

    def _look(self, allowance: int, is_thorough: bool) -> None:
        record, budget = self._record, self._record.budget
        record.budget = min(budget, record.count + in_rounds(allowance, self._batch))
        try:
            with contextlib.suppress(BudgetSpentError), single_threaded():
                self._search(is_thorough)
        finally:
            record.budget = budget

    def _search(self, is_thorough: bool) -> None:
        record = self._record
        self._try(first_probes(record))
        if self._size and (is_thorough or not self.neighbourhood.standing.has_failed):
            self._try(self._corners(self.neighbourhood, is_thorough=False))
        if self._space.levels and (is_thorough or self.neighbourhood.standing.holds):
            self._try_combinations(tried_in_search(record))
        self.is_complete = True
        if self._space.levels and is_thorough:
            self._try_combinations(MOST_COMBINATIONS)
        if self._space.levels and (is_thorough or self.neighbourhood.standing.holds):
            self._try_corners_by_level()
        if self._size:
            self._try_towards_failures()
            if self.neighbourhood.standing.holds:
                self._try(self._suspects[: record.left // 3])
                self._try_all_corners(int(_FOR_ALL_CORNERS * record.whole_budget))
            self._flip_at_thin_margins()
        if self._size and is_thorough:
            self._measure()
        elif self._size and self.neighbourhood.standing.holds:
            self._sweep_conditions(min(record.left // 2, 4 * self._size))
            self._follow_upper_bounds(is_thorough=False)

    def _try_all_corners(self, most: int) -> None:
        """No slope shows a penalty that sets in only where several inputs are at their ends."""
        space = self._space
        ends = [space.levels.get(k, (space.least[k], space.most[k])) for k in range(self._size)]
        if not space.is_round.any() and math.prod(map(len, ends)) <= min(most, self._record.left):
            self._try(np.array(list(itertools.product(*ends))))

    def _flip_at_thin_margins(self) -> None:
        """Where effects do not add up, a small slope may have turned round at the worst corner."""
        record, tried = self._record, set[bytes]()
        while (seen := self.neighbourhood).standing.holds:
            flips = (one for one in doubtful_flips(record, seen) if one.tobytes() not in tried)
            if (offsets := next(flips, None)) is None:
                return
            tried.add(offsets.tobytes())
            self._try(offsets)

    def _measure(self) -> None:
        space, record = self._space, self._record
        self._try(self._corners(self.neighbourhood, is_thorough=True))
        if record.left >= 4 * self._size:
            self._try(np.vstack([np.diag(space.least), np.diag(space.most)]))
            self._sweep_conditions(record.left // (3 if self._size == 1 else 8))
        self._try_all_corners(record.left // 2)
        if record.left < _PLENTY * self._size:
            self._follow_upper_bounds(is_thorough=True)
        if record.left >= self._size:
            self._scout_and_climb()

    def _try_combinations(self, count: int) -> None:
        """The likeliest to be worst first, each at the corner of its nearest criterion."""
        space, seen = self._space, self.neighbourhood
        chosen = self._leading(seen)
        fit, levels = AdditiveFit(space, seen.offsets, seen.excess[:, chosen]), combinations(space)
        corners, is_goal = fit.corners * ~space.is_listed, self._record.criteria.is_goal[chosen]
        rises = np.maximum(fit.rises_at_corners(), 1e-300)
        spare = np.where(is_goal, 0, np.maximum(-seen.excess[seen.centre, chosen] - rises, 0))
        effects = fit.rises(levels)
        with np.errstate(all="ignore"):
            gaps = np.nan_to_num((effects.max(axis=0) - effects + spare) / rises, nan=math.inf)
        order = gaps.min(axis=1).argsort(kind="stable")[:count]
        levels, gaps = levels[order], gaps[order]
        is_new = ~(
            space.confine(seen.offsets)[:, space.is_listed] == levels[:, None, space.is_listed]
        ).all(axis=2).any(axis=1)
        self._try((levels + corners[gaps.argmin(axis=1)])[is_new])
        rows, columns = np.nonzero(gaps <= _NEARLY_WORST)
        nearest = gaps[rows, columns].argsort(kind="stable")[
            : min(tried_in_search(self._record), self._record.left // 2)
        ]
        self._try(levels[rows[nearest]] + corners[columns[nearest]])

    def _try_corners_by_level(self) -> None:
        """A slope may change its sign from one level to another."""
        space, probes = self._space, first_probes(self._record)
        probes, bases = probes[~probes[:, space.is_listed].any(axis=1)], combinations(space, 64)
        if len(bases) * len(probes) > _MOST_LEVEL_PROBES:
            bases = single_levels(space)
        if len(bases) * len(probes) > _MOST_LEVEL_PROBES:
            bases = self._corners(self.neighbourhood, is_thorough=False)[:2] * space.is_listed
        self._try((bases[:, None] + probes).reshape(-1, self._size))
        seen, corners = self.neighbourhood, []
        for base in bases:
            rows = np.isclose(seen.offsets, base)[:, space.is_listed].all(axis=1)
            corners.append(np.where(space.is_listed, base, self._corners(seen, False, rows)))
        self._try(np.vstack(corners))

    def _try(self, offsets: Floats) -> None:
        record, points = self._record, self._space.place(self.design, offsets)
        if self._batch > 2 and self._size:
            points = record.filled_up(points, self._batch, self._spare_points)
        record.evaluate(points)

    def _spare_points(self) -> Floats:
        """For workers that would be idle: what later rounds would ask for, and then random ones."""
        space, seen, rng = self._space, self.neighbourhood, self._rng
        corners = self._corners(seen, False) if len(seen.rows) > self._size else self._suspects
        axes = np.eye(self._size)[space.is_swept]
        sweeps = (_SPARE_LEVELS[:, None, None] * axes).reshape(-1, self._size)
        random = space.draw(self.design, 2 * self._batch, rng)
        outer = space.furthest(random[: self._batch])
        spares = [self._suspects, corners, sweeps, outer, random[self._batch :]]
        return space.place(self.design, np.vstack(spares))

    def _targets(
        self, seen: Neighbourhood, is_thorough: bool, chosen: Ints
    ) -> tuple[Floats, Floats]:
        """A column for each number to be made high, and its weight. The criteria come first."""
        record, criteria = self._record, self._record.criteria
        if not is_thorough:
            return seen.excess[:, chosen], np.ones(len(chosen))
        values = np.where(np.isinf(seen.values), np.nan, seen.values)
        sides, width = np.hstack([values, -values]), values.shape[1]
        is_other = np.ones(2 * width, bool)
        is_other[criteria.column + (criteria.sign < 0) * width] = False
        tops = np.nan_to_num(np.fmax.reduce(sides), nan=-math.inf)
        for columns in record.columns.values():  # of a long list, only the extremes are reported
            for first in (columns.start, width + columns.start) if len(columns) > LONG_LIST else ():
                span = slice(first, first + len(columns))
                is_other[span] &= np.arange(len(columns)) == tops[span].argmax()
        weights = np.repeat([1, _SIDE_WITHOUT_LIMIT], [len(chosen), is_other.sum()])
        return np.hstack([seen.excess[:, chosen], sides[:, is_other]]), weights

    def _leading(self, seen: Neighbourhood) -> Ints:
        """The criteria that get a search of their own."""
        criteria = self._record.criteria
        if not has_long_list(criteria):
            return np.arange(len(criteria.sign))
        rises = AdditiveFit(self._space, seen.offsets, seen.excess).rises_at_corners()
        expected = seen.excess[seen.centre] + rises
        return leading(criteria, np.vstack([np.fmax(expected, seen.worst), seen.excess[::-1]]))

    def _corners(self, seen: Neighbourhood, is_thorough: bool, rows: Any = slice(None)) -> Floats:
        """Those of the limits with the least margin first."""
        chosen = self._leading(seen)
        criteria = self._record.criteria.select(chosen)
        table = self._targets(seen, is_thorough, chosen)[0]
        offsets, table = seen.offsets[rows], table[rows]
        fit, centre = AdditiveFit(self._space, offsets, table), abs(offsets).sum(axis=1).argmin()
        corners, rises, count = fit.corners, fit.rises_at_corners(), len(criteria.sign)
        with np.errstate(all="ignore"):
            distances = np.nan_to_num(-table[centre, :count] / rises[:count] - 1, nan=math.inf)
        distances[criteria.is_goal & ~criteria.is_limit] = 0
        order = distances.argsort(kind="stable")
        wanted = np.append(order, np.arange(count, len(corners)))
        if not is_thorough:
            wanted = order[: max(1, np.count_nonzero(distances <= _FAR))]
        return np.asarray(corners[wanted])

    def _try_towards_failures(self) -> None:
        """No slope warns of a failure, but those that the record holds nearby may reach in."""
        record, space = self._record, self._space
        is_bad = record.has_failed() | is_outlier(record.excess().clip(-1e150, 1e150))
        if not is_bad.any() or self.neighbourhood.standing.has_failed:
            return
        centre = space.nominal(self.design)
        reach = np.maximum(*space.sides(centre))[space.uncertain]
        ways = (record.points[is_bad] - centre)[:, space.uncertain] / np.maximum(reach, 1e-300)
        nearest = ways[np.linalg.norm(ways, axis=1).argsort(kind="stable")[:_NEAREST_FAILURES]]
        self._try(space.furthest(np.vstack([nearest.mean(axis=0), nearest])))

    def _sweep_conditions(self, evaluations: int) -> None:
        """Conditions are wide, and their worst value may lie anywhere inside."""
        conditions = np.flatnonzero(self._space.is_swept)
        levels = min(evaluations // max(1, len(conditions)), _MOST_LEVELS)
        if levels >= 2:
            # Halving, so that a closer look can use the points of an earlier one.
            steps = np.linspace(-1, 1, 1 + 2 ** int(math.log2(levels + 1)))
            axes = np.eye(self._size)[conditions]
            self._try((axes[:, None] * steps[:, None]).reshape(-1, self._size))
            for axis in axes:
                self._resolve_peaks(axis, steps)

    def _resolve_peaks(self, axis: Floats, steps: Floats) -> None:
        """A sharp peak may be far higher between two points than a smooth model would expect."""
        record = self._record
        for _ in range(_MOST_HALVINGS):
            rows = record.find(self._space.place(self.design, steps[:, None] * axis))
            excess = self.neighbourhood.excess
            with np.errstate(all="ignore"):
                spreads = np.fmax.reduce(excess) - np.fmin.reduce(excess)
                places = beside_sharp_peaks(steps, record.excess(rows), spreads)
            places = places[: max(2, record.left // 4)]
            if len(places) == 0:
                return
            self._try(places[:, None] * axis)
            steps = np.union1d(steps, places)

    def _follow_upper_bounds(self, is_thorough: bool) -> None:
        """A doubt mostly shrinks with new points, so only the largest are worked out again."""
        if self._size > _MOST_MODELLED_OFFSETS:
            return
        seen = self.neighbourhood
        followed = self._leading(seen)
        criteria = self._record.criteria.select(followed)
        count = self._targets(seen, is_thorough, followed)[0].shape[1]
        queue = [(-math.inf, k) for k in range(count)]
        while self._record.left and (is_thorough or seen.standing.holds):
            table, weights = self._targets(seen, is_thorough, followed)
            fresh: dict[int, Floats] = {}
            chosen: list[tuple[float, int]] = []
            while queue and len(chosen) < self._batch:
                doubt, k = heapq.heappop(queue)
                if k in fresh:
                    chosen.append((doubt, k))
                    continue
                if k >= table.shape[1]:
                    continue
                is_goal = k < len(criteria.sign) and criteria.is_goal[k] and not is_thorough
                size, fresh[k] = self._possible_excess(
                    seen, table[:, k], not (is_thorough or is_goal)
                )
                if size > (_NEGLIGIBLE if is_goal else _NEGLIGIBLE / 20):
                    heapq.heappush(queue, (-size * weights[k] * _PREFERENCE, k))
            if not chosen:
                return
            queue = sorted((doubt / (_PREFERENCE if k in fresh else 1), k) for doubt, k in queue)
            for _, k in chosen:
                heapq.heappush(queue, (-math.inf, k))
            before = self._record.count
            self._try(np.array([fresh[k] for _, k in chosen]))
            if self._record.count == before:  # only known points are left
                queue = sorted(entry for entry in queue if entry[0] > -math.inf)
            seen = self.neighbourhood

    def _possible_excess(
        self, seen: Neighbourhood, values: Floats, only_holds: bool
    ) -> tuple[float, Floats]:
        """By how many spreads a target could pass the worst that was seen, and where."""
        known = np.flatnonzero(np.isfinite(values))
        known = known[np.argsort(-values[known], kind="stable")]
        if len(known) < 2 or (spread := np.ptp(values[known] / 2)) == 0:
            return 0.0, np.zeros(self._size)
        best = values[known[0]] / 2
        if only_holds and -best > _FAR * spread:
            return 0.0, np.zeros(self._size)
        kept = known[:_MOST_MODELLED]
        offsets, shares = seen.offsets[kept], (values[kept] / 2 - best) / spread
        model = Kriging(offsets, shares, _effects(offsets, shares))

        def upper_bound(trials: Floats) -> Floats:
            expected, deviation = model(trials)
            return expected + _DEVIATIONS * deviation

        size, offset = climbed(upper_bound, self._space, offsets[:3], self._rng)
        return 0.0 if only_holds and size * spread + best <= 0 else size, offset

    def _scout_and_climb(self) -> None:
        """Random points, half of them as far out as can be, and then ever shorter moves."""
        space, rng, record = self._space, self._rng, self._record
        offsets = space.draw(self.design, record.left // 4, rng)
        offsets[::2] = space.furthest(offsets[::2])
        self._try(offsets)
        for step in 2 * 0.6 ** np.arange(16):
            seen = self.neighbourhood
            table = np.nan_to_num(self._targets(seen, True, self._leading(seen))[0], nan=-math.inf)
            tops = seen.offsets[list(dict.fromkeys(table.argmax(axis=0).tolist()))]
            self._try(np.vstack([moves_from(space, top, step, rng) for top in tops]))


def in_rounds(evaluations: int, batch: int) -> int:
    """Rounded up to whole batches, where they are wide."""
    return -(-evaluations // batch) * batch if batch >= WIDE_BATCH else evaluations


def usual_allowance(space: Space) -> int:
    """The evaluations with which `measure` is reliable."""
    size = len(space.names)
    listed = min(2 * space.combinations, MOST_COMBINATIONS) + _MOST_LEVEL_PROBES
    return min(30 * size, max(150, 16 * size)) + listed * bool(space.levels)


def first_probes(record: Record) -> Floats:
    """The offsets with which every examination begins: none, and then each alone at one end."""
    space = record.space
    ends = np.diag(np.where(space.most > 0, 1.0, -1.0))[~space.is_listed]
    return np.vstack([np.zeros(len(space.most)), ends, single_levels(space)])


def _effects(offsets: Floats, values: Floats) -> Floats:
    terms = np.hstack([np.ones((len(offsets), 1)), offsets, offsets**2])
    ridge = np.diag(np.repeat([1e-9, 1e-6, 0.05], [1, offsets.shape[1], offsets.shape[1]]))
    fit = np.linalg.solve(terms.T @ terms + ridge, terms.T @ values)
    return np.asarray(abs(fit[1:].reshape(2, -1)).sum(axis=0))
