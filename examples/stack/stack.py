"""The end play of a shaft in its housing. A tighter tolerance costs more."""

PRICES = {"housing": 0.30, "bearing": 0.20, "spacer": 0.05, "gear": 0.12, "cover": 0.08}


def stack(**given):
    errors = {part: given[f"{part}_tolerance"] * given[f"{part}_error"] for part in PRICES}
    play = 0.25 + errors.pop("housing") - sum(errors.values())
    return {"cost": sum(PRICES[part] / given[f"{part}_tolerance"] for part in PRICES), "play": play}
