"""Why a search has ended."""

import enum


class Ending(enum.StrEnum):
    SPENT = "The budget is spent."
    STOPPED = ""  # by the user, who needs no telling
    ALL_FIXED = "Every variable is fixed, so there was nothing to search."
    ALL_TRIED = "All designs have been tried, so the run ended."
    NO_NEW_OPTIMUM = "More descents brought nothing, so the search ended early."
    FRONT_COMPLETE = "No gap was left in the front, so the search ended early."
    YIELD_SETTLED = "The yield and the objective no longer changed, so the search ended."
    NO_GRADIENT = "The gradients showed no further gain, so the search ended early."
    FALSE_GRADIENT = "The gradients promised a gain that no trial found, so the search ended."
    NO_EMPTY_SPHERE = "No neighbourhood without a high-cost point is left."
    SWARM_OUTSIDE = "Every particle stayed outside the bounds for too many iterations."
    FINISHED = "The heuristic has finished."
    FINISHED_LATE = "The budget is spent, so the design that the heuristic returned is not used."
