"""The worst corner of each listed case.

The corner that is worst in one load case may be the mildest in another. So each case gets gradients
of its own, unless a few evaluations show that it cannot be the worst.
"""

import math

import numpy as np

from problems.arrays import Floats
from problems.statement.space import Space
from problems.verification.ascent.samples import Samples
from problems.verification.ascent.sweeps import RESOLUTION
from problems.verification.combinations import unseen
from problems.verification.corners import gradients_from, rises_to_corners, worst_corners

_FEW = 32  # combinations that each count as a case. Of more, each level of each condition does.
_AFFORDABLE = 0.25  # the share of the budget up to which every case is climbed without screening
_SCREENS = 2  # random offsets at which a case is compared with the nominal one
_MOST_CORNERS = 3  # of a case, for its different outputs
# n tolerances that show an effect e at a random offset can add up to about √n e. So few offsets
# may understate e, though seldom by these factors. A case that is still in doubt gets more of them.
_CAUTIONS = {_SCREENS: 15.0, 6: 3.0}  # by the number of offsets


def case_count(space: Space) -> int:
    if not space.levels or space.is_listed.all():
        return 0
    return (
        space.combinations if space.combinations <= _FEW else sum(map(len, space.levels.values()))
    )


def climbing_cost(space: Space) -> int:
    """The evaluations that all cases would take."""
    return case_count(space) * (int((~space.is_listed).sum()) + _MOST_CORNERS + _SCREENS)


class Cases:
    """What one run has learnt. The corner of a case seldom moves from one design to the next."""

    def __init__(self, space: Space, budget: float) -> None:
        self._space, self._size = space, int((~space.is_listed).sum())
        self._corners: dict[bytes, Floats] = {}  # by case, (corner, offset), the nearest first
        is_dear = case_count(space) * self._size > _AFFORDABLE * budget
        self._screens = is_dear and self._size > _SCREENS + 1
        self.have_been_climbed = False

    @property
    def closing_cost(self) -> int:
        """The evaluations that a later design needs at most, if no further case comes near."""
        return case_count(self._space) * (1 + _SCREENS * self._screens)

    def corners(self, most: int = _MOST_CORNERS) -> Floats:
        """Those that are known, and at most so many of each case."""
        known = [corners[:most] for corners in self._corners.values()]
        return np.vstack([np.empty((0, len(self._space.uncertain))), *known])

    def climb(self, samples: Samples, probes: Floats, gradients: Floats) -> None:
        """`gradients` (column, offset) are those of the nominal case, from its first `probes`."""
        samples.evaluate(self.corners())
        cases = [one for one in self._cases(samples) if _key(one) not in self._corners]
        for screens in _CAUTIONS:
            if self._screens and cases and screens < self._size - 1:
                cases = self._suspects(samples, np.array(cases), gradients, screens)
        for case in cases:
            if samples.can_go_on:
                corners = self._corners_of(samples, case, probes)
                samples.evaluate(corners)
                self._corners[_key(case)] = corners
        self.have_been_climbed = True

    def _cases(self, samples: Samples) -> Floats:
        """As offsets that are 0 but for the listed conditions."""
        space = self._space
        if space.combinations <= _FEW:
            return unseen(space, samples.offsets[:0], _FEW)[1]
        ranked = samples.combinations_by_height(int(samples.targets.weights().argmax()))
        cases = []
        for axis, levels in space.levels.items():
            for level in levels:
                alone = np.where(np.arange(ranked.shape[1]) == axis, level, 0.0)
                cases.append(np.vstack([ranked[np.isclose(ranked[:, axis], level)], alone])[0])
        return np.unique(cases, axis=0)

    def _suspects(
        self, samples: Samples, cases: Floats, gradients: Floats, screens: int
    ) -> list[Floats]:
        """Those whose worst could pass the worst so far, or for a limit could break it.

        A case's effects are taken for a multiple of the nominal case's, plus a rest. Its worst is
        then at most its level, plus that multiple of the nominal rise, plus what the rest can add.
        """
        space, targets = self._space, samples.targets
        rng = np.random.default_rng(0)  # the same offsets each time, which then cost nothing
        random = rng.uniform(-0.5, 0.5, (max(_CAUTIONS), cases.shape[1]))[:screens]
        random += np.copysign(0.5, random)
        worst = targets.worst[targets.weights().argmax()]
        offsets = space.confine(np.vstack([0 * worst, worst, random])) * ~space.is_listed
        table = samples.evaluate((cases[:, None] + offsets).reshape(-1, cases.shape[1]))
        table = table.reshape(len(cases), len(offsets), -1)  # (case, offset, column)
        effects, nominal = table[:, 1:] - table[:, :1], offsets[1:] @ gradients.T
        multiples = (effects * nominal).sum(axis=1) / np.maximum((nominal**2).sum(axis=0), 1e-300)
        rests = abs(effects - multiples[:, None] * nominal).max(axis=1)
        rises = abs(multiples) * rises_to_corners(space, 0 * worst, gradients)
        rises += _CAUTIONS[screens] * math.sqrt(self._size) * rests
        tops = targets.heights(table[:, 0] + rises)
        enough = np.where(targets.is_limit, np.maximum(targets.highest, 0), targets.highest)
        is_suspect = (tops > enough + RESOLUTION * targets.spreads) & targets.is_asked
        return list(cases[is_suspect.any(axis=1)])

    def _corners_of(self, samples: Samples, case: Floats, probes: Floats) -> Floats:
        """For the outputs that come nearest to the worst so far, or to their limits."""
        targets, table = samples.targets, samples.evaluate(probes + case)
        gradients = gradients_from(probes, table)
        tops = table[0] + rises_to_corners(self._space, probes[0], gradients)
        marks = np.where(targets.is_limit, 0, targets.highest)[targets.owners]
        gaps = (marks - tops) / np.maximum(targets.spreads[targets.owners], 1e-300)
        ranked = [k for k in gaps.argsort(kind="stable") if targets.is_asked[targets.owners[k]]]
        return worst_corners(self._space, case, gradients[ranked], probes[:0], _MOST_CORNERS)


def _key(case: Floats) -> bytes:
    return (case.round(9) + 0.0).tobytes()
