"""The shares of runs that solve the design problems, from the committed scores."""

import csv
import functools
from pathlib import Path

import numpy as np

from problems.benchmarks.designs import DESIGNS

SCORES = Path(__file__).parents[1] / "scores" / "designs.csv"
BUDGETS = (200, 500, 2000)
METHODS = {"rtr": "`rtr`", "res": "`res`", "SLSQP": "SLSQP script", "COBYQA": "COBYQA script"}
GROUPS = {"Benchmarks": DESIGNS.__contains__, "Unseen": lambda name: name not in DESIGNS}


@functools.cache
def runs():
    """A run has solved its problem if it holds, within 1% of the best cost of all that do."""
    rows = list(csv.DictReader(SCORES.read_text(encoding="utf-8").splitlines()))
    best = {}
    for row in rows:
        row.update({key: float(row[key]) for key in ("budget", "success", "holds", "cost")})
        if row["holds"]:
            best[row["design"]] = min(row["cost"], best.get(row["design"], np.inf))
    for row in rows:
        optimum = best[row["design"]]
        row["solved"] = row["holds"] and row["cost"] <= optimum + 0.01 * abs(optimum)
        row["false"] = row["success"] and not row["holds"]
    return rows


def share(key, method, budget, is_included):
    chosen = [run for run in runs() if (run["method"], run["budget"]) == (method, budget)]
    return np.mean([run[key] for run in chosen if is_included(run["design"])])


def solved():
    yield (
        "Problems",
        "Method",
        *(f"Solved in {n:,}" for n in BUDGETS),
        "Limits hold",
        "False success",
    )
    for group, has in GROUPS.items():
        for method, label in METHODS.items():
            cells = {
                key: [share(key, method, n, has) for n in BUDGETS]
                for key in ("solved", "holds", "false")
            }
            holds = " / ".join(f"{one:.0%}" for one in cells["holds"])
            yield (
                group,
                label,
                *(f"{one:.0%}" for one in cells["solved"]),
                holds,
                f"{np.mean(cells['false']):.1%}",
            )


def unsolved():
    yield "Problem", *(f"Solved in {n:,}" for n in BUDGETS)
    for name in dict.fromkeys(run["design"] for run in runs()):
        shares = [share("solved", "rtr", n, name.__eq__) for n in BUDGETS]
        if shares[0] < 0.5 or min(shares[1:]) < 0.9:
            yield name, *(f"{one:.0%}" for one in shares)


def batches():
    yield "Workers", "Budget", "Solved", "Limits hold"
    for workers, method, budgets in ((1, "rtr", (200, 500)), (4, "rtr-4", (300, 750))):
        for budget in budgets:
            shares = (
                share(key, method, budget, DESIGNS.__contains__) for key in ("solved", "holds")
            )
            yield str(workers), str(budget), *(f"{one:.0%}" for one in shares)


TABLES = {table.__name__: table for table in (solved, unsolved, batches)}
