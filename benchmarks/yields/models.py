"""Eight design problems with random variables, and an independent check of a design's yield.

Each model also takes arrays of units. `best` is the lowest mean objective known at `min_yield`, or
without an objective the lowest share of bad units.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

import problems
from problems.benchmarks import design_models

BLOCK, FAILURES = 100_000, 3000  # units at a time, and the bad ones that an audit should expect


@dataclass(frozen=True)
class Case:
    model: Callable
    keys: dict  # of problems.define
    budget: int
    best: float

    def problem(self):
        return problems.define(self.model, **self.keys)

    @property
    def allowed(self):
        return 1 - self.keys["min_yield"] if "min_yield" in self.keys else self.best

    @property
    def random(self):
        tables = self.keys["variables"].items()
        return [name for name, table in tables if table.keys() & {"sigma", "distribution"}]

    def units(self, design, normals):
        """By name, the values of the units whose normals are the rows."""
        matrix = np.eye(len(self.random))
        for *pair, value in self.keys.get("correlations", ()):
            i, j = map(self.random.index, pair)
            matrix[i, j] = matrix[j, i] = value
        columns = dict(zip(self.random, np.linalg.cholesky(matrix) @ normals.T, strict=True))
        return {
            name: _values(table, design[name], columns[name])
            if name in columns
            else np.full(len(normals), design[name])
            for name, table in self.keys["variables"].items()
        }

    def table(self, design, normals):
        """A row for the objective and each limit's excess, at the worst ends of the conditions."""
        units, conditions, tables = self.units(design, normals), self.keys.get("conditions", {}), []
        for ends in itertools.product(*conditions.values()):
            outputs = self.model(**units, **dict(zip(conditions, ends, strict=True)))
            rows = [outputs.get(self.keys.get("minimize"), np.zeros(len(normals)))]
            for name, limit in self.keys["limits"].items():
                rows += [
                    (outputs[name] - end) * (1 if key == "max" else -1)
                    for key, end in limit.items()
                ]
            tables.append(np.vstack(rows))
        return np.max(tables, axis=0)

    def audit(self, design):
        """The mean objective and the share of bad units."""
        size, rng = len(self.random), np.random.default_rng(1)
        if self.model is stack:  # it is linear, and its failures are too rare to count
            table = self.table(design, np.vstack([np.zeros(size), np.eye(size)]))
            return table[0, 0], 2 * special.ndtr(-0.4 / np.linalg.norm(table[1, 1:] - table[1, 0]))
        blocks = range(int(np.ceil(FAILURES / self.allowed / BLOCK)))
        tables = (self.table(design, rng.standard_normal((BLOCK, size))) for _ in blocks)
        return np.mean(
            [(np.nanmean(one[0]), 1 - (one[1:] <= 0).all(axis=0).mean()) for one in tables], axis=0
        )


def _values(table, mean, normals):
    sigma, tolerance = (
        abs(mean) * float(size[:-1]) / 100 if isinstance(size, str) else size
        for size in (table.get("sigma"), table.get("tolerance"))
    )
    if table.get("distribution") == "uniform":
        return mean - tolerance + 2 * tolerance * special.ndtr(normals)
    if table.get("distribution") == "lognormal":
        ratio = 1 + (sigma / mean) ** 2
        return mean / ratio**0.5 * np.exp(np.log(ratio) ** 0.5 * normals)
    if sigma and tolerance:
        cut = stats.norm.cdf(-tolerance / sigma)
        normals = special.ndtri(cut + (1 - 2 * cut) * special.ndtr(normals))
    return mean + (sigma or tolerance / 3) * normals


def curved(a, b):
    """From Youn and Choi."""
    bowl = (a + b - 5) ** 2 / 30 + (a - b - 12) ** 2 / 120
    return {"cost": a + b, "reserve": np.array([a * a * b / 20, bowl, 80 / (a * a + 8 * b + 5)])}


def cantilever(w, t, strength, modulus, side, down):
    """From Wu, Shin, Sues and Cesare."""
    stress = 600 * down / (w * t**2) + 600 * side / (w**2 * t)
    sag = 4e6 * np.sqrt((down / t**2) ** 2 + (side / w**2) ** 2) / (modulus * w * t)
    return {"area": w * t, "use": stress / strength, "sag": sag}


def column(b, h, force, moment, strength):
    """From Kuschel and Rackwitz."""
    squash = b * h * strength
    return {"area": b * h, "use": (force / squash) ** 2 + 4 * moment / (h * squash)}


def _columns(model, *inputs):
    """Of a design benchmark, which takes a row for each unit."""
    rows = np.column_stack(np.broadcast_arrays(*map(np.atleast_1d, inputs)))
    is_one = np.ndim(inputs[0]) == 0
    return {name: values[0] if is_one else values.T for name, values in model(rows).items()}


def gearbox(**sizes):
    """Golinski's speed reducer."""
    return _columns(design_models.speed_reducer, *(sizes[name] for name in GEARBOX))


def stack(**given):
    """Twelve tolerances are to be chosen, and one assembly in a million may fail."""
    parts = [(given[f"t{k}"], given[f"e{k}"], (1 + k % 3) * (-1) ** k) for k in range(12)]
    return {
        "cost": sum(price / 100 / part[0] for price, part in enumerate(parts, 1)),
        "gap": 0.6 + sum(lever * error * tolerance / 3 for tolerance, error, lever in parts),
    }


