"""The designs whose neighbourhoods have been examined. The answer is always one of them."""

from dataclasses import dataclass, field

import numpy as np

from problems.arrays import Floats
from problems.verification.cases import Cases
from problems.verification.combinations import tried_in_search
from problems.verification.examination import Effort, Examination, in_rounds, usual_allowance
from problems.verification.measures import SURE, Measure
from problems.verification.neighbourhood import Neighbourhood, Standing
from problems.verification.verdict import Coverage

_MOST_RENEWED = 4
_QUICK, _THOROUGH = 0.04, 0.3  # the most that each may take, as a share of the budget
_WITH_SUSPECTS = 2 / 3  # of a quick examination's usual cost
_FOR_EACH_VARIABLE = 40  # evaluations that the search for a design needs
_LEAST_EFFECT = 0.01  # of a limit's size, for an output that the tolerances hardly change
_OTHER_MISSES = 0.1  # their weight beside the largest, so that no limit is broken needlessly
_FOR_NOISE = 6  # further evaluations in an examination
_MOST_SCENARIOS, _SAME_SCENARIO = 6, 0.1


@dataclass(eq=False)
class Candidate:
    design: Floats
    seen: Neighbourhood
    coverage: Coverage = field(default_factory=Coverage)
    effort: Effort | None = None  # that of its last examination

    @property
    def is_verified(self) -> bool:
        if units := self.seen.reliability:
            return self.coverage.is_sufficient and units.sample is not None
        return self.coverage.is_sufficient and not self.coverage.open_peak

    @property
    def holds(self) -> bool:
        return self.is_verified and self.seen.standing.holds


