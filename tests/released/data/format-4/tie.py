import numpy as np


def tie(bar, count, width, load, case):
    area = bar.area * count * width
    return {"mass": area, "stress": load * {"calm": 1, "storm": 2}[case] / area / np.arange(1, 4)}


def rod(a, seed):
    return {"mass": a, "stress": 100 / a + np.random.default_rng(seed).normal(0, 0.2)}
