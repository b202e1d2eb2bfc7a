"""Twelve more problems with random variables. `best.py` finds the best objective of each."""

import numpy as np
from models import Case, free, keys, lognormal, normal, uniform


def twisted(a, b):
    """From Lee, Choi and Gorsich. One limit is a polynomial of the fourth degree."""
    along, across = 0.9063 * a + 0.4226 * b - 6, 0.9063 * b - 0.4226 * a
    ridge = 2 - along**2 - along**3 + 0.6 * along**4 + across
    return {
        "cost": 4 - (a + b - 10) ** 2 / 30 - (a - b + 10) ** 2 / 120,
        "reserve": np.array([a * a * b / 20, ridge, 80 / (a * a + 8 * b + 5)]),
    }


def weld(throat, length, height, width, load):
    """Ragsdell and Phillips's welded beam."""
    radius = np.hypot(length, throat + height) / 2
    inertia = 8**0.5 * throat * length * (length**2 / 12 + (throat + height) ** 2 / 4)
    direct, twist = load / (2**0.5 * throat * length), load * (14 + length / 2) * radius / inertia
    shear = np.sqrt(direct**2 + direct * twist * length / radius + twist**2)
    bending = 84 * load / (width * height**2)
    buckling = 102_372 * height * width**3 * (1 - 0.02823 * height)
    return {
        "cost": 1.10471 * throat**2 * length + 0.04811 * height * width * (14 + length),
        "use": np.array([shear / 13_600, bending / 30_000, load / buckling, throat / width]),
    }


def spring(wire, coil, turns, modulus, strength):
    """Its rate has two limits."""
    index = coil / wire
    stress = 8 * 200 * coil / (np.pi * wire**3) * (index + 0.5) / (index - 0.75)
    return {
        "volume": wire**2 * coil * (turns + 2),
        "rate": modulus * wire**4 / (8 * coil**3 * turns),
        "use": stress / strength,
        "index": index,
    }


def roof(steel, concrete, load, span, steel_modulus, concrete_modulus):
    softness = 3.81 / (concrete * concrete_modulus) + 1.13 / (steel * steel_modulus)
    return {"cost": 20_224 * steel + 364 * concrete, "sag": load * span**2 / 2 * softness}


def band_pass(r1, r2, r3, c1, c2):
    """A multiple-feedback filter of uniform parts, whose yield is to be as high as can be."""
    s = 1j * np.reshape([0.5, 0.9, 1.1, 2.0], (4, *[1] * np.ndim(r1)))
    poles = s**2 + s * (c1 + c2) / (r3 * c1 * c2) + (1 / r1 + 1 / r2) / (r3 * c1 * c2)
    gain = 20 * np.log10(abs(s / (r1 * c2) / poles))
    return {"passed": gain[1:3], "stopped": gain[::3]}


def trim_pot(reach, reference, offset, setting, heat):
    """The setting is clipped at both ends of its range."""
    untrimmed = 4 * reference + offset
    trim = np.clip(5 - untrimmed, -reach, reach) + 0.02 * reach * setting
    return {"range": reach + 0 * trim, "volts": untrimmed + trim + 2e-4 * (heat - 25)}


def clutch(hub, roller, cage, hub_error, left_error, right_error, cage_error):
    """Fortini's overrunning clutch, whose three tolerances are to be chosen."""
    diameter = 22.86 + roller * (left_error + right_error) / 6
    inner, outer = 55.29 + hub * hub_error / 3, 101.6 + cage * cage_error / 3
    cosine = np.minimum((inner + diameter) / (outer - diameter), 1)
    return {"cost": 0.6 / hub + 0.2 / roller + 1 / cage, "angle": np.degrees(np.arccos(cosine))}


def damper(mass, tuning, damping, structure):
    """A tuned mass damper, which fails on both sides of its best frequency."""
    rate = np.reshape(np.linspace(0.7, 1.3, 25), (25, *[1] * np.ndim(mass)))
    pull = tuning**2 + 2j * damping * tuning * rate
    stiffness = structure**2 - rate**2 + 0.04j * rate - mass * rate**2 * pull / (pull - rate**2)
    return {"weight": mass, "swing": 1 / abs(stiffness)}


def press_fit(overlap, hub, length, friction, strength):
    pressure = 2625 * overlap * (1 - (40 / hub) ** 2)
    return {
        "mass": 6.1e-3 * (hub**2 - 1600) * length,
        "torque": 2.513 * friction * pressure * length,
        "use": 2 * pressure / (1 - (40 / hub) ** 2) / strength,
    }


def strut(width, depth, load, bow, modulus):
    """Its evaluation fails if it buckles, and its objective grows with the scatter."""
    critical = np.pi**2 * modulus * width * depth**3 / 12e6
    sway = bow / np.where(load < critical, 1 - load / critical, np.nan)
    stress = load / (width * depth) * (1 + 6 * abs(sway) / depth)
    return {"cost": width * depth + 20 * depth + 5 * load**2 / width**2 / 1e6, "stress": stress}


def shaft(diameter, bore, fillet, torque, moment, endurance, heat):
    """Its diameter comes from a catalogue."""
    modulus = np.pi / 32 * diameter**3 * (1 - bore**4)
    notch = 1 + 0.25 * np.sqrt(diameter / fillet) * (1 + bore**3)
    stress = 1e3 * np.hypot(notch * moment, 0.5 * torque) / modulus
    return {
        "mass": diameter**2 * (1 - bore**2) + 25 * fillet**2,
        "use": stress / (endurance * (1 - 5e-4 * (heat - 20))),
    }


