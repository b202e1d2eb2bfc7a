"""The estimate of a yield against the published failure probabilities in otbenchmark.

It renews ../scores/published-yields.csv. otbenchmark asks for an old NumPy that it does not need,
so install it with `pip install --no-deps otbenchmark`, beside the extra `bench`.
"""

import csv
import warnings
from pathlib import Path

import openturns
import otbenchmark

import problems

RESULTS = Path(__file__).parents[1] / "scores" / "published-yields.csv"
KINDS = {"Normal": "normal", "Uniform": "uniform", "LogNormal": "lognormal", "Gumbel": "gumbel"}
KINDS["Exponential"] = "weibull"  # whose sigma equals its mean


def variables_of(distribution):
    """None if our keys cannot state it."""
    variables = {}
    for k in range(distribution.getDimension()):
        marginal = distribution.getMarginal(k)
        name = str(marginal).removeprefix("ParametrizedDistribution(parameters = ")
        kind = KINDS.get(name.partition("(")[0].removesuffix("MuSigma"))
        if kind is None or not distribution.hasIndependentCopula():
            return None
        mean, sigma = marginal.getMean()[0], marginal.getStandardDeviation()[0]
        variables[f"x{k}"] = {"value": mean, "sigma": sigma, "distribution": kind}
    return variables


def main():
    openturns.ComposedDistribution = openturns.JointDistribution  # its name in otbenchmark
    rows = [("problem", "variables", "nfev", "published", "estimate", "low", "high")]
    for benchmark in otbenchmark.ReliabilityBenchmarkProblemList():
        event = benchmark.getEvent()
        if not (variables := variables_of(event.getAntecedent().getDistribution())):
            continue
        function, end = event.getFunction(), "min" if event.getOperator()(0, 1) else "max"
        try:
            function([0.5] * len(variables))
        except TypeError:  # a formula that this OpenTURNS no longer parses
            continue
        problem = problems.define(
            lambda x, function=function: {"g": function(x.tolist())[0]},
            variables,
            limits={"g": {end: event.getThreshold()}},
            min_yield=min(1 - benchmark.getProbability(), 1 - 1e-9),
        )
        with warnings.catch_warnings(action="ignore"):
            found = problems.worst_case(problem, {}, rng=0)
        shares = found.estimated_yield, *found.yield_interval[::-1]
        numbers = (
            f"{one:.3g}" for one in (benchmark.getProbability(), *(1 - one for one in shares))
        )
        rows.append((benchmark.getName(), len(variables), found.nfev, *numbers))
    with RESULTS.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
