"""The lengths, roughness and noise of the surrogate's kernel, which outlast each single fit."""

import itertools
import math

import numpy as np

from problems.design.space import Bools
from problems.native.compilation import Floats, Ints

_LENGTHS, _ROUGHNESSES, _NOISES = (1e-4, 100.0), (1e-7, 100.0), (1e-12, 1e-2)
_ISOTROPY = 1.0  # how firmly the lengths' logarithms are drawn to their mean
_PACES = (0.03, 0.5)
# Other kernels that are tried now and then: a factor of the lengths, and a roughness.
_ALTERNATIVES = ((4.0, 1e-7), (3.0, 0.03), (0.3, 1e-7), (5.0, 1.0))


class Hyperparameters:
    """Each fit moves them one step towards a higher likelihood."""

    def __init__(self, groups: Ints, has_trend: Bools, is_noise_declared: bool) -> None:
        """By coordinate: which length it has, and whether it has a slope in the plane."""
        self._groups, self.has_trend, inputs = groups, has_trend, groups.max() + 1
        self.is_noise_declared, self._sees_noise, self.fits = is_noise_declared, False, 0
        self._logs = np.log([*[1.0] * inputs, 1e-4, 1e-10])
        self._lowest, self._highest = np.log([*[_LENGTHS] * inputs, _ROUGHNESSES, _NOISES]).T
        self._paces, self._signs = np.full(inputs + 2, 0.25), np.zeros(inputs + 2)
        self.has_been_rough = False
        self._alternatives = itertools.cycle(_ALTERNATIVES)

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
        self._logs[-1] = math.log(np.clip(value, *_NOISES))

    @property
    def sees_noise(self) -> bool:
        return self._sees_noise or self.is_noise_declared

    @sees_noise.setter
    def sees_noise(self, value: bool) -> None:
        self._sees_noise = value

    def follow(self, slopes: Floats) -> None:
        """Riedmiller and Braun's Rprop: a step grows while its direction stays."""
        slopes = np.append(np.bincount(self._groups, slopes[:-2]), slopes[-2:])
        slopes[:-2] -= _ISOTROPY * (self._logs[:-2] - self._logs[:-2].mean())
        signs = np.sign(np.nan_to_num(slopes))
        self._paces = (self._paces * np.where(signs == self._signs, 1.3, 0.5)).clip(*_PACES)
        steps, self._signs = signs * self._paces, signs
        steps[-2:] *= 4  # these span far more decades
        self._logs = (self._logs + steps).clip(self._lowest, self._highest)

    def next_alternative(self) -> tuple[float, float]:
        return next(self._alternatives)

    def jump(self, stretch: float, rough: float) -> None:
        self._logs[:-2] += math.log(stretch)
        self._logs[-2:] = np.log([rough, _NOISES[0]])  # the next fit finds any noise again
        self.has_been_rough |= rough > _ROUGHNESSES[0]
        self._logs = self._logs.clip(self._lowest, self._highest)
