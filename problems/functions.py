"""The eleven test functions of Hughes, Goerigk and Dokka. Each fills `values`, row by row."""

import math
from collections.abc import Callable

import numpy as np

from problems.compilation import Floats, compiled, fusing, summing
from problems.vector_math import LOG2_E, cos_turns, exp2, sin_turns


@summing
def _total(term: Callable[[float], float], x: Floats) -> float:
    total = 0.0
    for i in range(len(x)):
        total += term(x[i])
    return total


@summing
def _squared_distance(x: Floats, diagonal: float) -> float:
    total = 0.0
    for i in range(len(x)):
        total += _square(x[i], diagonal)
    return total


@fusing
def _square(x: float, centre: float) -> float:
    return (x - centre) * (x - centre)


@fusing
def _rastrigin_term(x: float) -> float:
    return _square(x, 20.0) + 10 * (1 - cos_turns(x - 20))


@compiled
def rastrigin(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        values[row] = _total(_rastrigin_term, points[row])


@fusing
def _multipeak_f1_term(x: float) -> float:
    z = x + 5
    wave = sin_turns(2.5 * z)
    cube = wave * wave * wave
    peak = math.sqrt(abs(wave)) if (z > 0.4) & (z <= 0.6) else cube * cube
    return exp2(-2 / 0.8**2 * _square(z, 0.1)) * peak


@compiled
def multipeak_f1(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        values[row] = -_total(_multipeak_f1_term, points[row]) / points.shape[1]


@fusing
def _multipeak_f2_term(x: float) -> float:
    z = x - 10
    decay = exp2(-0.05 * LOG2_E * z)  # its fourth and fifth powers are the formula's exponentials
    fourth = (decay * decay) * (decay * decay)
    return 2 * sin_turns(10 / math.tau * fourth * z) * fourth * decay


@compiled
def multipeak_f2(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        values[row] = _total(_multipeak_f2_term, points[row]) / points.shape[1]


@fusing
def _branke_term(x: float) -> float:
    z = x + 5
    broad = 1 - _square(z, -1.0)
    sharp = 1.3 * exp2(-8 * abs(1 - z))
    peak = broad if z < 0 else sharp
    return 0.0 if abs(z) > 2 else peak


@compiled
def branke(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        values[row] = 1.3 - _total(_branke_term, points[row]) / points.shape[1]


@compiled
def pickelhaube(points: Floats, values: Floats) -> None:
    height = 5 / (5 - math.sqrt(5))
    unit = 25 * points.shape[1]
    for row in range(len(values)):
        x = points[row]
        # Squared distances to the two peaks, in units of their width.
        to_spike = _squared_distance(x, -35.0) / unit
        to_hill = _squared_distance(x, -25.0) / unit
        spike = height * (1 - math.sqrt(math.sqrt(to_spike)))
        helmet = 625 / 624 * (1 - to_spike * to_spike)
        hill = 1.5975 * (1 - to_hill ** (1.1513 / 2)) if to_hill < 1 else 0.0
        highest = max(spike, helmet, hill)
        if highest < 0.1:  # the base never rises above that
            highest = max(highest, 0.1 * math.exp(-0.5 * math.sqrt(_squared_distance(x, -30.0))))
        values[row] = height - highest


@fusing
def _beyond_the_step(x: float) -> float:
    return 1.0 if x > -20 else 0.0


@compiled
def heaviside_sphere(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        step = min(1.0, _total(_beyond_the_step, points[row]))
        values[row] = step + _squared_distance(points[row], -20.0) / 100


@fusing
def _sawtooth_term(x: float) -> float:
    z = x + 5
    return z + 0.8 if (z >= -0.8) & (z < 0.2) else 0.0


@compiled
def sawtooth(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        values[row] = 1 - _total(_sawtooth_term, points[row]) / points.shape[1]


@fusing
def _ackley_wave(x: float) -> float:
    return cos_turns(x - 50)


@compiled
def ackley(points: Floats, values: Floats) -> None:
    dimension = points.shape[1]
    for row in range(len(values)):
        funnel = math.exp(-0.2 * math.sqrt(_squared_distance(points[row], 50.0) / dimension))
        ripple = math.exp(_total(_ackley_wave, points[row]) / dimension)
        values[row] = 20 * (1 - funnel) + (np.e - ripple)


@compiled
def sphere(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        values[row] = _squared_distance(points[row], 20.0)


@fusing
def _rosenbrock_term(x: float, following: float) -> float:
    return 100 * _square(following - 10, _square(x, 10.0)) + _square(x, 11.0)


@summing
def rosenbrock(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        total = 0.0
        for i in range(points.shape[1] - 1):
            total += _rosenbrock_term(points[row, i], points[row, i + 1])
        values[row] = total


@compiled
def polynomial(points: Floats, values: Floats) -> None:
    for row in range(len(values)):
        x, y = points[row, 0], points[row, 1]
        in_x = x * (6.2 + x * (-4.7 + x * (-6.4 + x * (21.2 + x * (-12.2 + x * 2)))))
        # The paper prints −y⁶, but its results fit only +y⁶.
        in_y = y * (-10 + y * (56.9 + y * (-74.8 + y * (43.3 + y * (-11 + y)))))
        values[row] = in_x + in_y + x * y * (-4.1 - 0.1 * x * y + 0.4 * (x + y))
