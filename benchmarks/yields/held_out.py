"""Eight problems with random variables that must not be used to develop the method."""

import numpy as np
from models import Case, free, keys, lognormal, normal, uniform


def vessel(radius, length, wall, pressure, strength, corrosion):
    return {
        "mass": 2 * np.pi * radius * wall * (length + 2.6 * radius) * 7850,
        "volume": np.pi * radius**2 * (length + 4 / 3 * radius),
        "use": pressure * (radius / (wall - corrosion) + 0.6) / strength,
    }


def two_bars(area, span, side, down, strength):
    """A truss of unit height, whose bars carry a load with two components."""
    bar = np.hypot(1, span)
    forces = bar / 2 * np.array([down + side / span, down - side / span])
    return {"mass": area * bar, "use": abs(forces) / (area * strength)}


def heat_sink(fins, height, thickness, power, contact, flow, ambient):
    gap = 80 / fins - thickness
    film = 45 * flow**0.6 * np.tanh(np.maximum(gap, 0.01) / 2.5)
    number = np.sqrt(film / (0.1 * thickness)) * height / 1000
    resistance = 1 / (film * fins * 2e-4 * height * np.tanh(number) / number)
    return {
        "mass": 0.27 * (fins * height * thickness + 240),
        "junction": ambient + power * (contact + resistance),
    }


def footing(width, depth, friction, cohesion, load, weight):
    """The bearing capacity of a strip, which grows exponentially with the angle of friction."""
    slope = np.tan(np.radians(friction))
    factor = np.exp(np.pi * slope) * (slope + np.hypot(1, slope)) ** 2
    capacity = cohesion * (factor - 1) / slope + weight * depth * factor
    capacity += weight * width * (factor - 1) * slope
    return {"cost": width * (2 + depth) + depth**2, "use": load / (width * capacity)}


def oscillator(inductance, capacitance, resistance, stray, gain):
    """Its frequency has two limits, and it must start. Its yield is to be as high as can be."""
    total = capacitance + stray
    return {
        "frequency": 1 / np.sqrt(inductance * total),
        "start": gain * inductance / (resistance * total * (1 + inductance**2 / 4)),
    }


def bolt(preload, area, scatter, load, share, strength):
    """The joint must neither open nor yield."""
    force = preload * scatter
    return {
        "cost": area + 0.2 * preload,
        "clamp": force - (1 - share) * load,
        "use": 1000 * (force + share * load) / (area * strength),
    }


def slider_crank(crank, rod, offset, play):
    """The slider must pass three positions, although its joints have play."""
    angles = np.radians(np.reshape([10, 35, 60], (3, *[1] * np.ndim(crank))))
    path = crank * np.cos(angles) + np.sqrt(rod**2 - (offset + crank * np.sin(angles)) ** 2)
    errors = path - np.reshape([35.0, 31.3, 25.0], angles.shape)
    return {"size": crank + rod, "error": errors + np.sign(errors) * play}


def bearing(clearance, length, speed, viscosity, load):
    """A short journal bearing, whose film must carry the load without getting hot."""
    duty = load * clearance**2 / (viscosity * speed * length**3) * 4e3
    film = clearance / (1 + np.sqrt(duty) + 0.1 * duty)
    loss = viscosity * speed**2 * length / clearance * (1 + 0.3 * np.sqrt(duty)) / 1e3
    return {"loss": loss, "film": film, "heating": 400 * loss / (clearance * speed)}


CASES = {
    "vessel": Case(
        vessel,
        keys(
            {"radius": free(0.3, 1.5, sigma=0.003), "length": free(1, 8, sigma=0.01)}
            | {"wall": free(0.005, 0.05, sigma="3%"), "pressure": normal(3, 0.25)}
            | {"strength": lognormal(260, "7%"), "corrosion": {"value": 0.001} | uniform(0.001)},
            {"volume": {"min": 5}, "use": {"max": 1}},
            "mass",
            0.9999,
        ),
        400,
        1859.1,
    ),
    "two bars": Case(
        two_bars,
        keys(
            {"area": free(0.2, 4, sigma="3%"), "span": free(0.1, 1.6, sigma=0.02)}
            | {"side": normal(25, 10), "down": lognormal(120, "12%"), "strength": normal(100, 8)},
            {"use": {"max": 1}},
            "mass",
            0.999,
        ),
        250,
        1.7281,
    ),
    "heat sink": Case(
        heat_sink,
        keys(
            {"fins": {"values": list(range(6, 25, 2))}, "height": free(10, 70)}
            | {"thickness": free(0.6, 3, **uniform(0.1)), "power": normal(60, 4)}
            | {"contact": lognormal(0.2, "25%"), "flow": normal(1, 0.12, tolerance=0.3)},
            {"junction": {"max": 85}},
            "mass",
            0.995,
            conditions={"ambient": (0, 45)},
        ),
        400,
        151.79,
    ),
    "footing": Case(
        footing,
        keys(
            {"width": free(0.5, 5), "depth": free(0.3, 3, sigma=0.08), "friction": normal(28, 2.5)}
            | {"cohesion": lognormal(10, "35%"), "load": lognormal(700, "15%")}
            | {"weight": normal(18, 0.8)},
            {"use": {"max": 1}},
            "cost",
            0.9999,
            correlations=[("friction", "cohesion", -0.4)],
        ),
        300,
        7.092,
    ),
    "oscillator": Case(
        oscillator,
        keys(
            {"inductance": free(0.2, 3, sigma="2%"), "capacitance": free(0.1, 4, **uniform("5%"))}
            | {"resistance": normal(1, 0.1), "stray": lognormal(0.15, "30%")}
            | {"gain": lognormal(1.8, "15%")},
            {"frequency": {"min": 0.93, "max": 1.07}, "start": {"min": 1}},
        ),
        300,
        0.0189,
    ),
    "bolt": Case(
        bolt,
        keys(
            {
                "preload": free(10, 120),
                "area": free(30, 300),
                "scatter": {"value": 1} | uniform(0.25),
            }
            | {
                "load": lognormal(30, "15%"),
                "share": normal(0.2, 0.03),
                "strength": normal(700, 30),
            },
            {"clamp": {"min": 2}, "use": {"max": 1}},
            "cost",
            0.999,
        ),
        300,
        116.54,
    ),
    "slider-crank": Case(
        slider_crank,
        keys(
            {"crank": free(5, 14, sigma=0.05), "rod": free(22, 34, sigma=0.08)}
            | {"offset": free(0, 7, sigma=0.05), "play": lognormal(0.05, "40%")},
            {"error": {"min": -0.5, "max": 0.5}},
            "size",
            0.99,
        ),
        300,
        35.147,
    ),
    "bearing": Case(
        bearing,
        keys(
            {"clearance": free(15, 120, sigma=4, tolerance=10), "length": free(15, 80, sigma=0.2)}
            | {"viscosity": lognormal(20, "20%"), "load": normal(8, 1)},
            {"film": {"min": 14}, "heating": {"max": 60}},
            "loss",
            0.998,
            conditions={"speed": (80, 160)},
        ),
        400,
        211.22,
    ),
}
