"""A rectangular steel tube, welded to a wall, that carries a load at its free end."""

LENGTH = 600.0  # mm
MODULUS = 210_000.0  # N/mm²
DENSITY = 7.85e-6  # kg/mm³


def bracket(width, height, wall, load):
    """Sizes are in mm, and the load is in N."""
    inner_width, inner_height = width - 2 * wall, height - 2 * wall
    inertia = (width * height**3 - inner_width * inner_height**3) / 12
    return {
        "mass": DENSITY * LENGTH * (width * height - inner_width * inner_height),
        "stress": load * LENGTH * height / (2 * inertia),
        "sag": load * LENGTH**3 / (3 * MODULUS * inertia),
        "slenderness": height / wall,
    }
