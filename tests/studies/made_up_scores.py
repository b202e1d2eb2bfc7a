"""Scores whose verdicts are plain to see."""

import math

import numpy as np
from hypothesis import strategies as st

from studies.analysis.scores import Scores, Series

RUNS = 20


def around(level, runs=RUNS):
    """Samples at whole-numbered levels do not overlap."""
    return (level + np.linspace(0, 0.5, runs)).tolist()


def series(heuristic, sampled, searched=(), problem="sphere", dimension=2, parameters=None):
    seconds = [0.0123456] * len(sampled)
    return Series(heuristic, problem, dimension, parameters or {}, sampled, list(searched), seconds)


def scores(*all_series):
    return Scores(budget=5000, seed=0, samples=1000, search_evaluations=500, series=all_series)


def at_levels(levels_by_instance):
    return scores(
        *(
            series(name, around(level), problem=problem, dimension=dimension)
            for (problem, dimension), levels in levels_by_instance.items()
            for name, level in levels.items()
        )
    )


@st.composite
def ragged_scores(draw):
    """Missing series, unequal and empty ones, ties, failures, and numbers of any size."""
    numbers = st.floats() | st.sampled_from([0.0, 1.0, math.inf])
    names = st.sampled_from(["dd", "rpso", "rpso-leh", "mine"])
    keys = st.tuples(names, st.sampled_from(["sphere", "branke"]), st.sampled_from([2, 10]))
    made = []
    for name, problem, dimension in draw(st.lists(keys, unique=True, max_size=8)):
        sampled = draw(st.lists(numbers, max_size=4)) * draw(st.sampled_from([1, 5]))
        searched = draw(st.lists(numbers, max_size=len(sampled)))
        made.append(series(name, sampled, searched, problem, dimension))
    return scores(*made)
