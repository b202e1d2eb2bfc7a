"""A heuristic of your own: differential evolution on the sampled worst case."""

import numpy as np

from heuristics import Parameter, declare


@declare(
    Parameter("size", 40, (4, 60), limits=(4, 1000), log=True),
    Parameter("weight", 0.8, (0.1, 1.2), limits=(0, 2)),
    Parameter("samples", 10, (1, 30), limits=(1, 1000), log=True),
    Parameter("is_greedy", False),
    forbidden=lambda values: values["size"] * values["samples"] > 400,  # the whole budget
)
def evolve(search, size, weight, samples, is_greedy):
    """Each child adds a difference of two members to a third, or with `is_greedy` to the best."""
    members = np.array([search.random_design() for _ in range(size)])
    worst = np.array([search.inner_search(member, samples) for member in members])
    while True:
        parent, base, first, second = search.rng.permutation(size)[:4]
        step = weight * (members[first] - members[second])
        child = members[worst.argmin() if is_greedy else base] + step
        child = child.clip(search.lower, search.upper)
        value = search.inner_search(child, samples, stop_above=worst[parent])
        if value <= worst[parent]:
            members[parent], worst[parent] = child, value
