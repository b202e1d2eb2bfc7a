"""Tuners at equal effort, from scratch. Each winner is judged by fresh runs.

`python regret.py [TUNER ...]` adds the missing studies to ../scores/tuners.csv, and `make docs`
turns that into the manual's table. irace needs `Rscript` on the path, with conda-forge's r-irace,
and SMAC3 comes with the extra `bench`.
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np

from studies.plans.plan import ScoreSection, load_plan
from studies.runs.work import Run, perform
from tuner.jobs.tuning import run_studies
from tuner.storage.database import Database
from tuner.study import validation
from tuner.study.planning import TUNING_PROBLEMS, tasks_of
from tuner.study.space import Range

HERE = Path(__file__).parent
RESULTS = HERE.with_name("scores") / "tuners.csv"
COLUMNS = "tuner", "task", "seed", "effort", "own_ms", *TUNING_PROBLEMS
SCALES = json.loads((HERE / "scales.json").read_text(encoding="utf-8"))
# By tuner and effort. SMAC3 thinks for minutes in each study.
SEEDS = {
    "model": {600: 20, 2400: 5},
    "ga": {600: 10, 2400: 10},
    "tpe": {600: 10, 2400: 5},
    "irace": {600: 10, 2400: 10},
    "smac": {600: 2},
}
BUDGET, SAMPLES, FRESH_RUNS = 1500, 1000, 100


def task_of(name, **flags):
    heuristic, _, dimension = name.rpartition("-")
    flags |= {"budget": BUDGET, "score": ScoreSection(evaluations=SAMPLES), "from_scratch": True}
    plan = load_plan(None, heuristics=[heuristic], dimensions=[int(dimension)], **flags)
    return next(iter(tasks_of(plan).values()))


def means_of(task, sets, stage, count):
    runs = task.runs_of(sets, TUNING_PROBLEMS, stage, count)
    return np.reshape([one.value for one in map(perform, runs)], (len(sets), -1, count)).mean(
        axis=2
    )


def our_winners(sampler, name, seed, efforts):
    """With each, the milliseconds for a trial that did not go into runs."""

    # The validation has no say in a study from scratch.
    def one_look(task):
        return [validation.Look(validation.range_end_sample(task).runs, "", validation.LEVEL)]

    brief = mock.patch.object(validation, "looks", one_look)
    with tempfile.TemporaryDirectory() as folder, brief:
        database, own = Database.at(Path(folder) / "tuning.db"), 0.0
        for effort in efforts:
            task, reports = task_of(name, sampler=sampler, effort=effort, seed=seed), []
            started = time.perf_counter()
            (record,) = run_studies({"study": task}, database, 1, reports.append)
            own += time.perf_counter() - started - reports[-1].run_seconds
            yield record.result.parameters, round(1000 * own / task.population / task.generations)


def declared(name, domain, condition):
    """As a line of irace's table."""

    def listed(values):
        return ", ".join(f'"{value}"' for value in values)

    tests = [
        f"{key} %in% c({listed(one)})" for key, one in (condition.when if condition else {}).items()
    ]
    when = f" | {' & '.join(tests)}" * bool(tests)
    if not isinstance(domain, Range):
        return f'{name} "" c ({listed(domain)}){when}'
    kind = ("i" if isinstance(domain.low, int) else "r") + ",log" * domain.log
    return f'{name} "" {kind} ({domain.low}, {domain.high}){when}'


def scored_run(name, values, problem, seed):
    """The rivals are told the scale on which they are judged, which our tuners must estimate."""
    (heuristic, _, dimension), scale = name.rpartition("-"), SCALES[name]
    run = Run(heuristic, values, problem, int(dimension), BUDGET, seed, "sample", SAMPLES)
    at = TUNING_PROBLEMS.index(problem)
    return float(np.arcsinh((perform(run).value - scale["centre"][at]) / scale["spread"][at]))


