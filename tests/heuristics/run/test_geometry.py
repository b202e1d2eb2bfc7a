"""Whatever the bounds and tolerances, every heuristic behaves."""

import numpy as np
import pytest
from scipy.optimize import Bounds

import heuristics
import problems
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run, bowl

FEW_SAMPLES = {"inner_samples": 10}


def test_a_held_variable_is_still_perturbed(minimize):
    result = minimize(bowl, [(1, 1), (0, 2)], 0.1)
    assert result.x[0] == 1
    assert 0.15 < np.ptp(result.history.points[:, 0]) <= 0.2 + 1e-15
    assert result.x[1] == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize(
    ("bounds", "radius", "message"),
    [
        ([(0, 1), (2, 1)], 0.1, r"x\[1\] are reversed"),
        ([(0, np.inf), (0, 1)], 0.1, r"x\[0\] must be finite"),
        ([(0, 1), (np.nan, 1)], 0.1, r"x\[1\] must be finite"),
        ([(0, 1), (None, 1)], 0.1, r"x\[1\] must be finite"),
        ([], 0.1, "empty"),
        ([0, 1], 0.1, "pair per variable"),
        (SQUARE, [0.1, -1], r"radius of x\[1\]"),
        (SQUARE, np.nan, r"radius of x\[0\]"),
        (SQUARE, [0.1] * 3, "one number, or 2"),
        (SQUARE, None, "bounds and radius"),
        ([(0, 1)] * 10_001, 0.1, "limit is 10,000"),
    ],
)
def test_bad_geometry_is_refused_before_the_first_evaluation(minimize, bounds, radius, message):
    fun = Recorded()
    with pytest.raises(problems.InputError, match=message):
        minimize(fun, bounds, radius)
    assert not fun.points


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"budget": 10**9}, "from 1 to 10,000,000"),
        ({"budget": 10**7}, "limited to 500,000,000"),
        ({"budget": 0}, "budget"),
        ({"verify": 5000}, "verify"),
        ({"workers": 0}, "workers"),
        ({"rng": -1}, "seed"),
        ({"shape": "bal"}, "Did you mean 'ball'"),
        ({"on_error": "ignore"}, "raise, worst"),
        ({"solver": "ecoss"}, "Did you mean 'ecos'"),
        ({"callback": 3}, "callback"),
        ({"parameters": 3}, "dict or a file"),
    ],
)
def test_bad_options_are_refused(option, message):
    with pytest.raises(problems.InputError, match=message):
        heuristics.minimize(problems.benchmark("sphere", 100), **option)


def test_scipy_bounds_work(minimize):
    assert_same_run(minimize(bowl, Bounds([-2, -2], 2), 0.1), minimize(bowl, SQUARE, 0.1))


@pytest.mark.parametrize("shape", ["ball", "box"])
@pytest.mark.parametrize("radius", [[0.1, 0], 0, 10])
def test_radii_may_be_zero_or_huge(minimize, radius, shape):
    few = {} if minimize.keywords["method"] in ("res", "rtr") else {"parameters": FEW_SAMPLES}
    result = minimize(bowl, SQUARE, radius, shape=shape, budget=2000, **few)
    assert result.success
    assert (abs(result.worst_point - result.x) <= np.add(radius, 1e-15)).all()
    assert (abs(result.x) <= 2).all()
    if radius != 10:
        assert result.x == pytest.approx([0.5, 0.5], abs=0.3)


def test_no_tolerance_means_no_repeated_samples():
    result = heuristics.minimize(bowl, SQUARE, 0, method="dd", budget=100, rng=0, verify=0)
    assert len(np.unique(result.history.points, axis=0)) == 100


def test_units_do_not_matter(minimize):
    seeds = 1 if minimize.keywords["method"] == "rtr" else 7  # rtr is far slower

    def typical_error(origin, unit):
        bounds = np.column_stack([origin, origin + unit])
        answers = [
            minimize(lambda x: bowl((x - origin) / unit), bounds, 0.05 * unit, rng=seed).x
            for seed in range(seeds)
        ]
        return np.median(np.linalg.norm((answers - origin) / unit - 0.5, axis=1))

    # Errors this small differ only by where a converged search happens to stop.
    reference = max(typical_error(np.zeros(2), np.ones(2)), 1e-5)
    for scale in ([1e-9] * 2, [1e-9] * 2), ([1e6] * 2, [1, 1]), ([0.01, 1e5], [1e-3, 1e7]):
        assert typical_error(*np.array(scale)) <= 1.5 * reference < 0.1, scale


def test_one_variable_works(minimize):
    assert minimize(bowl, [(-2, 2)], 0.2, budget=5000).x == pytest.approx([0.5], abs=0.1)


@pytest.mark.parametrize("method", ["rpso", "rpso-dd", "rpso-leh", "rpso-leh-dd"])
def test_an_exploding_swarm_ends_in_the_box(method):
    parameters = {"inertia": 2, "cognitive": 4, "social": 4, "particles": 15, "inner_samples": 20}
    result = heuristics.minimize(bowl, SQUARE, 0.1, method=method, parameters=parameters, rng=0)
    assert np.isfinite(result.fun)
    assert (abs(result.x) <= 2).all()
    assert ("outside the bounds" in result.message) == ("leh" not in method)


@pytest.mark.parametrize("shape", ["ball", "box"])
@pytest.mark.parametrize("radius", [0.3, 5])
def test_stay_inside_keeps_every_evaluation_in_the_bounds(minimize, shape, radius):
    options = {"shape": shape, "stay_inside": True, "verify": 100}
    result = minimize(lambda x: np.sqrt(x).sum(), [(0, 1), (0, 2)], radius, **options)
    assert result.nfail == 0
    assert ((result.history.points >= 0) & (result.history.points <= [1, 2])).all()


def test_options_override_a_problem_without_changing_it():
    problem = problems.benchmark("sphere", 20)
    result = heuristics.minimize(problem, shape="box", budget=200, parameters=FEW_SAMPLES, rng=0)
    assert np.linalg.norm(result.worst_point - result.x) > problem.radius
    assert problem.shape == "ball"


def test_a_small_budget_is_spread_over_many_designs(tmp_path):
    tuned = tmp_path / "tuned.json"
    entry = '{"heuristic": "rpso", "dimension": 2, "parameters": {"inner_samples": 200}}'
    tuned.write_text(f'{{"format": 1, "sets": [{entry}]}}')
    options = {"method": "rpso", "budget": 200, "rng": 0}
    scaled = heuristics.minimize(bowl, SQUARE, 0.1, parameters=tuned, **options)
    assert scaled.parameters["inner_samples"] < 200 / 3
    assert "scaled from a budget of 5,000 to 200" in scaled.parameters_source
    exact = heuristics.minimize(bowl, SQUARE, 0.1, parameters={"inner_samples": 200}, **options)
    assert exact.parameters["inner_samples"] == 200
