"""The paper's formulas in plain NumPy, for one point or one per row, with box and radius."""

import numpy as np


def norm(x):
    return np.linalg.norm(x, axis=-1)


def rastrigin(x):
    z = x - 20
    return (10 + z**2 - 10 * np.cos(2 * np.pi * z)).sum(-1)


def multipeak_f1(x):
    z = x + 5
    wave = np.sin(5 * np.pi * z)
    square = wave * wave
    peak = np.where((z > 0.4) & (z <= 0.6), np.sqrt(abs(wave)), square * square * square)
    return -(np.exp(-2 * np.log(2) * ((z - 0.1) / 0.8) ** 2) * peak).mean(-1)


def multipeak_f2(x):
    z = x - 10
    return (2 * np.sin(10 * np.exp(-0.2 * z) * z) * np.exp(-0.25 * z)).mean(-1)


def branke(x):
    z = x + 5
    pieces = [1 - (z + 1) ** 2, 1.3 * np.exp(-np.log(16) * abs(2 - 2 * z))]
    return 1.3 - np.select([(z >= -2) & (z < 0), (z >= 0) & (z <= 2)], pieces).mean(-1)


def pickelhaube(x):
    height, width = 5 / (5 - 5**0.5), 5 * x.shape[-1] ** 0.5
    to_spike = norm(x + 35) / width
    peaks = [
        0.1 * np.exp(-norm(x + 30) / 2),
        height * (1 - to_spike**0.5),
        625 / 624 * (1 - to_spike**4),
        1.5975 * (1 - (norm(x + 25) / width) ** 1.1513),
    ]
    return height - np.max(peaks, axis=0)


def heaviside_sphere(x):
    return (x > -20).any(-1) + (((x + 20) / 10) ** 2).sum(-1)


def sawtooth(x):
    z = x + 5
    return 1 - np.where((z >= -0.8) & (z < 0.2), z + 0.8, 0).mean(-1)


def ackley(x):
    z = x - 50
    funnel, ripple = np.sqrt((z**2).mean(-1)), np.cos(2 * np.pi * z).mean(-1)
    return -20 * np.exp(-0.2 * funnel) - np.exp(ripple) + 20 + np.e


def rosenbrock(x):
    z = x - 10
    return (100 * (z[..., 1:] - z[..., :-1] ** 2) ** 2 + (z[..., :-1] - 1) ** 2).sum(-1)


AS_PRINTED = {
    "rastrigin": (rastrigin, (14.88, 25.12, 0.5)),
    "multipeak-f1": (multipeak_f1, (-5, -4, 0.0625)),
    "multipeak-f2": (multipeak_f2, (10, 20, 0.5)),
    "branke": (branke, (-7, -3, 0.5)),
    "pickelhaube": (pickelhaube, (-40, -20, 1)),
    "heaviside-sphere": (heaviside_sphere, (-30, -10, 1)),
    "sawtooth": (sawtooth, (-6, -4, 0.2)),
    "ackley": (ackley, (17.232, 82.768, 3)),
    "sphere": (lambda x: ((x - 20) ** 2).sum(-1), (15, 25, 1)),
    "rosenbrock": (rosenbrock, (7.952, 12.048, 0.25)),
}
