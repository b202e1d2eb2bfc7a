"""How long runs take, and so how many of them travel together."""

from collections.abc import Hashable, Iterable, Sequence

from studies.runs.work import Outcome, Work

# Shorter chunks would cost more to send than to compute. Longer ones would put more work at
# stake in a kill, since outcomes are saved only when their chunk returns.
SHORTEST_CHUNK_SECONDS = 0.02
LONGEST_CHUNK_SECONDS = 0.5
LARGEST_CHUNK = 500
_CHUNKS_LEFT_PER_WORKER = 4
_WEIGHT_OF_NEWEST = 0.3


class Pace:
    def __init__(self) -> None:
        self._seconds: dict[Hashable, float] = {}

    def record(self, runs: Sequence[Work], outcomes: Sequence[Outcome]) -> None:
        for run, outcome in zip(runs, outcomes, strict=False):
            kind = run.kind
            before = self._seconds.get(kind, outcome.seconds)
            self._seconds[kind] = before + _WEIGHT_OF_NEWEST * (outcome.seconds - before)

    def chunk_size(self, upcoming: Iterable[Work], backlog: int, workers: int) -> int:
        """How many of the upcoming runs make a chunk. One of an unmeasured kind goes alone.

        Chunks shrink with the backlog, so that workers finish together.
        """
        share = backlog // (_CHUNKS_LEFT_PER_WORKER * workers)
        size, seconds = 0, 0.0
        for run in upcoming:
            seconds += self._seconds.get(run.kind, float("inf"))
            allowed = LONGEST_CHUNK_SECONDS if size < share else SHORTEST_CHUNK_SECONDS
            if seconds > allowed or size == LARGEST_CHUNK:
                break
            size += 1
        return max(1, size)
