"""The pieces of an output with stops, against those that it was made from."""

import numpy as np
import pytest

from problems.surrogates.gaussian_process import GaussianProcess
from problems.surrogates.hinges import hinges_of
from problems.surrogates.kernels import matern, squared_distances
from problems.surrogates.stops import stops_of


def found(sites, values, finder):
    covariances = matern(np.sqrt(squared_distances(sites, sites)) / 6)
    terms = np.column_stack([np.ones(len(sites)), sites])
    fit = GaussianProcess(lambda _: (covariances, terms), sites, values[:, None])
    return finder(sites, values, fit.whitening)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("finder", [stops_of, hinges_of])
def test_both_stops_are_found_whatever_the_units(finder, seed):
    rng = np.random.default_rng(seed)
    (sites, others), direction = rng.standard_normal((2, 90, 3)), rng.standard_normal(3)
    level, size = rng.normal(0, 1e3), 10 ** rng.uniform(-3, 3)

    def beyond(sites):
        needed = sites @ direction / np.linalg.norm(direction)
        return size * (needed - needed.clip(-1, 1))

    stops = found(sites, level + 0.01 * size * sites[:, 0] + beyond(sites), finder)
    misses = stops.bends(others) - beyond(others)
    if finder is hinges_of:  # any of the three pieces may be the one from which the others bend
        terms = np.column_stack([np.ones(90), others])
        misses -= terms @ np.linalg.lstsq(terms, misses)[0]
    assert abs(misses).max() < 0.02 * size


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", [np.exp, np.sin, np.square, lambda x: x.clip(0) ** 3])
@pytest.mark.parametrize("finder", [stops_of, hinges_of])
def test_a_curved_output_has_none(finder, shape, seed):
    sites = np.random.default_rng(seed).standard_normal((90, 3))
    assert found(sites, shape(sites @ [1, -0.5, 0.3]), finder) is None


@pytest.mark.parametrize("seed", range(8))
def test_hinges_leave_a_plane_however_the_output_slopes_between_its_stops(seed):
    rng = np.random.default_rng(seed)
    sites, direction = rng.standard_normal((90, 3)), rng.standard_normal(3)
    needed = sites @ direction / np.linalg.norm(direction)
    flat = found(sites, 0.3 * sites[:, 0] + needed - needed.clip(-1, 1), hinges_of).flat
    terms = np.column_stack([np.ones(90), sites])
    assert flat == pytest.approx(terms @ np.linalg.lstsq(terms, flat)[0], abs=0.02)
