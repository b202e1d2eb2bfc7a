import pytest

import heuristics
from heuristics import Parameter
from problems import InputError

COOLING = Parameter("cooling", "linear", choices=("linear", "geometric"))


def test_a_parameter_that_does_not_count_has_its_default():
    got = []

    @heuristics.declare(
        Parameter("floor", 1, (1, 9), when={"reheat": True}),
        Parameter("reheat", False, when={"cooling": ["geometric"]}),
        COOLING,
    )
    def mine(search, **values):
        got.append(values)
        return search.random_design()

    for cooling in COOLING.choices:
        values = {"cooling": cooling, "reheat": True, "floor": 5}
        heuristics.minimize(sum, [(0, 1)], 0.1, method=mine, parameters=values, budget=5)
    assert [(one["reheat"], one["floor"]) for one in got] == [(False, 1), (True, 5)]


@pytest.mark.parametrize(
    ("when", "cause"),
    [
        ({"colling": "linear"}, "cooling"),
        ({"cooling": "cubic"}, "cubic"),
        ({"cooling": []}, "no value"),
        ({"steps": 0}, "steps must be"),
        ({"fast": 1}, "true or false"),
        ({"rate": 0.5}, "real number"),
        ({"mine": 1}, "cycle"),
        ({"steps": 2}, "cycle"),
    ],
)
def test_a_condition_that_cannot_work_is_refused(when, cause):
    others = Parameter("steps", 2, (1, 5), limits=(1, 9), when={"mine": 1}), Parameter("fast", True)
    with pytest.raises(InputError, match=cause):
        heuristics.declare(
            COOLING, Parameter("rate", 0.5, (0, 1)), Parameter("mine", 1, when=when), *others
        )
