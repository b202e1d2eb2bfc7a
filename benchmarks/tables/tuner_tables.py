"""The tuners' regrets and ranks, from the committed scores."""

import csv
import json
from pathlib import Path

import numpy as np

from studies.analysis.statistics import mean_ranks

FOLDER = Path(__file__).parents[1]
SCALES = json.loads((FOLDER / "tuners" / "scales.json").read_text(encoding="utf-8"))
NAMES = {"model": "`model`", "ga": "`ga`", "tpe": "`tpe`", "irace": "irace 4.4.1"}


def means_at(effort):
    """The tuners, and their winners' results by task, tuner, seed and problem."""
    _, *rows = csv.reader((FOLDER / "scores" / "tuners.csv").read_text("utf-8").splitlines())
    tuners = [name for name in NAMES if any(row[0] == name for row in rows)]
    means = [
        [
            [row[5:] for row in rows if (row[0], row[1], row[3]) == (one, task, effort)]
            for one in tuners
        ]
        for task in SCALES
    ]
    return tuners, np.array(means, float)


def regrets():
    yield "Runs", "Tuner", *(f"`{task}`" for task in SCALES), "Mean regret", "Mean rank"
    for effort in ("600", "2400"):
        tuners, means = means_at(effort)
        regret, rank = [], []
        for scale, table in zip(SCALES.values(), means, strict=True):
            scores = np.arcsinh((table - scale["centre"]) / scale["spread"]).mean(axis=2)
            regret.append((scores - scale["best"]) / (scale["typical"] - scale["best"]))
            ranks = (mean_ranks(table.reshape(scores.size, -1)) - 1) / (scores.size - 1)
            rank.append(ranks.reshape(scores.shape))
        for name, own, ranks in zip(
            tuners, np.swapaxes(regret, 0, 1), np.swapaxes(rank, 0, 1), strict=True
        ):
            error = np.sqrt(own.var(axis=1, ddof=1).mean() / own.size)
            cells = (f"{mean:.3f}" for mean in own.mean(axis=1))
            yield (
                effort,
                NAMES[name],
                *cells,
                f"{own.mean():.3f} ± {error:.3f}",
                f"{ranks.mean():.2f}",
            )


TABLES = {"regrets": regrets}
