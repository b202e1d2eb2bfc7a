"""The results on real models and with disturbed outputs, from the committed scores."""

import csv
import functools
import json
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1]
BEST = json.loads((FOLDER / "real" / "best.json").read_text(encoding="utf-8"))
METHODS = {"rtr": "`rtr`", "NOMAD": "NOMAD 4", "SLSQP": "SLSQP script"}
GROUPS = {"development": "Development", "held out": "Held out", "no start": "Airfoil, no start"}
KINDS = {"rough": ("Up to ±3%, not declared", 500, 0.01), "noisy": ("20%, `noisy`", 1000, 0.02)}


def read(name):
    rows = list(csv.DictReader((FOLDER / "scores" / name).read_text("utf-8").splitlines()))
    return [row | {key: row[key] == "1" for key in ("success", "holds")} for row in rows]


@functools.cache
def runs():
    """A run that holds may lower the best known cost. One that does not is infinitely far off."""
    rows, best = read("real.csv"), dict(BEST)
    for row in rows:
        row["key"] = key = row["model"].removesuffix("-without-start")
        if row["holds"]:
            best[key] = min(float(row["cost"]), best.get(key, np.inf))
    for row in rows:
        row["excess"] = float(row["cost"]) / best[row["key"]] - 1 if row["holds"] else np.inf
    return rows


def chosen(**wanted):
    return [run for run in runs() if all(run[key] == value for key, value in wanted.items())]


def share(rows, is_counted):
    return f"{np.mean([is_counted(row) for row in rows]):.0%}"


def is_false(row):
    return row["success"] and not row["holds"]


def real():
    yield "Models", "Method", "Runs", "Within 5%", "Over 25% off, or broken", "False success"
    for group, title in GROUPS.items():
        for method, label in METHODS.items():
            if rows := chosen(group=group, method=method):
                near = share(rows, lambda row: row["excess"] <= 0.05)
                far = share(rows, lambda row: row["excess"] > 0.25)
                yield title, label, len(rows), near, far, share(rows, is_false)


def real_models():
    yield "Model", "`rtr` within 5%", *(f"{label}, median" for label in METHODS.values())
    for group in ("development", "held out"):
        for model in dict.fromkeys(run["model"] for run in chosen(group=group, method="rtr")):
            tables = [[run["excess"] for run in chosen(model=model, method=one)] for one in METHODS]
            medians = [np.quantile(one, 0.5, method="inverted_cdf") for one in tables]
            yield (
                model + " (held out)" * (group == "held out"),
                f"{sum(one <= 0.05 for one in tables[0])} of {len(tables[0])}",
                *(f"{one:.1%}" if one < np.inf else "broken" for one in medians),
            )


def disturbed():
    yield "Disturbance", "Budget", "Near the optimum", "Success", "False success"
    for kind, (label, budget, within) in KINDS.items():
        rows = [row for row in read("noise.csv") if row["kind"] == kind]
        near = np.mean([row["holds"] and float(row["excess"]) <= within for row in rows])
        yield (
            label,
            f"{budget:,}",
            f"{near:.0%} within {within:.0%}",
            share(rows, lambda row: row["success"]),
            f"{sum(map(is_false, rows))} of {len(rows)}",
        )


TABLES = {table.__name__: table for table in (real, real_models, disturbed)}
