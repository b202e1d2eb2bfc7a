"""From the end of a descent to catalogue parts: try the model's best combinations in turn."""

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.control import NO_VIOLATION, SECOND_LOOK, DescentControl
from heuristics.rtr.descent.trust_region import BACK_OFF, Descent
from heuristics.rtr.parts.combinations import Combinations

_MISSES, _MISSES_WHILE_NONE_HOLDS = 4, 24  # in a row
_MISSES_TO_DOUBLE = 4  # the window


def choose_parts(
    run: DesignRun, control: DescentControl, descent: Descent, tried: set[bytes]
) -> None:
    shortlist, allowed = run.shortlist, run.record.space.allowed
    combinations = Combinations(descent, tried, run.rng)
    descent.is_movable = ~combinations.is_listed
    centre, nearest, misses = descent.centre, None, 0
    while misses < (_MISSES if control.has_answer else _MISSES_WHILE_NONE_HOLDS):
        descent.radius, descent.back_off = SECOND_LOOK, BACK_OFF * descent.is_movable.any()
        descent.reconsider()
        window = 2 * SECOND_LOOK * 2 ** (misses / _MISSES_TO_DOUBLE)
        if (position := combinations.propose(centre, window)) is None:
            break
        descent.jump_to(position)
        if descent.is_movable.any():
            control.descend(descent)
        standing, misses = descent.scaled.standing, misses + 1
        if nearest is None or standing < nearest:
            centre, nearest, misses = descent.centre, standing, 0
        if descent.is_movable.any() and control.beats_best(descent):
            control.verify(descent)
        elif standing.violation < NO_VIOLATION and control.beats_best(descent):
            shortlist.examine(allowed(descent.design))
        if run.record.left <= shortlist.examination_cost:
            break
    best = shortlist.best
    if best is None or (nearest is not None and not best.holds and nearest < best.seen.standing):
        shortlist.examine(allowed(descent.cube.design(centre)))
