"""A heat sink in a duct 60 mm wide, by the correlations of Teertstra and of Muzychka.

Lengths are in mm, and the flow of air in litres a second. Both functions also take arrays.
"""

import numpy as np

WIDTH, BASE = 0.06, 0.005  # m
VISCOSITY, AIR, ALUMINIUM = 1.6e-5, 0.0263, 200  # m²/s, and conductivities in W/(m K)


def clearances(fins, thickness, height):
    """No mesh exists with a gap under 1 mm, or with a fin more slender than 60 to 1."""
    return np.array([(60 - fins * thickness) / (fins - 1) - 1, 60 * thickness - height])


def sink(fins, thickness, height, length, watts, flow):
    if np.ndim(fins) == 0 and clearances(fins, thickness, height).min() < 0:
        raise RuntimeError("This geometry cannot be meshed.")
    thickness, height, length = thickness / 1e3, height / 1e3, length / 1e3
    gap = np.maximum((WIDTH - fins * thickness) / (fins - 1), 1e-4)
    speed = flow / 1e3 / ((fins - 1) * gap * height)

    # Heat transfer blends developed flow with flow that is still developing.
    channel = speed * gap**2 / (VISCOSITY * length)
    developed, developing = 0.355 * channel, 0.592 * np.sqrt(channel + 3.65 * np.sqrt(channel))
    film = AIR / gap * (developed**-3 + developing**-3) ** (-1 / 3)
    slenderness = height * np.sqrt(2 * film / (ALUMINIUM * thickness))
    area = (fins - 1) * length * (gap + 2 * height * np.tanh(slenderness) / slenderness)
    resistance = 1 / (film * area) + BASE / (ALUMINIUM * WIDTH * length)

    # The pressure drops by friction, and at the entry and the exit.
    bore, aspect = 2 * gap * height / (gap + height), np.minimum(gap / height, height / gap)
    reynolds, blocked = speed * bore / VISCOSITY, 1 - (1 - fins * thickness / WIDTH) ** 2
    laminar = np.polyval([-6.089, 22.954, -40.829, 46.721, -32.527, 24], aspect)
    friction = np.hypot(3.44 * np.sqrt(reynolds * bore / length), laminar) / reynolds
    losses = 0.42 * blocked + 4 * friction * length / bore + blocked**2
    return {
        "drop": 0.58 * speed**2 * losses,
        "rise": watts * resistance,
        "mass": 2.7e6 * length * (fins * thickness * height + WIDTH * BASE),
    }
