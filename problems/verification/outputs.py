"""What has been seen of each output around a design."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.evaluation.wiring import pairs_along_axes
from problems.statement.specification import ONLY_OUTPUT, Specification
from problems.verification.neighbourhood import Neighbourhood

_RESOLVED, _SEEN = 15, 2  # standard errors of a noisy mean: for a whole rise, and for one cause


@dataclass(frozen=True)
class SegmentYield:
    """A segment of a mask under random variables, with its element that fails most often."""

    failure_rate: float
    element: int | None = None
    mean: float | None = None
    sigma: float | None = None


@dataclass(frozen=True)
class Output:
    """An output around a design, in its own units. Numbers that are not known are NaN.

    For a list, `nominal` has each element, `element` is the worst, and the rest covers them all.
    """

    nominal: Any
    lowest: float
    highest: float
    margin: float | None  # to the nearest limit, and negative beyond it; None without a limit
    at: dict[str, Any]  # the variables and conditions at the worst case
    element: int | None = None
    # By variable or condition, its share in the way from the nominal to the worst case.
    causes: dict[str, float] = dataclasses.field(default_factory=dict)
    axis: Floats | None = None
    band: Floats | None = None  # of a list, each element's lowest value, and each one's highest
    error: float = 0.0  # of a noisy model, the standard error of the worst case
    # With random variables. `causes` are then their shares of the variance.
    failure_rate: float | None = None  # the share of the units that break its limit
    mean: float | None = None
    sigma: float | None = None
    histogram: Floats | None = None  # the middle of each bin, and its share of the units
    segments: tuple[SegmentYield, ...] = ()  # of its mask, if that has several


def only_output(
    names: Sequence[str], nominal: float, values: Floats, worst: float, point: Floats
) -> dict[str, Output]:
    """The outputs of a plain problem, from `values` that were seen around a design."""
    at = dict(zip(names, point.tolist(), strict=True))
    return {ONLY_OUTPUT: Output(nominal, float(values.min(initial=nominal)), worst, None, at)}


def outputs_in(record: Record, seen: Neighbourhood) -> dict[str, Output]:
    return {
        name: _output(record, seen, name, columns)
        for name, columns in record.columns.items()
        if name in record.specification.needed or not np.isnan(seen.values[:, columns]).all()
    }


def _output(record: Record, seen: Neighbourhood, name: str, columns: range) -> Output:
    table = seen.values[:, columns.start : columns.stop]
    specification, is_list = record.specification, name in record.lists
    nominal = table[seen.centre].copy() if is_list else float(table[seen.centre, 0])
    limit = specification.limits.get(name)
    if np.isnan(table).all():
        at = record.named(seen.worst_point)
        return Output(nominal, math.nan, math.nan, None if limit is None else math.nan, at)
    lowest, highest = float(np.nanmin(table)), float(np.nanmax(table))
    margin, sign = None, specification.signs.get(name, 1.0)
    band, bounds = np.array([np.fmin.reduce(table), np.fmax.reduce(table)]), np.zeros(1)
    if limit is not None:
        margin, sign, bounds = _nearest_side(record, name, band)
        if margin >= 0 and np.isnan(table).any(where=np.isfinite(bounds)):
            margin = math.nan  # where it failed, it may have been worse
    with np.errstate(invalid="ignore"):
        element = int(np.fmax(sign * (band[int(sign > 0)] - bounds), -math.inf).argmax())
    row = int(np.fmax(sign * table[:, element], -math.inf).argmax())
    at = record.named(record.points[seen.rows[row]])
    output = Output(
        nominal,
        lowest,
        highest,
        margin,
        at,
        None,
        _causes(record, seen, sign * table[:, element], row, seen.errors[:, columns[element]]),
    )
    error = float(seen.errors[row, columns[element]]) if seen.freedom else math.nan
    output = dataclasses.replace(output, error=error)
    if not is_list:
        return output
    axis = record.axes.get(name)
    axis = axis if axis is not None and len(axis) == len(columns) else None
    return dataclasses.replace(output, element=element, axis=axis, band=band)


def _nearest_side(record: Record, name: str, band: Floats) -> tuple[float, int, Floats]:
    """The margin, whether it is the high or the low values that come near, and their limits."""
    limit = record.specification.limits[name]
    low, high = limit.ends(name, band.shape[1], record.axes.get(name))
    with np.errstate(invalid="ignore"):
        above = np.fmin.reduce(high - band[1], initial=math.inf)
        below = np.fmin.reduce(band[0] - low, initial=math.inf)
    if above <= below and np.isfinite(high).any():
        return float(above), 1, high
    return float(below), -1, low


def _causes(
    record: Record, seen: Neighbourhood, values: Floats, worst: int, errors: Floats
) -> dict[str, float]:
    """From a fit with a slope and a curvature for each offset, and no interactions."""
    space, listed = record.space, seen.offsets[:, record.space.is_listed]
    # Of a listed condition, only the nominal and the worst level bear on the way between them.
    is_known = np.isfinite(values) & ((listed == 0) | (listed == listed[worst])).all(axis=1)
    offsets, target = seen.offsets[is_known], seen.offsets[worst]
    if len(offsets) <= len(target) or not is_known[worst]:
        return {}
    # A slight penalty on curvature makes slopes explain what either could.
    terms = np.hstack([np.ones((len(offsets), 1)), offsets, offsets**2])
    ridge = np.diag(np.repeat([0, 1e-9, 1e-2], [1, len(target), len(target)]))
    rises = values[is_known] / 2 - values[worst] / 2
    size = max(abs(rises).max(), 1e-300)
    rises /= size
    # A share is a ratio of differences between means, so it needs a rise far above their errors.
    error = max(errors[worst], np.median(errors)) / (2 * size)
    # Where one offset was tried alone, no interaction can be mistaken for its effect.
    weighted = terms.T * np.where(np.count_nonzero(offsets.round(6), axis=1) <= 1, 1e4, 1)
    fit = np.linalg.solve(weighted @ terms + ridge, weighted @ rises)[1:].reshape(2, -1)
    effects = np.maximum(fit[0] * target + fit[1] * target**2, 0)
    # A fit spreads interactions over all inputs, so a share needs a change by that input alone.
    for axis, pairs in enumerate(pairs_along_axes(offsets.round(9))):
        effects[axis] *= not len(pairs) or (rises[pairs[:, 0]] != rises[pairs[:, 1]]).any()
    if effects.sum() < max(1e-9, _RESOLVED * error) or not seen.freedom:
        return {}
    effects[effects < min(_SEEN * error, effects.max())] = 0
    shares = zip(space.uncertain, (effects / effects.sum()).tolist(), strict=True)
    ranked = sorted(shares, key=lambda pair: -pair[1])
    return {space.names[i]: share for i, share in ranked if share >= 0.001}


def merged(
    first: Mapping[str, Output], second: Mapping[str, Output], specification: Specification
) -> dict[str, Output]:
    """What two looks at one design have seen together. The causes are those of the first."""
    outputs = dict(first)
    for name in first.keys() & second.keys():
        one, other = first[name], second[name]
        if other.margin is not None and one.margin is not None:
            is_worse = other.margin < one.margin or (math.isnan(one.margin) and other.margin < 0)
            is_worse |= math.isnan(other.margin) and one.margin >= 0
        elif specification.signs.get(name) == -1:
            is_worse = other.lowest < one.lowest
        else:
            is_worse = other.highest > one.highest
        worse = other if is_worse else one
        is_alike = np.shape(one.nominal) == np.shape(other.nominal)  # a list may have another grid
        outputs[name] = dataclasses.replace(
            worse,
            nominal=one.nominal if is_alike else worse.nominal,
            lowest=float(np.fmin(one.lowest, other.lowest)),
            highest=float(np.fmax(one.highest, other.highest)),
            causes=one.causes,
            **{key: getattr(one, key) for key in ("failure_rate", "mean", "sigma", "histogram")},
            segments=one.segments,
            band=_joined_bands(one.band, other.band) if is_alike else worse.band,
        )
    return outputs


def _joined_bands(one: Floats | None, other: Floats | None) -> Floats | None:
    if one is None or other is None:
        return other if one is None else one
    return np.array([np.fmin(one[0], other[0]), np.fmax(one[1], other[1])])
