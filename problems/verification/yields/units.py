"""Which evaluations tell of a design's units, and the coordinates in which they are fitted."""

import functools

import numpy as np
import scipy

from problems.arrays import Floats, Ints
from problems.evaluation.record import Record
from problems.statement.space import Space

_FURTHEST = 2.0  # times the radius at which units matter
SIMILAR, TWIN = 0.25, 0.01  # of a variable's range, by which such designs differ at most
_SAME = 1e-9  # of a value, which rounding may change
_RANGE = 2.0  # standard deviations, for which half of a worst-case range counts


class Frame:
    """From points near a design to sites, which have the random variables first.

    The exact variables in which the given `points` differ from the design are inputs too.
    """

    def __init__(self, space: Space, design: Floats, points: Floats) -> None:
        assert space.scatter is not None
        self.space, self.design, self._centre = space, design, space.nominal(design)
        exact = _exact_variables(space)
        moves = abs(points[:, exact] - design[exact]).max(axis=0, initial=0)
        is_moved = moves > _SAME * abs(design[exact])
        others = space.uncertain[~space.is_random & ~space.is_listed]
        reach = np.maximum(np.maximum(*space.sides(self._centre)), 1e-300)[others]
        deviations = space.scatter.marginals.deviations(self._centre[space.random])
        # Standard deviations keep a linear output linear, which normals would not.
        self._inputs = np.concatenate([space.random, others, exact[is_moved]])
        self._sizes = np.concatenate([deviations, reach / _RANGE, moves[is_moved] / _RANGE])
        self._origin = space.place(design, 0 * space.most)

    def sites(self, points: Floats) -> Floats:
        space = self.space
        # The order of a listed condition's values means nothing, so each has a mark of its own.
        marks = [
            np.rint(points[:, [i]]) == np.arange(space.inputs[i].lower, space.inputs[i].upper)
            for i in space.uncertain[space.is_listed]
        ]
        scaled = (points - self._origin)[:, self._inputs] / self._sizes
        return np.hstack([scaled, *(_RANGE * one for one in marks)])

    def points(self, normals: Floats, corners: Floats) -> Floats:
        """Those of units at corners. The two broadcast against each other."""
        return self.space.place(self.design, offsets_of(self.space, normals, corners))

    def normals(self, points: Floats) -> Floats:
        """They are not finite for a unit that cannot occur."""
        assert self.space.scatter is not None
        random = self.space.random
        return self.space.scatter.normals(self._centre[random], points[:, random])

    def corners(self, points: Floats) -> Floats:
        """Their offsets, with 0 for the random variables."""
        gaps, (below, above) = points - self._centre, self.space.sides(self._centre)
        offsets = gaps / np.maximum(np.where(gaps < 0, below, above), 1e-300)
        return np.asarray(offsets[:, self.space.uncertain].clip(-1, 1) * ~self.space.is_random)

    def likelihood(self, normals: Floats) -> Floats:
        assert self.space.scatter is not None
        return self.space.scatter.likelihood(self._centre[self.space.random], normals)


def offsets_of(space: Space, normals: Floats, corners: Floats) -> Floats:
    """The offsets of units at worst-case corners. The two broadcast against each other."""
    shape = np.broadcast_shapes(normals.shape[:-1], corners.shape[:-1])
    offsets = np.broadcast_to(corners, (*shape, corners.shape[-1])).copy()
    offsets[..., space.is_random] = normals / space.reliability_index
    return offsets


@functools.lru_cache(8)
def standard_normals(count: int, size: int) -> Floats:
    """Quasi-random and always the same, so that two designs are compared on equal terms."""
    shares = scipy.stats.qmc.Sobol(size, rng=0).random(count)
    return np.asarray(scipy.special.ndtri(shares.clip(1e-12, 1 - 1e-12)))


def allowed_share(space: Space) -> float:
    """Of bad units. If none is stated, it is a usual one."""
    return float(scipy.special.ndtr(-space.reliability_index))


def radius_of_all(space: Space) -> float:
    """In normals, that of the ball which leaves out only as many units as may fail."""
    return float(np.sqrt(scipy.special.chdtri(len(space.random), allowed_share(space))))


def rows_for(record: Record, design: Floats) -> Ints:
    """The evaluations that are units of this design, however unlikely. The latest come first."""
    return _units(record.space, design, record.points.copy())


def similar_rows(record: Record, design: Floats, own: Ints, reach: float) -> Ints:
    """The units of designs that differ a little in the exact variables. The nearest come first.

    Among the units of twins, the outermost come first, since they show the most ways to fail.
    """
    space, points = record.space, record.points.copy()
    if not len(exact := _exact_variables(space)):
        return own[:0]
    moves = abs(points[:, exact] - design[exact]) / (space.upper - space.lower)[exact]
    points[:, exact], distances = design[exact], moves.max(axis=1)
    rows = _units(space, design, points)
    rows = rows[(distances[rows] < reach) & ~np.isin(rows, own)]
    radii = np.linalg.norm(Frame(space, design, points[:0]).normals(points[rows]), axis=1)
    return np.asarray(rows[np.lexsort((-radii, distances[rows].clip(TWIN)))])


def _exact_variables(space: Space) -> Ints:
    """The free ones that are numbers without a tolerance or a distribution."""
    free = np.setdiff1d(space.free, space.uncertain)
    return np.array([i for i in free.tolist() if not space.inputs[i].choices], int)


def _units(space: Space, design: Floats, points: Floats) -> Ints:
    """A unit is near in standard deviations or, as in a heavy tail, in normals."""
    frame, size = Frame(space, design, points[:0]), len(space.random)
    distances = np.fmin(
        np.linalg.norm(frame.sites(points)[:, :size], axis=1),
        np.linalg.norm(frame.normals(points), axis=1),
    )
    points[:, space.random] = space.place(design, 0 * space.most)[space.random]
    reach = _FURTHEST * (space.reliability_index + size**0.5)
    return np.flatnonzero(space.neighbours(design, points)[0] & (distances < reach))[::-1]
