"""The eleven test functions of Hughes, Goerigk and Dokka: their terms, and what their sums give."""

import math

import numpy as np

from problems.benchmarks.formula import Formula
from problems.native.compilation import compiled, fusing
from problems.native.vector_math import LOG2_E, cos_turns, exp2, sin_turns


@fusing
def _square(x: float, centre: float) -> float:
    return (x - centre) * (x - centre)


@compiled
def _total(total: float, _second: float, _third: float, _dimension: int) -> float:
    return total


@compiled
def _mean(total: float, _second: float, _third: float, dimension: int) -> float:
    return total / dimension


@fusing
def _rastrigin_term(x: float, _: float) -> float:
    return _square(x, 20.0) + 10 * (1 - cos_turns(x - 20))


@fusing
def _multipeak_f1_term(x: float, _: float) -> float:
    z = x + 5
    wave = sin_turns(2.5 * z)
    cube = wave * wave * wave
    peak = math.sqrt(abs(wave)) if (z > 0.4) & (z <= 0.6) else cube * cube
    return -exp2(-2 / 0.8**2 * _square(z, 0.1)) * peak


@fusing
def _multipeak_f2_term(x: float, _: float) -> float:
    z = x - 10
    decay = exp2(-0.05 * LOG2_E * z)  # its fourth and fifth powers are the formula's exponentials
    fourth = (decay * decay) * (decay * decay)
    return 2 * sin_turns(10 / math.tau * fourth * z) * fourth * decay


@fusing
def _branke_term(x: float, _: float) -> float:
    z = x + 5
    broad = 1 - _square(z, -1.0)
    sharp = 1.3 * exp2(-8 * abs(1 - z))
    peak = broad if z < 0 else sharp
    return 0.0 if abs(z) > 2 else peak


@compiled
def _branke(peaks: float, _second: float, _third: float, dimension: int) -> float:
    return 1.3 - peaks / dimension


@fusing
def _from_spike(x: float, _: float) -> float:
    return _square(x, -35.0)


@fusing
def _from_hill(x: float, _: float) -> float:
    return _square(x, -25.0)


@fusing
def _from_middle(x: float, _: float) -> float:
    return _square(x, -30.0)


@compiled
def _pickelhaube(from_spike: float, from_hill: float, from_middle: float, dimension: int) -> float:
    height = 5 / (5 - math.sqrt(5))
    # Squared distances to the two peaks, in units of their width.
    to_spike, to_hill = from_spike / (25 * dimension), from_hill / (25 * dimension)
    spike = height * (1 - math.sqrt(math.sqrt(to_spike)))
    helmet = 625 / 624 * (1 - to_spike * to_spike)
    hill = 1.5975 * (1 - to_hill ** (1.1513 / 2)) if to_hill < 1 else 0.0
    highest = max(spike, helmet, hill)
    if highest < 0.1:  # the base never rises above that
        highest = max(highest, 0.1 * math.exp(-0.5 * math.sqrt(from_middle)))
    return float(height - highest)


@fusing
def _beyond_the_step(x: float, _: float) -> float:
    return 1.0 if x > -20 else 0.0


@fusing
def _from_the_step(x: float, _: float) -> float:
    return _square(x, -20.0)


@compiled
def _heaviside_sphere(beyond: float, squares: float, _third: float, _dimension: int) -> float:
    return min(1.0, beyond) + squares / 100


@fusing
def _sawtooth_term(x: float, _: float) -> float:
    z = x + 5
    return z + 0.8 if (z >= -0.8) & (z < 0.2) else 0.0


@compiled
def _sawtooth(teeth: float, _second: float, _third: float, dimension: int) -> float:
    return 1 - teeth / dimension


@fusing
def _ackley_square(x: float, _: float) -> float:
    return _square(x, 50.0)


@fusing
def _ackley_wave(x: float, _: float) -> float:
    return cos_turns(x - 50)


@compiled
def _ackley(squares: float, waves: float, _third: float, dimension: int) -> float:
    funnel = math.exp(-0.2 * math.sqrt(squares / dimension))
    return 20 * (1 - funnel) + (np.e - math.exp(waves / dimension))


@fusing
def _sphere_term(x: float, _: float) -> float:
    return _square(x, 20.0)


@fusing
def _rosenbrock_term(x: float, following: float) -> float:
    return 100 * _square(following - 10, _square(x, 10.0)) + _square(x, 11.0)


@compiled
def _polynomial_term(x: float, y: float) -> float:
    in_x = x * (6.2 + x * (-4.7 + x * (-6.4 + x * (21.2 + x * (-12.2 + x * 2)))))
    # The paper prints −y⁶, but its results fit only +y⁶.
    in_y = y * (-10 + y * (56.9 + y * (-74.8 + y * (43.3 + y * (-11 + y)))))
    return in_x + in_y + x * y * (-4.1 - 0.1 * x * y + 0.4 * (x + y))


RASTRIGIN = Formula("rastrigin", (_rastrigin_term,), _total)
MULTIPEAK_F1 = Formula("multipeak_f1", (_multipeak_f1_term,), _mean)
MULTIPEAK_F2 = Formula("multipeak_f2", (_multipeak_f2_term,), _mean)
BRANKE = Formula("branke", (_branke_term,), _branke)
PICKELHAUBE = Formula("pickelhaube", (_from_spike, _from_hill, _from_middle), _pickelhaube)
HEAVISIDE_SPHERE = Formula("heaviside", (_beyond_the_step, _from_the_step), _heaviside_sphere)
SAWTOOTH = Formula("sawtooth", (_sawtooth_term,), _sawtooth)
ACKLEY = Formula("ackley", (_ackley_square, _ackley_wave), _ackley)
SPHERE = Formula("sphere", (_sphere_term,), _total)
ROSENBROCK = Formula("rosenbrock", (_rosenbrock_term,), _total, over_pairs=True)
POLYNOMIAL = Formula("polynomial", (_polynomial_term,), _total, over_pairs=True)
