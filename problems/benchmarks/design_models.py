"""The models of the design benchmarks, by the textbooks' formulas. Each is vectorised."""

import math

import numpy as np

from problems.arrays import Floats

Outputs = dict[str, Floats]
_ROOT_2 = math.sqrt(2)


def three_bar_truss(outer: Floats, middle: Floats) -> Outputs:
    """Bars of 100 cm under a load of 2 kN."""
    section = outer * (_ROOT_2 * outer + 2 * middle)
    stresses = (_ROOT_2 * outer + middle) / section, middle / section
    return {
        "volume": 100 * (2 * _ROOT_2 * outer + middle),
        "stress": 2 * np.column_stack([*stresses, 1 / (outer + _ROOT_2 * middle)]),
    }


def spring(wire: Floats, coil: Floats, turns: Floats) -> Outputs:
    index = coil / wire
    shear = index * (4 * index - 1) / (12566 * (index - 1)) + 1 / 5108
    return {
        "weight": (turns + 2) * coil * wire**2,
        "deflection": 0.5 * index**3 * turns / (71785 * wire),
        "shear": 80 * shear / wire**2,
        "surge": 14045 * wire / (coil**2 * turns),
        "diameter": wire + coil,
    }


def welded_beam(
    weld: Floats, length: Floats, height: Floats, width: Floats, load: Floats
) -> Outputs:
    overhang, modulus, rigidity = 14, 30e6, 12e6
    throat, half_depth = _ROOT_2 * weld * length, (weld + height) / 2
    radius = np.hypot(length / 2, half_depth)
    inertia = 2 * throat * (length**2 / 12 + half_depth**2)
    primary, torsional = load / throat, load * (overhang + length / 2) * radius / inertia
    slenderness = height / (2 * overhang) * math.sqrt(modulus / (4 * rigidity))
    critical = 4.013 * modulus * height * width**3 / (6 * overhang**2) * (1 - slenderness)
    return {
        "cost": 1.10471 * weld**2 * length + 0.04811 * height * width * (overhang + length),
        "shear": np.sqrt(primary**2 + primary * torsional * length / radius + torsional**2),
        "bending": 6 * load * overhang / (width * height**2),
        "ledge": width - weld,
        "deflection": 4 * load * overhang**3 / (modulus * width * height**3),
        "buckling_reserve": critical - load,
    }


def stepped_cantilever(sides: Floats) -> Outputs:
    # The moment's share in each of five equal sections.
    weights = np.diff(np.arange(6) ** 3)[::-1]
    return {"weight": 0.0624 * sides.sum(axis=1), "deflection": (weights / sides**3).sum(axis=1)}


def speed_reducer(sizes: Floats) -> Outputs:
    face, module, teeth = sizes[:, :3].T
    spans, shafts, pinion = sizes[:, 3:5], sizes[:, 5:], module * teeth
    gears = 0.7854 * face * module**2 * np.polyval([3.3333, 14.9334, -43.0934], teeth)
    steel = shafts**2 * (7.4777 * shafts + 0.7854 * spans - 1.508 * face[:, None])
    moments = np.sqrt((745 * spans / pinion[:, None]) ** 2 + np.array([16.9e6, 157.5e6]))
    return {
        "weight": gears + steel.sum(axis=1),
        "tooth_bending": 27 / (face * module * pinion),
        "tooth_contact": 397.5 / (face * pinion**2),
        "shaft_deflection": 1.93 * spans**3 / (pinion[:, None] * shafts**4),
        "shaft_stress": moments / (np.array([110, 85]) * shafts**3),
        "pinion": pinion,
        "face_ratio": face / module,
        "bearing_room": (np.array([1.5, 1.1]) * shafts + 1.9) / spans,
    }


