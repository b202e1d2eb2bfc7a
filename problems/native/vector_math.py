"""Cosine and exponential as plain arithmetic, accurate to about 1e-15.

Calls into the C library stop a loop from vectorising, and they would dominate scoring.
"""

import math

import numpy as np

from problems.native.compilation import fusing

_SINE = tuple((-1) ** k * math.tau ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10))
_POWER_OF_TWO = tuple(math.log(2) ** k / math.factorial(k) for k in range(13))
_ROUNDER = 1.5 * 2**52  # adding it leaves a small whole number in the low bits
LOG2_E = math.log2(math.e)


@fusing
def cos_turns(turns: float) -> float:
    """cos(2π · turns)."""
    angle = 0.25 - abs(turns - np.rint(turns))
    s, x2 = _SINE, angle * angle
    x4 = x2 * x2
    # Two short chains of multiplications run side by side, where one long one would wait.
    even = s[0] + x4 * (s[2] + x4 * (s[4] + x4 * (s[6] + x4 * s[8])))
    odd = s[1] + x4 * (s[3] + x4 * (s[5] + x4 * (s[7] + x4 * s[9])))
    return float(angle * (even + x2 * odd))


@fusing
def sin_turns(turns: float) -> float:
    """sin(2π · turns)."""
    return cos_turns(turns - 0.25)


@fusing
def exp2(power: float) -> float:
    """2 ** power, with the power held to the range of normal floats."""
    power = -1022.0 if power < -1022 else power
    power = 1023.0 if power > 1023 else power
    whole = np.rint(power)
    c, x = _POWER_OF_TWO, power - whole
    x2 = x * x
    even = c[0] + x2 * (c[2] + x2 * (c[4] + x2 * (c[6] + x2 * (c[8] + x2 * (c[10] + x2 * c[12])))))
    odd = c[1] + x2 * (c[3] + x2 * (c[5] + x2 * (c[7] + x2 * (c[9] + x2 * c[11]))))
    exponent_bits = np.float64(whole + (_ROUNDER + 1023)).view(np.int64) << 52
    return float((even + x * odd) * np.int64(exponent_bits).view(np.float64))
