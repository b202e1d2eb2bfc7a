"""Verdicts and runs on the shapes, in several settings, with the truth beside each."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np

import heuristics
import problems

from .shapes import LISTS, NUMBERS, Region

BROKEN, SOUND = 0.95, 1.1  # limits, as shares of the rise from the nominal to the worst case
NOISE = 0.05  # a standard deviation, as a share of the rise
SETTINGS = {
    "one output": NUMBERS,
    "four outputs": NUMBERS,
    "lists": LISTS,
    "ball": NUMBERS,
    "noise": NUMBERS,
    "eight workers": NUMBERS,
}
_OTHER_OUTPUTS = "ratio", "distance", "second mode"


class Trial:
    def __init__(self, setting, name, size, seed):
        self.setting, self.size, self.seed = setting, size, seed
        region = Region(size, setting == "ball", seed)
        shape = SETTINGS[setting][name](region)
        self.rise, self.conditions = shape.rise(size), shape.conditions
        others = _OTHER_OUTPUTS if setting == "four outputs" else ()
        self.others = {other: NUMBERS[other](region).rise(size) for other in others}

    def outputs(self, inputs, seed):
        offsets = inputs[: self.size] - 5
        found = {name: rise(offsets) for name, rise in self.others.items()}
        found["y"] = self.rise(offsets, *inputs[self.size :])
        if self.setting == "noise":
            found["y"] += np.random.default_rng(seed).normal(0, NOISE)
        return found

    def verdict(self, limit):
        """On the design whose worst value of y is 1. The other outputs hold their limits."""
        variables = {f"x{k}": {"bounds": (3, 7), "tolerance": 1} for k in range(self.size)}
        limits = {name: {"max": SOUND} for name in self.others} | {"y": {"max": limit}}
        problem = self._problem(self.outputs, variables, limits)
        with self._executor() as executor:
            options = {"executor": executor, "workers": executor and 8}
            return problems.worst_case(problem, [5] * self.size, rng=self.seed, **options)

    def run(self):
        """Size a part for a load of 2 that is 3 at worst. Returns success, and the shortfall."""

        def model(inputs, seed):
            loads = self.outputs(inputs[1:], seed)
            return {"mass": inputs[0]} | {k: (2 + one) / inputs[0] for k, one in loads.items()}

        variables = {"area": {"bounds": (1, 9)}}
        variables |= {f"x{k}": {"value": 5, "tolerance": 1} for k in range(self.size)}
        limits = {name: {"max": 1.03} for name in self.others} | {"y": {"max": 1}}
        problem = self._problem(model, variables, limits, minimize="mass")
        budget = (200 + 30 * self.size) * (3 if self.setting == "noise" else 1)
        with self._executor() as executor:
            options = {"executor": executor, "workers": executor and 8}
            result = heuristics.minimize(problem, budget=budget, rng=self.seed, **options)
        return result.success, 3 - result.x[0]

    def _problem(self, model, variables, limits, **keys):
        is_noisy = self.setting == "noise"
        return problems.define(
            model if is_noisy else lambda inputs: model(inputs, None),
            variables,
            conditions=self.conditions,
            limits=limits,
            shape="ball" if self.setting == "ball" else "box",
            noisy=is_noisy,
            **keys,
        )

    def _executor(self):
        return ThreadPoolExecutor(1) if self.setting == "eight workers" else nullcontext()
