"""What a study's trials say of each parameter alone, with the others as in its best set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from optuna.trial import FrozenTrial

from problems.native.compilation import Floats
from studies.runs.work import Value
from tuner.samplers import genes
from tuner.study.proposals import model_of
from tuner.study.space import Range, distributions, nearest_member
from tuner.study.task import Task

_LEVELS = 25
_MATTERS, _LEAST_LOSS = 0.1, 0.01  # of all parameters' losses together, and as a score


@dataclass(frozen=True)
class Effect:
    parameter: str
    values: list[Value]
    scores: Floats  # as expected at each, above that of the best set

    @property
    def loss(self) -> float:
        """Of a value that is taken at random."""
        return float(self.scores.mean() - self.scores.min())


class Landscape:
    """The score as a function of the parameters. Any sampler's trials will do."""

    def __init__(self, task: Task, trials: Sequence[FrozenTrial]) -> None:
        self._task, self._model = task, model_of(task, trials)

    def __call__(self, sets: Sequence[Mapping[str, Value]]) -> Floats:
        task = self._task
        return self._model.predict([task.counting(nearest_member(task.space, one)) for one in sets])

    def effects(self, best: Mapping[str, Value]) -> list[Effect]:
        """Of the parameters that matter, the largest first."""
        task, found = self._task, []
        varied = distributions(task.space)
        for name in task.counting(nearest_member(task.space, best)):
            domain, shares = task.space[name], np.linspace(0, 1, _LEVELS).tolist()
            if isinstance(domain, Range):
                domain = [genes.from_unit(varied[name], one) for one in shares]
            assert isinstance(domain, list)
            values = list(dict.fromkeys(domain))
            scores = self([best, *({**best, name: value} for value in values)])
            found.append(Effect(name, values, scores[1:] - scores[0]))
        least = max(_MATTERS * sum(one.loss for one in found), _LEAST_LOSS)
        return sorted((one for one in found if one.loss >= least), key=lambda one: -one.loss)
