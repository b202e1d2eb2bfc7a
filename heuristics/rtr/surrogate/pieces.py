"""A limit on an output with stops, as one limit on its flat piece and one on its steep piece.

The steep piece has a gradient, and thus a worst corner, even where the output itself is flat.
"""

from typing import NamedTuple

import numpy as np

from heuristics.rtr import constants
from problems.arrays import Floats, Ints
from problems.surrogates.stops import stops_of


class Pieces(NamedTuple):
    """One column for each output, and then one for each steep piece."""

    values: Floats
    sources: Ints  # by column, its output
    beyond: list[int]  # by steep piece, the nearest site that lies well beyond its stop


def pieces_of(sites: Floats, values: Floats, urgency: Floats, residual: Floats) -> Pieces:
    """The nearest sites come first. Only outputs with an `urgency` are tried, if they fit poorly.

    The length of `residual @ values` is the misfit of the Gaussian process.
    """
    sources, columns, beyond = list(range(values.shape[1])), list(values.T), []
    urgency = urgency * (len(sites) >= constants.POINTS_FOR_STOPS * (sites.shape[1] + 1))
    errors = np.linalg.norm(residual @ (values - values[0]), axis=0)
    errors /= max(len(sites) - sites.shape[1] - 1, 1) ** 0.5
    urgency = urgency * (errors > constants.POOR_FIT * np.ptp(values, axis=0))
    for k in (-urgency).argsort()[: min(np.count_nonzero(urgency), constants.MOST_SPLIT)]:
        if (stops := stops_of(sites, values[:, k], residual)) is None:
            continue
        columns[k], up = stops.flat, stops.steep(sites)[0]
        if up.any():
            # The linear piece is lifted over the nearest points that it misses.
            rest, near = values[:, k] - stops.flat, constants.NEAR_STOP * stops.spread
            is_seen = (rest > 0) & ((up > 0) | (values[:, k] > 0)) & (abs(up) < near)
            lift = (rest - up)[is_seen][: constants.LIFTING_POINTS].max(initial=0)
            columns.append(stops.flat + up + lift)
            sources.append(k)
            beyond.append(int((up >= min(up.max(), near)).argmax()))
    return Pieces(np.column_stack(columns), np.array(sources), beyond)
