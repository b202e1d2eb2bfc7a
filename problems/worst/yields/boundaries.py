"""Where units turn bad without a warning: an evaluation fails, or a pass/fail output flips.

No regression fits such a jump, so a surface is placed in the gap between the good and bad units.
"""

from typing import NamedTuple

import numpy as np

from problems.design.space import Bools
from problems.evaluation.record import Record
from problems.fitting.separation import Gap, widest_gap
from problems.native.compilation import Floats, Ints

FAILED = ""  # in place of an output's name


class Boundary(NamedTuple):
    output: str
    gap: Gap
    is_curved: bool

    def excess(self, sites: Floats) -> Floats:
        normal, safe, unsafe = self.gap
        return np.asarray(_features(sites, self.is_curved) @ normal - (safe + unsafe) / 2)

    @property
    def error(self) -> float:
        """More than half of the gap, since the surface may also tilt."""
        return 0.75 * (self.gap.unsafe - self.gap.safe)


def boundaries_among(record: Record, rows: Ints, sites: Floats) -> list[Boundary]:
    found, works = [], ~record.has_failed(rows)
    for output in [*_pass_fail_outputs(record), FAILED]:
        is_known = works | (output == FAILED)
        is_bad = is_beyond(record, rows, output)[is_known]
        for is_curved in (False, True) if is_bad.any() and not is_bad.all() else ():
            if gap := widest_gap(_features(sites[is_known], is_curved), is_bad):
                found.append(Boundary(output, gap, is_curved))
                break
    return found


def is_beyond(record: Record, rows: Ints, output: str) -> Bools:
    if output == FAILED:
        return record.has_failed(rows)
    return np.asarray(~(record.excess(rows)[:, limits_on(record, output)] <= 0).all(axis=1))


def limits_on(record: Record, output: str) -> Bools:
    return np.asarray(record.criteria.is_limit & (np.array(record.criteria.output) == output))


def _pass_fail_outputs(record: Record) -> list[str]:
    """Those that have had only two values in the whole record."""
    values = record.values[: record.count][~record.has_failed()]
    is_at_an_end = (values == values.min(axis=0, initial=np.inf)) | (
        values == values.max(axis=0, initial=-np.inf)
    )
    is_binary = is_at_an_end.all(axis=0)[record.criteria.column]
    names = [name for name in record.specification.limits if name != record.specification.objective]
    return [name for name in names if is_binary[limits_on(record, name)].all()]


def _features(sites: Floats, is_curved: bool) -> Floats:
    return np.hstack([sites, sites**2 / 4]) if is_curved else sites
