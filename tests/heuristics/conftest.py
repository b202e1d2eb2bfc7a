import functools

import pytest

import heuristics
from heuristics.choice.registry import HEURISTICS


@pytest.fixture(params=HEURISTICS)
def minimize(request):
    """`minimize` with each heuristic in turn, a small budget and a seed."""
    brief = {"parameters": {"restarts": 1}} if request.param == "rtr" else {}
    return functools.partial(heuristics.minimize, method=request.param, budget=600, rng=0, **brief)
