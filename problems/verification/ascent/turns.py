"""Which target gets the next sweep, and how sweeps share a batch."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from problems.arrays import Floats, Ints
from problems.verification.ascent.samples import Samples
from problems.verification.ascent.starts import Multistart, Sweep
from problems.verification.ascent.sweeps import RESOLUTION


@dataclass(eq=False)
class _Running:
    """A sweep that waits for the heights of `offsets`."""

    target: int
    sweep: Sweep
    offsets: Floats


class Turns:
    """The turn goes to the target that has spent the least, for its weight, since it last rose."""

    def __init__(self, samples: Samples, batch: int, begin: Callable[[int], Multistart]) -> None:
        self._samples, self._targets, self._batch = samples, samples.targets, batch
        self.searches: dict[int, Multistart] = {}
        self._begin, self._spent = begin, np.zeros(len(samples.targets.names))

    def take(self, due: Callable[[], tuple[Ints, bool]]) -> None:
        """`due` gives the targets that may have a turn, and whether they may start elsewhere."""
        samples, running = self._samples, list[_Running]()
        while samples.can_go_on:
            counts = [samples.count_new(one.offsets) for one in running]
            if all(counts) and sum(counts) < self._batch:
                for one in self._new_sweeps(*due()):
                    running.append(one)
                    counts.append(samples.count_new(one.offsets))
                    if sum(counts) >= self._batch or not counts[-1]:
                        break
            if not running:
                return
            # What is known needs no round, so such sweeps first catch up.
            ready = [
                one for one, new in zip(running, counts, strict=True) if all(counts) or not new
            ]
            np.add.at(
                self._spent, [one.target for one in running], np.multiply(counts, all(counts))
            )
            for one, table in zip(ready, self._evaluate(ready), strict=True):
                search, heights = (
                    self.searches[one.target],
                    table[:, self._targets.columns(one.target)],
                )
                search.followed = max(search.followed, heights.max())
                try:
                    one.offsets = one.sweep.send(heights)
                except StopIteration:
                    running.remove(one)

    def _evaluate(self, ready: list[_Running]) -> list[Floats]:
        targets = self._targets
        before = targets.highest + RESOLUTION * targets.spreads
        table = self._samples.evaluate(np.vstack([one.offsets for one in ready]))
        self._spent[targets.highest > before] = 0
        return np.split(table, np.cumsum([len(one.offsets) for one in ready])[:-1])

    def _new_sweeps(self, due: Ints, may_start: bool) -> Iterator[_Running]:
        waits = (1 + self._spent) / self._targets.weights()
        while len(due) and self._samples.room > 0:
            target = int(due[waits[due].argmin()])
            if target not in self.searches:
                self.searches[target] = self._begin(target)
            if (sweep := self.searches[target].next_sweep(may_start)) is None:
                due = due[due != target]
            elif (offsets := next(sweep, None)) is not None:
                waits[target] *= 2
                yield _Running(target, sweep, offsets)
