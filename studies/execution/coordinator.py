"""Feeds the batches of any number of jobs to one executor. Jobs run in the caller's thread."""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from studies.execution.dispatcher import Dispatcher
from studies.execution.executors import Executor
from studies.runs.work import Outcome, Work


@dataclass(frozen=True)
class Batch:
    """Runs that a job needs before it can go on."""

    runs: Sequence[Work]
    # Called once the runs are under way: the place for writes, which then delay no worker.
    meanwhile: Callable[[], None] = lambda: None
    # Called as outcomes arrive, with the index in `runs` of the first of them.
    on_outcomes: Callable[[int, Sequence[Outcome]], None] = lambda start, outcomes: None


# A job yields a batch and is sent its outcomes, in the order of the runs.
Job = Generator[Batch, list[Outcome], None]


@dataclass
class _OpenBatch:
    job: Job
    batch: Batch
    outcomes: dict[int, Outcome] = field(default_factory=dict)


def coordinate(jobs: Iterable[Job], executor: Executor) -> None:
    """Run the jobs to their ends. While one waits for its last runs, the others use the workers."""
    with closing(Dispatcher[_OpenBatch](executor)) as dispatcher:
        active = sum(_advance(job, None, dispatcher) for job in jobs)
        while active:
            waiting, start, outcomes = dispatcher.next_arrival()
            waiting.outcomes.update(enumerate(outcomes, start))
            waiting.batch.on_outcomes(start, outcomes)
            if len(waiting.outcomes) == len(waiting.batch.runs):
                ordered = [outcome for _, outcome in sorted(waiting.outcomes.items())]
                if not _advance(waiting.job, ordered, dispatcher):
                    active -= 1


def _advance(job: Job, outcomes: list[Outcome] | None, dispatcher: Dispatcher[_OpenBatch]) -> bool:
    """Submit the job's next batch that has runs, or return False if it has ended."""
    while True:
        try:
            batch = next(job) if outcomes is None else job.send(outcomes)
        except StopIteration:
            return False
        dispatcher.add(_OpenBatch(job, batch), batch.runs)
        batch.meanwhile()
        if batch.runs:
            return True
        outcomes = []
