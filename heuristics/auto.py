"""What `auto` means: the heuristic that measures best, among those that the parameters fit."""

import os
from collections.abc import Mapping

from heuristics.heuristic import Heuristic
from heuristics.registry import HEURISTICS, Method, find, is_auto
from heuristics.tuned import Given, is_for, nearest, read_sets

# Best first, by dimension. A test holds it to the scores in docs/experiment.
RANKINGS = {
    2: ("rpso-leh", "rpso-leh-dd", "rpso-dd", "rpso", "dd", "leh"),
}


def choose_heuristic(method: Method, dimension: int, given: Given) -> Heuristic:
    if not is_auto(method):
        return find(method)
    ranked = [HEURISTICS[name] for name in RANKINGS[nearest(RANKINGS, dimension)]]
    fitting = ranked
    if isinstance(given, Mapping):
        # With a misspelt key none fits whole, and the closest gives the most useful error.
        return min(ranked, key=lambda heuristic: len(given.keys() - heuristic.defaults().keys()))
    if isinstance(given, str | os.PathLike):
        sets = read_sets(given)
        fitting = [one for one in ranked if any(is_for(entry, one) for entry in sets)]
    return (fitting or ranked)[0]
