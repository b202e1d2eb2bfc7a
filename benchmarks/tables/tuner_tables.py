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
    yield "Tuner", "Runs", "Seeds", *(f"`{name}`" for name in names)
    for tuner, label in ({"defaults": "None: the defaults"} | NAMES).items():
        for effort in sorted({int(row["effort"]) for row in rows if row["tuner"] == tuner}):
            own = [row for row in rows if (row["tuner"], int(row["effort"])) == (tuner, effort)]
            samples = [
                [float(row["excess"]) for row in own if row["family"] == one] for one in names
            ]
            cells = [
                f"{np.mean(one):.2f}"
                + (f" ± {np.std(one, ddof=1) / len(one) ** 0.5:.2f}" if effort else "")
                for one in samples
            ]
            yield label, f"{effort:,}", min(map(len, samples)) if effort else "", *cells


TABLES = {"regrets": regrets, "families": families}
