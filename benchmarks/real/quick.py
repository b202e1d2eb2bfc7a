"""The slow models without their libraries, so that many more seeds can be afforded.

`python quick.py` prints how far each differs from its original.
"""

import functools
from dataclasses import replace

import numba
import numpy as np
from held_out import HELD_OUT, LAYERS, mean_line
from models import MEGAHERTZ, MODELS, SECTIONS, mean_shop


def film(indices, depths, wavelengths, angle=0.0):
    """The reflectances of a stack on glass, for both polarisations, by admittances."""
    indices = np.array([1, *indices, 1.52])
    cosines = np.sqrt(1 - (np.sin(angle) / indices) ** 2)
    tilted = np.array([indices * cosines, indices / cosines]).T[:, :, None]
    phases = np.outer((indices * cosines)[1:-1] * depths, 2 * np.pi / np.array(wavelengths))
    seen = tilted[-1]
    for own, turn in zip(tilted[-2:0:-1], 1j * np.tan(phases[::-1]), strict=True):
        seen = own * (seen + own * turn) / (own + seen * turn)
    return abs((tilted[0] - seen) / (tilted[0] + seen)) ** 2


def coating(angle, low_rate, high_rate, **layers):
    depths = [layers[f"d{k}"] * (high_rate if k % 2 else low_rate) for k in range(6)]
    both = film([1.46, 2.1] * 3, depths, range(450, 651, 25), np.radians(angle))
    return {"reflectance": 100 * both.mean(axis=0)}


