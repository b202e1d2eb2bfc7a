"""The geometry of a design problem: which designs exist, and which points surround each.

A design has a value for each variable. A point has those of the conditions too. An offset has a
number from -1 to 1 for each entry of a point that is uncertain, and 0 is the nominal.
The offsets of random variables are standard normals, divided by the reliability index. Their
neighbourhood is the unit ball, which rare units lie beyond.
"""

import math
from collections.abc import Sequence

import numpy as np

from problems.arrays import Bools, Floats
from problems.statement.distributions import Correlations
from problems.statement.rounding import resolution, rounded
from problems.statement.scatter import Scatter
from problems.statement.shapes import SURFACE
from problems.statement.variables import Condition, Variable

_IN_NORMALS = 1e-6  # of a standard normal, what its way to a value and back may lose
_ROUNDING = 2e-13  # of a value


class Space:
    def __init__(
        self,
        variables: Sequence[Variable],
        conditions: Sequence[Condition],
        shape: str,
        stay_inside: bool,
        correlations: Correlations = (),
        reliability_index: float = 0.0,
    ) -> None:
        self.variables, self.conditions = tuple(variables), tuple(conditions)
        self.names = (*(one.name for one in variables), *(one.name for one in conditions))
        self.catalogues = {i: np.array(one.values) for i, one in enumerate(variables) if one.values}
        self.lower = np.array([one.values[0] if one.values else one.lower for one in variables])
        self.upper = np.array([one.values[-1] if one.values else one.upper for one in variables])
        self.is_log = np.array([one.is_log for one in variables])
        self.inputs: tuple[Variable | Condition, ...] = (*variables, *conditions)
        self._forms = {i: one.form for i, one in enumerate(self.inputs) if one.form}
        self.discrete = [i for i, one in enumerate(self.inputs) if one.is_discrete]
        self.free = np.flatnonzero(self.lower < self.upper)

        ranges = np.array([(one.lower, one.upper) for one in conditions]).reshape(-1, 2)
        self._usual = np.array([one.usual for one in conditions], float)
        sides = np.array([(one.below, one.above) for one in variables])  # [variable, side, kind]
        self._amounts = np.vstack([sides[..., 0], abs(ranges - self._usual[:, None])]).T
        self._shares = np.vstack([sides[..., 1], np.zeros_like(ranges)]).T
        self.random = [i for i, one in enumerate(variables) if one.distribution]
        self.reliability_index, self.scatter = reliability_index, None
        if self.random:
            self.scatter = Scatter([variables[i] for i in self.random], correlations)
            reach = reliability_index * self.scatter.marginals.sigmas
            self._amounts[:, self.random], self._shares[:, self.random] = reach
        self._shifts = np.array([one.shift for one in variables]).T
        self._is_shifted = bool(self._shifts.any())
        has_side = self._amounts + self._shares > 0
        self.uncertain = np.flatnonzero(has_side.any(axis=0))
        self.least, self.most = (
            -1.0 * has_side[0, self.uncertain],
            1.0 * has_side[1, self.uncertain],
        )
        self.is_condition = self.uncertain >= len(variables)
        # A held variable was once the only way to state a condition.
        self.is_wide = ~np.isin(self.uncertain, self.free)
        self.is_random = np.isin(self.uncertain, self.random)
        self.is_round = ~self.is_condition & (shape == "ball") | self.is_random
        self.is_round &= self.is_round.sum() > 1  # a ball in one variable is a box
        # By its place in an offset, the values of each listed condition.
        self.levels: dict[int, Floats] = {}
        for axis, i in enumerate(self.uncertain.tolist()):
            if isinstance(one := self.inputs[i], Condition) and one.is_listed:
                gaps = np.arange(one.lower, one.upper + 1) - one.usual
                self.levels[axis] = gaps / np.where(gaps < 0, -gaps[0], max(gaps[-1], 1))
        self.is_listed = np.isin(np.arange(len(self.uncertain)), list(self.levels))

        # A fixed part keeps its tolerance, though that leaves its bounds.
        fences = [
            (one.lower, one.upper) if stay_inside and one.lower < one.upper else (-np.inf, np.inf)
            for one in variables
        ]
        self.fences = np.vstack([self._shifted(np.transpose(fences)).T, ranges]).T

    @property
    def is_swept(self) -> Bools:
        """By offset: whether it spans a wide range, anywhere in which the worst case may lie."""
        return np.asarray(self.is_wide & ~self.is_listed)

    @property
    def is_from_catalogue(self) -> Bools:
        """By free variable."""
        return np.isin(self.free, list(self.catalogues))

    @property
    def start(self) -> Floats | None:
        """The user's design, with the middle wherever it has no value."""
        if all(one.start is None for one in self.variables):
            return None
        pairs = zip(self.variables, self.middle, strict=True)
        return np.array([middle if one.start is None else one.start for one, middle in pairs])

    @property
    def middle(self) -> Floats:
        return self.design_at(self.scaled(self.lower) / 2 + self.scaled(self.upper) / 2)

    @property
    def radius(self) -> Floats | None:
        """The tolerances, if they are all there is, and the same for all designs and both sides."""
        is_even = (self._amounts[0] == self._amounts[1]).all() and not self._shares.any()
        is_plain = not (self.conditions or self.catalogues or self.discrete or self.is_log.any())
        is_plain &= not self.random
        return self._amounts[0].copy() if is_even and is_plain and not self._is_shifted else None

    @property
    def count(self) -> float:
        """Of the designs."""
        return math.prod(len(self.catalogues.get(i, ())) or math.inf for i in self.free.tolist())

    @property
    def combinations(self) -> int:
        """Of the listed conditions."""
        return math.prod(map(len, self.levels.values()))

    def scaled(self, designs: Floats) -> Floats:
        """On the scale of the search, which takes the logarithm of some variables."""
        result = np.array(designs, dtype=np.float64)
        result[..., self.is_log] = np.log(result[..., self.is_log])
        return result

    def unscaled(self, scaled: Floats) -> Floats:
        """Within the bounds, but not yet from the catalogues."""
        result = np.array(scaled, dtype=np.float64)
        result[..., self.is_log] = np.exp(result[..., self.is_log].clip(max=709))
        return result.clip(self.lower, self.upper)

    def design_at(self, scaled: Floats) -> Floats:
        """The nearest design that may be recommended."""
        return self.allowed(self.unscaled(scaled))

    def allowed(self, designs: Floats) -> Floats:
        """Within the bounds, and with the nearest values from the catalogues."""
        designs = designs.clip(self.lower, self.upper)
        for i in self.catalogues:
            designs[..., i] = self._nearest(i, designs[..., i])
        return self.as_given(designs).clip(self.lower, self.upper)

    def _nearest(self, i: int, entries: Floats) -> Floats:
        if i not in self.catalogues:
            return np.asarray(np.rint(entries))
        low, high = self.catalogues[i][:-1], self.catalogues[i][1:]
        between = np.sqrt(low) * np.sqrt(high) if self.is_log[i] else low / 2 + high / 2
        return np.asarray(self.catalogues[i][between.searchsorted(entries)])

    def as_given(self, points: Floats) -> Floats:
        """Points or designs as the model gets them: whole where they must be, and as written."""
        points = points.copy() if self._forms or self.discrete else points
        for i in self.discrete:
            if i < points.shape[-1]:
                points[..., i] = self._nearest(i, points[..., i])
        for i, form in self._forms.items():
            if i < points.shape[-1]:
                values = [rounded(value, form) for value in points[..., i].ravel().tolist()]
                points[..., i] = np.reshape(values, points.shape[:-1])
        return points

    def nominal(self, designs: Floats) -> Floats:
        """The points of designs as drawn, with each condition at its usual value."""
        usual = np.broadcast_to(self._usual, (*designs.shape[:-1], len(self._usual)))
        return np.concatenate([self._shifted(designs), usual], axis=-1)

    def _shifted(self, designs: Floats) -> Floats:
        return designs * (1 + self._shifts[1]) + self._shifts[0] if self._is_shifted else designs

    def sides(self, centres: Floats) -> tuple[Floats, Floats]:
        """How far each entry of a nominal point may fall, and how far it may rise."""
        size = abs(centres)
        return self._amounts[0] + self._shares[0] * size, self._amounts[1] + self._shares[1] * size

    def place(self, designs: Floats, offsets: Floats) -> Floats:
        """The points at `offsets` from `designs`. The two broadcast against each other."""
        centres = self.nominal(designs)
        below, above = self.sides(centres)
        full = np.zeros((*offsets.shape[:-1], len(self.names)))
        full[..., self.uncertain] = offsets
        points: Floats = centres + full * np.where(full < 0, below, above)
        if self.scatter is not None:
            normals = self.reliability_index * offsets[..., self.is_random]
            points[..., self.random] = self.scatter.values(centres[..., self.random], normals)
        return np.asarray(points.clip(*self.fences))

    def ends(self, design: Floats) -> tuple[Floats, Floats]:
        """The least and the most of each offset, which `stay_inside` may narrow."""
        centre = self.nominal(design)
        room = abs(self.fences - centre) / np.maximum(self.sides(centre), 1e-300)
        below, above = np.where(room < 1 - 1e-9, room, 1)[:, self.uncertain]
        return self.least * below, self.most * above

    def probe_ends(self, design: Floats) -> Floats:
        """By offset, the end at which it is first tried alone: the upper, if that has room."""
        least, most = self.ends(design)
        return np.where(2 * most > -least, most, least)

    def neighbours(
        self, design: Floats, points: Floats, reach: float = 1.0
    ) -> tuple[Bools, Floats]:
        """Which points lie in the design's neighbourhood, and the offsets of those.

        `reach` stretches the ball of the random variables, and shrinks their offsets.
        """
        centre = self.nominal(design)
        (below, above), slack = self.sides(centre), _ROUNDING * abs(centre)
        for i, form in self._forms.items():
            slack[i] += resolution(abs(centre[i]) + max(below[i], above[i]), form) / 2
        gaps = points - centre
        if self.scatter is not None:
            normals = self.scatter.normals(centre[self.random], points[:, self.random])
            gaps[:, self.random] = normals / (self.reliability_index * reach) * above[self.random]
            slack[self.random] += _IN_NORMALS * above[self.random]
        is_within = (-below * SURFACE - slack <= gaps) & (gaps <= above * SURFACE + slack)
        is_near = np.asarray(is_within.all(axis=1))
        gaps = gaps[is_near][:, self.uncertain]
        sides = np.where(gaps < 0, below[self.uncertain], above[self.uncertain])
        offsets = np.divide(gaps, sides, out=np.zeros_like(gaps), where=sides > 0).clip(-1, 1)
        least = offsets
        if self._forms or self.random:  # a point on the surface may have been rounded outwards
            least = np.maximum(abs(offsets) - slack[self.uncertain] / np.maximum(sides, 1e-300), 0)
        is_inside = np.linalg.norm(least[:, self.is_round], axis=1) <= SURFACE
        is_near[is_near] = is_inside
        return is_near, offsets[is_inside]

    def confine(self, offsets: Floats) -> Floats:
        """The nearest offsets that can occur."""
        result = np.where(offsets < 0, -self.least, self.most) * offsets
        if self.is_round.any():
            length = np.linalg.norm(result[..., self.is_round], axis=-1, keepdims=True)
            result[..., self.is_round] /= np.maximum(length, 1)
        for axis, levels in self.levels.items():
            result[..., axis] = levels[
                (levels[1:] + levels[:-1]).searchsorted(2 * result[..., axis])
            ]
        return np.asarray(result.clip(-1, 1))

    def furthest(self, directions: Floats) -> Floats:
        """The offsets that go furthest in each direction: in a box, the corners."""
        open_way = np.where(directions < 0, -self.least, self.most) * directions
        result: Floats = np.sign(open_way)
        if self.is_round.any():
            part = open_way[..., self.is_round]
            part = part / np.maximum(abs(part).max(axis=-1, keepdims=True), 1e-300)
            length = np.linalg.norm(part, axis=-1, keepdims=True)
            result[..., self.is_round] = part / np.maximum(length, 1)
        return result

    def at_random_levels(self, offsets: Floats, rng: np.random.Generator) -> Floats:
        for axis, levels in self.levels.items():
            offsets[:, axis] = rng.choice(levels, len(offsets))
        return offsets
