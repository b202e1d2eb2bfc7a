"""What the parts of one run share: its settings, its evaluator, its randomness and its callback."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from heuristics.run.result import scipy_result
from heuristics.run.resumption import Settings
from problems.arrays import Floats
from problems.evaluation.evaluator import Evaluator
from problems.evaluation.tables import Results
from problems.workers.backend import StoppedError

Callback = Callable[[OptimizeResult], Any]


class Session:
    def __init__(
        self,
        settings: Settings,
        evaluator: Evaluator,
        callback: Callback | None = None,
        earlier: Results | None = None,
    ) -> None:
        self.settings, self.evaluator, self.callback = settings, evaluator, callback
        self.earlier, self.is_stopped = earlier, False
        # A later leg of a journal must not draw the first one's numbers again.
        spent = evaluator.calls
        self.rng = np.random.default_rng([settings.seed, spent] if spent else settings.seed)

    def report(self, x: Floats, fun: Any, maxcv: float = 0.0, **more: Any) -> None:
        """Show the callback the best design so far. Raises StoppedError if it wants to stop."""
        if self.callback is None:
            return
        counts = {"nfev": self.evaluator.calls, "nfail": self.evaluator.failures}
        try:
            wish = self.callback(
                scipy_result(
                    x=x.copy(),
                    fun=fun if np.ndim(fun) else float(fun),
                    maxcv=maxcv,
                    **more,
                    **counts,
                )
            )
        except StopIteration:
            raise StoppedError from None
        if isinstance(wish, bool | np.bool_) and wish:
            raise StoppedError
