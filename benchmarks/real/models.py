"""Eight design problems with the habits of real models, with which rtr was developed."""

import math
import random
import warnings
from pathlib import Path

import numpy as np
from case import Case, ranged
from scipy.special import comb
from stops import solenoid, trimmer

from problems.statement.part_table import read_part_table

NACA_4412 = {
    "u": [0.1811, 0.2127, 0.281, 0.2486, 0.2403, 0.2726, 0.2578, 0.2782],
    "l": [-0.1697, -0.0936, -0.0635, -0.0068, -0.0902, 0.0208, -0.0358, -0.0022],
}
SECTIONS = read_part_table(Path(__file__).with_name("sections.csv")).parts
MEGAHERTZ = np.concatenate([np.linspace(10, 100, 19), np.linspace(170, 500, 67)])


def airfoil(nose, incidence, reynolds, **weights):
    import neuralfoil

    upper, lower = np.array([[weights[f"{side}{k}"] for k in range(8)] for side in "ul"])
    kulfan = {
        "upper_weights": upper,
        "lower_weights": lower,
        "leading_edge_weight": nose,
        "TE_thickness": 0.0,
    }
    flow = neuralfoil.get_aero_from_kulfan_parameters(
        kulfan, incidence, reynolds, model_size="medium"
    )
    chord, k = np.array([[0.33], [0.9], [0.97]]), np.arange(8)
    thickness = comb(7, k) * chord ** (k + 0.5) * (1 - chord) ** (8 - k) @ (upper - lower)
    return {
        "drag": flow["CD"][0],
        "lift": flow["CL"][0],
        "moment": flow["CM"][0],
        "confidence": flow["analysis_confidence"][0],
    } | dict(zip(("spar", "aft", "edge"), thickness, strict=True))


def coating(angle, low_rate, high_rate, **layers):
    import tmm

    rates = np.tile([low_rate, high_rate], 3)
    depths = [math.inf, *(rates * [layers[f"d{k}"] for k in range(6)]), math.inf]
    indices = [1, 1.46, 2.1, 1.46, 2.1, 1.46, 2.1, 1.52]
    spectrum = [
        tmm.unpolarized_RT(indices, depths, math.radians(angle), nm) for nm in range(450, 651, 25)
    ]
    return {"reflectance": [100 * one["R"] for one in spectrum]}


def frame(bays, live, wind, **sections):
    from Pynite import FEModel3D

    fem, roles = FEModel3D(), {}
    fem.add_material("steel", 210e6, 81e6, 0.3, 0)
    tables = {role: SECTIONS[name] for role, name in sections.items()}
    for role, table in tables.items():
        fem.add_section(role, 1e-4 * table["A"], 1e-8 * table["I"], 1e-8 * table["I"], 1e-6)

    def join(start, end, role):
        name = f"{start}-{end}"
        fem.add_member(name, str(start), str(end), "steel", role)
        roles[name] = role
        return name

    for storey in range(3):
        for line in range(bays + 1):
            node, is_base = (line, storey), storey == 0
            fem.add_node(str(node), 18 * line / bays, 3.5 * storey, 0)
            fem.def_support(str(node), is_base, is_base, True, True, True, is_base)
            if storey:
                join((line, storey - 1), node, "inner" if 0 < line < bays else "outer")
            if storey and line:
                beam = join((line - 1, storey), node, "floor" if storey == 1 else "roof")
                for case, load in zip("DL", (14, live) if storey == 1 else (6, 4), strict=True):
                    fem.add_member_dist_load(beam, "FY", -load, -load, case=case)
            elif storey:
                fem.add_node_load(str(node), "FX", wind, "W")
    fem.add_load_combo("gravity", {"D": 1.35, "L": 1.5})
    fem.add_load_combo("storm", {"D": 1.35, "L": 1.05, "W": 1.5})
    fem.add_load_combo("service", {"D": 1, "L": 0.7, "W": 1})
    fem.analyze_linear(check_stability=False, sparse=False)
    stress, mass = dict.fromkeys(sections, 0.0), 60.0 * (bays + 1)
    for name, role in roles.items():
        member, table = fem.members[name], tables[role]
        mass += 0.785 * table["A"] * member.L()
        for combination in ("gravity", "storm"):
            ends = np.abs(member.f(combination)).ravel()
            bending = 1000 * max(ends[5], ends[11]) / table["W"]
            stress[role] = max(stress[role], bending + 10 * ends[0] / table["A"])
    sway = 1000 * abs(fem.nodes[str((0, 2))].DX["service"])
    return {"mass": mass, "stress": list(stress.values()), "sway": sway}


