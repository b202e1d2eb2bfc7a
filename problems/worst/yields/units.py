"""Which evaluations tell of a design's units."""

import numpy as np

from problems.design.space import Space
from problems.evaluation.record import Record
from problems.native.compilation import Floats, Ints

_FURTHEST = 2.0  # times the radius at which units matter
_SIMILAR = 0.25  # of a variable's range


def rows_for(record: Record, design: Floats) -> Ints:
    """The evaluations that are units of this design, however unlikely. The latest come first."""
    return _units(record.space, design, record.points.copy())


def similar_rows(record: Record, design: Floats, own: Ints) -> Ints:
    """The units of designs that differ a little in the exact variables. The nearest come first."""
    space, points = record.space, record.points.copy()
    if not len(exact := exact_variables(space)):
        return own[:0]
    moves = abs(points[:, exact] - design[exact]) / (space.upper - space.lower)[exact]
    points[:, exact], distances = design[exact], moves.max(axis=1)
    rows = _units(space, design, points)
    rows = rows[(distances[rows] < _SIMILAR) & ~np.isin(rows, own)]
    return np.asarray(rows[distances[rows].argsort(kind="stable")])


def exact_variables(space: Space) -> Ints:
    """The free ones that are numbers without a tolerance or a distribution."""
    free = np.setdiff1d(space.free, space.uncertain)
    return np.array([i for i in free.tolist() if not space.inputs[i].choices], int)


def standardised(space: Space, design: Floats, points: Floats) -> Floats:
    """The random variables in standard deviations. Normals would bend a linear output."""
    assert space.scatter is not None
    centres = space.nominal(design)[space.random]
    return (points[:, space.random] - centres) / space.scatter.deviations(centres)


def _units(space: Space, design: Floats, points: Floats) -> Ints:
    distances = np.linalg.norm(standardised(space, design, points), axis=1)
    points[:, space.random] = space.place(design, 0 * space.most)[space.random]
    reach = _FURTHEST * (space.reliability_index + len(space.random) ** 0.5)
    is_near = space.neighbours(design, points)[0] & (distances < reach)
    return np.flatnonzero(is_near)[::-1]
