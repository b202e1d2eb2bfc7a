"""A fifth-order low-pass of capacitors and coils, between two lines of 50 Ω."""

import numpy as np

FREQUENCY = np.geomspace(10e6, 500e6, 80)


def low_pass(C1, L2, C3, L4, C5, Q):
    """From the load back to the source, part by part. Q is that of the coils at 100 MHz."""
    s = 2j * np.pi * FREQUENCY
    volts, amperes = 1, 1 / 50 + s * C5
    for coil, capacitor in ((L4, C3), (L2, C1)):
        volts = volts + amperes * coil * (s + 2 * np.pi * 100e6 / Q)
        amperes = amperes + volts * s * capacitor
    return {"frequency": FREQUENCY, "gain": 20 * np.log10(abs(2 / (volts + 50 * amperes)))}
