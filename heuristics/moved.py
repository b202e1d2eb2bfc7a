"""Pickles name the module of a class. These are the names that earlier releases wrote."""

from heuristics.core.parameters import Parameter
from heuristics.run.result import RunHistory
from problems.moved import forward

forward(
    {
        "heuristics.answer": [RunHistory],
        "heuristics.run.answer": [RunHistory],
        "heuristics.parameters": [Parameter],
    }
)
