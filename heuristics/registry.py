"""The heuristics, by name."""

from heuristics.dd import DD
from heuristics.heuristic import Heuristic
from heuristics.leh import LEH
from heuristics.swarm import RPSO, RPSO_DD, RPSO_LEH, RPSO_LEH_DD
from problems.names import resolve

HEURISTICS = {
    heuristic.name: heuristic for heuristic in (DD, LEH, RPSO, RPSO_DD, RPSO_LEH, RPSO_LEH_DD)
}
AUTO = RPSO_LEH  # best-equivalent most often in the paper's experiment


def find(name: str) -> Heuristic:
    return HEURISTICS.get(resolve(name, [*HEURISTICS, "auto"], "heuristic"), AUTO)
