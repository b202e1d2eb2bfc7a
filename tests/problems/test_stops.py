"""The pieces of an output with stops, against those that it was made from."""

import numpy as np
import pytest

from problems.fitting.kriging import matern, squared_distances
from problems.fitting.smoothing import Smoothing
from problems.fitting.stops import stops_of


def found(sites, values):
    covariances = matern(np.sqrt(squared_distances(sites, sites)) / 6)
    terms = np.column_stack([np.ones(len(sites)), sites])
    fit = Smoothing(covariances, terms, values[:, None], np.ones(len(sites)))
    return stops_of(sites, values, fit.whitening)


@pytest.mark.parametrize("seed", range(8))
def test_both_stops_are_found_whatever_the_units(seed):
    rng = np.random.default_rng(seed)
    (sites, others), direction = rng.standard_normal((2, 90, 3)), rng.standard_normal(3)
    level, size = rng.normal(0, 1e3), 10 ** rng.uniform(-3, 3)

    def beyond(sites):
        needed = sites @ direction / np.linalg.norm(direction)
        return size * (needed - needed.clip(-1, 1))

    stops = found(sites, level + 0.01 * size * sites[:, 0] + beyond(sites))
    assert stops.bends(others) == pytest.approx(beyond(others), abs=0.02 * size)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", [np.exp, np.sin, np.square, lambda x: x.clip(0) ** 3])
def test_a_curved_output_has_none(shape, seed):
    sites = np.random.default_rng(seed).standard_normal((90, 3))
    assert found(sites, shape(sites @ [1, -0.5, 0.3])) is None
