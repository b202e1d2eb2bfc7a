"""A heuristic of your own: simulated annealing on the sampled worst case."""

import heuristics
from heuristics import Parameter


@heuristics.declare(
    Parameter("samples", 20, (2, 60), limits=(1, 10_000), log=True),
    Parameter("step", 0.2, (0.02, 0.6), limits=(0, 1), log=True),
    Parameter("temperature", 0.1, (0.001, 1.0), limits=(0, 100), log=True),
)
def annealer(search, samples, step, temperature):
    """`step` is a share of the bounds' width, and `temperature` one of the current value."""
    design = search.random_design()
    worst = search.inner_search(design, samples)
    while search.remaining:
        heat = search.remaining / search.budget
        move = search.rng.normal(size=search.dimension) * (search.upper - search.lower)
        candidate = (design + heat * step * move).clip(search.lower, search.upper)
        # Drawing the threshold first lets the inner search give up on a poor candidate early.
        allowance = min(abs(worst), 1e300) * heat * temperature * search.rng.exponential()
        value = search.inner_search(candidate, samples, stop_above=worst + allowance)
        if value <= worst + allowance:
            design, worst = candidate, value
