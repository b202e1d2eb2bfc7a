"""The designs whose neighbourhoods have been examined. The answer is always one of them."""

from dataclasses import dataclass

import numpy as np

from problems.evaluation.record import Record
from problems.native.compilation import Floats
from problems.worst.combinations import single_levels, tried_in_search
from problems.worst.examination import Examination, first_probes, in_rounds, usual_allowance
from problems.worst.noisy_examination import examination_of
from problems.worst.outputs import Neighbourhood, Standing

_MOST_RECALLED, _MOST_RENEWED = 200, 4
_SHARE = 0.04  # of the budget, beyond which an examination does no more than it must
_FOR_NOISE = 6  # further evaluations in an examination


@dataclass(eq=False)
class Candidate:
    design: Floats
    seen: Neighbourhood
    is_verified: bool = False  # whether the worst corner of every near limit has been tried
    is_measured: bool = False  # whether every output has had a search of its own

    @property
    def rank(self) -> tuple[bool, bool, Standing]:
        standing = self.seen.standing
        if self.seen.means is not None and standing.holds:  # luck must not beat a closer look
            standing = standing._replace(cost=self.seen.cost_bound)
        return standing.has_failed, not self.is_verified, standing

    @property
    def holds(self) -> bool:
        return self.is_verified and self.seen.standing.holds


class Shortlist:
    def __init__(self, record: Record, rng: np.random.Generator, batch: int) -> None:
        self.candidates: list[Candidate] = []
        self.improvements: list[Candidate] = []
        self._record, self._rng, self._batch = record, rng, batch
        self._favourite: Floats | None = None

    @property
    def examination_cost(self) -> int:
        """The evaluations that one examination usually takes, or somewhat more."""
        size = len(self._record.space.uncertain)
        cost = 2 * size + min(size, len(self._record.criteria.sign)) + 4
        cost += len(single_levels(self._record.space)) + tried_in_search(self._record)
        if self._record.is_noisy:
            return in_rounds(cost + _FOR_NOISE, self._batch)
        return in_rounds(cost, self._batch) if size else 1

    @property
    def best(self) -> Candidate | None:
        return self.improvements[-1] if self.improvements else None

    @property
    def leader(self) -> Candidate | None:
        """The best design if it holds, and otherwise the one that the search is working on."""
        if self._favourite is None or (self.best is not None and self.best.holds):
            return self.best
        favourite = Candidate(self._favourite, Neighbourhood(self._record, self._favourite))
        return favourite if len(favourite.seen.rows) else self.best

    def favour(self, design: Floats) -> None:
        self._favourite = self._record.space.allowed(design)

    def examine(
        self, design: Floats, allowance: int | None = None, suspects: Floats | None = None
    ) -> Candidate:
        """Find out whether a design holds, and what its objective is at worst."""
        examination = examination_of(self._record, design, self._rng, self._batch, suspects)
        cost, affordable = self.examination_cost, int(_SHARE * self._record.whole_budget)
        usual = min(usual_allowance(self._record.space), 3 * cost, max(affordable, 3 * cost // 2))
        examination.decide(usual if allowance is None else allowance)
        return self._enter(examination)

    def measure(self, design: Floats, allowance: int) -> None:
        examination = examination_of(self._record, design, self._rng, self._batch)
        examination.measure(allowance)
        self._enter(examination).is_measured = True

    def prefer(self, candidate: Candidate) -> None:
        """Drop the designs that rank above it."""
        self.candidates = [one for one in self.candidates if one.rank >= candidate.rank]
        worse = [one for one in self.improvements if one.rank > candidate.rank]
        self.improvements = [*worse, candidate]

    def examine_safest(self) -> None:
        """As a last resort: the point that met every limit furthest from those that did not."""
        record, space = self._record, self._record.space
        is_good = ~record.has_failed() & (record.criteria.violation(record.excess()) == 0)
        designs = space.allowed(record.points[:, : len(space.lower)])
        good, bad = (np.flatnonzero(kind)[-_MOST_RECALLED:] for kind in (is_good, ~is_good))
        if len(good) and len(bad) and record.left >= self.examination_cost:
            scaled = space.scaled(designs)[:, space.free]
            scaled /= (space.scaled(space.upper) - space.scaled(space.lower))[space.free]
            room = [np.linalg.norm(scaled[bad] - scaled[row], axis=1).min() for row in good]
            self.examine(designs[good[np.argmax(room)]], self.examination_cost)

    def recall(self) -> None:
        """Enter the designs that were examined in a journal's earlier legs."""
        record, space = self._record, self._record.space
        designs = record.points[:, : len(space.lower)]
        designs = designs[np.isclose(space.allowed(designs), designs, 1e-13, 0).all(1)]
        for probe in first_probes(record):
            designs = designs[record.find(space.place(designs, probe)) >= 0]
        excess = np.nan_to_num(record.excess(record.find(space.nominal(designs))), nan=np.inf)
        order = np.lexsort((record.criteria.cost(excess), record.criteria.violation(excess)))
        for design in designs[order[:_MOST_RECALLED]]:
            examination = examination_of(record, space.allowed(design), self._rng, self._batch)
            examination.recall()
            self._enter(examination)
        # The journal may end in the middle of an examination, or be from a release with another.
        leader = min(self.candidates, key=lambda one: one.seen.standing, default=None)
        if leader is not None and leader.seen.standing.holds and not leader.is_verified:
            self.examine(leader.design)

    def _enter(self, examination: Examination) -> Candidate:
        design = examination.design
        entry = next((one for one in self.candidates if (one.design == design).all()), None)
        if entry is None:
            entry = Candidate(design.copy(), examination.neighbourhood)
            if len(entry.seen.rows) == 0:  # the budget was spent
                return entry
            self.candidates.append(entry)
        entry.seen = examination.neighbourhood
        entry.is_verified |= examination.is_complete
        # Later evaluations can only make a design look worse, so only the best needs a new look.
        fresh = {entry}
        if self._record.is_noisy:  # with noise they can make it look better too
            for one in self.candidates[-_MOST_RENEWED:]:
                one.seen = one.seen if one is entry else Neighbourhood(self._record, one.design)
        while (best := min(self.candidates, key=lambda one: one.rank)) not in fresh:
            best.seen = Neighbourhood(self._record, best.design)
            fresh.add(best)
        if best is not self.best:
            self.improvements = [*(one for one in self.improvements if one.rank > best.rank), best]
        return entry
