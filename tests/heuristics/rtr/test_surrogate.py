"""The surrogate and the subproblem on their own, against differences and closed forms."""

import numpy as np
import pytest

from heuristics.rtr.descent.trust_region import Descent
from heuristics.rtr.surrogate.hyperparameters import Hyperparameters
from heuristics.rtr.surrogate.local_model import LocalModel


def fitted(sites, values, fits=1):
    size, count = sites.shape[1], values.shape[1]
    known = Hyperparameters(np.arange(size), np.ones(size, bool), is_noise_declared=False)
    data = sites, values, np.ones(len(sites)), np.zeros(count), np.zeros(count, bool)
    return [LocalModel(*data, known, np.ones(count)) for _ in range(fits)][-1]


def waves(sites):
    return np.column_stack([np.sin(3 * sites).sum(axis=1), np.exp(sites @ [1, -2, 0.5])])


@pytest.mark.parametrize("seed", range(4))
def test_gradients_are_those_of_the_predictions(seed):
    sites, others = np.random.default_rng(seed).random((2, 40, 3))
    model, rows, outputs = (
        fitted(sites, waves(sites), 1 + 3 * seed),
        np.arange(40),
        np.arange(40) % 2,
    )
    values, gradients = model.with_gradients(others, rows, outputs)
    differences = [(model(others + step) - model(others - step)) / 2e-3 for step in np.eye(3) / 1e3]
    assert values == pytest.approx(model(others)[rows, outputs])
    expected = np.array(differences)[:, rows, outputs].T
    assert gradients == pytest.approx(expected, abs=1e-3 * abs(expected).max())


def test_it_interpolates_and_its_standard_deviations_are_honest():
    sites, others = np.random.default_rng(0).random((2, 60, 3))
    model = fitted(sites, waves(sites), 12)
    assert model.warp.inverse(model(sites)) == pytest.approx(waves(sites), abs=5e-3)
    errors = model(others)[:, 0] - model.warp(waves(others))[:, 0]
    sigmas = model.standard_deviations(others) * model.posterior_scale[0]
    assert 0.2 < np.sqrt(np.mean((errors / sigmas) ** 2)) < 3


def test_warps_make_an_output_that_spans_decades_easy():
    sites, others = np.random.default_rng(0).random((2, 25, 3))
    model = fitted(sites, np.exp(sites @ [[6], [-4], [3]]))
    assert model.warp.inverse(model(others)) == pytest.approx(
        np.exp(others @ [[6], [-4], [3]]), rel=0.05
    )


def test_roughness_is_learnt_from_a_kink():
    sites = np.random.default_rng(0).random((90, 2))
    known = Hyperparameters(np.arange(2), np.ones(2, bool), is_noise_declared=False)
    for _ in range(25):
        data = abs(sites[:, :1] - sites[:, 1:]), np.ones(90), np.zeros(1), np.zeros(1, bool)
        LocalModel(sites, *data, known, np.ones(1))
    assert known.has_been_rough


@pytest.mark.parametrize(("radius", "expected"), [(0.5, (3.1, 5.1)), (0.05, (5.5, 5.5))])
def test_the_subproblem_of_a_linear_model_is_solved_exactly(prepared, radius, expected):
    run, training = prepared(
        lambda a, b: {"cost": 2 * a + b, "floor": a, "sum": a + b},
        {name: {"bounds": (0, 10), "tolerance": 0.1} for name in "ab"},
        20,
        limits={"floor": {"min": 3}, "sum": {"min": 8}},
        minimize="cost",
    )
    descent = Descent(run, training, np.array([0.6, 0.6]), radius)
    step = descent.propose()[0]
    assert training.cube.design(step.position) == pytest.approx(expected, abs=0.03)
    gains = descent.scaled.gains_from_loosening(step.multipliers)[1:]
    assert gains == pytest.approx([float(radius == 0.5)] * 2, abs=0.01)
