"""Fourteen problems whose objectives compete. The formulas are the literature's."""

import numpy as np

from examples.sink.sink import clearances, sink

from .box import Box, sized


def truss(left, right, height, load):
    """Deb's two bars."""
    first, second = np.hypot(4, height), np.hypot(1, height)
    stress = load / height * np.array([0.2 * first / left, 0.8 * second / right])
    return {"volume": left * first + right * second, "stress": stress}


def girder(depth, width, web, flange):
    """The I-beam of Osyczka and Koski."""
    clear = depth - 2 * flange
    upright = web * clear**3 + 2 * width * flange * (4 * flange**2 + 3 * depth * clear)
    sideways = clear * web**3 + 2 * flange * width**3
    stress = 18e4 * depth / upright + 15e3 * width / sideways
    return {"area": web * clear + 2 * width * flange, "sag": 6e4 / upright, "stress": stress}


def brake(inner, outer, force, surfaces):
    """The disc brake of Ray and Liew."""
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    grip = force * surfaces * cubes / squares
    return {
        "mass": 4.9e-5 * squares * (surfaces - 1),
        "time": 9.82e6 / grip,
        "width": outer - inner,
        "pressure": force / 3.14 / squares,
        "heat": 2.22e-3 * force * cubes / squares**2,
        "torque": 0.0266 * grip,
    }


def ladder(c1, l2, c3, l4, c5):
    """A low-pass filter. Both objectives are lists."""
    omega = np.append(np.linspace(0.05, 1, 24), [1.6, 2, 3])
    s, volts = 1j * omega.reshape(-1, *[1] * np.ndim(c1)), 1
    amperes = 1 + s * c5
    for coil, capacitor in ((l4, c3), (l2, c1)):
        volts = volts + s * coil * amperes
        amperes = amperes + s * capacitor * volts
    gain = -20 * np.log10(abs(volts + amperes) / 2)
    return {"loss": -gain[:24], "leak": gain[24:]}


def islands(a, b):
    """Tanaka's, whose front is in pieces."""
    outside = a**2 + b**2 - 1 - np.cos(16 * np.arctan2(a, b)) / 10
    return {"first": a, "second": b, "outside": outside, "inside": (a - 0.5) ** 2 + (b - 0.5) ** 2}


def hollow(**named):
    """Fonseca and Fleming's, whose front is concave."""
    x = np.array(list(named.values()))
    first, second = (1 - np.exp(-((x - centre) ** 2).sum(axis=0)) for centre in (0.5, -0.5))
    return {"first": first, "second": second}


def crash(a, b, c, d, e):
    """The car front of Liao and others."""
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    shock = 6.5856 + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e) + b * (0.3628 * d - 1.0427)
    shock = shock + c * (0.9738 - 0.3437 * c) + d * (0.8364 + 0.1764 * d)
    intrusion = b * (0.1024 - 0.0073 * a - 0.0241 * b + 0.024 * c - 0.0118 * d) - 0.0551
    intrusion = intrusion + 0.0181 * a + c * (0.0421 - 0.0204 * d - 0.008 * e) + 0.0109 * d**2
    return {"mass": mass, "shock": shock, "intrusion": intrusion}


def pieces(first, **others):
    """The third of Zitzler, Deb and Thiele: five pieces, with all other variables at a bound."""
    level = 1 + 9 * np.mean(list(others.values()), axis=0)
    second = level - np.sqrt(first * level) - first * np.sin(10 * np.pi * first)
    return {"one": first, "two": second}


def kursawe(a, b, c):
    x = np.array([a, b, c])
    near = np.exp(-np.hypot(a, b) / 5) + np.exp(-np.hypot(b, c) / 5)
    return {"one": -10 * near, "two": (abs(x) ** 0.8 + 5 * np.sin(x**3)).sum(axis=0)}


def osyczka(a, b, c, d, e, f):
    """Osyczka and Kundu's, whose front runs along five corners of its limits and bounds."""
    far = 25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2
    rooms = (
        a + b - 2,
        6 - a - b,
        2 + a - b,
        2 - a + 3 * b,
        4 - (c - 3) ** 2 - d,
        (e - 3) ** 2 + f - 4,
    )
    return {"far": far, "size": a**2 + b**2 + c**2 + d**2 + e**2 + f**2, "room": np.array(rooms)}


def weld(throat, seam, depth, width):
    """The welded beam, as Deb states it."""
    arm, direct = np.hypot(seam, throat + depth) / 2, 6000 / (2**0.5 * throat * seam)
    polar = 2**0.5 * throat * seam * (seam**2 / 12 + (throat + depth) ** 2 / 4)
    twist = 6000 * (14 + seam / 2) * arm / polar
    return {
        "cost": 1.10471 * throat**2 * seam + 0.04811 * depth * width * (14 + seam),
        "sag": 2.1952 / (depth**3 * width),
        "shear": np.sqrt(direct**2 + twist**2 + seam * direct * twist / arm),
        "stress": 504e3 / (depth**2 * width),
        "buckling": 64746 * (1 - 0.0282346 * depth) * depth * width**3,
        "overhang": throat - width,
    }


