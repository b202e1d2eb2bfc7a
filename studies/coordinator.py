"""Feeds the batches of any number of jobs to one executor, from one thread."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue

from studies.executors import Executor
from studies.runs import Outcome, Run

LARGEST_CHUNK = 16


@dataclass(frozen=True)
class Batch:
    """Runs that a job needs before it can go on."""

    runs: Sequence[Run]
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


_Arrival = tuple[_OpenBatch, int, Future[list[Outcome]]]


def coordinate(jobs: Iterable[Job], executor: Executor) -> None:
    """Run the jobs to their ends. While one waits for its last runs, the others use the workers."""
    arrivals: SimpleQueue[_Arrival] = SimpleQueue()
    active = sum(_advance(job, None, executor, arrivals) for job in jobs)
    while active:
        waiting, start, future = arrivals.get()
        outcomes = future.result()
        waiting.outcomes.update(enumerate(outcomes, start))
        waiting.batch.on_outcomes(start, outcomes)
        if len(waiting.outcomes) == len(waiting.batch.runs):
            ordered = [outcome for _, outcome in sorted(waiting.outcomes.items())]
            if not _advance(waiting.job, ordered, executor, arrivals):
                active -= 1


def _advance(
    job: Job, outcomes: list[Outcome] | None, executor: Executor, arrivals: SimpleQueue[_Arrival]
) -> bool:
    """Submit the job's next batch, or return False if it has ended."""
    try:
        batch = next(job) if outcomes is None else job.send(outcomes)
    except StopIteration:
        return False
    waiting = _OpenBatch(job, batch)

    def arrive(start: int, future: Future[list[Outcome]]) -> None:
        arrivals.put((waiting, start, future))

    for chunk in chunks(len(batch.runs), executor.workers):
        executor.submit(batch.runs[chunk]).add_done_callback(partial(arrive, chunk.start))
    batch.meanwhile()
    return True if batch.runs else _advance(job, [], executor, arrivals)


def chunks(count: int, workers: int) -> Iterator[slice]:
    """Split a batch into chunks that shrink towards its end, so that workers finish together."""
    start = 0
    while start < count:
        size = max(1, min(LARGEST_CHUNK, (count - start) // (6 * workers)))
        yield slice(start, start + size)
        start += size
