"""A held variable has no inside to stay in, so it keeps its tolerance under `stay_inside`."""

import pytest

import heuristics
import problems


def held(shape):
    bounds = [(1, 1), (0, 2), (3, 3)]
    return problems.Problem(lambda x: x[0] + x[1], bounds, [0.5, 0.5, 0], shape, stay_inside=True)


@pytest.mark.parametrize("shape", ["ball", "box"])
def test_every_heuristic_varies_it_by_its_radius(minimize, shape):
    points = minimize(held(shape)).history.points
    assert ((points >= [0.5, 0, 3]) & (points <= [1.5, 2, 3])).all()
    assert points[:, 0].min() < 0.7 < 1.3 < points[:, 0].max()


@pytest.mark.parametrize("method", ["search", "sample"])
def test_the_worst_case_includes_it(method):
    worst = problems.worst_case(held("box"), [1, 2, 3], method, 500, rng=0)
    assert 3.5 - (0.02 if method == "search" else 0.2) < worst.value <= 3.5  # 3 if it were held


def test_the_points_of_a_users_heuristic_are_clipped_to_its_tolerance():
    def heuristic(search):
        search.evaluate([[1, 1, 3], [1.25, -1, 4], [9, 9, 0]])

    points = heuristics.minimize(held("box"), method=heuristic, verify=0).history.points
    assert points.tolist() == [[1, 1, 3], [1.25, 0, 3], [1.5, 2, 3]]
