"""May the sets of res in these exports ship? Each meets the shipped set on unseen problems.

A set is accepted if it is significantly worse on none of them, at any budget that it would serve.
"""

import sys

import numpy as np
from scipy.stats import mannwhitneyu
from timing import row

import heuristics
import problems
from heuristics.choice.scaling import scaled
from heuristics.choice.tuned import read_sets
from problems.benchmarks.registry import BENCHMARKS, PAPER_BENCHMARKS
from problems.verification.scoring import sampled_worst_cases
from tuner.study.planning import TUNING_PROBLEMS

RUNS, SAMPLES, LEVEL = 40, 5000, 0.05
NEGLIGIBLE = 0.01  # of the mean worst case
SERVED = {500: (250, 500, 750), 5000: (5000,)}
UNSEEN = [name for name in PAPER_BENCHMARKS if name not in TUNING_PROBLEMS]
UNSEEN += [name for name in BENCHMARKS if name.startswith("rotated-")]


def worst_cases(problem, budget, parameters):
    options = {"method": "res", "budget": budget, "parameters": parameters}
    answers = [
        heuristics.minimize(problem, rng=seed, verify=0, **options).x for seed in range(RUNS)
    ]
    return sampled_worst_cases(problem, np.array(answers), SAMPLES, 0)


def judge(entry):
    tuned_for, names = (
        entry.origin["budget"],
        [n for n in UNSEEN if BENCHMARKS[n].supports(entry.dimension)],
    )
    cases, better, worse = [(n, size) for n in names for size in SERVED[tuned_for]], [], []
    for name, budget in cases:
        problem = problems.benchmark(name, entry.dimension)
        new = worst_cases(problem, budget, scaled(entry.parameters, budget / tuned_for))
        old = worst_cases(problem, budget, None)
        change = (new.mean() - old.mean()) / abs(old.mean())
        if abs(change) > NEGLIGIBLE and mannwhitneyu(new, old).pvalue < LEVEL / len(cases):
            (worse if change > 0 else better).append(f"{name} at {budget} ({change:+.0%})")
    verdict = "refused" if worse else "accepted"
    row(entry.dimension, tuned_for, verdict, f"{len(better)} of {len(cases)}", ", ".join(worse))


if __name__ == "__main__":
    row("Variables", "Budget", "Verdict", "Better in", "Worse on")
    for entry in (entry for path in sys.argv[1:] for entry in read_sets(path)):
        if entry.heuristic == "res" and not entry.origin.get("kept_shipped"):
            judge(entry)
