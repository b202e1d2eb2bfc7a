"""The results of benchmarks/known, from the committed scores."""

import csv
import itertools
import json
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "scores"


def grouped(name, *keys):
    groups = {}
    for row in csv.DictReader((FOLDER / name).read_text("utf-8").splitlines()):
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def numbers(rows, key):
    return np.array([one for row in rows for one in row[key].split()], float)


def experiments():
    yield (
        "Method",
        "Runs",
        "Success with a gap under 0.2",
        "Median gap",
        "False success",
        "Own time for a batch",
    )
    groups = grouped("experiments.csv", "method")
    for method, label in (
        ("rtr", "`rtr`"),
        ("BoTorch", "BoTorch"),
        ("surface", "Response surface"),
    ):
        success, excess, gaps, seconds = (
            numbers(groups[method,], key) for key in ("success", "excess", "gap", "seconds")
        )
        good, false = success * (excess <= 0.25) * (gaps < 0.2), success * (excess > 0.25)
        yield (
            label,
            len(gaps),
            f"{good.mean():.0%}",
            f"{np.median(gaps):.3f}",
            f"{false.mean():.0%}",
            f"{seconds.mean():.2f} s",
        )


def reuse():
    yield "With", "Answers", "Within 5% of the best known", "New evaluations"
    for (way,), rows in grouped("reuse.csv", "way").items():
        distances = numbers(rows, "distances")
        yield (
            way.capitalize(),
            len(distances),
            f"{np.mean(distances < 0.05):.0%}",
            f"{numbers(rows, 'nfev').mean():.0f}",
        )


def fronts():
    yield "Problem", "Budget", "`rtr`", "Designs", "NSGA-II", "NSGA-II needs"
    groups = grouped("fronts.csv", "method", "problem")
    for name in (name for method, name in groups if method == "rtr"):
        ours, theirs = (
            [json.loads(row["curve"]) for row in groups[one, name]] for one in ("rtr", "NSGA-II")
        )
        share = np.mean(list(itertools.chain(*(one.values() for one in ours))))
        curve = {int(count): np.mean([one[count] for one in theirs]) for count in theirs[0]}
        enough = [count for count, value in curve.items() if value >= share]
        yield (
            name,
            min(curve),
            f"{share:.0%}",
            f"{numbers(groups['rtr', name], 'designs').mean():.0f}",
            f"{curve[min(curve)]:.0%}",
            f"{min(enough):,}" if enough else f"over {max(curve):,}",
        )


def advice():
    yield "What", "Agree"
    groups = grouped("advice.csv", "what")
    ratios = numbers(groups["multipliers",], "ratios")
    yield "Multipliers, within 20%", f"{np.sum(abs(ratios - 1) <= 0.2)} of {len(ratios)}"
    ratios = numbers(groups["yields",], "ratios")
    yield "Designs for a yield, at most 2% dearer", f"{np.sum(ratios <= 1.02)} of {len(ratios)}"


TABLES = {table.__name__: table for table in (experiments, reuse, fronts, advice)}
