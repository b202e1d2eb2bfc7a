"""What a run makes of a journal for another limit, and of a table of earlier results.

`python -m benchmarks.known.reuse` adds the missing runs to reuse.csv. Each problem keeps its first
objective, and its second becomes a limit. A run's distance is from the best known front.
"""

import tempfile

import numpy as np

import heuristics
import problems
from benchmarks.score_files import add_missing

from .fronts import best_fronts
from .rivalries import RIVALRIES

NAMES, PLACES = ("truss", "girder", "brake", "hollow", "sink"), (0.1, 0.25, 0.5, 0.8)
SEEDS = {"journal": 4, "table": 8, "no table": 8}


def limited(name, place):
    """Its words with the limit at this share of the front, and the costs there."""
    words, front = RIVALRIES[name].words, sorted(best_fronts()[name], key=lambda one: one[1])
    (first, second), costs = words["minimize"], front[int(place * len(front))]
    return words | {
        "minimize": first,
        "limits": words["limits"] | {second: {"max": costs[1]}},
    }, costs


def distance(name, place, **options):
    words, (lowest, limit) = limited(name, place)
    result = heuristics.minimize(problems.define(RIVALRIES[name].model, **words), **options)
    ((first, second),), (excess,) = RIVALRIES[name].audit(result.x)
    holds = result.success and excess <= 1e-9 and second <= limit * (1 + 1e-9)
    return f"{first / lowest - 1 if holds else np.inf:.3f}", result.nfev


def random_rows(box, count, rng):
    designs = box.allowed(rng.uniform(*box.bounds, (20 * count, len(box.bounds.T))))
    conditions = [
        rng.uniform(*ends, len(designs)) for ends in box.words.get("conditions", {}).values()
    ]
    points = np.column_stack([designs, *conditions])
    if constraint := box.words.get("constraints"):
        points = points[constraint(*points.T[:3]).min(axis=0) >= 0]
    return [box.named(point) | box.outputs(point) for point in points[:count]]


def measure(job):
    """The distances and the new evaluations. The first question to a journal does not count."""
    way, name, seed = job
    if way != "journal":
        rows = (
            random_rows(RIVALRIES[name], 60, np.random.default_rng(seed))
            if way == "table"
            else None
        )
        return distance(name, PLACES[seed % 4], budget=60, rng=seed, earlier=rows)
    with tempfile.TemporaryDirectory() as folder:
        places = PLACES[::-1] if seed % 2 else PLACES
        runs = [
            distance(name, one, budget=150, rng=seed, journal=f"{folder}/run") for one in places
        ]
    return " ".join(one for one, _ in runs[1:]), (runs[-1][1] - runs[0][1]) // (len(runs) - 1)


if __name__ == "__main__":
    jobs = [
        (way, name, seed) for way, count in SEEDS.items() for seed in range(count) for name in NAMES
    ]
    add_missing("reuse.csv", ("way", "problem", "seed", "distances", "nfev"), jobs, measure)
