"""The lengths, roughness and noise of the surrogate's kernel, which outlast each single fit."""

import math

import numpy as np

from heuristics.rtr import constants
from problems.arrays import Bools, Floats, Ints

_ROUGH = 5e-4  # from which the objective may have kinks
_PACES = (0.03, 0.5)  # the least and the most that a logarithm moves in one step


class Hyperparameters:
    """Each fit moves them one step towards a higher likelihood."""

    def __init__(self, groups: Ints, has_trend: Bools, is_noise_declared: bool) -> None:
        """By coordinate: which length it has, and whether it is a term of the linear trend."""
        self._groups, self.has_trend, inputs = groups, has_trend, groups.max() + 1
        self.is_noise_declared, self._sees_noise, self.fits = is_noise_declared, False, 0
        self._logs = np.log([*[1.0] * inputs, 1e-4, 1e-10])
        self._lowest, self._highest = np.log(
            [*[constants.LENGTHS] * inputs, constants.ROUGHNESSES, constants.NUGGETS]
        ).T
        self._paces, self._signs = np.full(inputs + 2, 0.25), np.zeros(inputs + 2)
        self.has_been_rough = False

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.exp(self._logs[self._groups]))

    @property
    def rough(self) -> float:
        return math.exp(self._logs[-2])

    @property
    def noise(self) -> float:
        return math.exp(self._logs[-1])

    @noise.setter
    def noise(self, value: float) -> None:
        self._logs[-1] = math.log(np.clip(value, *constants.NUGGETS))

    @property
    def sees_noise(self) -> bool:
        return self._sees_noise or self.is_noise_declared

    @sees_noise.setter
    def sees_noise(self, value: bool) -> None:
        self._sees_noise = value

    def follow(self, gradient: Floats) -> None:
        """Riedmiller and Braun's Rprop: a step grows while its direction stays."""
        gradient = np.append(np.bincount(self._groups, gradient[:-2]), gradient[-2:])
        gradient[:-2] -= self._logs[:-2] - self._logs[:-2].mean()  # a prior of equal lengths
        signs = np.sign(np.nan_to_num(gradient))
        self._paces = (self._paces * np.where(signs == self._signs, 1.3, 0.5)).clip(*_PACES)
        steps, self._signs = signs * self._paces, signs
        steps[-2:] *= 4  # these span far more decades
        self._logs = (self._logs + steps).clip(self._lowest, self._highest)
        self.has_been_rough |= self.rough > _ROUGH