def octant(a, b, **others):
    """The second of Deb, Thiele, Laumanns and Zitzler: an eighth of a sphere."""
    radius, a, b = (
        1 + sum((one - 0.5) ** 2 for one in others.values()),
        a * np.pi / 2,
        b * np.pi / 2,
    )
    flat = radius * np.cos(a)
    return {"x": flat * np.cos(b), "y": flat * np.sin(b), "z": radius * np.sin(a)}


def gears(a, b, c, d):
    """A gear train of whole teeth, whose ratio should be 6.931."""
    return {"error": abs(6.931 - c * d / (a * b)) / 6.931, "teeth": np.array([a, b, c, d])}


def rivalry(model, variables, budget, minimize, at_most=None, at_least=None, **words):
    limits = {name: {"max": end} for name, end in (at_most or {}).items()}
    limits |= {name: {"min": end} for name, end in (at_least or {}).items()}
    return Box(
        model, {"variables": variables, "limits": limits, "minimize": minimize, **words}, budget
    )


def whole(**bounds):
    return {name: {"bounds": ends, "integer": True} for name, ends in bounds.items()}


def alike(tolerance, names, ends):
    return sized(tolerance, **dict.fromkeys(names, ends))


DEVELOPMENT = [
    rivalry(
        truss,
        alike("3%", ("left", "right"), (1e-4, 0.01)) | sized(0.02, height=(1, 3)),
        300,
        ["volume", "stress"],
        {"stress": 1e5},
        conditions={"load": (90, 110)},
    ),
    rivalry(
        girder,
        sized(0.3, depth=(12, 80), width=(10, 50)) | alike(0.05, ("web", "flange"), (0.9, 5)),
        300,
        ["area", "sag"],
        {"stress": 16},
    ),
    rivalry(
        brake,
        sized(0.3, inner=(55, 80), outer=(85, 110))
        | sized("4%", force=(1000, 3000))
        | whole(surfaces=(2, 11)),
        400,
        ["mass", "time"],
        {"pressure": 0.4, "heat": 1},
        {"width": 20, "torque": 900},
    ),
    rivalry(
        ladder,
        alike("2%", ("c1", "l2", "c3", "l4", "c5"), (0.3, 4)),
        600,
        ["loss", "leak"],
        {"loss": 3, "leak": -12},
    ),
    rivalry(
        islands,
        alike(0.01, "ab", (0.02, 1.5)),
        400,
        ["first", "second"],
        {"inside": 0.5},
        {"outside": 0},
    ),
    rivalry(hollow, alike(0.03, "abcd", (-1.5, 1.5)), 400, ["first", "second"]),
    rivalry(
        sink,
        whole(fins=(6, 45))
        | sized(0.05, thickness=(0.3, 3))
        | sized(0.3, height=(10, 50), length=(30, 120)),
        500,
        ["drop", "rise"],
        {"mass": 250, "rise": 50, "drop": 60},
        conditions={"watts": (70, 80), "flow": (3.6, 4.4)},
        constraints=clearances,
    ),
    rivalry(crash, alike(0.05, "abcde", (1, 3)), 600, ["mass", "shock", "intrusion"]),
]
HARDER = [
    rivalry(pieces, alike(0.003, ("first", "b", "c", "d", "e"), (0.003, 1)), 500, ["one", "two"]),
    rivalry(kursawe, alike(0.02, "abc", (-2, 2)), 600, ["one", "two"]),
    rivalry(
        osyczka,
        alike(0.02, "abf", (0, 10)) | alike(0.02, "ce", (1, 5)) | sized(0.02, d=(0, 6)),
        600,
        ["size"],
        None,
        {"room": 0},
        maximize=["far"],
    ),
    rivalry(
        weld,
        alike(0.005, ("throat", "width"), (0.125, 5)) | alike(0.02, ("seam", "depth"), (0.1, 10)),
        400,
        ["cost", "sag"],
        {"shear": 13600, "stress": 3e4, "overhang": 0},
        {"buckling": 6000},
    ),
    rivalry(octant, alike(0.01, "abcde", (0.01, 0.99)), 600, ["x", "y", "z"]),
    rivalry(
        gears, whole(**dict.fromkeys("abcd", (12, 60))), 300, ["error", "teeth"], {"error": 0.5}
    ),
]
RIVALRIES = {one.model.__name__: one for one in (*DEVELOPMENT, *HARDER)}
