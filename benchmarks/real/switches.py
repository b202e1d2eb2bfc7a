"""How to switch off each mechanism of rtr, and the problems on which it should matter."""

from typing import NamedTuple

import numpy as np

from heuristics.core.incumbents import Incumbents
from heuristics.rtr import constants
from heuristics.rtr.descent.control import Control
from heuristics.rtr.scheduler import Scheduler
from heuristics.rtr.surrogate import gaussian_process, training_set, warps


class Switch(NamedTuple):
    owner: object
    attribute: str
    off: object
    problems: tuple[str, ...]


def only_straight(values, zeros):
    return warps.Warp(*(field[:1] for field in warps.warps_for(values, zeros)))


def none_filled_in(excess, *_):
    return np.zeros(len(excess), bool)


TRUSS, VALLEYS = ("textbook ten-bar-truss",), ("coating", "textbook coating")
ROUGH = ("rough pi-controller", "rough spring")
SWITCHES = {
    "warps": Switch(gaussian_process, "warps_for", only_straight, (*TRUSS, "textbook spring")),
    "roughness": Switch(constants, "ROUGHNESSES", (1e-9, 1e-9), ("pid", "textbook absorber")),
    "filling-in": Switch(training_set, "_filled_in", none_filled_in, ("pid",)),
    "boundaries": Switch(constants, "FLAT_DESIGNS", np.inf, ("solenoid",)),
    "censoring": Switch(constants, "MOST_CENSORED", 0, ("trimmer",)),
    "bracketing": Switch(constants, "BRACKET", 0, ("trimmer",)),
    "optimism": Switch(constants, "OPTIMISM", 0, ("trimmer",)),
    "deviations": Switch(constants, "MARGIN_DEVIATIONS", 0, TRUSS + ROUGH),
    "misses": Switch(constants, "MISS_FACTOR", 0, (*TRUSS, "trimmer")),
    "clearing": Switch(Scheduler, "_clear_of_noise", lambda *_: None, ROUGH),
    "relaxation": Switch(Scheduler, "_relaxation", lambda _: None, VALLEYS),
    "hopping": Switch(constants, "FAR_EVERY", 1, VALLEYS),
    "pace": Switch(Control, "_is_too_slow", lambda _: False, ("pid", "textbook absorber")),
    "refining": Switch(constants, "REFINEMENTS", 0, ("pid", *TRUSS)),
    "safest": Switch(Incumbents, "examine_safest", lambda _: None, ("trimmer",)),
    "averaging": Switch(constants, "FOR_PLACING", (0, 0), ("noisy spring", "shop")),
}
GROUPS = {
    "surrogate": ("warps", "roughness", "filling-in"),
    "stops": ("boundaries", "censoring", "bracketing", "optimism"),
    "margin": ("deviations", "misses", "clearing"),
    "scheduler": ("relaxation", "hopping", "pace", "refining", "safest"),
}
