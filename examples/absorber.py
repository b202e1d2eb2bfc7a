"""A vibration absorber for a machine that runs just below its resonance.

A small mass on a rubber spring cancels the machine's vibration when it is tuned to the running
speed. But a slightly stiffer spring makes the pair resonate, and rubber varies by about a tenth.
The model is the textbook one: two masses with viscous damping, under a harmonic force.

`python absorber.py 9.0 1.0` prints the amplitude for a stiffness and a damping.
"""

import sys

MACHINE_MASS = 100.0  # kg
MACHINE_STIFFNESS = 1e6  # N/m
MACHINE_DAMPING = 200.0  # N s/m
ABSORBER_MASS = 1.0  # kg
FORCE = 100.0  # N
SPEED = 95.0  # rad/s
LIMIT = 1.0  # mm, the most that the machine may vibrate


def amplitude(design):
    """The machine's amplitude in mm, for the absorber's stiffness (N/mm) and damping (N s/m)."""
    stiffness, damping = design
    machine = MACHINE_STIFFNESS - MACHINE_MASS * SPEED**2 + 1j * MACHINE_DAMPING * SPEED
    link = 1000 * stiffness + 1j * damping * SPEED
    inertia = ABSORBER_MASS * SPEED**2
    return 1000 * FORCE / abs(machine - inertia * link / (link - inertia))


if __name__ == "__main__":
    print(amplitude([float(word) for word in sys.argv[1:]]))
