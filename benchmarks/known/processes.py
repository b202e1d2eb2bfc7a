"""Ten noisy processes, each with a few dozen experiments. The models give the true means."""

import numpy as np

from .box import Box, sized


def reaction(heat, time, excess):
    """The product of a first step decays in a second, by Arrhenius's law."""
    coldness = (1 / (heat + 273.15) - 1 / 353.15) / 8.314
    forming = 0.02 * excess * np.exp(-55e3 * coldness)
    decaying = 3e-4 * excess**2 * np.exp(-85e3 * coldness)
    left = np.exp(-forming * time)
    product = forming * (np.exp(-decaying * time) - left) / (forming - decaying)
    return {"assay": 100 * product, "impurity": 100 * (1 - left - product)}


def quadratic(coefficients, a, b, c):
    terms = 1, a, b, c, a * a, b * b, c * c, a * b, a * c, b * c
    return sum(one * term for one, term in zip(coefficients, terms, strict=True))


def conversion(a, b, c):
    """From Myers and Montgomery, Response Surface Methodology."""
    fits = {
        "conversion": (81.09, 1.03, 4.04, 6.2, -1.84, 2.94, -5.19, 2.13, 11.38, -3.88),
        "activity": (59.85, 3.58, 0.25, 2.23, 0.83, 0.07, 0.06, -0.39, -0.38, 0.31),
    }
    return {name: quadratic(fit, a, b, c) for name, fit in fits.items()}


def tread(a, b, c):
    """The tyre compound of Derringer and Suich."""
    fits = {
        "wear": (139.12, 16.49, 17.88, 10.91, -4.01, -3.45, -1.57, 5.13, 7.13, 7.88),
        "stretch": (400.38, -99.67, -31.4, -73.92, 7.93, 17.31, 0.43, 8.75, 6.25, 1.25),
        "hardness": (68.91, -1.41, 4.32, 1.63, 1.56, 0.06, -0.32, -1.63, 0.13, -0.25),
    }
    return {name: quadratic(fit, a, b, c) for name, fit in fits.items()}


def bond(power, force):
    """Two peaks, of which the higher is narrower than the tolerances."""
    narrow = np.exp(-((power - 0.25) ** 2 + (force - 0.7) ** 2) / 0.012)
    wide = np.exp(-((power - 0.68) ** 2) / 0.09 - (force - 0.35) ** 2 / 0.14)
    return {"pull": 4 + 6 * narrow + 4.5 * wide}


def moulding(melt, mould, packing, cooling, speed):
    soft = np.exp(-cooling / (2 + 9 * (melt - 170) / (150 - mould)))
    overpacked = packing - 108 + 0.3 * melt
    return {
        "cycle": 4 + cooling + 120 / speed + packing / 50,
        "warp": 0.39 + 1.4 * soft + 1.2e-4 * overpacked**2 - 0.003 * mould,
        "haze": 1 + 9e-4 * (speed + 65 - melt / 2) ** 2 + 25 / mould,
    }


def beam(width, height):
    return {"area": width * height, "stress": 66e4 / (width * height**2)}


def queue(rate, buffer):
    return {"cost": 10 * rate + buffer, "wait": 1 / (rate - 0.9) / (1 + buffer / 10)}


def branin(a, b):
    valley = b - 5.1 * a**2 / (4 * np.pi**2) + 5 * a / np.pi - 6
    loss = valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(a) + 10
    return {"loss": loss, "reach": (a - 2.5) ** 2 + (b - 7.5) ** 2}


def etching(pressure, power, gas, time):
    rate = power**0.5 * gas / (gas + 20) * np.exp(-(((pressure - 60) / 45) ** 2))
    roughness = power / 50 + (pressure - 40) ** 2 / 500 + time / 100
    return {"depth": rate * time / 10, "roughness": roughness, "cycle": time + 300 / gas}


def ferment(heat, acidity, sugar):
    comfort = np.exp(-(((heat - 34) / 5) ** 2) - ((acidity - 8.1 + heat / 20) / 0.7) ** 2)
    titre = 10 * comfort * sugar / (8 + sugar + sugar**2 / 90)
    return {"titre": titre, "acid": 0.08 * sugar + 0.3 * (acidity - 5)}


def process(model, variables, budget, noise, limits=None, **aim):
    return Box(model, {"variables": variables, "limits": limits or {}, **aim}, budget, noise)


CODED = dict.fromkeys("abc", (-1.6, 1.6))
STEPPED = {
    "heat": {"bounds": (40, 110), "tolerance": 2, "step": 1},
    "time": {"bounds": (20, 240), "tolerance": 5, "step": 5},
    "excess": {"bounds": (1, 2.5), "tolerance": 0.04, "step": 0.05},
}
PROCESSES = {
    one.model.__name__: one
    for one in (
        process(
            reaction,
            STEPPED,
            60,
            {"assay": 1, "impurity": 0.15},
            {"impurity": {"max": 3}},
            maximize="assay",
        ),
        process(
            conversion,
            sized(0.08, **CODED),
            48,
            {"conversion": 2, "activity": 0.4},
            {"activity": {"min": 55, "max": 60}},
            maximize="conversion",
        ),
        process(
            tread,
            sized(0.06, **CODED),
            48,
            {"wear": 3, "stretch": 10, "hardness": 0.8},
            {"stretch": {"min": 400, "max": 600}, "hardness": {"min": 60, "max": 75}},
            maximize="wear",
        ),
        process(bond, sized(0.07, power=(0, 1), force=(0, 1)), 40, {"pull": 0.25}, maximize="pull"),
        process(
            moulding,
            sized(3, melt=(200, 260), mould=(20, 80), packing=(20, 90))
            | sized(0.2, cooling=(5, 40))
            | sized(2, speed=(20, 100)),
            80,
            {"cycle": 0.05, "warp": 0.015, "haze": 0.05},
            {"warp": {"max": 0.45}, "haze": {"max": 2.2}},
            minimize="cycle",
        ),
        process(
            beam,
            sized(0.2, width=(5, 40), height=(5, 60)),
            48,
            {"area": 1, "stress": 5},
            {"stress": {"max": 250}},
            minimize="area",
        ),
        process(
            queue,
            sized(0.02, rate=(1, 3)) | sized(0.2, buffer=(1, 20)),
            40,
            {"cost": 0.1, "wait": 0.1},
            {"wait": {"max": 1.5}},
            minimize="cost",
        ),
        process(
            branin,
            sized(0.3, a=(-5, 10), b=(0, 15)),
            48,
            {"loss": 1, "reach": 1},
            {"reach": {"max": 50}},
            minimize="loss",
        ),
        process(
            etching,
            sized(2, pressure=(10, 100), power=(50, 300), gas=(10, 80), time=(30, 200)),
            64,
            {"depth": 2, "roughness": 0.15, "cycle": 1},
            {"depth": {"min": 90, "max": 110}, "roughness": {"max": 6}},
            minimize="cycle",
        ),
        process(
            ferment,
            sized(0.7, heat=(22, 42)) | sized(0.1, acidity=(4.5, 8)) | sized(1, sugar=(2, 60)),
            48,
            {"titre": 0.2, "acid": 0.1},
            {"acid": {"max": 2.2}},
            maximize="titre",
        ),
    )
}
