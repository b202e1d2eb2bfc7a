"""From a broken design towards one that holds, where the surrogate has been of no help."""

import math

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.core.recall import examine_safest
from problems.statement.digits import shortened
from problems.verification.neighbourhood import Neighbourhood

_HALVINGS, _NEAREST = 6, 1e-3  # on a logarithmic scale of the way, from this share of it
_MOST_OFFSETS, _TRIES = 3, 3
_AFTER_A_CHORD = 0.4  # of the way
_FINER = 0.1  # than the last digit that means something


def bisect(
    run: DesignRun, broken: Neighbourhood, tries: int = _TRIES, least: float = _NEAREST
) -> None:
    """With real values, at the offsets that broke it, from the `least` share of the way on."""
    record, incumbents, space = run.record, run.incumbents, run.record.space
    if not incumbents.has_answer and not space.is_from_catalogue.any():
        examine_safest(incumbents)
    best, offsets = incumbents.best, broken.critical_offsets[:_MOST_OFFSETS]
    if best is None or not best.holds or record.is_noisy:
        return
    near, far, found = least, 1.0, None
    for _ in range(_HALVINGS):
        if record.left < len(offsets) + incumbents.examination_cost:
            break
        share = math.sqrt(near * far)
        design = shortened(space, broken.design + share * (best.design - broken.design), _FINER)
        record.evaluate(space.place(design, offsets))
        if (standing := incumbents.around(design).standing).holds:
            far, found = share, design if standing < best.seen.standing else found
        else:
            near = share
    if found is None:
        return
    seen = incumbents.examine(found, suspects=offsets).seen
    if tries > 1 and not seen.standing.holds:
        # A peak moves with the design, so its old offsets flatter the designs nearby.
        # A chord between the two designs' own worst cases does not.
        is_broken = record.criteria.is_limit & (seen.worst > 0)
        chords = seen.worst[is_broken] / (seen.worst - best.seen.worst)[is_broken]
        bisect(run, seen, tries - 1, np.nanmax([*chords / 2, _NEAREST]))
    elif tries > 1 and least > _NEAREST:  # a chord overshoots
        bisect(run, broken, tries - 1, _AFTER_A_CHORD)
