"""Six more models of the same kinds, on which nothing was developed.

The best known values are the lowest of all runs that hold, those with larger budgets included.
"""

import math
import random

import numpy as np
from case import Case, ranged
from models import at_least, at_most, erlang_wait
from scipy import signal

LAYERS = 20


def edge_filter(**layers):
    """Twenty variables with a start: a stack that reflects green light, and passes red."""
    import tmm

    depths = [math.inf, *(layers[f"d{k}"] for k in range(LAYERS)), math.inf]
    indices = [1, *[2.1, 1.46] * (LAYERS // 2), 1.52]
    green, red = (
        [100 * tmm.coh_tmm("s", indices, depths, 0, nm)[part] for nm in band]
        for part, band in (("T", (470, 500, 530)), ("R", (610, 625, 645, 670, 700, 730)))
    )
    return {"leak": green, "ripple": red}


def matching(*, picofarads, **lines):
    """One number with kinks and many valleys: the worst mismatch of three lines before a load."""
    import skrf

    band = skrf.Frequency(0.7, 1.3, 13, unit="GHz")
    impedance = 1 / (1 / 150 + 1e-12j * band.w * picofarads)
    for k in range(3):
        angle = 1j * np.radians(lines[f"degrees{k}"]) * band.f / 1e9
        impedance = skrf.tlineFunctions.zl_2_zin(lines[f"ohms{k}"], impedance, angle)
    return {"mismatch": abs(skrf.tlineFunctions.zl_2_Gamma0(50, impedance)).max()}


def servo(gain, zero, pole, inertia, friction):
    """Steps: the time until a lead-compensated motor stays within 3% of its target."""
    forward = np.array([gain / zero, gain])
    open_poles = np.polymul(np.polymul([inertia, friction, 0], [0.05, 1]), [1 / pole, 1])
    seconds = np.linspace(0, 12, 241)
    angle = signal.step((forward, np.polyadd(open_poles, forward)), T=seconds)[1].clip(-50, 50)
    last_outside = np.flatnonzero(abs(angle - 1) > 0.03)[-1]
    return {
        "settling": seconds[last_outside],
        "overshoot": 100 * (angle.max() - 1),
        "kick": gain * pole / zero,
    }


def crossover(**parts):
    """Coarse catalogues under a tight mask: two Sallen-Key stages, in kΩ and nF."""
    kilohertz, response = np.concatenate([np.linspace(0.1, 1, 10), [1.8, 2.2, 3]]), 1.0
    for stage in "ab":
        r1, r2, c1, c2 = (parts[f"{name}{stage}"] for name in ("R1", "R2", "C1", "C2"))
        poles = [1e-6 * r1 * r2 * c1 * c2, 1e-3 * c2 * (r1 + r2), 1]
        response = response * signal.freqs([1], poles, 2 * np.pi * kilohertz)[1]
    decibels = 20 * np.log10(abs(response))
    return {"ripple": abs(decibels[:10]), "stopband": decibels[10:]}


def pipe_table():
    from fluids.piping import schedule_lookup

    table = {}
    for schedule in ("10", "40"):
        for size, bore, outside, _ in zip(*schedule_lookup[schedule], strict=True):
            if 2 <= size <= 18:
                mass = 6.17e-3 * (outside**2 - bore**2)
                table[f"NPS {size:g} Sch {schedule}"] = {"bore": bore / 1000, "mass": mass}
    return table


PIPES = pipe_table()


def pipeline(pumps, demand, roughness, **legs):
    """Named parts: six legs of a water main, of which the first two bear the most pressure."""
    import fluids

    head, heads, speeds, hoop, cost = 22.0 * pumps, [], [], [], 9000.0 * pumps
    for k, (flow, height) in enumerate(
        zip((120, 95, 70, 50, 30, 12), (3, 12, 8, 20, 15, 6), strict=True)
    ):
        pipe = PIPES[legs[f"leg{k}"]]
        speed = demand * flow / 1000 / (np.pi / 4 * pipe["bore"] ** 2)
        friction = fluids.friction_factor(
            1e6 * speed * pipe["bore"], roughness / 1000 / pipe["bore"]
        )
        hoop.append(max(head, 0) * 1000 * pipe["bore"] ** 2 / pipe["mass"])
        head -= friction * 500 / pipe["bore"] * speed**2 / 19.62
        cost += 500 * pipe["mass"]
        heads.append(head - height)
        speeds.append(speed)
    return {"cost": cost, "head": heads, "speed": speeds, "hoop": hoop}


def assembly_line(stations, cutting, welding, painting, orders, seed):
    """Noise: the mean time of 1,200 orders through three stages."""
    import simpy

    world, chance, times = simpy.Environment(), random.Random(seed), []
    stages = [
        (simpy.Resource(world, count), rate)
        for count, rate in ((1, cutting), (stations, welding), (2, painting))
    ]

    def order():
        since = world.now
        for stage, rate in stages:
            with stage.request() as request:
                yield request
                yield world.timeout(chance.expovariate(rate))
        times.append(world.now - since)

    def sales():
        for _ in range(1200):
            yield world.timeout(chance.expovariate(orders))
            world.process(order())

    world.run(world.process(sales()))
    return mean_line(stations, cutting, welding, painting, orders) | {"time": np.mean(times[100:])}


def mean_line(stations, cutting, welding, painting, orders):
    """By Jackson's theorem, each stage is a queue of its own."""
    stages = (1, cutting), (stations, welding), (2, painting)
    return {
        "cost": 2 * cutting**1.5 + stations * (4 + 5 * welding**2) + 6 * painting**1.5,
        "time": sum(erlang_wait(count, rate, orders) + 1 / rate for count, rate in stages),
    }


HELD_OUT = {
    "edge-filter": Case(
        edge_filter,
        {
            "variables": {
                f"d{k}": ranged((15, 180), 0.5, start=(60, 86)[k % 2]) for k in range(LAYERS)
            },
            "limits": at_most(leak=1.5),
            "minimize": "ripple",
        },
        budget=1000,
    ),
    "matching": Case(
        matching,
        {
            "variables": {f"ohms{k}": ranged((20, 150), "2%") for k in range(3)}
            | {f"degrees{k}": ranged((5, 175), 1) for k in range(3)},
            "conditions": {"picofarads": (1.8, 2.2)},
            "minimize": "mismatch",
        },
        budget=1000,
    ),
    "servo": Case(
        servo,
        {
            "variables": {
                "gain": ranged((0.2, 15)),
                "zero": ranged((0.2, 6)),
                "pole": ranged((2, 40)),
            },
            "conditions": {"inertia": (0.8, 1.3), "friction": (0.8, 1.2)},
            "limits": at_most(overshoot=12, kick=40),
            "minimize": "settling",
        },
        budget=300,
    ),
    "crossover": Case(
        crossover,
        {
            "variables": {
                f"R{k}{stage}": ranged((3.3, 33), "1%", values="E12")
                for stage in "ab"
                for k in (1, 2)
            }
            | {
                f"C{k}{stage}": ranged((1, 150), "2%", values="E6")
                for stage in "ab"
                for k in (1, 2)
            },
            "limits": at_most(stopband=[-24, -32, -43]),
            "minimize": "ripple",
        },
        budget=750,
    ),
    "pipeline": Case(
        pipeline,
        {
            "variables": {f"leg{k}": {"choices": PIPES} for k in range(6)}
            | {"pumps": {"bounds": (1, 6), "integer": True}},
            "conditions": {"demand": (0.7, 1.2), "roughness": (0.05, 0.5)},
            "limits": at_least(head=15) | at_most(speed=2.8, hoop=130),
            "minimize": "cost",
        },
        budget=400,
    ),
    "assembly-line": Case(
        assembly_line,
        {
            "variables": {"stations": {"bounds": (1, 6), "integer": True}}
            | {
                name: ranged(ends, "3%")
                for name, ends in (("cutting", (2, 9)), ("welding", (0.5, 4)), ("painting", (1, 5)))
            },
            "conditions": {"orders": (1.7, 2)},
            "limits": at_most(time=2),
            "minimize": "cost",
            "noisy": True,
        },
        budget=400,
        mean=mean_line,
    ),
}