def _truss_geometry() -> tuple[Floats, Floats]:
    """Each bar's strain for a move of the four free joints, and its length."""
    joints = 360.0 * np.array([(2, 1), (2, 0), (1, 1), (1, 0), (0, 1), (0, 0)])
    starts, ends = [4, 2, 5, 3, 2, 0, 4, 5, 2, 3], [2, 0, 3, 1, 3, 1, 3, 2, 1, 0]
    spans = joints[ends] - joints[starts]
    lengths = np.linalg.norm(spans, axis=1)
    incidence = (np.eye(6)[ends] - np.eye(6)[starts])[:, :4, None]
    return (incidence * (spans / lengths[:, None] ** 2)[:, None]).reshape(10, 8), lengths


_STRAINS, _LENGTHS = _truss_geometry()


def ten_bar_truss(areas: Floats) -> Outputs:
    """Aluminium bars, with 100 kips hanging from each of the two lower joints."""
    modulus, loads = 1e4, -100 * np.eye(8)[[3, 7]].sum(axis=0)
    stiffness = (_STRAINS.T * (modulus * areas * _LENGTHS)[:, None]) @ _STRAINS
    moves = np.linalg.solve(stiffness, loads)
    return {
        "weight": 0.1 * (areas * _LENGTHS).sum(axis=1),
        "stress": modulus * (moves[:, None] * _STRAINS).sum(axis=2),
        "sag": -moves[:, 1::2],
    }


def absorber(damping: Floats, tuning: Floats, frequency: Floats) -> Outputs:
    """A tenth of the machine's mass, on a machine with 10% of critical damping."""
    coupling = tuning * (tuning + 2j * damping * frequency)
    added_mass = 0.1 * coupling / (coupling - frequency**2)
    return {"amplification": 1 / abs(1 + 0.2j * frequency - (1 + added_mass) * frequency**2)}


def coating(thicknesses: Floats) -> Outputs:
    """Four layers on glass, the innermost first, in light from 450 to 650 nm."""
    waves = 2 * np.pi / np.linspace(450, 650, 9)
    electric = np.ones((len(thicknesses), len(waves)), dtype=complex)
    magnetic = 1.52 * electric
    for index, thickness in zip((2.1, 1.38, 2.1, 1.38), thicknesses.T, strict=True):
        phase = index * thickness[:, None] * waves
        cos, sin = np.cos(phase), 1j * np.sin(phase)
        electric, magnetic = (
            cos * electric + sin * magnetic / index,
            cos * magnetic + sin * electric * index,
        )
    amplitudes = (electric - magnetic) / (electric + magnetic)
    return {"reflectance": 100 * (abs(amplitudes) ** 2).mean(axis=1)}


def ladder_filter(parts: Floats) -> Outputs:
    """A low-pass between ends of 1 ohm. It passes up to 1 rad/s, and is to stop 2 rad/s."""
    laplace = 1j * np.array([0.3, 0.45, 0.6, 0.8, 0.9, 1, 2])
    # Current and voltage take turns in growing from the load to the source.
    last = latest = np.ones((len(parts), len(laplace)), dtype=complex)
    for part in parts.T:
        last, latest = latest, last + laplace * part[:, None] * latest
    gain = 20 * np.log10(2 / abs(last + latest))
    return {"stop_gain": gain[:, -1], "pass_loss": -gain[:, :-1]}


def pi_controller(gain: Floats, reset: Floats, plant_gain: Floats, delay: Floats) -> Outputs:
    """The plant has lags of 1 s and 0.2 s, and dead time."""
    laplace = 1j * np.geomspace(0.05, 20, 150)[:, None]
    plant = plant_gain * np.exp(-laplace * delay) / ((laplace + 1) * (laplace / 5 + 1))
    distance = abs(1 + plant * (gain + gain / (reset * laplace)))
    return {"integral_gain": gain / reset, "sensitivity": 1 / distance.min(axis=0)}


def valley(x: Floats) -> Outputs:
    """Rosenbrock's function, raised by 1."""
    before, after = x[:, :-1], x[:, 1:]
    return {"height": 1 + (100 * (after - before**2) ** 2 + (before - 1) ** 2).sum(axis=1)}
