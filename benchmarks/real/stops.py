"""Two models whose outputs are flat wherever a part rests against a stop."""

import math

import numba
import numpy as np

VACUUM = 4e-7 * math.pi  # its permeability
TICK, TICKS = 2e-5, 1500  # seconds


@numba.njit
def _stroke(turns, face, ohms, volts, preload, gap):
    """Euler's method, for the flux linkage and the plunger. All units are SI."""
    path, linkage, place, speed = np.empty(TICKS), 0.0, 0.0, 0.0
    for tick in range(TICKS):
        tesla = linkage / (turns * face)
        air, iron = (gap - place + 2e-4) / VACUUM, 20 + 3 * tesla**10
        linkage += TICK * (volts - ohms * tesla * (air + iron) / turns)
        force = tesla**2 * face / (2 * VACUUM) - (preload + 3) - 1000 * place - 5 * speed
        speed += TICK * force / (0.005 + 195 * face)
        place += TICK * speed
        if place <= 0 or place >= gap:
            place, speed = (0.0 if place <= 0 else gap), 0.0
        path[tick] = place
    return path


def solenoid(turns, wire, core, spring, gap, volts, heat):
    """The plunger must have arrived after 20 ms. Lengths are in mm."""
    face, section = (math.pi / 4 * (1e-3 * diameter) ** 2 for diameter in (core, wire))
    length = math.pi * turns * (1e-3 * (core + 2) + 52e-6 * turns * wire**2)
    ohms = 1.72e-8 * length / section * (1 + 0.0039 * (heat - 20))
    path = _stroke(*map(float, (turns, face, ohms, volts, spring, 1e-3 * gap)))
    return {
        "mass": 8.96e6 * length * section + 7.02e5 * face,
        "power": volts**2 / ohms,
        "closing": spring,
        "travel": 1000 * path[999::10],
    }


def trimmer(source, top, bottom, pot, heat, drift, slip):
    """A 10 V reference. Each unit's pot is set at 25 °C, as far as its stops allow."""
    needed = top * source / (10 - source) - bottom
    setting = min(max(min(max(needed / pot, 0), 1) + slip, 0), 1)
    warming = (heat - 25) / 1e6
    upper, lower = top * (1 + drift * warming), bottom + setting * pot * (1 + 100 * warming)
    return {"size": pot, "error": 1000 * (source * (upper + lower) / lower - 10)}