def low_pass(C1, C2, C3, C4, C5, L2, L4, Q):
    import skrf

    medium = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(MEGAHERTZ, unit="MHz"), z0=50)
    s, network = 2e6j * np.pi * MEGAHERTZ, medium.shunt_capacitor(1e-12 * C1)
    for nanohenries, across, after in ((L2, C2, C3), (L4, C4, C5)):
        coil = 1e-9 * nanohenries * (s + 2e8 * np.pi / Q)  # Q is that at 100 MHz
        tank = medium.resistor(coil / (1 + 1e-12 * across * s * coil))
        network = network**tank ** medium.shunt_capacitor(1e-12 * after)
    reflected, passed = network.s_db[:, :, 0].T
    return {"loss": -passed[:19].min(), "reflection": reflected[:19], "leakage": passed[19:]}


def pid(Kp, Ti, Td, gain, lag, delay):
    import control

    regulator = control.tf([1.1 * Ti * Td, Ti + 0.1 * Td, 1], [0.1 * Ti * Td, Ti, 0]) * Kp
    loop = regulator * control.tf(gain, [lag, lag + 1, 1]) * control.tf(*control.pade(delay, 3))
    seconds = np.linspace(0, 60, 601)
    with warnings.catch_warnings(action="ignore"):
        gain_margin, phase_margin, *_ = control.margin(loop)
        step = control.step_response(control.feedback(loop), seconds).outputs
        has_risen = step.max() > 0.9
        info = control.step_info(step, seconds, yfinal=1.0) if has_risen else None
    return {
        "settling": info["SettlingTime"] if info else math.nan,
        "overshoot": info["Overshoot"] if info else 0.0,
        "gain_margin": 20 * np.log10(gain_margin),
        "phase_margin": phase_margin,
    }


def shop(machines, speed, arrivals, seed):
    import simpy

    world, chance, waits = simpy.Environment(), random.Random(seed), []
    machinery = simpy.Resource(world, capacity=machines)

    def serve(duration):
        since = world.now
        with machinery.request() as request:
            yield request
            waits.append(world.now - since)
            yield world.timeout(duration)

    def arrive():
        for _ in range(2000):
            yield world.timeout(chance.expovariate(arrivals))
            world.process(serve(chance.expovariate(speed)))

    world.process(arrive())
    world.run()
    return {"cost": machines * (10 + 6 * speed**2), "wait": np.mean(waits[200:])}


def erlang_wait(servers, rate, arrivals):
    """The mean wait in an M/M/c queue, from the recursion for Erlang's B."""
    load, blocked = arrivals / rate, 1.0
    if load >= servers:
        return 1e3
    for count in range(1, servers + 1):
        blocked = load * blocked / (count + load * blocked)
    return blocked / (1 - load / servers * (1 - blocked)) / (servers * rate - arrivals)


def mean_shop(machines, speed, arrivals):
    return {"cost": machines * (10 + 6 * speed**2), "wait": erlang_wait(machines, speed, arrivals)}


def at_least(**ends):
    return {name: {"min": end} for name, end in ends.items()}


def at_most(**ends):
    return {name: {"max": end} for name, end in ends.items()}