def edge_filter(**layers):
    light = 470, 500, 530, 610, 625, 645, 670, 700, 730
    depths = [layers[f"d{k}"] for k in range(LAYERS)]
    reflected = 100 * film([2.1, 1.46] * (LAYERS // 2), depths, light)[0]
    return {"leak": 100 - reflected[:3], "ripple": reflected[3:]}


@functools.cache
def _member(name, length):
    table, matrix = SECTIONS[name], np.zeros((6, 6))
    matrix[::3, ::3] = 21e3 * table["A"] / length * np.array([[1, -1], [-1, 1]])
    shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    arms, bent = np.array([1, length, 1, length]), np.ix_([1, 2, 4, 5], [1, 2, 4, 5])
    matrix[bent] = 2.1 * table["I"] / length**3 * shape * np.outer(arms, arms)
    return matrix


def frame(bays, live, wind, **sections):
    """The direct stiffness method, with the three load combinations side by side."""
    span, width, members = 18 / bays, 3 * (bays + 1), []
    upright = np.kron(np.eye(2), [[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    factors = np.array([[1.35, 1.5, 0], [1.35, 1.05, 1.5], [1, 0.7, 1]])
    stiffness, loads = np.zeros((3 * width, 3 * width)), np.zeros((3 * width, 3))
    for storey, beam, weights in ((1, "floor", (14, live, 0)), (2, "roof", (6, 4, 0))):
        loads[storey * width] += wind * factors[:, 2]
        held = np.outer([0, 6, span, 0, 6, -span], factors @ weights) * span / 12
        for line in range(bays + 1):
            top, column = storey * width + 3 * line, "inner" if 0 < line < bays else "outer"
            members.append((column, 3.5, top - width, top, upright, 0 * held))
            members += [(beam, span, top - 3, top, np.eye(6), held)] * bool(line)
    for role, length, start, end, turn, held in members:
        at = [start, start + 1, start + 2, end, end + 1, end + 2]
        stiffness[np.ix_(at, at)] += turn.T @ _member(sections[role], length) @ turn
        loads[at] -= held
    moves = np.zeros_like(loads)
    moves[width:] = np.linalg.solve(stiffness[width:, width:], loads[width:])
    stress, mass = dict.fromkeys(sections, 0.0), 60.0 * (bays + 1)
    for role, length, start, end, turn, held in members:
        table, own = SECTIONS[sections[role]], np.vstack([moves[start:][:3], moves[end:][:3]])
        ends = abs(_member(sections[role], length) @ turn @ own + held)[:, :2]
        both = 1000 * np.maximum(ends[2], ends[5]) / table["W"] + 10 * ends[0] / table["A"]
        stress[role], mass = max(stress[role], *both), mass + 0.785 * table["A"] * length
    return {"mass": mass, "stress": list(stress.values()), "sway": 1e3 * abs(moves[2 * width, 2])}


def low_pass(C1, C2, C3, C4, C5, L2, L4, Q):
    """From one volt at the load, back to the source."""
    s, volts, amperes = 2e6j * np.pi * MEGAHERTZ, 1.0, 1 / 50
    for after, nanohenries, across in ((C5, L4, C4), (C3, L2, C2)):
        amperes = amperes + 1e-12 * after * s * volts
        coil = 1e-9 * nanohenries * (s + 2e8 * np.pi / Q)
        volts = volts + amperes * coil / (1 + 1e-12 * across * s * coil)
    drop = 50 * (amperes + 1e-12 * C1 * s * volts)
    reflected, passed = 20 * np.log10(abs(np.array([volts - drop, 2 + 0 * s]) / (volts + drop)))
    return {"loss": -passed[:19].min(), "reflection": reflected[:19], "leakage": passed[19:]}


def pid(Kp, Ti, Td, gain, lag, delay):
    """The step response by partial fractions, and the margins on a grid of frequencies."""
    pade = np.array([delay**3, 12 * delay**2, 60 * delay, 120])
    zeros = Kp * gain * np.convolve([1.1 * Ti * Td, Ti + 0.1 * Td, 1], pade * [-1, 1, -1, 1])
    poles = np.convolve(np.convolve([0.1 * Ti * Td, Ti, 0], [lag, lag + 1, 1]), pade)
    closed, seconds = np.polyadd(poles, zeros), np.linspace(0, 60, 601)
    roots = np.roots(closed)
    residues = np.polyval(zeros, roots) / (roots * np.polyval(np.polyder(closed), roots))
    step = 1 + (np.exp(np.outer(seconds, roots)) @ residues).real
    s = 1j * np.geomspace(1e-3, 300, 1000)
    loop = np.polyval(zeros, s) / np.polyval(poles, s)
    decibels, lead = 20 * np.log10(abs(loop)), 180 + np.degrees(np.unwrap(np.angle(loop)))

    def least_where_zero(curve, other):
        k = np.flatnonzero(curve[:-1] * curve[1:] <= 0)
        found = other[k] + (other[k + 1] - other[k]) * curve[k] / (curve[k] - curve[k + 1])
        return min(found, key=abs, default=np.inf)

    settled, has_risen = np.flatnonzero(abs(step - 1) >= 0.02)[-1] + 1, step.max() > 0.9
    return {
        "settling": seconds[settled] if has_risen and settled < len(step) else np.nan,
        "overshoot": max(100 * (step.max() - 1), 0),
        "gain_margin": least_where_zero(np.sin(np.radians(lead / 2)), -decibels),
        "phase_margin": (least_where_zero(decibels, lead) + 180) % 360 - 180,
    }


@numba.njit
def _starts(arrivals, works, servers):
    free, starts = np.zeros(servers), np.empty(len(works))
    for job in arrivals.argsort():
        server = free.argmin()
        starts[job] = max(free[server], arrivals[job])
        free[server] = starts[job] + works[job]
    return starts


def shop(machines, speed, arrivals, seed):
    gaps, works = np.random.default_rng(seed).exponential(size=(2, 2000))
    times = gaps.cumsum() / arrivals
    waits = _starts(times, works / speed, machines) - times
    return mean_shop(machines, speed, arrivals) | {"wait": waits[200:].mean()}


def assembly_line(stations, cutting, welding, painting, orders, seed):
    gaps, *works = np.random.default_rng(seed).exponential(size=(4, 1200))
    times = entries = gaps.cumsum() / orders
    for count, rate, work in zip(
        (1, stations, 2), (cutting, welding, painting), works, strict=True
    ):
        times = _starts(times, work / rate, count) + work / rate
    means = mean_line(stations, cutting, welding, painting, orders)
    return means | {"time": (times - entries)[100:].mean()}


QUICK = {
    name: replace(case, model=globals().get(name.replace("-", "_"), case.model))
    for name, case in (MODELS | HELD_OUT).items()
}

if __name__ == "__main__":
    for name, case in (MODELS | HELD_OUT).items():
        if case.model is not QUICK[name].model and not case.mean:
            problem, rng = case.problem(), np.random.default_rng(0)
            space, differences = problem.space, []
            for _ in range(30):
                design = problem.named(space.allowed(rng.uniform(space.lower, space.upper)))
                point = case.around(design, rng.random(len(case.ranges(design))))
                pair = np.array([one.criteria(point) for one in (case, QUICK[name])])
                differences.append(np.ptp(pair.clip(max=1e9), axis=0).max())
            print(f"{name}: median {np.median(differences):.1e}, most {max(differences):.1e}")
