"""What the sample of units says of each output."""

import math
from dataclasses import replace

import numpy as np

from problems.design.space import Bools
from problems.evaluation.record import Record
from problems.native.compilation import Floats
from problems.worst.outputs import Output
from problems.worst.yields.boundaries import limits_on
from problems.worst.yields.reliability import Reliability
from problems.worst.yields.sampling import offsets_of

_BINS = 40


def with_statistics(record: Record, units: Reliability, name: str, output: Output) -> Output:
    """Its failure rate, and the distribution of its tightest element at its worst corner."""
    if not units.is_known:
        return replace(output, failure_rate=math.nan, causes={})
    surface, space, is_own = units.surface, record.space, _limits_of(units, name)
    rates = [units.share(column > 0) for column in units.excess.T]
    output = replace(output, failure_rate=units.share((units.excess[:, is_own] > 0).any(axis=1)))
    if _is_pass_fail(units, name):
        return replace(output, causes={})
    own = [k for k, owner in enumerate(surface.criteria.output) if owner == name]
    corners = units.corners[0] * 0
    if own:
        heights = units.excess[: units.plain].mean(axis=0) / np.where(is_own, units.spreads, 1)
        k = max(own, key=lambda k: (is_own[k], rates[k] * is_own[k], heights[k]))
        column, corners = surface.criteria.column[k], units.corners[units.worst_corners[:, k]]
    elif record.columns[name][0] in surface.columns:
        column = surface.columns.searchsorted(record.columns[name][0])
    else:
        return replace(output, causes={})
    points = space.place(units.design, offsets_of(space, units.normals, corners))
    values = surface.values(points)[0][:, column]
    plain, element = values[: units.plain], surface.columns[column] - record.columns[name][0]
    output = replace(output, element=None if output.element is None else int(element))
    if (deviation := float(plain.std())) <= 1e-7 * abs(plain).max():
        return replace(output, causes={}, mean=float(plain.mean()), sigma=0.0)
    ends = plain.min() - deviation / 2, plain.max() + deviation / 2
    shares, edges = np.histogram(values, _BINS, ends, weights=units.weights)
    points = points[: units.plain, space.random]
    pairs = zip(space.random, _variance_shares(points, plain).tolist(), strict=True)
    causes = {
        space.names[i]: share
        for i, share in sorted(pairs, key=lambda one: -one[1])
        if share >= 0.001
    }
    histogram = np.array([(edges[1:] + edges[:-1]) / 2, shares])
    return replace(
        output, causes=causes, mean=float(plain.mean()), sigma=deviation, histogram=histogram
    )


def conflict_of(record: Record, units: Reliability) -> dict[str, float]:
    """How far each limit alone would have to move for this design to reach its yield."""
    allowed, conflict = 1 - (record.specification.min_yield or 0.5), {}
    for name in record.specification.limits if units.is_known else ():
        is_own = _limits_of(units, name)
        others = (units.excess[:, units.surface.is_limit & ~is_own] > 0).any(axis=1)
        excess = units.excess[:, is_own].max(axis=1, initial=-math.inf)
        if _is_pass_fail(units, name):  # its limit would have to admit the other value
            excess = np.sign(excess) * np.nanmax(record.excess()[:, limits_on(record, name)])
        if units.share(excess > 0) > allowed / 20:
            order = (-np.where(others, math.inf, excess)).argsort()
            unit = order[units.weights[order].cumsum()[:-1].searchsorted(allowed)]
            conflict[name] = math.inf if others[unit] else float(excess[unit])
    return {name: move for name, move in conflict.items() if move > 0}


def _limits_of(units: Reliability, name: str) -> Bools:
    surface = units.surface
    owners = [*surface.criteria.output, *(one.output for one in surface.boundaries)]
    return np.asarray(surface.is_limit & (np.array(owners) == name))


def _is_pass_fail(units: Reliability, name: str) -> bool:
    return any(one.output == name for one in units.surface.boundaries)


def _variance_shares(points: Floats, values: Floats) -> Floats:
    """Each variable's own effect, by a parabola, and the covariance of that with the output."""
    scaled = (points - points.mean(axis=0)) / np.maximum(points.std(axis=0), 1e-300)
    terms = np.stack([scaled, scaled**2 - 1], axis=2)
    centred = values - values.mean()
    fit = np.linalg.lstsq(terms.reshape(len(values), -1), centred)[0].reshape(-1, 2)
    shares = np.maximum(centred @ (terms * fit).sum(axis=2), 0)
    return np.asarray(shares / max(shares.sum(), 1e-300))