def wavefront(stiffness, care, **tilts):
    """The error rises in every direction, so there is no one point of failure."""
    squares = [tilts[f"e{k}"] ** 2 for k in range(14)]
    variance = 0.04 + sum(squares[:8]) / stiffness**2 + sum(squares[8:]) / care**2
    return {"cost": care**2 + 2 * stiffness, "error": np.sqrt(variance)}


def centring(drift, **parts):
    """No design holds at every corner, and the yield is to be as high as can be."""
    values = (parts[f"p{k}"] * (1 if k % 2 else drift) for k in range(5))
    return _columns(design_models.ladder_filter, *values)


def regulator(top, bottom, reference, leak, heat):
    """Catalogue resistors, an inspected reference, a skewed leak and a worst-case temperature."""
    warming, total = heat - 25, top + bottom
    volts = (
        reference * total / bottom * (1 + warming / 25e3) + top * leak * 2 ** (warming / 30) / 1e6
    )
    return {"current": 1000 * volts / total, "volts": volts}


def normal(value, sigma, **more):
    return {"value": value, "sigma": sigma} | more


def lognormal(value, sigma):
    return normal(value, sigma, distribution="lognormal")


def uniform(tolerance):
    return {"tolerance": tolerance, "distribution": "uniform"}


def free(low, high, **more):
    return {"bounds": (low, high)} | more


def keys(variables, limits, minimize=None, min_yield=None, **more):
    aim = {"minimize": minimize, "min_yield": min_yield} if minimize else {}
    return {"variables": variables, "limits": limits} | aim | more


GEARBOX = {"face": (2.6, 3.6), "module": (0.7, 0.8), "teeth": (17, 28), "span1": (7.3, 8.3)}
GEARBOX |= {"span2": (7.3, 8.3), "shaft1": (2.9, 3.9), "shaft2": (5, 5.5)}
GEAR_LIMITS = {name: {"max": 1} for name in ("tooth_bending", "tooth_contact", "shaft_deflection")}
GEAR_LIMITS |= {"shaft_stress": {"max": 1}, "bearing_room": {"max": 1}, "pinion": {"max": 40}}
GEAR_LIMITS |= {"face_ratio": {"min": 5, "max": 12}}
RESISTOR = {"bounds": (1e3, 1e6), "values": "E96", "tolerance": "1%", "distribution": "uniform"}
CASES = {
    "curved": Case(
        curved,
        keys(
            {name: {"bounds": (1, 9), "sigma": 0.3} for name in "ab"},
            {"reserve": {"min": 1}},
            "cost",
            0.9973,
        ),
        100,
        6.709,
    ),
    "cantilever": Case(
        cantilever,
        keys(
            {name: {"bounds": (1, 5)} for name in "wt"}
            | {"strength": normal(4e4, 2e3), "modulus": normal(2.9e7, "5%")}
            | {"side": normal(500, 100), "down": normal(1000, 100)},
            {"use": {"max": 1}, "sag": {"max": 2.2535}},
            "area",
            0.99865,
        ),
        200,
        9.558,
    ),
    "column": Case(
        column,
        keys(
            {"b": {"bounds": (5, 15)}, "h": {"bounds": (15, 25)}, "force": normal(500, 100)}
            | {"moment": normal(2000, 400), "strength": normal(5, 0.5, distribution="lognormal")},
            {"use": {"max": 1}},
            "area",
            0.99379,
            correlations=[("force", "moment", 0.5)],
        ),
        150,
        216.06,
    ),
    "gearbox": Case(
        gearbox,
        keys(
            {name: {"bounds": ends, "sigma": 0.005} for name, ends in GEARBOX.items()},
            GEAR_LIMITS,
            "weight",
            0.999,
        ),
        300,
        3043.7,
    ),
    "stack": Case(
        stack,
        keys(
            {f"t{k}": {"bounds": (0.005, 0.3)} for k in range(12)}
            | {f"e{k}": normal(0, 1) for k in range(12)},
            {"gap": {"min": 0.2, "max": 1.0}},
            "cost",
            0.999999,
        ),
        1000,
        21.009,
    ),
    "wavefront": Case(
        wavefront,
        keys(
            {name: {"bounds": (1, 20)} for name in ("stiffness", "care")}
            | {f"e{k}": normal(0, 1) for k in range(14)},
            {"error": {"max": 1}},
            "cost",
            0.99,
        ),
        600,
        36.04,
    ),
    "centring": Case(
        centring,
        keys(
            {
                f"p{k}": {"bounds": (0.5, 3), "tolerance": "10%", "distribution": "normal"}
                for k in range(5)
            },
            {"stop_gain": {"max": -36}, "pass_loss": {"max": 0.5}},
            conditions={"drift": (0.99, 1.01)},
        ),
        500,
        0.042,
    ),
    "regulator": Case(
        regulator,
        keys(
            {"top": RESISTOR, "bottom": RESISTOR, "reference": normal(0.8, "0.5%", tolerance="1%")}
            | {"leak": normal(0.02, 0.012, distribution="lognormal")},
            {"volts": {"min": 3.19, "max": 3.37}},
            "current",
            0.999,
            conditions={"heat": (-40, 85)},
        ),
        300,
        0.017763,
    ),
}
