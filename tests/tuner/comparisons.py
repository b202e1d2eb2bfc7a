"""A comparison that takes a fraction of a second, and its results."""

import csv
from pathlib import Path

PLAN = """\
heuristics = ["rpso", "dd"]
problems = ["sphere", "polynomial"]
dimensions = [2]
budget = 100
compare = { runs = 4, samples = 300, search_evaluations = 60, searched_runs = 2 }
"""
COMMAND = ["compare", "--plan=plan.toml"]


def rows(folder="out"):
    with Path(folder, "runs.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def untimed(folder="out"):
    return [{**row, "seconds": None} for row in rows(folder)]
