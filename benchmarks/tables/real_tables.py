"""The results on real models and with disturbed outputs, from the committed scores."""

import csv
import functools
import json
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1]
BEST = json.loads((FOLDER / "real" / "best.json").read_text(encoding="utf-8"))
ON_ALL_MODELS = {"rtr": "`rtr`", "NOMAD": "NOMAD 4", "SLSQP": "SLSQP"}
METHODS = ON_ALL_MODELS | {"GPSampler": "GPSampler"}
GROUPS = {"held out": "Held out", "development": "Development", "no start": "Airfoil, no start"}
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


def median(rows):
    return np.quantile([row["excess"] for row in rows], 0.5, method="inverted_cdf")


def distance(rows):
    return f"{median(rows):.1%}" if median(rows) < np.inf else "broken"


def models_of(group):
    return dict.fromkeys(run["model"] for run in chosen(group=group, method="rtr"))


def of_model(model, method):
    """NOMAD gets whichever of its two drivers does better on this model."""
    drivers = ("NOMAD", "NOMAD-plain") if method == "NOMAD" else (method,)
    tables = [rows for one in drivers if (rows := chosen(model=model, method=one))]
    return min(tables, key=lambda rows: (median(rows), -sum(r["holds"] for r in rows)), default=[])


def real():
    shares = "Within 5%", "Over 25% off, or broken", "False success"
    yield "Models", "Method", "Runs", "Median distance", *shares
    for group, title in GROUPS.items():
        for method, label in ON_ALL_MODELS.items():
            if rows := [run for model in models_of(group) for run in of_model(model, method)]:
                near = share(rows, lambda row: row["excess"] <= 0.05)
                far = share(rows, lambda row: row["excess"] > 0.25)
                yield title, label, len(rows), distance(rows), near, far, share(rows, is_false)


def headline():
    yield "Models", *ON_ALL_MODELS.values(), "`rtr` within 5%"
    for group, title in (("held out", "Six held out"), ("development", "Eight from development")):
        tables = [
            [run for one in models_of(group) for run in of_model(one, k)] for k in ON_ALL_MODELS
        ]
        near = share(tables[0], lambda row: row["excess"] <= 0.05)
        yield title, *map(distance, tables), f"{near} of runs"


def real_models():
    yield "Model", "`rtr` within 5%", *METHODS.values()
    for group in ("held out", "development"):
        for model in models_of(group):
            tables = [of_model(model, method) for method in METHODS]
            yield (
                model + " (held out)" * (group == "held out"),
                f"{sum(run['excess'] <= 0.05 for run in tables[0])} of {len(tables[0])}",
                *(distance(rows) if rows else "not run" for rows in tables),
            )


def mechanisms():
    """Each pair is with the mechanism, and without it."""
    yield "Switched off", "Problems", "Near the best", "Median distance", "False success"
    rows = read("ablation.csv")
    for row in rows:
        row["excess"] = float(row["excess"]) if row["holds"] else np.inf
    for off in dict.fromkeys(row["off"] for row in rows if row["off"] != "none"):
        without = [row for row in rows if row["off"] == off]
        keys = dict.fromkeys((row["problem"], row["seed"]) for row in without)
        pair = [
            one for one in rows if one["off"] == "none" and (one["problem"], one["seed"]) in keys
        ]
        pair, names = (pair, without), dict.fromkeys(name for name, _ in keys)
        yield (
            off,
            ", ".join(names) if len(names) < 3 else f"{len(names)} problems",
            " → ".join(str(sum(row["near"] == "1" for row in one)) for one in pair)
            + f" of {len(keys)}",
            " → ".join(map(distance, pair)),
            " → ".join(str(sum(map(is_false, one))) for one in pair),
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


TABLES = {table.__name__: table for table in (real, headline, real_models, mechanisms, disturbed)}