CAPACITORS = {"C1": (10, 68), "C2": (1, 22), "C3": (10, 82), "C4": (1, 22), "C5": (10, 68)}
MODELS = {
    "airfoil": Case(
        airfoil,
        {
            "variables": {
                f"{side}{k}": ranged(bounds, 0.005, start=start)
                for side, bounds in (("u", (0.05, 0.5)), ("l", (-0.3, 0.3)))
                for k, start in enumerate(NACA_4412[side])
            }
            | {
                "nose": ranged((-0.5, 0.5), 0.005, start=0.1065),
                "incidence": ranged((0, 8), 0.3, start=4),
            },
            "conditions": {"reynolds": (4e5, 1e6)},
            "limits": at_least(
                lift=0.8, moment=-0.12, confidence=0.9, spar=0.115, aft=0.014, edge=0.003
            ),
            "minimize": "drag",
        },
        budget=1000,
    ),
    "coating": Case(
        coating,
        {
            "variables": {f"d{k}": ranged((8, 160), 1) for k in range(6)},
            "conditions": {"angle": (0, 30), "low_rate": (0.98, 1.02), "high_rate": (0.98, 1.02)},
            "minimize": "reflectance",
        },
        budget=1000,
    ),
    "frame": Case(
        frame,
        {
            "variables": {
                role: {"choices": SECTIONS} for role in ("outer", "inner", "floor", "roof")
            }
            | {"bays": {"bounds": (2, 6), "integer": True}},
            "conditions": {"live": (5, 15), "wind": (-20, 20)},
            "limits": at_most(stress=235, sway=14),
            "minimize": "mass",
        },
        budget=400,
    ),
    "low-pass": Case(
        low_pass,
        {
            "variables": {
                name: ranged(ends, "2%", values="E24") for name, ends in CAPACITORS.items()
            }
            | {name: ranged((33, 150), "5%", values="E12") for name in ("L2", "L4")},
            "conditions": {"Q": (40, 80)},
            "limits": at_most(
                reflection=-14, leakage=[-28 if f < 220 else -38 for f in MEGAHERTZ[19:]]
            ),
            "minimize": "loss",
        },
        budget=750,
    ),
    "pid": Case(
        pid,
        {
            "variables": {"Kp": ranged((0.1, 5)), "Ti": ranged((1, 20)), "Td": ranged((0.05, 3))},
            "conditions": {"gain": (1.6, 2.4), "lag": (4, 6), "delay": (0.8, 1.2)},
            "limits": at_most(overshoot=10) | at_least(gain_margin=6, phase_margin=50),
            "minimize": "settling",
        },
        budget=300,
    ),
    "shop": Case(
        shop,
        {
            "variables": {
                "machines": {"bounds": (2, 10), "integer": True},
                "speed": ranged((0.6, 3), "3%"),
            },
            "conditions": {"arrivals": (4, 5)},
            "limits": at_most(wait=0.25),
            "minimize": "cost",
            "noisy": True,
        },
        budget=300,
        mean=mean_shop,
    ),
    "solenoid": Case(
        solenoid,
        {
            "variables": {
                "turns": ranged((300, 2000), "1%", step=10),
                "wire": {"values": [0.2, 0.224, 0.25, 0.28, 0.315, 0.355, 0.4], "tolerance": 0.004},
                "core": ranged((6, 16), 0.05),
                "spring": ranged((2, 8), "10%"),
                "gap": {"value": 1.5, "tolerance": 0.1},
            },
            "conditions": {"volts": (10.5, 14), "heat": (-20, 100)},
            "limits": at_most(power=30) | at_least(travel=1.39, closing=3),
            "minimize": "mass",
        },
        budget=750,
    ),
    "trimmer": Case(
        trimmer,
        {
            "variables": {
                "source": {"value": 2.5, "tolerance": "2%"},
                "top": {"value": 30e3, "tolerance": "1%"},
                "bottom": ranged((6e3, 12e3), "1%"),
                "pot": ranged((200, 5e3), "10%"),
            },
            "conditions": {"heat": (-20, 70), "drift": (-10, 10), "slip": (-0.005, 0.005)},
            "limits": {"error": {"min": -12.5, "max": 12.5}},
            "minimize": "size",
        },
        budget=400,
    ),
}
