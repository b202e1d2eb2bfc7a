"""Is leh stronger in 100 variables if its genetic algorithm does not keep its best?"""

from pathlib import Path

import numba
import numpy as np
from timing import row

import heuristics
import problems
from heuristics.choice.registry import PAPER_HEURISTICS
from heuristics.core.gate import best_estimate, draw_design, remaining
from heuristics.core.heuristic import Heuristic
from heuristics.core.inner_search import NOT_EVALUATED, inner_search
from heuristics.paper.empty_hypersphere import find_centre, new_hypersphere
from heuristics.paper.history import new_history
from heuristics.paper.leh import LEH
from problems.verification.scoring import sampled_worst_cases
from studies.analysis.score_file import read_scores

DIMENSION, RUNS, SAMPLES = 100, 5, 1_000_000
# No elites, and little else to work against the midpoints.
DRIFTING = {"ga_population": 12, "ga_generations": 8, "ga_tournament": 1, "ga_elites": 0}
DRIFTING |= {"ga_mutation_rate": 0.01, "ga_mutation_scale": 0.05}


@numba.njit
def explore(gate, history, ga, rng, samples):
    draw_design(gate.region, rng, ga.centre)
    while remaining(gate):
        inner_search(gate, rng, ga.centre, samples, best_estimate(gate), NOT_EVALUATED)
        find_centre(ga, history, gate, rng)
        ga.centre[:] = history.middle + ga.candidates[ga.order[0]] * history.scale


def forgetful(run):
    """leh, but with the leader of the last generation in place of the best of all."""
    history = new_history(run.gate)
    explore(
        run.gate, history, new_hypersphere(run, history), run.rng, run.parameters["inner_samples"]
    )


def outcome(problem, method, parameters):
    """The mean worst case, and how far out the evaluations lay, where 1 is a corner."""
    options = {"method": method, "parameters": parameters}
    runs = [heuristics.minimize(problem, rng=seed, verify=0, **options) for seed in range(RUNS)]
    worst = sampled_worst_cases(problem, np.array([run.x for run in runs]), SAMPLES, 0).mean()
    shares = 2 * (runs[0].history.points - problem.lower) / (problem.upper - problem.lower) - 1
    return f"{worst:.4g} ({np.sqrt((shares**2).mean()):.2f})"


def main():
    stored = read_scores(
        [Path(__file__).with_name("scores") / "experiment" / "100d.json.gz"]
    ).series
    shipped = next(one.parameters for one in stored if one.heuristic == "leh")
    variant = Heuristic("forgetful", LEH.parameters, forgetful, is_compiled=True)
    row("Problem", "Shipped `leh`", "Drifting, best kept", "Drifting, best not kept", "Best other")
    for name in sorted({one.problem for one in stored}):
        problem, others = problems.benchmark(name, DIMENSION), set(PAPER_HEURISTICS) - {"leh"}
        rival = min(
            np.mean(s.sampled) for s in stored if s.problem == name and s.heuristic in others
        )
        cases = (LEH, shipped), (LEH, shipped | DRIFTING), (variant, shipped | DRIFTING)
        row(
            name,
            *(outcome(problem, method, dict(values)) for method, values in cases),
            f"{rival:.4g}",
        )


if __name__ == "__main__":
    main()
