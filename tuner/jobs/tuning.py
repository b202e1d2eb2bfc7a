"""Running the studies of a plan, for Python callers and the command line alike."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Any, Literal

import optuna

from problems import InputError, Problem
from studies.execution.coordinator import coordinate
from studies.execution.executors import open_executor
from studies.plans.plan import load_plan
from tuner.storage.database import Database
from tuner.storage.trial_rows import require_known_schema
from tuner.study.loop import TuningLoop
from tuner.study.planning import tasks_of
from tuner.study.record import StudyRecord, checked_code, continued_task, open_record
from tuner.study.stages import Progress
from tuner.study.task import Task

_Source = str | os.PathLike[str] | Problem


def tune(
    heuristic: str | Callable[..., Any],
    dimension: int | Literal["any"] | None = None,
    *,
    plan: str | os.PathLike[str] | None = None,
    problems: _Source | Sequence[_Source] | None = None,
    held_out: _Source | Sequence[_Source] | None = None,
    parameters: str | os.PathLike[str] | None = None,
    budget: int | None = None,
    seed: int | None = None,
    effort: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    runs: int | None = None,
    sampler: str | None = None,
    from_scratch: bool = False,
    storage: str | os.PathLike[str] = "tuning.db",
    name: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    run_timeout: float | None = None,
) -> optuna.Study:
    """Tune a heuristic for a dimension, or resume doing so, and return the study.

    The keywords are the flags of `tuner tune`; None takes the plan's value or the default.

    Args:
        heuristic: One of ours by name, or your own, as a function or as in "mine.py:annealer".
        dimension: The number of variables, or "any" for one set that serves all.
        plan: A TOML plan, or a shipped one's name. The other arguments override it.
        problems: Benchmarks, problem files, folders of them and `Problem` objects to tune on.
        held_out: Problems that only the validation sees.
        parameters: A file of exported sets, which are tried first and compared with the winner.
        budget: Evaluations in one run.
        seed: Fixes every random choice.
        effort: The study's size, in runs.
        population: Parameter sets in a generation.
        generations: How many of those there are.
        runs: Runs of a set on each problem.
        sampler: "model", "ga", "tpe" or "random".
        from_scratch: Whether to ignore the shipped set.
        storage: A SQLite file, or a database's URL.
        name: The study's name.
        workers: Runs at a time, by default one for each core.
        scheduler: The address of a Dask scheduler whose workers make the runs.
        run_timeout: Seconds after which a run is ended, and tried twice more.

    Returns:
        The study. Its winner is `study.user_attrs["tuner:result"]["parameters"]`.
    """
    settings = load_plan(
        plan,
        heuristics=[heuristic],
        dimensions=None if dimension is None else [dimension],
        problems=_listed(problems),
        held_out=_listed(held_out),
        budget=budget,
        seed=seed,
        effort=effort,
        from_scratch=from_scratch or None,
        population=population,
        generations=generations,
        runs=runs,
        sampler=sampler,
        run_timeout=run_timeout,
    )
    tasks = tasks_of(settings, name, parameters)
    if len(tasks) > 1:
        raise InputError(f"Give one dimension: these settings make {', '.join(tasks)}.")
    (record,) = run_studies(tasks, Database.at(storage), workers, scheduler=scheduler)
    return record.study()


def _listed(given: _Source | Sequence[_Source] | None) -> list[str | Problem] | None:
    if given is None:
        return None
    listed = [*given] if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(one, str | os.PathLike | Problem) for one in listed):
        raise InputError(f"A problem is a name, a path or a problems.Problem, not {given!r:.80}.")
    return [one if isinstance(one, Problem) else os.fspath(one) for one in listed]


def run_studies(
    tasks: Mapping[str, Task],
    database: Database,
    workers: int | None,
    on_progress: Callable[[Progress], None] = lambda progress: None,
    on_start: Callable[[StudyRecord], None] = lambda record: None,
    *,
    scheduler: str | None = None,
) -> list[StudyRecord]:
    """Finish all the studies. None is written to until all are known to be resumable."""
    user_code = list(
        {id(code): code for task in tasks.values() for code in task.loaded.code}.values()
    )
    run_timeout = next(iter(tasks.values())).run_timeout  # one plan has one
    with ExitStack() as stack:
        stack.enter_context(_quiet_optuna())
        much_python = any(task.has_much_python for task in tasks.values())
        executor = open_executor(user_code, workers, scheduler, run_timeout, much_python)
        stack.enter_context(closing(executor))
        storage = stack.enter_context(database.writing())
        require_known_schema(storage)
        for name in tasks:
            stack.enter_context(database.claim(name))
        tasks = {name: continued_task(storage, name, task) for name, task in tasks.items()}
        codes = [checked_code(storage, name, task, executor) for name, task in tasks.items()]
        records = [open_record(storage, name, tasks[name], database.folder) for name in tasks]
        for record in records:
            on_start(record)
        try:
            pairs = zip(codes, records, strict=True)
            jobs = [code.take_missing(record.keep_fingerprints) for code, record in pairs]
            jobs += [TuningLoop(record, on_progress).steps() for record in records]
            coordinate(jobs, executor)
        except KeyError:  # Optuna's word for a study that is not there
            for record in records:
                record.confirm()
            raise
    with database.rereading(storage):
        for record in records:
            record.confirm()
    return records


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(max(verbosity, optuna.logging.WARNING))
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)
