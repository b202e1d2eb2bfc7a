"""How to switch off each mechanism of rtr, and the problems on which it should matter."""

from typing import NamedTuple

import numpy as np

from heuristics.core import incumbents
from heuristics.rtr import constants
from heuristics.rtr.descent import control
from heuristics.rtr.descent.control import Control
from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate import warps
from heuristics.rtr.yields.failure_model import FailureModel
from problems.verification import measures
from problems.verification.yields import checks, modes, regression, sample, surface


class Switch(NamedTuple):
    owner: object
    attribute: str
    off: object
    problems: tuple[str, ...]


def only_straight(values, zeros, all_warps=warps.warps_for):
    return warps.Warp(*(field[:1] for field in all_warps(values, zeros)))


def never_misjudged(self, is_bad, as_bad, misjudged=checks.Checks._misjudged):
    return misjudged(self, self._own_scores > 0, as_bad)


def plain_mean(self, modelled):
    return np.full((len(self._offsets), modelled), 1 / len(self._offsets))


TRUSS = ("textbook ten-bar-truss",)
HIDDEN = "checked jump", "checked rare load", "checked quiet mode"
SWITCHES = {
    "warps": Switch(
        warps,
        "warps_for",
        only_straight,
        ("textbook coating", "textbook absorber"),
    ),
    "roughness": Switch(constants, "ROUGHNESSES", (1e-9, 1e-9), ("pid", "trimmer")),
    "boundaries": Switch(constants, "FLAT_DESIGNS", np.inf, ("solenoid",)),
    "pieces": Switch(constants, "MOST_SPLIT", 0, ("trimmer",)),
    "probing": Switch(Descent, "_probe", lambda *_: None, ("trimmer", "solenoid")),
    "optimism": Switch(constants, "OPTIMISM", 0, ("trimmer",)),
    "deviations": Switch(constants, "MARGIN_DEVIATIONS", 0, (*TRUSS, "trimmer")),
    "screening": Switch(incumbents, "_WITH_SUSPECTS", 1.5, ("pid", "trimmer")),
    "hopping": Switch(constants, "FAR_EVERY", 1, ("coating", "textbook coating")),
    "pace": Switch(Control, "_is_too_slow", lambda _: False, ("coating",)),
    "refining": Switch(constants, "REFINEMENTS", 0, (*TRUSS, "hidden hill")),
    "bisection": Switch(control, "bisect", lambda *_: None, ("hidden hill",)),
    "averaging": Switch(constants, "FOR_PLACING", (0, 0), ("noisy absorber",)),
    "checks": Switch(checks.Checks, "_misjudged", never_misjudged, HIDDEN),
    "local errors": Switch(regression, "LOCALITY", 0, HIDDEN),
    "extremes": Switch(regression, "MANY_PARTS", np.inf, ("checked flatness",)),
    "powers": Switch(regression, "POWERS", (1.0,), ("checked position",)),
    "hinges": Switch(regression, "MOST_STOPS", 0, ("checked contact",)),
    "far starts": Switch(modes, "FAR_STARTS", 1, ("checked flatness",)),
    "own corners": Switch(sample, "CORNER_ROUNDS", 0, ("checked own angle",)),
    "pooling": Switch(surface, "SIMILAR", 0, ("sized contact",)),
    "twins": Switch(surface, "TWIN", 0, ("sized quiet mode",)),
    "surprises": Switch(measures, "_FOLLOW_UPS", 0, ("sized quiet mode",)),
    "borrowing": Switch(FailureModel, "_borrowed", plain_mean, ("sized 360 angles",)),
}
GROUPS = {
    "seven together": (
        "warps",
        "roughness",
        "optimism",
        "deviations",
        "screening",
        "hopping",
        "pace",
    )
}
