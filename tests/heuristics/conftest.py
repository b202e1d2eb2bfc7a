import functools

import pytest

import heuristics
from heuristics.choice.registry import HEURISTICS


@pytest.fixture(params=HEURISTICS)
def minimize(request):
    """`minimize` with each heuristic in turn, a small budget and a seed."""
    effort = {"budget": 600}
    if request.param == "rtr":  # it needs fewer evaluations, and thinks far longer about each
        effort = {"budget": 120, "parameters": {"restarts": 1}}
    return functools.partial(heuristics.minimize, method=request.param, rng=0, **effort)
