"""Random variables: their values against SciPy's distributions, and what is refused."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import problems
from problems.statement.draws import draw

SPREAD = np.log1p(0.2**2) ** 0.5
TABLES = [
    ({"sigma": 2}, stats.norm(10, 2)),
    ({"sigma": "5%"}, stats.norm(10, 0.5)),
    ({"tolerance": 3, "distribution": "normal"}, stats.norm(10, 1)),
    ({"tolerance": [-1, 5], "distribution": "normal"}, stats.norm(12, 1)),
    ({"tolerance": [1, 3], "distribution": "uniform"}, stats.uniform(11, 2)),
    ({"tolerance": "10%", "distribution": "uniform"}, stats.uniform(9, 2)),
    ({"sigma": 1, "distribution": "uniform"}, stats.uniform(10 - 3**0.5, 12**0.5)),
    ({"sigma": 2, "tolerance": [-1, 3]}, stats.truncnorm(-0.5, 1.5, 10, 2)),
    ({"sigma": 2, "distribution": "lognormal"}, stats.lognorm(SPREAD, scale=10 / 1.04**0.5)),
    ({"sigma": 2, "tolerance": [0, np.inf]}, stats.halfnorm(10, 2)),
    ({"sigma": 2, "tolerance": [0, 20]}, stats.halfnorm(10, 2)),
    ({"sigma": 2, "tolerance": ["-inf", "10%"]}, stats.truncnorm(-np.inf, 0.5, 10, 2)),
    ({"sigma": 2, "tolerance": [3, 1]}, stats.truncnorm(0.5, 1.5, 10, 2)),
    ({"tolerance": [-1, 3], "distribution": "triangular"}, stats.triang(0.25, 9, 4)),
    ({"sigma": 6**-0.5, "distribution": "triangular"}, stats.triang(0.5, 9, 2)),
    ({"sigma": np.pi / 6**0.5, "distribution": "gumbel"}, stats.gumbel_r(10 - np.euler_gamma)),
    ({"sigma": "100%", "distribution": "weibull"}, stats.expon(0, 10)),
    (
        {"sigma": 10 * (4 / np.pi - 1) ** 0.5, "distribution": "weibull"},
        stats.rayleigh(0, 10 * (2 / np.pi) ** 0.5),
    ),
    ({"distribution": stats.gamma(2, 0, 0.1)}, stats.gamma(2, 10, 0.1)),
    ({"distribution": stats.cauchy()}, stats.cauchy(10)),
    ({"distribution": stats.expon(), "tolerance": [0, 2]}, stats.truncexpon(2, 10)),
]


def define(a, b=None, **keys):
    variables = {
        "a": {"value": 10} | a,
        "b": b or {"value": 1, "sigma": 1},
        "c": {"value": 0, "sigma": 1},
    }
    return problems.define(
        lambda a, b, c: {"y": a}, variables, **{"limits": {"y": {"max": 1}}} | keys
    )


@pytest.mark.parametrize(("table", "expected"), TABLES)
@given(normal=st.floats(-4, 4))
def test_a_normal_becomes_the_same_quantile_and_back(table, expected, normal):
    scatter, centres = (
        define(table).space.scatter,
        define(table).space.nominal(np.array([10.0, 1, 0])),
    )
    values = scatter.values(centres, np.array([normal, 0, 0]))
    assert values[0] == pytest.approx(expected.ppf(stats.norm.cdf(normal)), rel=1e-5)
    assert scatter.normals(centres, values)[0] == pytest.approx(normal, abs=1e-6)


def test_drawn_units_have_the_stated_correlation():
    space = define({"sigma": 2}, correlations=[("c", "a", -0.6)]).space
    design = np.array([10.0, 1, 0])
    points = space.place(design, draw(space, design, 20_000, np.random.default_rng(0)))
    assert np.corrcoef(points.T)[0] == pytest.approx([1, 0, -0.6], abs=0.02)


@pytest.mark.parametrize("inspected", ["a", "b", "ab"])
def test_inspection_truncates_the_joint_distribution(inspected):
    windows = {"a": [-0.3, np.inf], "b": [-1, 0.5]}
    a, b = ({"sigma": 1, "tolerance": windows[k] if k in inspected else 0} for k in "ab")
    pairs = [("a", "b", 0.8), ("b", "c", 0.5), ("a", "c", 0.3)]
    space, design = define(a, {"value": 1} | b, correlations=pairs).space, np.array([10.0, 1, 0])
    rng = np.random.default_rng(0)
    offsets = draw(space, design, 4000, rng)
    points = space.place(design, offsets)
    kept = rng.multivariate_normal([0, 0, 0], [[1, 0.8, 0.3], [0.8, 1, 0.5], [0.3, 0.5, 1]], 50_000)
    for name in inspected:
        column, (low, high) = kept[:, "ab".index(name)], windows[name]
        kept = kept[(low < column) & (column < high)]
    for ours, theirs in zip((points - design).T, kept.T, strict=True):
        assert stats.ks_2samp(ours, theirs).pvalue > 1e-5
    normals = space.reliability_index * offsets
    assert space.scatter.normals(design, points) == pytest.approx(normals, abs=1e-6)


def test_a_sigma_of_zero_makes_a_part_exact():
    problem = define({"sigma": 0, "tolerance": 1}, correlations=[("a", "b", 0.5)])
    assert (problem.space.uncertain.tolist(), problem.correlations) == ([1, 2], ())


def test_the_default_distribution_is_for_variables_with_a_tolerance():
    parts = define({"tolerance": 1}, {"value": 2}, distribution="uniform").parts
    assert [part.distribution and part.distribution.kind for part in parts] == [
        "uniform",
        None,
        "normal",
    ]


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        ({"sigma": "-1%"}, {}, "variables.a.sigma must be 0 or more"),
        ({"value": 0, "sigma": 1, "distribution": "weibull"}, {}, "variables.a is weibull"),
        ({"sigma": 1, "tolerance": [9, 12]}, {}, "passes the inspection of a"),
        ({"sigma": 1, "tolerance": [1, 1]}, {}, "two equal ends"),
        ({"tolerance": [0, np.inf]}, {}, "finite number"),
        ({"distribution": stats.norm}, {}, "frozen continuous"),
        ({"distribution": stats.poisson(3)}, {}, "frozen continuous"),
        ({"distribution": stats.norm(0, -1)}, {}, "one valid number"),
        ({"distribution": stats.norm(), "sigma": 1}, {}, "sets its own sigma"),
        ({"value": 0, "sigma": "1%"}, {}, "percentage of 0"),
        ({"value": -1, "sigma": 1, "distribution": "lognormal"}, {}, "variables.a is lognormal"),
        ({"distribution": "normal"}, {}, "needs a sigma or a tolerance"),
        ({"sigma": 1, "distribution": "normel"}, {}, "'normal'"),
        ({"sigma": 1, "integer": True}, {}, "has no sigma"),
        ({"sigma": 1}, {"min_yield": 1}, "0.999999"),
        ({"sigma": 1}, {"min_yield": "100%"}, "use tolerances"),
        ({"sigma": 1}, {"min_yield": 99.73}, 'Write 0.9973 or "99.73%"'),
        ({"sigma": 1}, {"min_yield": 0}, "between 0 and 1"),
        ({"sigma": 1}, {"minimize": "y"}, "min_yield ="),
        ({"sigma": 1}, {"noisy": True}, "noisy"),
        ({"tolerance": 1}, {"shape": "ball"}, "share a ball"),
        ({"tolerance": 1}, {"correlations": [("a", "b", 0.5)]}, "a, which has no sigma"),
        ({"sigma": 1}, {"correlations": [("a", "b", 1)]}, "between -1 and 1"),
        ({"sigma": 1}, {"correlations": [("a", "b", 0.1), ("b", "a", 0.2)]}, "twice"),
        ({"sigma": 1}, {"correlations": ["a", "b", 0.5]}, "a list such as"),
        ({"sigma": 1}, {"correlations": [("a", "b", 0.9), ("b", "c", 0.9)]}, "impossible together"),
    ],
)
def test_a_mistake_is_refused_by_name(table, keys, words):
    with pytest.raises(problems.InputError, match=words):
        define(table, **keys)


def test_a_yield_needs_a_random_variable():
    with pytest.raises(problems.InputError, match="needs a random variable"):
        problems.define(abs, {"a": {"value": 1, "tolerance": 1}}, min_yield=0.9)
