"""How far a comparison has come, and how long the rest will take."""

from collections import Counter, defaultdict

RUN = "run"
# A step costs about as much as its variables and this many more.
_FIXED_COST = 5


class Forecast:
    """Counts steps by stage: runs, and answers to score by each measure."""

    def __init__(self) -> None:
        self.planned: Counter[str] = Counter()
        self.done: Counter[str] = Counter()
        self._cost_left: Counter[str] = Counter()
        self._cost_done: Counter[str] = Counter()
        self._seconds: defaultdict[str, float] = defaultdict(float)

    @property
    def busy_seconds(self) -> float:
        return sum(self._seconds.values())

    def plan(self, stage: str, dimension: int, steps: int) -> None:
        self.planned[stage] += steps
        self._cost_left[stage] += steps * (dimension + _FIXED_COST)

    def record(self, stage: str, dimension: int, steps: int, seconds: float) -> None:
        cost = steps * (dimension + _FIXED_COST)
        self.done[stage] += steps
        self._cost_left[stage] -= cost
        self._cost_done[stage] += cost
        self._seconds[stage] += seconds

    def seconds_left(self, workers: int) -> float:
        """Of the stages that have been timed."""
        work = sum(
            self._cost_left[stage] * self._seconds[stage] / cost
            for stage, cost in (+self._cost_done).items()
        )
        return work / workers

    @property
    def is_complete(self) -> bool:
        """Whether every stage that has steps left has been timed."""
        return all(self.done[stage] for stage in +self._cost_left)
