"""Whether a model still gives the values in a journal, judged by evaluating a few points again."""

import contextlib
from collections.abc import Mapping, Sequence

import numpy as np

from problems.backends.choice import open_backend
from problems.definition.problem import Problem, no_model
from problems.design.problem import as_design, is_noisy
from problems.design.readings import Reading
from problems.evaluation.journal import Entry, as_reading
from problems.native.compilation import Floats

_POINTS, _SAME = 3, 1e-9


def gives_the_same(
    problem: Problem, entries: Sequence[tuple[Floats, Entry]], moved: Mapping[str, Sequence[int]]
) -> bool:
    """`moved` has the new positions of choices. A noisy model cannot show that it does."""
    recorded = []
    for point, entry in entries:
        point, reading = point.copy(), as_reading(entry, ())
        for place, positions in moved.items():
            point[int(place)] = positions[round(point[int(place)])]
        is_gone = any(point[int(place)] < 0 for place in moved)
        if reading and not is_gone and not any(np.isnan(one).any() for one in reading.values()):
            recorded.append((point, reading))
    if not recorded or is_noisy(problem) or problem.fun is no_model:
        return not recorded
    chosen = [recorded[k] for k in np.unique(np.linspace(0, len(recorded) - 1, _POINTS, dtype=int))]
    with contextlib.closing(open_backend(as_design(problem))) as backend:
        for k, outcome in backend.run([point[None] for point, _ in chosen]):
            if isinstance(outcome, Exception):
                raise outcome
            if not _agree(outcome, chosen[k][1]):
                return False
    return True


def _agree(now: Reading, before: Reading) -> bool:
    return all(
        now[name].shape == before[name].shape and np.allclose(now[name], before[name], _SAME, 0)
        for name in now.keys() & before.keys()
    ) and bool(now)
