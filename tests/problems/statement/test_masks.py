import math

import numpy as np
import pytest

import heuristics
import problems

AXIS = np.arange(1, 9) * 0.1
MASK = [{"min": -0.8, "over": [0.1, 0.3]}, {"max": -1.3, "over": ["700m", 2]}]


def define(limit, along="f", axis=lambda x: AXIS):
    return problems.define(
        lambda x: {"gain": -x[0] * AXIS, "f": axis(x), "slope": x[0]},
        {"slope": {"bounds": (1, 4), "tolerance": 0.1}},
        limits={"gain": limit},
        outputs={"gain": {"along": along}},
        maximize="slope",
    )


@pytest.mark.parametrize(
    ("limit", "along"),
    [
        (MASK, "f"),
        (MASK, AXIS),
        ({"min": [-0.8] * 3 + [-math.inf] * 5, "max": [0] * 6 + [-1.3] * 2}, None),
    ],
)
def test_each_element_has_its_own_limit(limit, along, tmp_path):
    problem = define(limit, along)
    gain = problems.worst_case(problem, [1.9]).outputs["gain"]
    assert (gain.element, gain.margin) == (6, pytest.approx(1.8 * 0.7 - 1.3))
    assert gain.band == pytest.approx(np.outer([-2, -1.8], AXIS))
    for _ in range(2):
        result = heuristics.minimize(problem, budget=50, rng=0, journal=tmp_path / "run.jsonl")
        assert result.success
        assert result.x[0] == pytest.approx(0.8 / 0.3 - 0.1, rel=0.003)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (({"max": [1, 2, 3]},), "mask of gain has 3 entries, but the output has 8"),
        (({"max": 1, "over": [0.11, 0.19]},), "limits.gain .* no point of its axis"),
        (({"max": 1, "over": [3, 4]}, AXIS), "limits.gain .* no point of its axis"),
        ((MASK, None), "limits.gain .* needs an axis"),
        ((MASK, [0.1, 0.8]), "gain has 8 elements, but its axis has 2"),
        (([{"min": 1}, {"max": 0, "over": [0, 1]}],), "min above its max at 0.1"),
    ],
)
def test_a_mask_that_does_not_fit_is_refused_by_name(arguments, complaint):
    with pytest.raises(problems.InputError, match=complaint):
        heuristics.minimize(define(*arguments), budget=20, on_error="worst")
