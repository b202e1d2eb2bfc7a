"""A model on a real library with its question, and an independent check of an answer."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import problems

CORNERS, INNER_POINTS, ROUNDS_OF_FLIPS = 256, 100, 3


@dataclass(frozen=True)
class Case:
    model: Callable
    words: dict  # of problems.define
    budget: int
    mean: Callable | None = None  # of a noisy model, by a formula

    def problem(self, **changes):
        return problems.define(self.model, **self.words | changes)

    def elements(self, point, model=None):
        """Those of the objective, and for each end of each limit their excesses over it."""
        outputs = (model or self.mean or self.model)(**point)
        lists = [outputs[self.words["minimize"]]]
        for name, limit in self.words.get("limits", {}).items():
            for end in sorted(limit):
                excess = np.subtract(outputs[name], limit[end]) * (1 if end == "max" else -1)
                lists.append(excess / np.maximum(np.abs(limit[end]), 1e-9))
        return [np.nan_to_num(np.ravel(one).astype(float), nan=np.inf) for one in lists]

    def criteria(self, point):
        return np.array([one.max() for one in self.elements(point)])

    def ranges(self, design):
        """Of the toleranced variables, and then of the conditions."""
        ranges = {}
        for name, table in self.words["variables"].items():
            side = table.get("tolerance", 0)
            if isinstance(side, str):
                side = abs(design[name]) * float(side.removesuffix("%")) / 100
            if side:
                ranges[name] = (design[name] - side, design[name] + side)
        return ranges | self.words.get("conditions", {})

    def around(self, design, shares):
        """The point at these shares of the ranges."""
        pairs = zip(self.ranges(design).items(), shares, strict=True)
        return design | {name: low + share * (high - low) for (name, (low, high)), share in pairs}

    def audit(self, design):
        """The worst objective, and whether the limits hold, by corners, inner points and flips."""
        rng, size = np.random.default_rng(1), len(self.ranges(design))
        is_complete = 2**size <= CORNERS
        corners = (
            list(itertools.product((0, 1), repeat=size))
            if is_complete
            else rng.integers(2, size=(CORNERS, size))
        )
        inner, tolerances = (
            rng.random((INNER_POINTS, size)),
            size - len(self.words.get("conditions", ())),
        )
        inner[: INNER_POINTS * 3 // 5, :tolerances] = inner[
            : INNER_POINTS * 3 // 5, :tolerances
        ].round()
        places = np.vstack([corners, inner])
        table = np.array([self.criteria(self.around(design, place)) for place in places])
        worst = table.max(axis=0)
        for k, place in enumerate(() if is_complete else places[table.argmax(axis=0)]):
            for axis in np.tile(np.arange(size), ROUNDS_OF_FLIPS):
                trial = place.copy()
                trial[axis] = 1 - round(place[axis])
                value = self.criteria(self.around(design, trial))[k]
                place, worst[k] = (trial, value) if value > worst[k] else (place, worst[k])
        return float(worst[0]), bool((worst[1:] <= 1e-9).all())


def ranged(bounds, tolerance=0, **more):
    return {"bounds": bounds, "tolerance": tolerance} | more
