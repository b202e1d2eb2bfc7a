import tracemalloc

import numpy as np
import pytest
from scipy import stats

import problems
from problems.benchmarks.designs import DESIGNS
from problems.benchmarks.registry import BENCHMARKS
from problems.verification.scoring import sampled_worst_cases
from tests.problems.formulas import sawtooth
from tests.problems.reference import POINTS, label


def sampled_offsets(radius, shape="ball"):
    seen = []

    def record(points):
        seen.append(points)
        return points[:, 0]

    problem = problems.Problem(record, [(-1, 1)] * len(radius), radius, shape, vectorized=True)
    problems.worst_case(problem, np.zeros(len(radius)), "sample", 20_000, rng=0)
    return np.concatenate(seen)[1:]


@pytest.mark.parametrize("dimension", [1, 2, 10, 100])
def test_samples_are_uniform_in_the_volume_of_the_ball(dimension):
    offsets = sampled_offsets([0.5] * dimension) / 0.5
    assert stats.kstest(np.linalg.norm(offsets, axis=1) ** dimension, "uniform").pvalue > 0.001
    # Along any axis, a uniform ball projects to a beta distribution.
    marginal = stats.beta((dimension + 1) / 2, (dimension + 1) / 2, loc=-1, scale=2)
    for axis in (np.eye(dimension)[-1], np.ones(dimension) / dimension**0.5):
        assert stats.kstest(offsets @ axis, marginal.cdf).pvalue > 0.001


def test_an_ellipsoid_is_filled_in_its_perturbed_variables_only():
    offsets = sampled_offsets([3, 0, 0.01])
    assert not offsets[:, 1].any()
    area = (offsets[:, 0] / 3) ** 2 + (offsets[:, 2] / 0.01) ** 2
    assert stats.kstest(area, "uniform").pvalue > 0.001


def test_a_box_is_filled_independently():
    offsets = sampled_offsets([3, 0, 0.01], "box")
    assert not offsets[:, 1].any()
    largest = abs(offsets[:, [0, 2]] / [3, 0.01]).max(axis=1)
    assert stats.kstest(largest**2, "uniform").pvalue > 0.001
    assert stats.kstest(offsets[:, 0], stats.uniform(-3, 6).cdf).pvalue > 0.001


@pytest.mark.parametrize("point", [point for point in POINTS if len(point["x"]) == 2], ids=label)
def test_sampling_matches_an_independent_implementation(point):
    problem = problems.benchmark(point["problem"], 2)
    worst = problems.worst_case(problem, point["x"], "sample", 200_000, rng=0)
    rise = point["sampled"] - point["value"]
    assert worst.value == pytest.approx(point["sampled"], abs=0.01 * rise + 1e-6)
    assert (worst.value, worst.nfev) == (problem(worst.point), 200_000)
    assert np.linalg.norm(worst.point - point["x"]) <= problem.radius


def test_memory_does_not_grow_with_the_samples():
    problem = problems.benchmark("sphere", 10)

    def peak(samples):
        tracemalloc.start()
        problems.worst_case(problem, problem.lower, "sample", samples, rng=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(10)  # compiles
    assert peak(1_000_000) < 1.5 * peak(20_000)


@pytest.mark.parametrize("evaluations", [1, 2, 5000])
def test_shared_samples_give_each_design_its_own_sampled_worst_case(evaluations):
    native = problems.benchmark("sawtooth", 7)
    plain = problems.Problem(sawtooth, [(-6, -4)] * 7, 0.2, vectorized=True)
    designs = np.random.default_rng(0).uniform(-6, -4, (5, 7))
    alone = [problems.worst_case(plain, x, "sample", evaluations, rng=3).value for x in designs]
    assert sampled_worst_cases(native, designs, evaluations, 3) == pytest.approx(alone, rel=1e-12)
    assert sampled_worst_cases(plain, designs, evaluations, 3).tolist() == alone


@pytest.mark.parametrize("name", BENCHMARKS)
def test_shared_samples_agree_with_single_ones_on_every_benchmark(name):
    problem = problems.benchmark(name, BENCHMARKS[name].only_dimension or 3)
    designs = np.random.default_rng(0).uniform(problem.lower, problem.upper, (9, problem.dimension))
    count = 1000 if name in DESIGNS else 20_000  # only the others are compiled
    alone = [problems.worst_case(problem, x, "sample", count, rng=1).value for x in designs]
    together = sampled_worst_cases(problem, designs, count, 1)
    assert together == pytest.approx(alone, rel=1e-12)
    assert sampled_worst_cases(problem, designs[4:5], count, 1) == together[4]


def test_shared_samples_that_overflow_count_as_failed():
    problem = problems.benchmark("rosenbrock", 2)
    worst = sampled_worst_cases(problem, np.array([[1e200, 0], [11, 11]]), 100, 0)
    assert np.isinf(worst).tolist() == [True, False]
