"""Reserves for limits with many offsets, whose worst corner may be overlooked."""

import numpy as np

from heuristics.rtr.descent.trust_region import Descent
from problems.native.compilation import Floats

_OF_INTERACTIONS = 0.15
_ADDITIVE = 1e-3  # of a limit's rise: with less interaction, the slopes name the worst corner
# The model sees only a part of the interactions. So this share of the rise is kept as well, as far
# as that costs no more than the second share of the objective.
_OF_THE_RISE, _MOST_LOSS = 0.06, 0.003


def reserves_for_interactions(descent: Descent) -> Floats:
    """By criterion, in its own units."""
    scaled, offsets, count = descent.scaled, descent.scenarios.offsets, len(descent.modelled)
    table, interactions = scaled.at(descent.centre, offsets), np.zeros(count)
    rises, tops = scaled.rises[:count], offsets[table.argmax(axis=0)]
    is_near = ~scaled.is_goal[:count] & (scaled.gaps(table).min(axis=0)[:count] < 1 + rises)
    for k in np.flatnonzero(is_near):
        effects = scaled.at(descent.centre, np.diag(tops[k]))[:, k] - table[0, k]
        interactions[k] = abs(rises[k] - effects.sum())
    units = scaled.unit[:count] / scaled.model.warp.slope(np.zeros(count))
    wanted = np.where(interactions > _ADDITIVE * rises, _OF_THE_RISE * rises, 0) * units
    loss = float(wanted @ scaled.gains_from_loosening(descent.propose()[0].multipliers))
    affordable = min(1, _MOST_LOSS * abs(scaled.standing.cost) / max(loss, 1e-300))
    reserves = np.zeros(len(descent.reserves))
    reserves[descent.modelled] = np.maximum(
        _OF_INTERACTIONS * interactions * units, affordable * wanted
    )
    return reserves