class Incumbents:
    def __init__(
        self,
        measure: Measure,
        rng: np.random.Generator,
        batch: int,
        looks_early: bool,
        cases: Cases | None = None,
    ) -> None:
        """With `looks_early`, the first design that holds is examined thoroughly at once."""
        self.measure, record = measure, measure.record
        self.candidates: list[Candidate] = []
        self.improvements: list[Candidate] = []
        # Offsets that took a search to find, and that every later design must bear. Newest first.
        self.scenarios = np.empty((0, len(record.space.uncertain)))
        self._record, self._rng, self._batch, self._cases = record, rng, batch, cases
        self._is_exact = measure.is_exact
        self._looks_early, self._effects = looks_early, np.zeros(0)
        self._dearest = 0  # of the quick examinations
        self._favourite: Floats | None = None

    @property
    def examination_cost(self) -> int:
        """The evaluations that a quick examination usually takes, or somewhat more."""
        size = len(self._record.space.uncertain)
        cost = 2 * size + min(size, len(self._record.criteria.sign)) + 4
        cost += tried_in_search(self._record) + _FOR_NOISE * (not self._is_exact)
        return in_rounds(cost, self._batch) if size or not self._is_exact else 1

    @property
    def observed_cost(self) -> int:
        """The most that one has taken in this run, once that is known."""
        return self._dearest or self.examination_cost

    @property
    def spare_allowance(self) -> int:
        """What the search for a design can spare for a thorough examination."""
        space, total = self._record.space, self._record.budget.total
        return int(_THOROUGH * (total - _FOR_EACH_VARIABLE * (len(space.free) + 2)))

    @property
    def tolerance_effects(self) -> Floats:
        """By criterion, its rise from the nominal to the worst case at the first design."""
        scale = self._record.criteria.scale
        effects = self._effects if len(self._effects) == len(scale) else 0.0
        return np.fmax(effects, _LEAST_EFFECT * scale)

    @property
    def best(self) -> Candidate | None:
        return self.improvements[-1] if self.improvements else None

    @property
    def has_answer(self) -> bool:
        return self.best is not None and self.best.holds

    @property
    def leader(self) -> Candidate | None:
        """The best design if it holds, and otherwise the one that the search is working on."""
        if self._favourite is None or (self.best is not None and self.best.holds):
            return self.best
        favourite = Candidate(self._favourite, self.around(self._favourite))
        return favourite if len(favourite.seen.rows) else self.best

    def around(self, design: Floats) -> Neighbourhood:
        return Neighbourhood(self.measure, design)

    def start_afresh(self) -> None:
        """For another objective. What has been learnt of scenarios and costs still serves."""
        self.candidates, self.improvements, self._favourite = [], [], None

    def favour(self, design: Floats) -> None:
        self._favourite = self._record.space.allowed(design)

    def remember(self, offsets: Floats) -> None:
        """Every later examination tries these."""
        distances = abs(self.scenarios[:, None] - offsets).max(axis=2, initial=0).min(axis=1)
        others = self.scenarios[distances > _SAME_SCENARIO]
        self.scenarios = np.vstack([offsets, others])[:_MOST_SCENARIOS]

    def examine(
        self, design: Floats, allowance: int | None = None, suspects: Floats | None = None
    ) -> Candidate:
        """Find out whether a design holds, and what its objective is at worst.

        `suspects` are the offsets that a surrogate names as worst. They spare most of the search,
        provided that the budget allows for a thorough one later.
        """
        cost, affordable = self.examination_cost, int(_QUICK * self._record.budget.total)
        if allowance is None and suspects is not None and self.spare_allowance >= cost:
            allowance = int(_WITH_SUSPECTS * cost)
        elif allowance is None:
            allowance = min(3 * cost, max(affordable, 3 * cost // 2))
        spent, had_climbed = self._record.count, self._has_climbed_cases
        entry = self._examine(design, Effort.QUICK, allowance, suspects)
        if had_climbed == self._has_climbed_cases:  # that is paid for only once
            self._dearest = max(self._dearest, self._record.count - spent)
        # Further failure modes should show while there is time to design for them.
        if entry.holds and self._looks_early and self.spare_allowance > 0:
            self._looks_early = not self.look_closely(design, self.spare_allowance).holds
        return entry

    def look_closely(self, design: Floats, wanted: int) -> Candidate:
        """Thoroughly, but so that enough is left to examine a repaired design."""
        most = min(usual_allowance(self._record.space), self._record.left - self.examination_cost)
        return self.examine_thoroughly(design, min(wanted, most))

    def examine_thoroughly(self, design: Floats, allowance: int) -> Candidate:
        """With further starts, until a limit is seen broken."""
        return self._examine(design, Effort.THOROUGH, allowance)

    def examine_briefly(self, design: Floats, allowance: int) -> None:
        """As `examine`, but no closer look follows, and its cost says nothing of later ones."""
        self._examine(design, Effort.QUICK, allowance)

    def examine_fully(self, design: Floats, allowance: int) -> Candidate:
        return self._examine(design, Effort.FULL, allowance)

    @property
    def _has_climbed_cases(self) -> bool:
        return self._cases is not None and self._cases.have_been_climbed

    def _examine(
        self, design: Floats, effort: Effort, allowance: int, suspects: Floats | None = None
    ) -> Candidate:
        record, spent, scenarios = self._record, self._record.budget.spent, self.scenarios
        if suspects is not None:
            scenarios = np.vstack(
                [
                    scenarios,
                    suspects[: min(max(allowance, self.examination_cost), record.left) // 5],
                ]
            )
        examination = Examination(self.measure, design, effort, self._rng, self._batch, self._cases)
        entry = self._enter(design, examination.run(allowance, scenarios))
        entry.effort = effort
        if record.budget.spent > spent and len(found := examination.discoveries):
            self.remember(found)
        return entry

    def _enter(self, design: Floats, coverage: Coverage) -> Candidate:
        seen = self.around(design)
        entry = next((one for one in self.candidates if (one.design == design).all()), None)
        if entry is None:
            entry = Candidate(design.copy(), seen)
            if len(seen.rows) == 0:  # the budget was spent
                return entry
            self.candidates.append(entry)
        entry.seen, entry.coverage = seen, entry.coverage.joined(coverage)
        if len(self._effects) != len(seen.worst) and entry.is_verified and not len(seen.failures):
            self._effects = seen.worst - seen.excess[seen.centre]
        # Later evaluations can only make a design look worse, so only the best needs a new look.
        fresh = {entry}
        if self._record.is_noisy:  # with noise they can make it look better too
            for one in self.candidates[-_MOST_RENEWED:]:
                one.seen = one.seen if one is entry else self.around(one.design)
        while (best := min(self.candidates, key=self._rank)) not in fresh:
            best.seen = self.around(best.design)
            fresh.add(best)
        if best is not self.best:
            worse = [one for one in self.improvements if self._rank(one) > self._rank(best)]
            self.improvements = [*worse, best]
        return entry

    def _rank(self, one: Candidate) -> tuple[bool, bool, Standing]:
        """A miss counts in what the tolerances do, since a limit's own size is arbitrary."""
        standing, effects = one.seen.standing, self.tolerance_effects
        if standing.holds:  # with noise, luck must not beat a closer look
            standing = standing._replace(cost=one.seen.cost_bound)
        elif (
            standing.violation and not one.seen.reliability and len(one.seen.worst) == len(effects)
        ):
            misses = (one.seen.bounds(SURE) / effects)[self._record.criteria.is_limit]
            violation = misses.max() + _OTHER_MISSES * misses.clip(0).sum()
            standing = standing._replace(violation=float(violation))
        return standing.has_failed, not one.is_verified, standing
