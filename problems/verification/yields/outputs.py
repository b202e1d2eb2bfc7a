"""What the sample of units says of each output."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from problems.arrays import Floats, Ints
from problems.evaluation.record import Record
from problems.statement.scatter import Scatter
from problems.verification.outputs import Output, SegmentYield
from problems.verification.yields.reliability import Reliability
from problems.verification.yields.sample import Sample

_BINS = 40
_SOBOL_UNITS = 512  # for each random variable


def with_statistics(
    record: Record, units: Reliability, outputs: Mapping[str, Output]
) -> dict[str, Output]:
    """Each one's failure rate, and the distribution of its tightest element at its worst corner."""
    outputs = {
        name: replace(one, failure_rate=math.nan, causes={}) for name, one in outputs.items()
    }
    if (sample := units.sample) is None:
        return outputs
    surface, rates = sample.surface, sample.weights @ (sample.excess > 0)
    heights = sample.mean(sample.excess) / np.where(surface.is_limit, sample.spreads, 1)
    ranked = np.lexsort((heights, rates * surface.is_limit, surface.is_limit))  # the tightest last
    tightest = {surface.criteria.output[k]: k for k in ranked.tolist()}
    varying: dict[str, tuple[int, Floats]] = {}  # the column and the usual corner of each
    for name, output in outputs.items():
        outputs[name] = replace(output, failure_rate=failure_rate(units, limits_of(sample, name)))
        corner = 0 * sample.corners[0]
        if (k := tightest.get(name)) is not None and k < len(surface.chosen):
            column = surface.criteria.column[k]
            values = sample.excess[:, k] * surface.criteria.sign[k] + surface.criteria.bound[k]
            corner = sample.corners[np.bincount(sample.worst_corners[: sample.plain, k]).argmax()]
        elif k is None and record.columns[name][0] in surface.columns:
            column = surface.columns.searchsorted(record.columns[name][0])
            points = surface.frame.points(sample.normals, corner)
            values = _predicted(sample, points, corner[None], np.array([column]))[:, 0]
        else:  # a pass/fail output has no distribution worth showing
            continue
        if output.element is not None:
            element = int(surface.columns[column] - record.columns[name][0])
            outputs[name] = replace(outputs[name], element=element)
        outputs[name] = _with_distribution(outputs[name], sample, values)
        outputs[name] = replace(outputs[name], segments=_segments(record, units, name, ranked))
        if outputs[name].sigma:
            varying[name] = column, corner
    for name, causes in zip(varying, _causes(record, sample, list(varying.values())), strict=True):
        outputs[name] = replace(outputs[name], causes=causes)
    return outputs


def limits_of(sample: Sample, name: str) -> Ints:
    return sample.surface.criteria.limits_on(name)


def failure_rate(units: Reliability, limits: Ints) -> float:
    """The share of units that break one of these. It has its part of the checks' correction."""
    assert units.sample is not None
    sample, estimate = units.sample, units.failures.estimate
    on_surface = sample.share(sample.margins > 0)
    if not on_surface:
        return estimate * float(sample.deciding[sample.margins.argmax()] in limits)
    return sample.share(sample.excess[:, limits].max(axis=1, initial=0) > 0) * estimate / on_surface


def conflict_of(record: Record, units: Reliability) -> dict[str, float]:
    """How far each limit alone would have to move for this very design to reach its yield."""
    allowed, conflict = 1 - (record.specification.min_yield or 0.5), {}
    if (sample := units.sample) is None:
        return {}
    breaches = ((sample.excess > 0) & sample.surface.is_limit).sum(axis=1)
    for name in record.specification.limits:
        limits = limits_of(sample, name)
        others = breaches > (sample.excess[:, limits] > 0).sum(axis=1)
        excess = sample.excess[:, limits].max(axis=1, initial=-math.inf)
        if sample.share(excess > 0) <= allowed / 20:
            continue
        if limits[0] >= len(sample.surface.chosen):  # its limit would have to admit the other value
            own = record.excess(slice(None), record.criteria.limits_on(name))
            excess = np.sign(excess) * np.nanmax(own)
        order = (-np.where(others, math.inf, excess)).argsort()
        unit = order[sample.weights[order].cumsum()[:-1].searchsorted(allowed)]
        conflict[name] = math.inf if others[unit] else float(excess[unit])
    return {name: move for name, move in conflict.items() if move > 0}


