"""res beside the paper's six and pycma, from the committed scores."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from heuristics.choice.registry import PAPER_HEURISTICS
from studies.analysis.score_file import read_scores
from studies.analysis.scores import Instance
from studies.analysis.standings import Standings
from studies.analysis.statistics import mean_ranks

Rows = Iterator[Sequence[object]]
SCORES = Path(__file__).parents[1] / "scores"
SEVEN = (*PAPER_HEURISTICS, "res")
PYCMA = "cma_es.py:pycma"
# A test's name, plan and measure.
TESTS = (
    ("The paper's 61 instances, sampled", "paper", "sampled"),
    ("The same, searched", "paper", "searched"),
    ("20 shifted and rotated instances, sampled", "rotated", "sampled"),
    ("The same, searched", "rotated", "searched"),
    ("31 instances at a budget of 500, sampled", "small-budget", "sampled"),
    ("The same, searched", "small-budget", "searched"),
)


@functools.cache
def standings(plan: str = "paper", measure: str = "sampled") -> Standings:
    six = sorted(SCORES.glob("experiment/*.json.gz")) if plan == "paper" else []
    return Standings(read_scores([*six, SCORES / "res" / f"{plan}.json.gz"]), measure)


def res_shares() -> Rows:
    yield "Test", "`res`", "pycma", "Best of the six"
    for name, plan, measure in TESTS:
        won = {who: share.best for who, share in standings(plan, measure).shares().items()}
        yield name, f"**{won['res']}**", won[PYCMA], max(won[h] for h in PAPER_HEURISTICS)


def res_means() -> Rows:
    paper, sizes = standings(), (2, 10, 100)
    yield "Problem", *(f"{size} variables" for size in sizes)
    for problem in sorted({instance.problem for instance in paper.instances}):
        cells = []
        for instance in (Instance(problem, size) for size in sizes):
            if instance in paper.instances:
                means = paper.means(instance)
                row = means["res"], means[PYCMA], min(means[name] for name in PAPER_HEURISTICS)
                cells.append(" / ".join(_marked(mean, min(row), "#.4g") for mean in row))
        yield problem, *cells, *[""] * (len(sizes) - len(cells))


def res_losses() -> Rows:
    yield "Plan", "Instance", "Best-equivalent", "Their best median", "Median of `res`"
    for plan in dict.fromkeys(plan for _, plan, _ in TESTS):
        by = standings(plan)
        for instance in by.instances:
            if "res" not in (winners := by.best_equivalent(instance)):
                medians = {name: np.median(runs) for name, runs in by.samples[instance].items()}
                names = ", ".join("pycma" if name == PYCMA else f"`{name}`" for name in winners)
                theirs = min(medians[name] for name in winners)
                yield f"`{plan}`", instance, names, f"{theirs:#.5g}", f"{medians['res']:#.5g}"


def ranks() -> Rows:
    yield "Variables", *(f"`{name}`" for name in SEVEN)
    for dimension in standings().dimensions:
        means = [
            [by.means(instance)[name] for name in SEVEN]
            for by in (standings(), standings("paper", "searched"))
            for instance in by.instances
            if instance.dimension == dimension
        ]
        row = mean_ranks(np.transpose(means))
        yield dimension, *(_marked(rank, row.min(), ".2f") for rank in row)


def _marked(value: float, best: float, form: str) -> str:
    text = format(value, form).rstrip(".")
    return f"**{text}**" if value == best else text


TABLES = {table.__name__: table for table in (res_shares, res_means, res_losses, ranks)}
