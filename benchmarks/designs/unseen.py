"""Twelve more design problems, on which nothing was developed or tuned."""

import numpy as np

import problems

UNSEEN = {}


def design(variables, **specification):
    """Each variable is given as its bounds and its tolerance."""

    def register(model):
        name = model.__name__.replace("_", "-")
        tables = {key: {"bounds": v[:2], "tolerance": v[2]} for key, v in variables.items()}
        UNSEEN[name] = problems.define(model, tables, vectorized=True, name=name, **specification)
        return model

    return register


@design(
    {
        "shell": (0.3, 3, 0.02),
        "head": (0.2, 3, 0.02),
        "radius": (20, 80, 0.2),
        "length": (20, 200, 1),
    },
    limits={"hoop": {"max": 1}, "cap": {"max": 1}, "volume": {"min": 1_296_000}},
    minimize="cost",
)
def pressure_vessel(shell, head, radius, length):
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return {
        "cost": material + shell**2 * (3.1661 * length + 19.84 * radius),
        "hoop": 0.0193 * radius / shell,
        "cap": 0.00954 * radius / head,
        "volume": np.pi * radius**2 * (length + 4 / 3 * radius),
    }


@design(
    {"diameter": (2, 14, 0.05), "wall": (0.2, 0.8, "5%")},
    conditions={"load": (2300, 2700), "modulus": (0.8e6, 0.9e6)},
    limits={"stress": {"max": 500}, "buckling": {"max": 1}},
    minimize="cost",
)
def column(diameter, wall, load, modulus):
    stress = load / (np.pi * diameter * wall)
    critical = np.pi**2 * modulus * (diameter**2 + wall**2) / (8 * 250**2)
    return {
        "cost": 9.82 * diameter * wall + 2 * diameter,
        "stress": stress,
        "buckling": stress / critical,
    }


@design(
    {
        "depth": (10, 80, 0.5),
        "width": (10, 50, 0.5),
        "web": (0.9, 5, 0.05),
        "flange": (0.9, 5, 0.05),
    },
    limits={"area": {"max": 300}, "stress": {"max": 16}},
    minimize="sag",
)
def i_beam(depth, width, web, flange):
    inner = depth - 2 * flange
    strong = (width * depth**3 - (width - web) * inner**3) / 12
    weak = (inner * web**3 + 2 * flange * width**3) / 12
    return {
        "sag": 5000 / strong,
        "area": 2 * width * flange + web * inner,
        "stress": 15_000 * depth / strong + 1250 * width / weak,
    }


@design(
    {
        "left": (1, 30, "3%"),
        "right": (1, 30, "3%"),
        "rise": (0.3, 3, 0.02),
        "shift": (-0.8, 0.8, 0.02),
    },
    conditions={"angle": (-0.9, 0.4)},
    limits={"stress": {"min": -8, "max": 12}},
    minimize="volume",
)
def crane(left, right, rise, shift, angle):
    spans = np.hypot(1 + shift, rise), np.hypot(1 - shift, rise)
    across, down = 100 * np.sin(angle), 100 * np.cos(angle)
    forces = (across - down * (1 - shift) / rise) / 2, (-across - down * (1 + shift) / rise) / 2
    stress = np.column_stack([forces[0] * spans[0] / left, forces[1] * spans[1] / right])
    return {"volume": left * spans[0] + right * spans[1], "stress": stress}


@design(
    {"fin": (0.5, 4, 0.1), "gap": (1, 10, 0.1), "height": (10, 80, 0.5), "base": (2, 12, 0.1)},
    conditions={"pressure": (15, 25), "power": (20, 80)},
    limits={"rise": {"max": 25}, "slenderness": {"max": 40}},
    minimize="mass",
)
def heat_sink(fin, gap, height, base, pressure, power):
    count, speed = 80 / (fin + gap), 1 / np.hypot(22 / (pressure * gap**2), 1 / np.sqrt(pressure))
    film = np.hypot(100 / gap, 14 * np.sqrt(speed))
    reach = np.sqrt(2 * film / (0.2 * fin)) * height / 1000
    surface, flow = (
        2e-4 * count * height * np.tanh(reach) / reach,
        1.2e-3 * speed * gap * height * count,
    )
    resistance = 1 / (flow * -np.expm1(-film * surface / flow)) + 0.3 / base + 0.003 * base
    return {
        "mass": 0.27 * (80 * base + count * fin * height),
        "rise": power * resistance,
        "slenderness": height / fin,
    }


