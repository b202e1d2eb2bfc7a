"""From the end of a descent to catalogue parts: try the model's best combinations in turn."""

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.descent.control import SECOND_LOOK, DescentControl
from heuristics.rtr.descent.trust_region import BACK_OFF, Descent
from heuristics.rtr.parts.combinations import Combinations
from heuristics.rtr.parts.direct_search import DirectSearch

_MISSES, _MISSES_WHILE_NONE_HOLDS = 4, 24  # in a row
_MISSES_TO_DOUBLE = 4  # the window


def choose_parts(
    run: DesignRun, control: DescentControl, descent: Descent, tried: set[bytes]
) -> None:
    space = run.record.space
    is_listed = space.is_from_catalogue
    if is_listed.all() or descent.cube.is_choice.any():
        window = run.parameters["first_radius"] if descent.cube.is_choice.any() else 2 * SECOND_LOOK
        DirectSearch(run, control, descent, tried).search(window)
    if not is_listed.all():
        descent.is_movable = ~is_listed
        _descend_with_each(
            run, control, descent, Combinations(descent, tried, is_listed, run.rng), tried
        )


def _descend_with_each(
    run: DesignRun,
    control: DescentControl,
    descent: Descent,
    combinations: Combinations,
    tried: set[bytes],
) -> None:
    """The other variables make up for what each combination of parts lacks."""
    shortlist, allowed = run.shortlist, run.record.space.allowed
    centre, nearest, misses = descent.centre, None, 0
    while misses < (_MISSES if control.has_answer else _MISSES_WHILE_NONE_HOLDS):
        descent.radius, descent.back_off = SECOND_LOOK, BACK_OFF
        descent.reconsider()
        window = 2 * SECOND_LOOK * 2 ** (misses / _MISSES_TO_DOUBLE)
        if len(positions := combinations.propose(centre, window, optimism=0)[0]) == 0:
            break
        tried.add(combinations.key(positions[0]))
        descent.jump_to(positions[0])
        control.descend(descent)
        standing, misses = descent.scaled.standing, misses + 1
        if nearest is None or standing < nearest:
            centre, nearest, misses = descent.centre, standing, 0
        if control.beats_best(descent):
            control.verify(descent)
        if run.record.left <= shortlist.examination_cost:
            break
    best = shortlist.best
    if best is None or (nearest is not None and not best.holds and nearest < best.seen.standing):
        shortlist.examine(allowed(descent.cube.design(centre)))
