"""Each step's share of the gain, with its standard error, from runs along the path."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from studies.runs.work import Value
from tuner.explanation.path import Leg
from tuner.samplers.scale import Scale, Table

_LEVEL = 0.05  # the chance that any step without an effect is called clear


@dataclass(frozen=True)
class Step:
    parameter: str
    before: Value
    after: Value
    gain: float  # the fall of the score
    gain_error: float
    share: float
    error: float
    together: tuple[str, ...]  # changed at once, with the gain split evenly among them
    is_clear: bool  # whether the gain or loss is more than chance
    dependants: dict[str, Value]  # the parameters that it switches on, with their values

    def document(self) -> dict[str, Any]:
        fields = {key: one for key, one in vars(self).items() if key not in ("before", "after")}
        return {"parameter": self.parameter, "from": self.before, "to": self.after} | fields


@dataclass(frozen=True)
class Shares:
    steps: list[Step]
    gain: float = 0.0
    error: float = 0.0
    runs: int = 0
    is_clear: bool = False  # whether the gain is more than chance
    is_clear_loss: bool = False


def shares_of(legs: Sequence[Leg], values: Table, scale: Scale) -> Shares:
    """`values` are by set, problem and run. The errors pair the runs that share a seed."""
    means = values.mean(axis=2)
    scores = scale.score(means)
    # What each run adds to its set's score, to first order.
    slopes = 1 / np.hypot(means - scale.centre, scale.spread) / means.shape[1]
    parts = values * slopes[:, :, None]
    total, of_total, steps = float(scores[0] - scores[-1]), parts[0] - parts[-1], []
    freedom = values.shape[1] * (values.shape[2] - 1)
    for_one, for_each = stdtrit(freedom, 1 - _LEVEL / 2 / np.array([1, len(legs)])).tolist()
    for k, leg in enumerate(legs):
        count = len(leg.changes)
        gain, of_gain = float(scores[k] - scores[k + 1]) / count, (parts[k] - parts[k + 1]) / count
        share = gain / total if total else 0.0
        error = _error(of_gain - share * of_total) / abs(total) if total else 0.0
        together = tuple(leg.changes) if count > 1 else ()
        is_clear = abs(gain) > for_each * _error(of_gain)
        figures = gain, _error(of_gain), share, error, together, is_clear
        for name, (before, after) in leg.changes.items():
            steps.append(Step(name, before, after, *figures, leg.dependants.get(name, {})))
    chance = for_one * _error(of_total)
    return Shares(steps, total, _error(of_total), values.size, total > chance, total < -chance)


def _error(parts: Table) -> float:
    return float(np.sqrt(parts.var(axis=1, ddof=1).sum() / parts.shape[1]))
