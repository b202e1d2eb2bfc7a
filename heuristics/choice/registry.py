"""The heuristics, by name."""

from collections.abc import Callable
from typing import Any

from heuristics.core import custom
from heuristics.core.heuristic import Heuristic
from heuristics.paper.dd import DD
from heuristics.paper.leh import LEH
from heuristics.paper.swarm import RPSO, RPSO_DD, RPSO_LEH, RPSO_LEH_DD
from heuristics.res.search import RES
from heuristics.rtr.search import RTR
from problems.errors import InputError
from problems.names import resolve, same_name

PAPER_HEURISTICS = {
    heuristic.name: heuristic for heuristic in (DD, LEH, RPSO, RPSO_DD, RPSO_LEH, RPSO_LEH_DD)
}
HEURISTICS = PAPER_HEURISTICS | {RES.name: RES, RTR.name: RTR}

Method = str | Heuristic | Callable[..., Any]


def find(method: Method) -> Heuristic:
    """One of ours by name, or a user's, as a function or as `mine.py:annealer`."""
    if isinstance(method, Heuristic):
        return method
    if callable(method):
        return custom.from_function(method, getattr(method, "__name__", type(method).__name__))
    if isinstance(method, str) and (":" in method or method.endswith(".py")):
        return custom.from_file(method)
    if is_auto(method):
        raise InputError(f"auto is for solving. Name a heuristic: {', '.join(HEURISTICS)}.")
    return HEURISTICS[resolve(method, [*HEURISTICS, "auto"], "heuristic")]


def is_auto(method: Method) -> bool:
    return isinstance(method, str) and same_name(method, "auto")
