"""Tuners on families of forty problems. Each winner is judged on forty others.

`python families.py [TUNER ...]` adds the missing studies to ../scores/families.csv, and `make docs`
turns that into the manual's table. irace needs `Rscript` on the path, with conda-forge's r-irace.
`python families.py time` measures the tuner's own time on 400 problems.
"""

import csv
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
from family_tasks import COUNT, FAMILIES
from regret import raced

from studies.plans.plan import load_plan
from tuner.jobs.tuning import run_studies
from tuner.storage.database import Database
from tuner.study.space import distributions
from tuner.study.task import tasks_of

RESULTS = Path(__file__).parents[1] / "scores" / "families.csv"
COLUMNS = "tuner", "family", "seed", "effort", "excess"
EFFORT, SEEDS = 1000, {"model": 5, "irace": 5, "tpe": 3}
TPE_PROBLEMS, FAILED = 4, 20.0  # in each trial; and the loss that TPE is told of a failed run
cloudpickle.register_pickle_by_value(family_tasks)  # worker processes cannot import it


def task_of(family, count=COUNT, **flags):
    problems = [family.problem(number) for number in range(count)]
    flags |= {"heuristics": [family.heuristic], "problems": problems, "budget": family.budget}
    (task,) = tasks_of(load_plan(None, **flags)).values()
    return task


def our_winners(family, seed):
    with tempfile.TemporaryDirectory() as folder:
        for effort in (EFFORT // 2, EFFORT):
            tasks = {"study": task_of(family, effort=effort, seed=seed)}
            (record,) = run_studies(tasks, Database.at(Path(folder) / "tuning.db"), 1)
            yield effort, record.result.parameters


def loss_of(family, values, number, seed):
    """The rivals are told the true loss, which our tuner must estimate."""
    try:
        return family.loss(values, int(number), seed)
    except ValueError:
        return math.inf


def irace_winners(family, seed):
    def cost(values, number, run_seed):
        return loss_of(family, values, number, run_seed)

    yield EFFORT, raced(task_of(family), cost, list(map(str, range(COUNT))), EFFORT, seed)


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
        study.tell(trial, mean_loss(trial, rng.choice(COUNT, TPE_PROBLEMS, replace=False)))
    finalists = sorted(study.trials, key=lambda trial: trial.value)[:10]
    numbers = rng.choice(COUNT, EFFORT // 50, replace=False)
    yield EFFORT, task.set_of(min(finalists, key=lambda one: mean_loss(one, numbers)).params)


def measure(case):
    tuner, name, seed = case
    family = FAMILIES[name]
    tune = {"model": our_winners, "irace": irace_winners, "tpe": tpe_winners}.get(tuner)
    winners = tune(family, seed) if tune else [(0, {})]
    return [(*case, effort, f"{family.excess(values):.4f}") for effort, values in winners]


def own_time():
    family, reports = FAMILIES["terraces"]._replace(budget=45), []
    with tempfile.TemporaryDirectory() as folder:
        started, database = time.perf_counter(), Database.at(Path(folder) / "tuning.db")
        run_studies({"study": task_of(family, 400, effort=5000)}, database, 1, reports.append)
        own = time.perf_counter() - started - reports[-1].run_seconds
    print(f"{1000 * own / reports[-1].runs_done:.1f} ms for each of {reports[-1].runs_done} runs")


def main():
    if not RESULTS.exists():
        RESULTS.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done, seeds = {(r["tuner"], r["family"], int(r["seed"])) for r in rows}, SEEDS | {"defaults": 1}
    cases = [
        (tuner, name, seed)
        for seed in range(max(seeds.values()))
        for tuner in sys.argv[1:] or seeds
        for name in FAMILIES
        if seed < seeds[tuner] and (tuner, name, seed) not in done
    ]
    with ProcessPoolExecutor() as pool:
        for lines in pool.map(measure, cases):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    own_time() if sys.argv[1:] == ["time"] else main()
