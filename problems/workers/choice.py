"""From the arguments `workers`, `executor` and `scheduler` to a backend."""

import copy
import warnings
from concurrent.futures import Executor

from problems.errors import InputError
from problems.sizes import MAX_WORKERS, checked_workers
from problems.statement.design import DesignProblem
from problems.statement.problem import Problem, no_model
from problems.workers.backend import Backend, InProcess
from problems.workers.executor import ExecutorPool
from problems.workers.local import LocalPool


def open_backend(
    problem: Problem,
    workers: int | None = None,
    executor: Executor | Backend | None = None,
    scheduler: str | None = None,
) -> Backend:
    count = checked_workers(1 if workers is None else workers)
    if executor is not None and scheduler is not None:
        raise InputError("Give executor or scheduler, not both.")
    if isinstance(executor, Backend):
        return executor
    if problem.fun is no_model:
        no_model()
    if isinstance(problem, DesignProblem):  # constraints are checked here, and need not travel
        problem = copy.copy(problem)
        problem.constraints = ()
    if scheduler is not None:
        from problems.workers.cluster.pool import ClusterPool

        pool = ClusterPool(problem, None if workers in (None, -1) else count, scheduler)
        pool.workers = min(pool.workers, MAX_WORKERS)
        return pool
    if executor is None:
        is_alone = count == 1 and problem.timeout is None
        return InProcess(problem) if is_alone else LocalPool(problem, count)
    if hasattr(executor, "get_executor"):  # a Dask client, whose own futures are of another kind
        return open_backend(problem, workers, executor.get_executor())
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r:.80}.")
    if workers is None:
        warnings.warn("The executor gets one evaluation at a time. Set workers.", stacklevel=3)
    return ExecutorPool(problem, count, executor)
