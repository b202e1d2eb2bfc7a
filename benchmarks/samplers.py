"""Does the GA earn its place? Samplers and GA settings at equal effort, judged on fresh runs.

Each study's winner is run afresh on the four tuning problems, and judged in two ways: by its rank
among all winners, which is what the GA selects by, and by the score that TPE minimises.
Finished studies are kept in scores/samplers.csv. Delete it to start over.
"""

import csv
import functools
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
from timing import row

from studies.analysis.statistics import margin, mean_ranks
from studies.plans.plan import TUNING_PROBLEMS, ScoreSection, load_plan
from studies.runs.work import perform
from tuner.jobs.tuning import run_studies
from tuner.samplers.breeding import Breeder
from tuner.samplers.scale import Scale
from tuner.storage.database import Database
from tuner.study import proposals
from tuner.study.space import complete
from tuner.study.task import Task, tasks_of


class Setting(NamedTuple):
    sampler: str
    population: int
    generations: int
    runs: int
    mutation_rate: float = 0.2
    mutation_scale: float = 0.15

    def __str__(self) -> str:
        mutation = f", mutation {self.mutation_rate} of {self.mutation_scale}"
        effort = f"{self.sampler} {self.population} × {self.generations} × {self.runs}"
        return effort + (mutation if self.sampler == "ga" else "")


# Each makes 2,340 to 2,440 runs, those of its final included.
SETTINGS = [
    Setting("ga", 20, 13, 2),
    Setting("tpe", 20, 13, 2),
    Setting("random", 20, 13, 2),
    Setting("ga", 15, 6, 5),
    Setting("ga", 40, 14, 1),
    Setting("ga", 20, 13, 2, mutation_rate=0.4, mutation_scale=0.25),
    Setting("ga", 20, 13, 2, mutation_rate=0.1, mutation_scale=0.1),
]
TASKS = [("rpso", 10), ("rpso-dd", 5), ("dd", 2)]
SEEDS, FRESH_RUNS, RANDOM_SETS = 10, 40, 40
BUDGET, SAMPLES = 1500, 1000  # of a run and its score: at 5,000 each, this would take hours
RESULTS = Path(__file__).with_name("scores") / "samplers.csv"


def task_of(heuristic: str, dimension: int, **flags: object) -> Task:
    flags |= {"budget": BUDGET, "score": ScoreSection(evaluations=SAMPLES)}
    flags["space"] = {heuristic: {"inner_samples": [1, 400]}}  # 1 shows what each sampler gives up
    plan = load_plan(None, heuristics=[heuristic], dimensions=[dimension], **flags)
    return next(iter(tasks_of(plan).values()))


def winner(heuristic: str, dimension: int, setting: Setting, seed: int) -> dict:
    effort = setting._asdict()
    mutation = {key: effort.pop(key) for key in ("mutation_rate", "mutation_scale")}
    breeder = functools.partial(Breeder, **mutation)
    task = task_of(heuristic, dimension, seed=seed, **effort)
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(proposals, "Breeder", breeder):
        (record,) = run_studies({"study": task}, Database.at(Path(folder) / "tuning.db"), 1)
        return record.result.parameters


def fresh_means(heuristic: str, dimension: int, sets: list[dict], runs: int) -> np.ndarray:
    """By set and problem."""
    judged = task_of(heuristic, dimension).runs_of(sets, TUNING_PROBLEMS, "judging", runs)
    values = [outcome.value for outcome in perform(judged)]
    return np.reshape(values, (len(sets), -1, runs)).mean(axis=2)


def key(*study: object) -> tuple[str, ...]:
    return tuple(map(str, study))


def stored() -> dict[tuple[str, ...], list[float]]:
    lines = RESULTS.read_text(encoding="utf-8").splitlines() if RESULTS.exists() else []
    return {tuple(cells[:4]): list(map(float, cells[4:])) for cells in csv.reader(lines)}


def measure(study: tuple[str, int, Setting, int]) -> list[object]:
    means = fresh_means(*study[:2], [winner(*study)], FRESH_RUNS)[0]
    return [*key(*study), *means.round(6)]


def measure_the_rest() -> None:
    studies = [(*task, one, seed) for seed in range(SEEDS) for task in TASKS for one in SETTINGS]
    known = stored()
    with ProcessPoolExecutor() as pool:
        for cells in pool.map(measure, [study for study in studies if key(*study) not in known]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(cells)


def judge(task: tuple[str, int]) -> tuple[np.ndarray, np.ndarray]:
    """By setting and seed: ranks from 0 to 1, and scores where 0 is the median random set."""
    known, drawn = stored(), task_of(*task, seed=SEEDS, population=RANDOM_SETS)
    random_sets = [complete(drawn.space, member) for member in proposals.propose(drawn, [])]
    typical = fresh_means(*task, random_sets, 5)
    means = [[known[key(*task, one, seed)] for seed in range(SEEDS)] for one in SETTINGS]
    winners = np.reshape(means, (-1, len(TUNING_PROBLEMS)))
    ranks = (mean_ranks(winners) - 1) / (len(winners) - 1)
    return ranks.reshape(-1, SEEDS), Scale.of(typical).score(np.array(means))


def main() -> None:
    measure_the_rest()
    for measure, table in zip(("Rank", "Score"), zip(*map(judge, TASKS), strict=True), strict=True):
        row(measure, *(f"`{heuristic}`, {dimension}D" for heuristic, dimension in TASKS), "Mean")
        for setting, by_task in zip(SETTINGS, np.swapaxes(table, 0, 1), strict=True):
            columns = [*by_task, by_task.mean(axis=0)]
            row(setting, *(f"{seeds.mean():.2f} ± {margin(seeds):.2f}" for seeds in columns))


if __name__ == "__main__":
    main()