def steps(load, **heights):
    """Eight sections of a beam share the failures, and one unit in ten may fail."""
    sizes = np.array([heights[f"h{k}"] for k in range(8)])
    arms = np.reshape(np.arange(8, 0, -1), (8, *[1] * np.ndim(load)))
    return {"mass": sizes.sum(axis=0), "stress": load * arms / sizes**2}


AT_MOST_1, ERRORS = {"max": 1}, ("hub_error", "left_error", "right_error", "cage_error")
CASES = {
    "twisted": Case(
        twisted,
        keys({name: free(1, 9, sigma=0.3) for name in "ab"}, {"reserve": {"min": 1}}, "cost", 0.98),
        150,
        2.1392,
    ),
    "weld": Case(
        weld,
        keys(
            {"throat": free(0.1, 1, sigma=0.008), "length": free(1, 10, sigma=0.05)}
            | {"height": free(2, 10, sigma=0.05), "width": free(0.1, 1, sigma=0.004)}
            | {"load": lognormal(6000, "10%")},
            {"use": AT_MOST_1},
            "cost",
            0.998,
        ),
        400,
        2.3106,
    ),
    "spring": Case(
        spring,
        keys(
            {"wire": free(1.5, 6, sigma=0.015), "coil": free(10, 50, sigma=0.15)}
            | {"turns": free(3, 20, **uniform(0.2)), "modulus": normal(79e3, "2%")}
            | {"strength": lognormal(700, "6%")},
            {"rate": {"min": 9, "max": 11.2}, "use": AT_MOST_1, "index": {"min": 4}},
            "volume",
            0.995,
        ),
        400,
        1577.9,
    ),
    "roof": Case(
        roof,
        keys(
            {"steel": free(6e-4, 2e-3, sigma="6%"), "concrete": free(0.018, 0.08, sigma="12%")}
            | {"load": normal(2e4, 1400), "span": normal(12, 0.12)}
            | {"steel_modulus": normal(1e11, "6%"), "concrete_modulus": normal(2e10, "6%")},
            {"sag": {"max": 0.03}},
            "cost",
            0.99865,
            correlations=[("load", "span", 0.3)],
        ),
        250,
        36.698,
    ),
    "band-pass": Case(
        band_pass,
        keys(
            {name: free(0.1, 10, **uniform("3%")) for name in ("r1", "r2", "r3")}
            | {name: {"value": 1} | uniform("8%") for name in ("c1", "c2")},
            {"passed": {"min": -1, "max": 1}, "stopped": {"max": -7.5}},
        ),
        400,
        0.061,
    ),
    "trim-pot": Case(
        trim_pot,
        keys(
            {"reach": free(0.02, 0.5), "reference": normal(1.25, 0.01), "offset": normal(0, 0.03)}
            | {"setting": {"value": 0} | uniform(1)},
            {"volts": {"min": 4.975, "max": 5.025}},
            "range",
            0.998,
            conditions={"heat": (-25, 75)},
        ),
        400,
        0.13949,
    ),
    "clutch": Case(
        clutch,
        keys(
            {name: free(0.005, 0.5) for name in ("hub", "roller", "cage")}
            | {name: normal(0, 1) for name in ERRORS},
            {"angle": {"min": 5.5, "max": 8.5}},
            "cost",
            0.9973,
        ),
        300,
        12.989,
    ),
    "damper": Case(
        damper,
        keys(
            {"mass": free(0.01, 0.3), "tuning": free(0.6, 1.3, sigma="2%")}
            | {"damping": free(0.02, 0.4, sigma="10%"), "structure": normal(1, 0.02)},
            {"swing": {"max": 6}},
            "weight",
            0.99,
        ),
        400,
        0.07545,
    ),
    "press-fit": Case(
        press_fit,
        keys(
            {"overlap": free(0.02, 0.15, sigma=0.006, tolerance=0.012), "hub": free(45, 100)}
            | {"length": free(20, 60), "friction": lognormal(0.12, "15%")}
            | {"strength": normal(500, 25)},
            {"torque": {"min": 600}, "use": AT_MOST_1},
            "mass",
            0.9995,
        ),
        300,
        269.78,
    ),
    "strut": Case(
        strut,
        keys(
            {"width": free(10, 60), "depth": free(10, 60, sigma=0.3), "load": lognormal(5e4, "15%")}
            | {"bow": normal(0, 1), "modulus": normal(2e5, "4%")},
            {"stress": {"max": 235}},
            "cost",
            0.995,
        ),
        300,
        1272.7,
    ),
    "shaft": Case(
        shaft,
        keys(
            {"diameter": {"values": [30, 35, 40, 45, 50, 55, 60, 70], "sigma": 0.1}}
            | {"bore": free(0, 0.8), "fillet": free(0.5, 6, sigma="8%")}
            | {"torque": normal(800, 120), "moment": normal(400, 80)}
            | {"endurance": lognormal(250, "8%")},
            {"use": AT_MOST_1},
            "mass",
            0.999,
            conditions={"heat": (20, 150)},
            correlations=[("torque", "moment", 0.6)],
        ),
        400,
        1167.4,
    ),
    "steps": Case(
        steps,
        keys(
            {f"h{k}": free(0.5, 6, sigma=0.1) for k in range(8)} | {"load": normal(1, "5%")},
            {"stress": AT_MOST_1},
            "mass",
            0.9,
        ),
        500,
        18.276,
    ),
}
