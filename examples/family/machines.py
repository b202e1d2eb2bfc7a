"""Twenty machines, each of which gets three vibration absorbers of 1 kg."""

import numpy as np

SPEEDS = np.linspace(40, 160, 121)  # rad/s, through which a machine runs up


def machine(mass, resonance, force):
    """The highest amplitude in mm of `mass` kg under `force` N, resonant at `resonance` rad/s."""
    alone = mass * (resonance**2 - SPEEDS**2 + 0.01j * resonance * SPEEDS)

    def amplitude(design):
        springs, dampers = design.reshape(2, -1, 1)  # N/mm and N s/m
        links = 1000 * springs + 1j * dampers * SPEEDS
        stiffness = alone - (SPEEDS**2 * links / (links - SPEEDS**2)).sum(axis=0)
        return 1000 * force / abs(stiffness).min()

    return amplitude


machine01 = machine(mass=260, resonance=105, force=990)
machine02 = machine(mass=180, resonance=84, force=60)
machine03 = machine(mass=130, resonance=72, force=160)
machine04 = machine(mass=70, resonance=70, force=750)
machine05 = machine(mass=100, resonance=114, force=20)
machine06 = machine(mass=210, resonance=120, force=150)
machine07 = machine(mass=180, resonance=103, force=20)
machine08 = machine(mass=290, resonance=110, force=550)
machine09 = machine(mass=210, resonance=99, force=1550)
machine10 = machine(mass=190, resonance=121, force=20)
machine11 = machine(mass=120, resonance=114, force=240)
machine12 = machine(mass=220, resonance=70, force=120)
machine13 = machine(mass=150, resonance=117, force=140)
machine14 = machine(mass=190, resonance=71, force=60)
machine15 = machine(mass=240, resonance=110, force=200)
machine16 = machine(mass=260, resonance=79, force=60)
machine17 = machine(mass=80, resonance=117, force=170)
machine18 = machine(mass=60, resonance=99, force=20)
machine19 = machine(mass=70, resonance=86, force=260)
machine20 = machine(mass=170, resonance=93, force=50)
