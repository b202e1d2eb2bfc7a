"""How a design's failures change near it, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from heuristics.rtr.yields.failure_model import FailureModel
from heuristics.rtr.yields.limit_states import limit_state

VARIABLES = {"area": {"bounds": (1, 20)}, "load": {"value": 100, "sigma": 10}}
DESIGN = np.array([6.25, 100])  # a stress of 20 is 2.5 standard deviations away


def examined(prepared, stress):
    keys = {"limits": {"stress": {"max": stress(20)}}, "minimize": "mass", "min_yield": 0.99}
    run, training = prepared(
        lambda area, load: {"mass": area, "stress": stress(load / area)}, VARIABLES, 1, **keys
    )
    return run, training.cube, run.incumbents.examine(DESIGN, 40).seen.reliability


@pytest.mark.parametrize("power", [1, 4, 12])
def test_the_spread_is_the_slope_at_the_limit_however_skewed_the_output(prepared, power):
    units = examined(prepared, lambda stress: (stress / 20) ** power)[2].sample
    state = limit_state(units, units.surface.is_limit.argmax())
    assert (state.reliability_index, state.spread) == pytest.approx((2.5, power * 0.08), rel=0.05)


def test_the_region_shrinks_until_the_model_works_throughout_it(prepared):
    run, cube, units = examined(prepared, lambda stress: stress if stress < 30 else np.nan)
    model = FailureModel(run, cube, units, 0.2, 40)
    assert model.radius < 0.1
    log_share = model(cube.position(np.array([[6.4, 100]])))[0][0]
    assert np.exp(log_share) == pytest.approx(stats.norm.sf(2.8), rel=0.2)
