"""Tuners on families of problems. Each winner is judged on as many others.

`python families.py [TUNER ...]` adds the missing studies to ../scores/families.csv, and `make docs`
turns that into the manual's table. irace needs `Rscript` on the path, with conda-forge's r-irace,
and SMAC3 comes with the extra `bench`.
`python families.py time` measures the tuner's own time with eighteen parameters and 400 problems.
"""

import csv
import functools
import math
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cloudpickle
import family_tasks
import numpy as np
import optuna
from family_tasks import FAMILIES
from regret import by_smac, raced

from studies.plans.plan import load_plan
from tuner.jobs.tuning import run_studies
from tuner.storage.database import Database
from tuner.study.planning import tasks_of
from tuner.study.space import distributions

RESULTS = Path(__file__).parents[1] / "scores" / "families.csv"
COLUMNS = "tuner", "family", "seed", "effort", "excess"
EFFORT = 1000
# By tuner, the seeds on each family. SMAC3 thinks for minutes in each study.
SEEDS = {
    "defaults": dict.fromkeys(FAMILIES, 1),
    "model": dict.fromkeys(FAMILIES, 10),
    "irace": dict.fromkeys(FAMILIES, 5),
    "irace-long": {"hollows": 3},
    "tpe": {"ripples": 3, "terraces": 3, "hollows": 5},
    "smac": {"hollows": 1},
}
TPE_PROBLEMS, FAILED = 4, 20.0  # in each trial; and the loss that TPE is told of a failed run
cloudpickle.register_pickle_by_value(family_tasks)  # worker processes cannot import it


def task_of(family, count=None, **flags):
    problems = [family.problem(number) for number in range(count or family.count)]
    flags |= {"heuristics": [family.heuristic], "problems": problems, "budget": family.budget}
    (task,) = tasks_of(load_plan(None, **flags)).values()
    return task


def our_winners(family, seed):
    with tempfile.TemporaryDirectory() as folder:
        for effort in (300, 500, EFFORT):
            tasks = {"study": task_of(family, effort=effort, seed=seed)}
            (record,) = run_studies(tasks, Database.at(Path(folder) / "tuning.db"), 1)
            yield effort, record.result.parameters


def loss_of(family, values, number, seed):
    """The rivals are told the true loss, which our tuner must estimate."""
    try:
        return family.loss(values, int(number), seed)
    except ValueError:
        return math.inf


def rival_winners(tune, effort, family, seed):
    cost, names = functools.partial(loss_of, family), list(map(str, range(family.count)))
    yield effort, tune(task_of(family), cost, names, effort, seed)


def tpe_winners(family, seed):
    """Each trial has a few random problems. The ten best then share a fifth of the runs."""
    task, rng = task_of(family), np.random.default_rng(seed)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, multivariate=True))

    def mean_loss(trial, numbers):
        values = task.set_of(trial.params)
        losses = (loss_of(family, values, number, rng.integers(2**31)) for number in numbers)
        return min(np.mean(list(losses)), FAILED)

    for _ in range(EFFORT * 4 // 5 // TPE_PROBLEMS):
        trial = study.ask(distributions(task.space))
        study.tell(trial, mean_loss(trial, rng.choice(family.count, TPE_PROBLEMS, replace=False)))
    finalists = sorted(study.trials, key=lambda trial: trial.value)[:10]
    numbers = rng.choice(family.count, EFFORT // 50, replace=False)
    yield EFFORT, task.set_of(min(finalists, key=lambda one: mean_loss(one, numbers)).params)


TUNERS = {
    "defaults": lambda family, seed: [(0, {})],
    "model": our_winners,
    "irace": functools.partial(rival_winners, raced, EFFORT),
    "irace-long": functools.partial(rival_winners, raced, 4 * EFFORT),
    "tpe": tpe_winners,
    "smac": functools.partial(rival_winners, by_smac, EFFORT),
}


def measure(case):
    tuner, name, seed = case
    family = FAMILIES[name]
    winners = TUNERS[tuner](family, seed)
    return [(*case, effort, f"{family.excess(values):.4f}") for effort, values in winners]


def own_time(name, count, effort):
    family, reports = FAMILIES[name]._replace(budget=310), []
    with tempfile.TemporaryDirectory() as folder:
        started, database = time.perf_counter(), Database.at(Path(folder) / "tuning.db")
        run_studies({"study": task_of(family, count, effort=effort)}, database, 1, reports.append)
        own = time.perf_counter() - started - reports[-1].run_seconds
    print(f"{name}, {count} problems: {1000 * own / effort:.1f} ms for each of {effort} runs")


def main():
    if not RESULTS.exists():
        RESULTS.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["tuner"], row["family"], int(row["seed"])) for row in rows}
    cases = [
        (tuner, name, seed)
        for tuner in sys.argv[1:] or SEEDS
        for name, seeds in SEEDS[tuner].items()
        for seed in range(seeds)
        if (tuner, name, seed) not in done
    ]
    with ProcessPoolExecutor() as pool:
        for lines in pool.map(measure, cases):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    if sys.argv[1:] == ["time"]:
        for effort in (EFFORT, 5 * EFFORT):
            own_time("hollows", 400, effort)
    else:
        main()
