"""The tuners' regrets and ranks, from the committed scores."""

import csv
import json
from pathlib import Path

import numpy as np

from studies.analysis.statistics import mean_ranks

FOLDER = Path(__file__).parents[1]
SCALES = json.loads((FOLDER / "tuners" / "scales.json").read_text(encoding="utf-8"))
NAMES = {
    "model": "`model`",
    "ga": "`ga`",
    "tpe": "Optuna's TPE",
    "irace": "irace 4.4.1",
    "smac": "SMAC3 2.4",
}


def means_at(effort):
    """By task and tuner, the winners' results by seed and problem."""
    _, *rows = csv.reader((FOLDER / "scores" / "tuners.csv").read_text("utf-8").splitlines())
    means = {task: {name: [] for name in NAMES} for task in SCALES}
    for name, task, _, size, _, *results in rows:
        if size == effort:
            means[task][name].append(list(map(float, results)))
    return {
        task: {name: np.array(table) for name, table in tables.items() if table}
        for task, tables in means.items()
    }


def regrets():
    yield "Runs", "Tuner", "Seeds", *(f"`{task}`" for task in SCALES), "Mean regret", "Mean rank"
    for effort in ("600", "2400"):
        regret, rank = {name: [] for name in NAMES}, {name: [] for name in NAMES}
        for task, tables in means_at(effort).items():
            scale, every = SCALES[task], np.vstack(list(tables.values()))
            scores = np.arcsinh((every - scale["centre"]) / scale["spread"]).mean(axis=1)
            shares = (scores - scale["best"]) / (scale["typical"] - scale["best"])
            ranks = (mean_ranks(every) - 1) / (len(every) - 1)
            owners = np.repeat(list(tables), [len(table) for table in tables.values()])
            for name in tables:
                regret[name].append(shares[owners == name])
                rank[name].append(ranks[owners == name].mean())
        for name, own in regret.items():
            if len(own) == len(SCALES):
                means = [one.mean() for one in own]
                error = np.sqrt(sum(one.var(ddof=1) / len(one) for one in own)) / len(own)
                yield (
                    effort,
                    NAMES[name],
                    min(map(len, own)),
                    *(f"{mean:.3f}" for mean in means),
                    f"{np.mean(means):.3f} ± {error:.3f}",
                    f"{np.mean(rank[name]):.2f}",
                )


def families():
    rows = list(
        csv.DictReader((FOLDER / "scores" / "families.csv").read_text("utf-8").splitlines())
    )
    names = list(dict.fromkeys(row["family"] for row in rows))
    yield "Tuner", "Runs", *(f"`{name}`" for name in names)
    for tuner, label in ({"defaults": "None: the defaults"} | NAMES).items():
        own = [row for row in rows if row["tuner"].removesuffix("-long") == tuner]
        for effort in sorted({int(row["effort"]) for row in own}):
            excesses = {name: [] for name in names}
            for row in own:
                if int(row["effort"]) == effort:
                    excesses[row["family"]].append(float(row["excess"]))
            yield label, f"{effort:,}", *map(mean_with_error, excesses.values())


def mean_with_error(sample):
    if len(sample) < 2:
        return "".join(f"{one:.2f}" for one in sample)
    error = np.std(sample, ddof=1) / len(sample) ** 0.5
    return f"{np.mean(sample):.3f} ± {error:.3f} ({len(sample)})"


TABLES = {"regrets": regrets, "families": families}
