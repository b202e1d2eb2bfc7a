"""How much each parameter matters over the whole of its range, by a model of a study's trials.

These are the total effects of Sobol', by Jansen's estimator: for random sets a, and the same sets
b with one parameter drawn again, the effect is mean((f(a) − f(b))²) / 2.
"""

from collections.abc import Sequence

import numpy as np
from optuna.trial import FrozenTrial, TrialState

from tuner.samplers import genes
from tuner.samplers.posterior import RANDOM_TRIALS
from tuner.study.scores import Scoring
from tuner.study.space import distributions
from tuner.study.task import Task

_SETS = 400


def importances(task: Task, trials: Sequence[FrozenTrial]) -> dict[str, float]:
    """Shares that add up to 1, the largest first. There are none while too little is known."""
    space, rng = distributions(task.space), np.random.default_rng(0)
    if sum(trial.state == TrialState.COMPLETE for trial in trials) < RANDOM_TRIALS or not space:
        return {}
    first, second = (
        [
            {name: genes.at_share(one, rng.random()) for name, one in space.items()}
            for _ in range(_SETS)
        ]
        for _ in range(2)
    )
    expected = Scoring(task, trials).posterior().landscape()
    scores, effects = expected([task.counting(one) for one in first]), {}
    for name in space:
        mixed = [task.counting(a | {name: b[name]}) for a, b in zip(first, second, strict=True)]
        effects[name] = float(np.mean((scores - expected(mixed)) ** 2))
    if not (total := sum(effects.values())):
        return {}
    return {name: effects[name] / total for name in sorted(effects, key=lambda one: -effects[one])}
