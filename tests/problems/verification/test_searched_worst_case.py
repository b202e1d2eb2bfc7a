import numpy as np
import pytest

import problems
from tests.problems.reference import POINTS


def share_of_the_rise(point, evaluations):
    problem = problems.benchmark(point["problem"], len(point["x"]))
    worst = problems.worst_case(problem, point["x"], evaluations=evaluations, rng=0)
    assert (worst.value, worst.nfev) == (problem(worst.point), evaluations)
    assert np.linalg.norm(worst.point - point["x"]) <= problem.radius * (1 + 1e-9)
    return (worst.value - point["value"] + 1e-6) / (point["searched"] - point["value"] + 1e-6)


@pytest.mark.parametrize(("evaluations", "needed"), [(300, 42), (50_000, 59)])
def test_the_search_reaches_the_reference(evaluations, needed):
    assert sum(share_of_the_rise(point, evaluations) >= 0.95 for point in POINTS) >= needed


@pytest.mark.parametrize(("shape", "norm"), [("ball", 2), ("box", 1)])
def test_a_linear_function_is_worst_at_the_dual_norm(shape, norm):
    slope, radius = np.random.default_rng(0).normal(size=30), np.linspace(0, 2, 30)
    problem = problems.Problem(lambda x: x @ slope, [(-1, 1)] * 30, radius, shape)
    worst = problems.worst_case(problem, np.zeros(30), evaluations=200, rng=0)
    assert worst.value == pytest.approx(np.linalg.norm(slope * radius, norm))
    assert worst.point[0] == 0


def test_a_peak_inside_the_neighbourhood_is_found():
    problem = problems.Problem(lambda x: -np.linalg.norm(x - 0.1), [(-1, 1)] * 6, 1)
    assert problems.worst_case(problem, np.zeros(6), evaluations=2000, rng=0).value > -0.01


@pytest.mark.parametrize("method", ["search", "sample"])
@pytest.mark.parametrize("evaluations", [1, 2, 3, 7, 50])
@pytest.mark.parametrize("dimension", [1, 4])
def test_the_allowance_is_exact_and_the_bounds_can_be_kept(method, evaluations, dimension):
    seen = []
    problem = problems.Problem(
        lambda x: seen.append(x) or -x.sum(), [(0, 1)] * dimension, 0.5, stay_inside=True
    )
    worst = problems.worst_case(problem, [0.1] * dimension, method, evaluations, rng=0)
    assert worst.nfev == len(seen) == evaluations
    assert np.min(seen) >= 0


@pytest.mark.parametrize("method", ["search", "sample"])
def test_a_failure_is_the_worst_case(method):
    problem = problems.Problem(lambda x: np.nan if x[0] > 0.4 else 0, [(-1, 1)] * 2, 0.5)
    worst = problems.worst_case(problem, [0, 0], method, 1000, rng=0)
    assert worst.value == np.inf
    assert worst.point[0] > 0.4


@pytest.mark.parametrize("method", ["search", "sample"])
def test_no_tolerance_takes_one_point(method):
    worst = problems.worst_case(problems.Problem(sum, [(0, 1)] * 2, 0), [0.25, 0.5], method)
    assert (worst.value, worst.nfev) == (0.75, 1 if method == "sample" else 4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1],), "2 finite numbers"),
        (([1, 1], "serch"), "'search'"),
        (([1, 1], "search", 0), "1 to"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(problems.InputError, match=message):
        problems.worst_case(problems.benchmark("polynomial"), *arguments)


@pytest.mark.filterwarnings("error")
def test_values_near_the_largest_float_are_climbed_like_any_others():
    problem = problems.Problem(lambda x: 1e308 * x.sum(), [(-1, 1)] * 2, 1)
    worst = problems.worst_case(problem, [0, 0], evaluations=500, rng=0)
    assert worst.value == pytest.approx(2**0.5 * 1e308, rel=1e-4)
