"""A search among catalogue items. The surrogate proposes combinations, and evaluations decide."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr import constants
from heuristics.rtr.catalogue.combinations import Combinations, grids_of, snapped
from heuristics.rtr.descent.control import Control
from heuristics.rtr.descent.scenarios import distinct
from heuristics.rtr.descent.trust_region import Descent
from problems.arrays import Floats
from problems.verification.neighbourhood import Neighbourhood, Standing

_MOST_OFFSETS = 8


class CatalogueSearch:
    """It begins at the end of a descent, and adds the combinations that it tries to `tried`."""

    def __init__(self, run: DesignRun, descent: Descent, tried: set[bytes]) -> None:
        self._run, self._descent, self._tried, self._cube = run, descent, tried, descent.cube
        is_listed = run.record.space.is_from_catalogue
        self._combinations = Combinations(descent, tried, is_listed, run.rng)
        has_choices = self._cube.is_choice.any()
        self._window = run.parameters["first_radius"] if has_choices else 2 * constants.LOCAL
        self._leaders: list[Neighbourhood] = []  # each was the best when it was found
        self._others = np.empty((0, self._cube.size))
        descent.hold(is_listed)

    def search(self) -> None:
        if self._descent.is_movable.any():
            self._search_with_descents()
        else:
            self._search_directly()

    def _search_with_descents(self) -> None:
        """The continuous variables make up for what each combination lacks."""
        run, descent, incumbents = self._run, self._descent, self._run.incumbents
        centre, leader, misses = descent.centre, Standing(True, 0, np.inf), 0
        while misses < constants.TRIES_WITH_DESCENTS[not incumbents.has_answer]:
            descent.move(centre, constants.LOCAL)
            window = self._window * 2 ** (misses / constants.TRIES_WITH_DESCENTS[0])
            positions = self._combinations.propose(centre, window, optimism=0)[0]
            if not len(positions) or run.record.left < 4 * incumbents.examination_cost:
                break
            self._tried.add(self._combinations.key(positions[0]))
            descent.move(positions[0])
            descent.evaluate_at(descent.design, descent.binding[:2])
            descent.move()
            rival = leader.cost if leader.holds else np.inf
            control = Control(run, descent, constants.SLOW, rival=rival)
            control.converge(constants.FINE)
            if not incumbents.has_answer and not descent.violation:
                control.verify()
            misses += 1
            if descent.standing < leader:
                centre, leader, misses = descent.centre, descent.standing, 0
        descent.move(snapped(grids_of(self._cube), centre.copy()), constants.FINE)
        Control(run, descent, constants.SLOW).verify()

    def _search_directly(self) -> None:
        """An examination may show a leader to be worse than it seemed. The search then goes on."""
        record, incumbents = self._run.record, self._run.incumbents
        while True:
            self._improve()
            if not self._leaders:
                return
            leader, best = self._leaders[-1], incumbents.best
            if best is not None and best.is_verified and leader.standing >= best.seen.standing:
                return
            if best is None or leader.standing.holds:
                incumbents.examine(leader.design)
            fresh = [self._run.incumbents.around(one.design) for one in self._leaders]
            self._leaders = sorted(fresh, key=lambda one: one.standing, reverse=True)
            now, violation = self._leaders[-1], leader.standing.violation
            if (now.design is leader.design and now.standing.violation == violation) or (
                not record.left
            ):
                return

    def _improve(self) -> None:
        run, descent, cube, misses = self._run, self._descent, self._cube, 0
        patience = constants.TRIES_PER_VARIABLE * cube.size + cube.is_bare.sum() / 4
        while misses < patience and run.record.left > 2 * run.incumbents.examination_cost:
            centre = cube.position(self._leaders[-1].design) if self._leaders else descent.centre
            descent.move(centre, min(self._window, constants.WIDEST))
            optimism = run.parameters["optimism"] if self._leaders else 0
            positions, merits = self._combinations.propose(centre, self._window, optimism)
            here = descent.scaled.at(centre, descent.scenarios.offsets).max(axis=0)
            merit = descent.scaled.merit(here, np.array(constants.PENALTY))
            if len(merits) and (not self._leaders or merits[0] < merit):
                self._others = positions[1:]
                misses = 0 if self._try(positions[0]) else misses + 1
                factor = constants.AFTER_A_MISS if misses else constants.AFTER_A_GAIN
            elif self._window == 1:
                return
            else:
                factor = 2
            self._window = min(max(self._window * factor, constants.COARSE / 2), 1)

    def _try(self, position: Floats) -> bool:
        """Evaluate its offsets, the likeliest to rule it out first, until one does."""
        run, record, space = self._run, self._run.record, self._cube.space
        self._tried.add(self._combinations.key(position))
        design, offsets = space.allowed(self._cube.design(position)), self._offsets(position)
        for first in range(0, len(offsets), run.batch):
            points = space.place(design, offsets[first : first + run.batch])
            spares = space.place(space.allowed(self._cube.design(self._others))[:, None], offsets)
            spares = spares.transpose(1, 0, 2).reshape(-1, points.shape[1])
            record.evaluate(record.filled_up(points, run.batch, spares))
            seen = self._run.incumbents.around(design)
            if self._leaders and seen.standing >= self._leaders[-1].standing:
                return False
        self._leaders.append(seen)
        run.incumbents.favour(design)
        return True

    def _offsets(self, position: Floats) -> Floats:
        scaled, scenarios = self._descent.scaled, self._descent.scenarios
        table = scenarios.renew(scaled, position)
        errors = constants.DEVIATIONS * scaled.standard_deviations(position, scenarios.offsets)
        is_worst = table == table.max(axis=0)
        matters = (scaled.gaps(table) - np.where(is_worst, errors, errors / 4)).min(axis=1) <= 0
        chances = np.where(is_worst, table / (errors + 1e-9), -np.inf).max(axis=1)
        order = (-chances).argsort(kind="stable")
        offsets = scenarios.offsets[order[matters[order]]][:_MOST_OFFSETS]
        if self._leaders:  # the surrogate may smooth away what has really been worst
            offsets = np.vstack([offsets, self._leaders[-1].critical_offsets])
        return distinct(offsets)
