"""Candidates for the answer that are found among the evaluations on record, and by no search."""

import numpy as np

from heuristics.core.incumbents import Incumbents
from problems.arrays import Floats
from problems.evaluation.record import Record
from problems.verification.corners import first_probes

_MOST_RECALLED = 200


def recall_designs(incumbents: Incumbents) -> None:
    """Enter the designs that were examined in a journal's earlier legs."""
    record = incumbents.measure.record
    space = record.space
    designs = record.points[:, : len(space.lower)]
    designs = designs[np.isclose(space.allowed(designs), designs, 1e-13, 0).all(1)]
    designs = designs[record.find(space.nominal(designs)) >= 0]
    designs = designs[[_was_probed(record, design) for design in designs]]
    order = record.criteria.order(record.excess(record.find(space.nominal(designs))))
    for design in designs[order[:_MOST_RECALLED]]:
        with record.budget.lending(0):
            incumbents.examine_briefly(space.allowed(design), 0)
    # The journal may end in the middle of an examination, or be from a release with another.
    leader = min(incumbents.candidates, key=lambda one: one.seen.standing, default=None)
    if leader is not None and leader.seen.standing.holds and not leader.is_verified:
        incumbents.examine(leader.design)


def examine_safest(incumbents: Incumbents) -> None:
    """As a last resort: the point that met every limit furthest from those that did not.

    It must be examined as closely as the designs before it, or it would only seem to hold.
    """
    record = incumbents.measure.record
    space, is_good = record.space, ~record.is_bad()
    designs = space.allowed(record.points[:, : len(space.lower)])
    good, bad = (np.flatnonzero(kind)[-_MOST_RECALLED:] for kind in (is_good, ~is_good))
    if len(good) and len(bad) and record.left >= (cost := incumbents.observed_cost):
        scaled = space.scaled(designs)[:, space.free]
        scaled /= (space.scaled(space.upper) - space.scaled(space.lower))[space.free]
        room = [np.linalg.norm(scaled[bad] - scaled[row], axis=1).min() for row in good]
        incumbents.examine_briefly(designs[good[np.argmax(room)]], cost)


def _was_probed(record: Record, design: Floats) -> bool:
    space = record.space
    ends = space.probe_ends(design) * ~space.is_listed
    last = ends * (np.arange(len(ends)) == np.flatnonzero(ends)[-1:].sum())
    if record.find(space.place(design, last[None]))[0] < 0:  # as for most points
        return False
    return bool((record.find(space.place(design, first_probes(space, design))) >= 0).all())
