"""Making any heuristic search from the user's start: first near it, and then everywhere."""

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.choice.registry import HEURISTICS
from heuristics.choice.scaling import scaled
from heuristics.core.heuristic import Heuristic
from heuristics.run.session import Session
from problems.definition.shapes import Region
from problems.native.compilation import Floats

# For each local search: its share of the budget, and its reach as a share of the ranges. The second
# is made only if the first has ended at the edge of its box.
_LOCAL_SEARCHES = ((0.35, 0.1), (0.2, 0.2))
_EDGE = 0.8  # of the reach
_NARROWEST = 3  # radii on each side of the design


def search_from(
    session: Session, heuristic: Heuristic, budget: int, start: Floats | None
) -> OptimizeResult:
    region, results, left = session.region, [], budget

    def search(within: Region, evaluations: int, first: Floats | None) -> None:
        parameters = session.settings.parameters
        if heuristic.name in HEURISTICS:
            parameters = scaled(parameters, evaluations / budget)
        results.append(session.search(heuristic, parameters, within, evaluations, 0, start=first))

    for share, reach in _LOCAL_SEARCHES:
        if start is None or share * budget < 1:
            break
        near = narrowed(region, start, reach)
        search(near, int(share * budget), start)
        left, found = left - results[-1]["nfev"], results[-1]["x"]
        is_at_edge = (abs(found - start) > _EDGE * reach * (region.upper - region.lower)).any()
        start = found if is_at_edge else None
    search(region, left, None)
    return min(results, key=lambda result: result["fun"])


def narrowed(region: Region, design: Floats, share: float) -> Region:
    """Within a share of the ranges from a design. Narrower bounds must not clip neighbours."""
    if region.stay_inside:
        return region
    reach = np.maximum((region.upper - region.lower) * share, _NARROWEST * region.radius)
    lower, upper = (np.clip(design + side * reach, region.lower, region.upper) for side in (-1, 1))
    return region._replace(lower=lower, upper=upper)