def smac_winner(name, seed, effort):
    def cost(values, problem, run_seed):
        return scored_run(name, values, problem, run_seed)

    return by_smac(task_of(name), cost, TUNING_PROBLEMS, effort, seed), ""


def by_smac(task, cost, problems, effort, seed):
    """The winner of its facade for algorithm configuration, with each problem as an instance."""
    from ConfigSpace import Categorical, ConfigurationSpace, Float, InCondition, Integer
    from smac import AlgorithmConfigurationFacade, Scenario

    space = ConfigurationSpace(seed=seed)
    for key, one in task.space.items():
        if isinstance(one, Range):
            kind = Integer if isinstance(one.low, int) else Float
            space.add(kind(key, (one.low, one.high), log=one.log))
        elif isinstance(one, list):
            space.add(Categorical(key, one))
    for key, condition in task.conditions.items():
        for parent, allowed in condition.when.items():
            space.add(InCondition(space[key], space[parent], list(allowed)))

    def values_in(config):
        given = {key: np.asarray(value).item() for key, value in dict(config).items()}
        return task.method.check(task.set_of(given))

    def target(config, instance, seed=0):
        return cost(values_in(config), instance, seed)

    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            space,
            output_directory=Path(folder),
            n_trials=effort,
            instances=list(problems),
            instance_features={one: [k] for k, one in enumerate(problems)},
            seed=seed,
        )
        facade = AlgorithmConfigurationFacade(scenario, target, logging_level=40)
        return values_in(facade.optimize())


def irace_winner(name, seed, effort):
    def cost(values, problem, run_seed):
        return scored_run(name, values, problem, run_seed)

    return raced(task_of(name), cost, TUNING_PROBLEMS, effort, seed), ""


def raced(task, cost, problems, effort, seed):
    """The winner of irace. `cost` takes a set, a problem's name and a seed."""
    varied = {key: one for key, one in task.space.items() if isinstance(one, Range | list)}
    table = "\n".join(declared(key, one, task.conditions.get(key)) for key, one in varied.items())

    def value_of(domain, word):
        if isinstance(domain, Range):
            return float(word)
        return next(choice for choice in domain if str(choice) == word)

    def values_in(words):
        pairs = zip(varied.items(), words, strict=True)
        given = {key: value_of(one, word) for (key, one), word in pairs if word != "NA"}
        return task.method.check(task.set_of(given))

    command = ["Rscript", HERE / "irace.R", table, str(effort), str(seed + 1), *problems]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:
        for kind, *words in filter(None, map(str.split, r.stdout)):
            if kind == "WINNER":
                return values_in(words)
            if kind == "RUN":
                print(cost(values_in(words[2:]), words[0], int(words[1])), file=r.stdin, flush=True)
    raise RuntimeError("irace named no winner.")


def measure(case):
    tuner, name, seed = case
    efforts = [effort for effort, count in SEEDS[tuner].items() if seed < count]
    winners = our_winners(*case, efforts)
    if rival := {"irace": irace_winner, "smac": smac_winner}.get(tuner):
        winners = (rival(name, seed, effort) for effort in efforts)
    rows = []
    for effort, (values, own) in zip(efforts, winners, strict=True):
        (means,) = means_of(task_of(name, seed=seed), [values], "judging", FRESH_RUNS)
        rows.append((*case, effort, own, *means.round(5)))
    return rows


def main():
    if not RESULTS.exists():
        RESULTS.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    rows = csv.DictReader(RESULTS.read_text(encoding="utf-8").splitlines())
    done = {(row["tuner"], row["task"], int(row["seed"])) for row in rows}
    tuners = sys.argv[1:] or SEEDS
    cases = [
        (one, name, seed) for one in tuners for seed in range(SEEDS[one][600]) for name in SCALES
    ]
    with ProcessPoolExecutor() as pool:
        for lines in pool.map(measure, [case for case in cases if case not in done]):
            with RESULTS.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    main()