@design(
    {
        "R1": (1e3, 1e5, "1%"),
        "R2": (1e3, 1e5, "1%"),
        "C1": (1e-9, 2e-7, "5%"),
        "C2": (1e-9, 2e-7, "5%"),
    },
    limits={"passband": {"min": -1, "max": 1}},
    minimize="stopband",
)
def active_filter(R1, R2, C1, C2):
    s = 2j * np.pi * np.array([5000, *np.linspace(100, 1000, 10)])[:, None]
    gain = -20 * np.log10(abs(1 + s * C2 * (R1 + R2) + s**2 * R1 * R2 * C1 * C2))
    return {"stopband": gain[0], "passband": gain[1:].T}


@design(
    {"coil": (1, 200, "20%"), "capacitor": (2, 500, "10%"), "clock": (0.1, 2, "2%")},
    conditions={"supply": (8, 16), "load": (0.5, 3)},
    limits={
        "ripple": {"max": 0.01},
        "valley": {"min": 0.1},
        "loss": {"max": 1.1},
        "dip": {"max": 1},
    },
    minimize="size",
)
def buck_converter(coil, capacitor, clock, supply, load):
    swing = 5 * (1 - 5 / supply) / (coil * clock)
    return {
        "size": (coil * (load + swing / 2) ** 2) ** 0.75 + 0.5 * capacitor,
        "ripple": swing / (8 * clock * capacitor),
        "valley": load - swing / 2,
        "loss": 0.02 * supply * load * clock
        + (0.03 + 0.004 * coil**0.5) * (load**2 + swing**2 / 12),
        "dip": load * np.sqrt(coil / capacitor) / 2,
    }


@design(
    {f"width{k}": (1, 6, 0.02) for k in range(7)} | {f"depth{k}": (10, 70, 0.2) for k in range(7)},
    limits={"stress": {"max": 14_000}, "aspect": {"max": 20}, "sag": {"max": 2.7}},
    minimize="volume",
)
def tapered_beam(x):
    width, depth, arms = x[:, :7], x[:, 7:], np.linspace(500, 0, 8)
    return {
        "volume": (width * depth).sum(axis=1) * 500 / 7,
        "stress": 3e5 * arms[:-1] / (width * depth**2),
        "aspect": depth / width,
        "sag": (-np.diff(arms**3) / (100 * width * depth**3)).sum(axis=1),
    }


@design(
    {"spring": (8, 60, "5%"), "damper": (0.3, 6, "10%")},
    conditions={"mass": (0.25, 0.4), "frequency": (3, 20)},
    limits={"travel": {"max": 1.8}, "settling": {"max": 0.2}},
    minimize="shake",
)
def suspension(spring, damper, mass, frequency):
    link, body = spring + 1j * damper * frequency, mass * frequency**2
    wheel = 180 / (180 - 0.04 * frequency**2 - body * link / (link - body))
    motion = wheel * link / (link - body)
    return {
        "shake": abs(motion) * frequency**0.5,
        "travel": abs(motion - wheel),
        "settling": 9.81 * mass / spring,
    }


@design(
    {f"area{k}": (100, 10_000, "2%") for k in range(3)}
    | {"first": (110, 280, 1), "second": (200, 390, 1)},
    limits={"reserve": {"min": 0}},
    minimize="area",
)
def heat_exchangers(area0, area1, area2, first, second):
    reserve = [
        120e-5 * area0 * (300 - first) - (first - 100),
        80e-5 * area1 * (400 - second) - (second - first),
        40e-5 * area2 * 100 - (500 - second),
    ]
    return {"area": area0 + area1 + area2, "reserve": np.column_stack(reserve)}


@design(
    {f"weight{k}": (0.05, 1, 0.005) for k in range(10)},
    limits={"lobes": {"min": -0.05, "max": 0.05}},
    maximize="gain",
)
def antenna_array(weights):
    phases = np.pi * np.outer(np.arange(10) + 0.5, np.linspace(0.14, 1, 20))
    total = weights.sum(axis=1)
    return {"gain": total, "lobes": weights @ np.cos(phases) / total[:, None]}


@design(
    {f"bore{k}": (0.05, 0.6, "2%") for k in range(8)} | {"pump": (10, 80, "3%")},
    conditions={"demand": (0.8, 1.2), "roughness": (0.018, 0.024)},
    limits={"head": {"min": 15}, "speed": {"max": 2.5}},
    minimize="cost",
)
def water_main(x):
    bores, (pump, demand, roughness) = x[:, :8], x[:, 8:].T[:, :, None]
    speed = demand * np.linspace(0.16, 0.02, 8) / (np.pi / 4 * bores**2)
    losses = (roughness * 400 / bores * speed**2 / 19.62).cumsum(axis=1)
    ground = np.array([2, 6, 14, 9, 5, 8, 3, 1])
    return {
        "cost": 400 * (bores**1.4).sum(axis=1) + 6 * pump[:, 0],
        "head": pump - losses - ground,
        "speed": speed,
    }
