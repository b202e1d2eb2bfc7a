"""Sets of designs under several objectives, judged by the volume that they dominate.

That hypervolume (Zitzler and Thiele) is counted on fixed places in a box, which reaches from the
best value of each objective to a tenth beyond the worst on the front.

    costs    (designs, objectives)
    covers   (designs, places)   whether the design is at least as good as the place
"""

import functools

import numpy as np

from problems.arrays import Bools, Floats, Ints

_BEYOND, _PLACES = 1.1, 3000
_EXCHANGES = 3  # passes


def is_efficient(costs: Floats) -> Bools:
    """Whether no other is as good in every objective. Of equals, the first counts."""
    is_as_good = (costs[:, None] <= costs).all(axis=2)
    is_better = is_as_good & (~is_as_good.T | np.triu(np.ones_like(is_as_good), 1))
    return np.asarray(~is_better.any(axis=0))


def spans_of(costs: Floats) -> tuple[Floats, Floats]:
    """The front's best value of each objective, and the distance to its worst."""
    front = costs[is_efficient(costs)]
    low = front.min(axis=0)
    return low, np.maximum(np.ptp(front, axis=0), 1e-3 * abs(low) + 1e-300)


def compromise_among(costs: Floats) -> int:
    """The one that is nearest to the best of all objectives, on the scale of the front."""
    low, spans = spans_of(costs)
    return int(np.linalg.norm((costs - low) / spans, axis=1).argmin())


def widest_cover(costs: Floats, count: int, known: Floats | None = None) -> tuple[Ints, Floats]:
    """Up to `count` rows that add most to the volume of the `known`, and what each of them adds.

    They are taken greedily. Each is then exchanged for the best, given all the others.
    """
    known = costs[:0] if known is None else known
    low, spans = spans_of(np.vstack([costs, known]))
    places = low + spans * _places(costs.shape[1])
    places = places[~_covers(known, places).any(axis=0)]
    rows = np.flatnonzero(is_efficient(costs))
    covers = _covers(costs[rows], places).astype(np.float32)
    chosen, layers = list[int](), np.zeros(len(places), np.float32)
    for turn in range(count * (1 + _EXCHANGES * bool(len(known)))):
        if turn >= count:
            layers -= covers[chosen.pop(0)]
        chosen.append(int((covers @ (layers == 0)).argmax()))
        layers += covers[chosen[-1]]
    chosen = list(dict.fromkeys(chosen))
    gains = covers[chosen].sum(axis=1) / _PLACES
    order = (-gains).argsort(kind="stable")
    return rows[chosen][order], gains[order].astype(float)


def _covers(costs: Floats, places: Floats) -> Bools:
    return np.asarray(np.logical_and.reduce(costs.T[:, :, None] <= places.T[:, None]))


@functools.cache
def _places(size: int) -> Floats:
    """Roberts's sequence, which fills a cube evenly."""
    root = {2: 1.324717957244746, 3: 1.2207440846057596}[size]  # of x^(size + 1) = x + 1
    return np.asarray(_BEYOND * (np.outer(np.arange(_PLACES), root ** -np.arange(1, size + 1)) % 1))
