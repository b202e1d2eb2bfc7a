"""A floor of 6 m by 5 m: steel joists, which rest on a girder at each end."""

YIELD_STRESS = {"S235": 235, "S355": 355}  # MPa
PRICE = {"S235": 1.0, "S355": 1.15}  # for a kilogram
LOAD = {"office": 4.0, "archive": 7.5}  # kN/m²
JOINT = 30  # the price of one


def floor(joist, girder, joists, grade, use):
    stresses, sag = [], 0
    for section, span, width in ((joist, 5, 6 / (joists - 1)), (girder, 6, 2.5)):
        load = LOAD[use] * width + 0.0077 * section.A  # kN/m
        stresses.append(1.5 * 125 * load * span**2 / section.W)
        sag += 6.2 * load * span**4 / section.I  # mm
    mass = 0.785 * (5 * joists * joist.A + 12 * girder.A)
    return {
        "price": mass * PRICE[grade] + 2 * joists * JOINT,
        "utilisation": [stress / YIELD_STRESS[grade] for stress in stresses],
        "sag": sag,
        "spacing": 6 / (joists - 1),
    }
