"""Ways for a unit to turn bad without a warning: its evaluation fails, or a pass/fail output flips.

Each becomes one more output, with a limit of 0. If a surface parts the good units from the bad,
its value is the distance beyond that boundary. Otherwise it is 1 for a bad unit and −1 for a good.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.evaluation.record import Record
from problems.surrogates.boundaries import Boundary, boundary_between, widest_gap

FAILED = ""  # in place of an output's name
_OF_THE_GAP = 0.75  # a boundary's least error: more than half, since it may also tilt
_BLOCK = 64  # elements of a list


class Flag(NamedTuple):
    """`values` is by site, and so is `left_out`, for which each site had no say in the boundary."""

    output: str
    values: Floats
    left_out: Floats | None = None
    error: float = 0.0

    @property
    def has_boundary(self) -> bool:
        return self.left_out is not None


def pass_fail_outputs(record: Record) -> list[str]:
    """The limited ones whose elements have had only two values in the whole record."""
    specification, rows = record.specification, np.flatnonzero(~record.has_failed())

    def is_binary(columns: range) -> bool:
        values = record.values[:, columns.start : columns.stop][rows]
        return bool(((values == values.min(axis=0)) | (values == values.max(axis=0))).all())

    return [
        name
        for name, columns in record.columns.items()
        if name in specification.limits and name != specification.objective
        if all(is_binary(columns[k : k + _BLOCK]) for k in range(0, len(columns), _BLOCK))
    ]


def flags_among(record: Record, outputs: list[str], rows: Ints, sites: Floats) -> list[Flag]:
    """Those with a boundary come last."""
    works = ~record.has_failed(rows)
    flags = [_flag(name, sites, is_bad(record, rows, name), works) for name in outputs]
    if not works.all():
        flags.append(_flag(FAILED, sites, ~works, np.ones(len(rows), bool)))
    return sorted(flags, key=lambda flag: flag.has_boundary)


def is_bad(record: Record, rows: Ints, output: str) -> Bools:
    if output == FAILED:
        return record.has_failed(rows)
    return np.asarray(~(record.excess(rows, record.criteria.limits_on(output)) <= 0).all(axis=-1))


def _flag(output: str, sites: Floats, labels: Bools, is_known: Bools) -> Flag:
    boundary = boundary_between(sites[is_known], labels[is_known])
    if boundary is None:
        return Flag(output, np.where(is_known, 2.0 * labels - 1, np.nan))
    values = boundary.distances(sites)
    left_out, shifts = _jackknife(boundary, sites, labels, is_known)
    error = max(_OF_THE_GAP * boundary.gap, shifts)
    return Flag(output, np.where(is_known, values, np.nan), left_out, error)


def _jackknife(
    boundary: Boundary, sites: Floats, labels: Bools, is_known: Bools
) -> tuple[Floats, float]:
    """Each site's distance beyond a boundary without it, and the error that those boundaries show.

    Only the sites that touch the gap can move the boundary.
    """
    values = boundary.distances(sites)
    touching = np.flatnonzero(is_known & (abs(values) < 0.501 * boundary.gap))
    left_out, variance = values.copy(), 0.0
    for row in touching.tolist():
        others = is_known & (np.arange(len(sites)) != row)
        other = widest_gap(sites[others], labels[others], boundary.is_curved)
        if other is None:  # it was the only one of its kind
            left_out[row] = -values[row]
            continue
        moved = other.distances(sites[touching])
        left_out[row] = moved[touching == row][0]
        variance += float(((moved - values[touching]) ** 2).mean())
    return left_out, variance**0.5
