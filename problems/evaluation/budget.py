"""The evaluations that a run may make, and which of its parts may make them."""

import contextlib
from collections.abc import Iterator


class BudgetSpentError(Exception):
    """Raised after the last evaluation that the budget allows."""


class Budget:
    """A block that lends or reserves ends quietly once it has spent what it may."""

    def __init__(self, total: int, spent: int = 0) -> None:
        self.total, self.spent = total, spent
        self._ceiling = total

    @property
    def left(self) -> int:
        """For the present block."""
        return max(0, self._ceiling - self.spent)

    @contextlib.contextmanager
    def lending(self, evaluations: int) -> Iterator[None]:
        """The block may spend at most so many."""
        outer = self._ceiling
        self._ceiling = min(outer, self.spent + evaluations)
        try:
            with contextlib.suppress(BudgetSpentError):
                yield
        finally:
            self._ceiling = outer

    def reserving(self, evaluations: int) -> contextlib.AbstractContextManager[None]:
        """The block must leave so many."""
        return self.lending(self.left - evaluations)
