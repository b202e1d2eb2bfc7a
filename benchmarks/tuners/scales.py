"""Make scales.json, which fixes the scale on which tuners are compared.

Random sets give each problem's centre and spread, and the typical score. The best score is that of
the best of several long studies' winners, on runs that had no part in choosing it.
`python scales.py [FILE]` writes it. Every regret changes with it.
"""

import json
import sys
from pathlib import Path

import numpy as np
from regret import HERE, SCALES, means_of, our_winners, task_of

from tuner.samplers.posterior import scattered_set
from tuner.samplers.scale import Scale
from tuner.study.space import distributions

RANDOM_SETS, RANDOM_RUNS = 100, 10
LONG_STUDIES, LONG_EFFORT, FRESH_RUNS = 3, 2400, 200


def scale_of(name):
    task = task_of(name)
    space = distributions(task.space)
    members = [scattered_set(0, number, space) for number in range(RANDOM_SETS)]
    means = means_of(task, [task.set_of(one) for one in members], "scale", RANDOM_RUNS)
    scale = Scale.of(means)
    seeds = range(1000, 1000 + LONG_STUDIES)  # that no compared study has
    winners = [next(our_winners("model", name, seed, [LONG_EFFORT]))[0] for seed in seeds]
    best = winners[scale.score(means_of(task, winners, "leaders", FRESH_RUNS)).argmin()]
    return {
        "centre": scale.centre.tolist(),
        "spread": scale.spread.tolist(),
        "best": float(scale.score(means_of(task, [best], "best", FRESH_RUNS))[0]),
        "typical": float(np.median(scale.score(means))),
    }


if __name__ == "__main__":
    lines = [f" {json.dumps(name)}: {json.dumps(scale_of(name))}" for name in SCALES]
    path = Path(sys.argv[1]) if sys.argv[1:] else HERE / "scales.json"
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