def _segments(
    record: Record, units: Reliability, name: str, ranked: Ints
) -> tuple[SegmentYield, ...]:
    """`ranked` has all criteria, with the tightest last."""
    assert units.sample is not None
    sample, criteria, columns = units.sample, units.sample.surface.criteria, record.columns[name]
    limit, segments = record.specification.limits.get(name), []
    for part in limit.parts() if limit else ():
        limits = ranked[np.isin(ranked, limits_of(sample, name))]
        elements = sample.surface.columns[criteria.column[limits]] - columns[0]
        low, high = part.ends(name, len(columns), record.axes.get(name))
        ends = np.where(criteria.sign[limits] > 0, high[elements], low[elements])
        is_own = ends == criteria.bound[limits]
        if not is_own.any():  # other segments are tighter throughout
            segments.append(SegmentYield(math.nan))
            continue
        k, rate = limits[is_own][-1], failure_rate(units, limits[is_own])
        values = sample.excess[:, k] * criteria.sign[k] + criteria.bound[k]
        moments = float(sample.mean(values)), float(sample.deviation(values))
        segments.append(SegmentYield(rate, int(elements[is_own][-1]), *moments))
    return tuple(segments)


def _with_distribution(output: Output, sample: Sample, values: Floats) -> Output:
    mean, sigma = float(sample.mean(values)), float(sample.deviation(values))
    if sigma <= 1e-13 * abs(mean):
        return replace(output, mean=mean, sigma=0.0)
    plain = values[: sample.plain] - mean
    ends = plain.min() - sigma / 2, plain.max() + sigma / 2
    shares, edges = np.histogram(values - mean, _BINS, ends, weights=sample.weights)
    histogram = np.array([mean + (edges[1:] + edges[:-1]) / 2, shares])
    return replace(output, mean=mean, sigma=sigma, histogram=histogram)


def _predicted(sample: Sample, points: Floats, corners: Floats, columns: Ints) -> Floats:
    frame = sample.surface.frame
    places = frame.points(0 * sample.normals[0], corners)
    return sample.surface.regression.predict_pairs(
        frame.sites(points), frame.sites(places), columns
    )


def _causes(
    record: Record, sample: Sample, outputs: list[tuple[int, Floats]]
) -> list[dict[str, float]]:
    """By output, Sobol's total effect of each random variable, as a share of them all.

    Those effects are defined for independent variables, so correlations are left out.
    """
    space = record.space
    if not outputs or len(space.random) == 1:
        return [{space.names[space.random[0]]: 1.0} for _ in outputs]
    columns, corners = map(np.array, zip(*outputs, strict=True))
    scatter = Scatter([space.variables[i] for i in space.random], ())
    centre = space.nominal(sample.surface.frame.design)

    def model(normals: Floats) -> Floats:
        points = np.tile(centre, (normals.shape[1], 1))
        points[:, space.random] = scatter.values(centre[space.random], normals.T)
        return _predicted(sample, points, corners, columns).T

    laws: list[Any] = [scipy.stats.norm()] * len(space.random)
    indices = scipy.stats.sobol_indices(func=model, n=_SOBOL_UNITS, dists=laws, rng=0)
    effects = np.reshape(indices.total_order, (len(columns), -1))
    effects /= effects.sum(axis=1, keepdims=True) + 1e-300
    return [
        {space.names[space.random[k]]: float(row[k]) for k in (-row).argsort() if row[k] >= 0.001}
        for row in effects
    ]
