"""The local searches on one target: which of them goes on, and where the next one starts."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from problems.arrays import Floats
from problems.verification.ascent.samples import Samples
from problems.verification.ascent.sweeps import NOTABLE, Asking, Iterate, Sweeps

Sweep = Asking[None]
_SAME = 0.01  # of the spread for heights, and of a tolerance for offsets
_RANDOM_CORNERS = 6  # among which a start is chosen


class Multistart:
    """It ends after `patience` random starts in a row that find nothing worse."""

    def __init__(
        self, samples: Samples, target: int, scan: int, patience: int, rng: np.random.Generator
    ) -> None:
        self._samples, self._space, self._target, self._rng = samples, samples.space, target, rng
        self.sweeps = Sweeps(samples, target, scan)
        self.followed = self.sweeps.highest  # the greatest height that its own sweeps have met
        self._open: list[tuple[Iterate, int]] = []  # each with the number of its local search
        self._swept: set[tuple[bytes, bool]] = set()
        self._reached: list[float] = []  # by local search
        self._polished = -math.inf
        self._further = self._further_sweeps(patience)

    @property
    def agreement(self) -> tuple[int, int]:
        """How many local searches were made, and how many of them reached the worst value."""
        enough = self.sweeps.highest - _SAME * self.sweeps.spread
        made = [height for height in self._reached if height > -math.inf]
        return len(made), sum(height >= enough for height in made)

    def begin(self, levels: Floats, gradients: Floats, corners: Floats) -> None:
        """With each element's height and gradient at the nominal, and the corners they name."""
        space, samples, sweeps, search = self._space, self._samples, self.sweeps, self._new_search()
        sweeps.planes.append((levels.max(), gradients[levels.argmax()]))
        own = np.unique((corners @ gradients.T).argmax(axis=0)) if len(corners) else slice(0)
        offsets = np.vstack([self._worst, corners[own]])
        table = samples.evaluate(offsets)[:, samples.targets.columns(self._target)]
        misfits = np.nan_to_num(table - levels - offsets @ gradients.T, neginf=0)
        for row, top in enumerate((table + abs(misfits)).argmax(axis=1).tolist()):
            offset, gradient, misfit = offsets[row], gradients[top], float(misfits[row, top])
            if not row and np.count_nonzero(offset) <= 1 < np.count_nonzero(gradient):
                # Its corner fell short of a probe, perhaps through the conditions alone.
                offset = np.where(space.is_condition, offset, space.furthest(gradient))
                misfit = -float(abs(gradient).sum())
            sweeps.has_fallen_short |= misfit < -NOTABLE * sweeps.spread
            losses = gradient * offset * (samples.most - samples.least) * (abs(offset) == 1)
            self._keep(Iterate(offset, table[row, top], abs(misfit), losses, True), search)

    def next_sweep(self, may_start: bool) -> Sweep | None:
        """Go on wherever that could pass the worst value, and otherwise start elsewhere."""
        highest, resolution = self.sweeps.highest, self.sweeps.resolution
        if highest > self.followed + resolution:  # a sweep for another target has found it
            self.followed = highest
            self._keep(Iterate(self._worst, highest, needs_conditions=True), self._new_search())
        sweep = self._resume(highest - resolution)
        if sweep is None and self.sweeps.has_fallen_short and self._needs_polish:
            return self._polish(1)
        return sweep or (next(self._further, None) if may_start else None)

    def _further_sweeps(self, patience: int) -> Iterator[Sweep]:
        """The starts, in the order in which they most often pay."""
        space, samples, size = self._space, self._samples, len(self._space.uncertain)
        levels = iter(samples.combinations_by_height(self._target))
        yield from map(self._start_at, itertools.islice(levels, max(1, samples.room // (size + 4))))
        yield self._start_at(np.where(space.is_listed, self._worst, space.confine(-self._worst)))
        fruitless = 0
        while fruitless < patience:
            if self._needs_polish:
                yield self._polish(1)
                fruitless = 0
            elif fruitless == patience // 2:
                yield self._polish(min(self.sweeps.scan, samples.room // (2 * size)))
            yield self._start_at_random()
            yield from filter(None, [self._resume(-math.inf)])
            yield from map(self._start_at, itertools.islice(levels, 1))
            fruitless += 1

    def _resume(self, least: float) -> Sweep | None:
        self._open.sort(key=lambda pair: pair[0].height + pair[0].misfit)
        while self._open and self._open[-1][0].height + self._open[-1][0].misfit >= least:
            point, search = self._open.pop()
            is_conditions = point.needs_conditions and bool(self._space.is_condition.any())
            key = (np.rint(point.offset / _SAME) + 0.0).tobytes(), is_conditions
            if key not in self._swept:
                self._swept.add(key)
                if is_conditions:
                    return self._kept(self.sweeps.over_conditions(point), search)
                return self._over_tolerances(point, search)
        return None

    def _start_at(self, offset: Floats) -> Sweep:
        return self._over_tolerances(Iterate(offset), self._new_search())

    def _start_at_random(self) -> Sweep:
        """A corner far above every known plane is likeliest to belong to another failure mode.

        Half of the corners are where the planes are low, since no known mode hides it there.
        """
        space, offsets = self._space, self._samples.random_corners(_RANDOM_CORNERS, self._rng)
        levels, gradients = map(np.array, zip(*self.sweeps.planes, strict=True))
        downhill = -self._rng.dirichlet(np.ones(len(levels)), _RANDOM_CORNERS // 2) @ gradients
        is_set = (downhill != 0) & ~space.is_condition
        offsets[::2] = space.confine(np.where(is_set, space.furthest(downhill), offsets[::2]))
        surprises = (yield offsets).max(axis=1) - (levels + offsets @ gradients.T).max(axis=1)
        yield from self._start_at(offsets[surprises.argmax()])

    def _polish(self, inner: int) -> Sweep:
        """The worst point may lie inside a tolerance."""
        self._polished, point = self.sweeps.highest, Iterate(self._worst, trail=(self._worst,))
        return self._over_tolerances(point, int(np.argmax(self._reached)), inner)

    def _over_tolerances(self, point: Iterate, search: int, inner: int = 0) -> Sweep:
        return self._kept(self.sweeps.over_tolerances(point, self._samples.room - 2, inner), search)

    def _kept(self, sweep: Asking[list[Iterate]], search: int) -> Sweep:
        for point in (yield from sweep):
            self._keep(point, search)

    def _keep(self, point: Iterate, search: int) -> None:
        if point.height > -math.inf:
            self._open.append((point, search))
            self._reached[search] = max(self._reached[search], point.height)

    def _new_search(self) -> int:
        self._reached.append(-math.inf)
        return len(self._reached) - 1

    @property
    def _worst(self) -> Floats:
        return np.array(self._samples.targets.worst[self._target])

    @property
    def _needs_polish(self) -> bool:
        return self.sweeps.highest > self._polished + NOTABLE * self.sweeps.spread
