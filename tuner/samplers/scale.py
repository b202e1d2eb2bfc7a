"""The fixed scale of a study's score. Ranks restart each generation, so they cannot be one."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]


@dataclass(frozen=True)
class Scale:
    """Each problem's centre and spread among the random sets with which a study begins."""

    centre: Table
    spread: Table

    @classmethod
    def of(cls, means: Table) -> "Scale":
        """Take the scale from a table of sets by problems, leaving out the sets that failed."""
        usable = means[np.isfinite(means).all(axis=1)]
        lower, centre, upper = np.percentile(usable, [25, 50, 75], axis=0)
        spread = np.where(upper > lower, upper - lower, np.ptp(usable, axis=0))
        return cls(centre, np.where(spread > 0, spread, 1.0))

    @classmethod
    def of_runs(cls, values: Table) -> "Scale":
        """From all runs that worked, in a table by set, problem and run."""
        columns = (runs[np.isfinite(runs)] for runs in values.swapaxes(0, 1))
        scales = [cls.of((runs if len(runs) else np.zeros(1))[:, None]) for runs in columns]
        return cls(*(np.concatenate(part) for part in zip(*map(astuple, scales), strict=True)))

    def parts(self, results: Table) -> Table:
        """The score on each problem. The asinh keeps one disaster from flattening every plot."""
        return np.asarray(np.arcsinh((results - self.centre) / self.spread))

    def score(self, means: Table) -> Table:
        """Score each row of a table of sets by problems."""
        return np.asarray(self.parts(means).mean(axis=-1))
