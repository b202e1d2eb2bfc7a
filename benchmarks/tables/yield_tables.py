"""The results on problems with random variables, from the committed scores."""

import csv
from functools import partial
from pathlib import Path

import numpy as np

SCORES = Path(__file__).parents[1] / "scores"
RIVALS = "OpenTURNS", "Monte Carlo"
WITHOUT_OBJECTIVE = {"centring", "band-pass", "oscillator"}


def read(name):
    return list(csv.DictReader((SCORES / name).read_text("utf-8").splitlines()))


def runs(method, *problems):
    return [
        one for one in read("yields.csv") if one["method"] == method and one["problem"] in problems
    ]


def problems_of(group):
    return list(dict.fromkeys(run["problem"] for run in read("yields.csv") if run["set"] == group))


def has_too_many(run):
    return float(run["failures"]) > (1.3 if run["problem"] in WITHOUT_OBJECTIVE else 1.2)


def is_solved(run):
    return run["success"] == "1" and float(run["excess"]) <= 0.02 and not has_too_many(run)


def is_false(run):
    return run["success"] == "1" and has_too_many(run) and run["problem"] not in WITHOUT_OBJECTIVE


def median(rows, column):
    return np.median([float(row[column]) for row in rows])


def two_digits(number):
    return f"{float(format(number, '.2g')):,.0f}"


def yields(group):
    yield (
        "Problem",
        "Solved",
        "Cost above the best",
        "Failures",
        "False success",
        "Interval is right",
        "Own time",
    )
    for problem in [*problems_of(group), None]:
        rows = runs("rtr", *([problem] if problem else problems_of(group)))
        yield (
            problem or "All",
            f"{sum(map(is_solved, rows))} of {len(rows)}",
            "" if problem in WITHOUT_OBJECTIVE else f"{median(rows, 'excess'):.1%}",
            f"{median(rows, 'failures'):.2f}",
            sum(map(is_false, rows)),
            sum(run["covers"] == "1" for run in rows),
            f"{median(rows, 'ms'):.0f} ms",
        )


def yield_rivals():
    yield "Problem", "`rtr`", *RIVALS
    for problem in problems_of("first"):
        cells = []
        for rows in (runs(method, problem) for method in ("rtr", *RIVALS)):
            spent = two_digits(median(rows, "nfev")) if rows else "not run"
            is_missed = 2 * sum(map(is_solved, rows)) < len(rows)
            cells.append(spent + ", not solved" * is_missed)
        yield problem, *cells


def published_yields():
    """Only the problems whose estimate is off by a fifth, or whose interval misses."""
    yield "Problem", "Variables", "Published", "Estimate", "Interval"
    for row in read("published-yields.csv"):
        truth, low, high = (float(row[key]) for key in ("published", "low", "high"))
        if not low <= truth <= high or abs(float(row["estimate"]) / truth - 1) > 0.2:
            cells = (row[key] for key in ("problem", "variables", "published", "estimate"))
            yield *cells, f"{row['low']} to {row['high']}" + ", wrong" * (not low <= truth <= high)


def generated_yields():
    yield "Kind", "Passes with 1.5 times", "Passes with 0.3 times", "Interval is right"
    rows = read("generated-yields.csv")
    for kind in [*dict.fromkeys(row["kind"] for row in rows), "All"]:
        own = [row for row in rows if kind in (row["kind"], "All")]
        marks = [[row["holds"] for row in own if row["truth"] == one] for one in ("1.5", "0.3")]
        marks.append([row["covers"] for row in own])
        yield kind, *(f"{one.count('1')} of {len(one)}" for one in marks)


TABLES = {table.__name__: table for table in (yield_rivals, published_yields, generated_yields)}
TABLES |= {f"{group}_yields": partial(yields, group) for group in ("first", "more", "held_out")}
