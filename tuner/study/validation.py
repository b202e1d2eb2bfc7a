"""Fresh runs of the winner and its rivals, and what they cost.

Each set first makes six times as many runs as a trial. With `model` or `--effort`, it makes a
fifteenth of the study's runs if that is more, up to 40 per problem. With more than six problems, it
makes about 40 runs on at most 20 problems. `--held-out` adds up to about 80 runs per set, on at
most 40 problems.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from studies.analysis.statistics import Verdict, paired_verdict
from tuner.samplers.scale import Scale, Table
from tuner.study.result import Comparison, Estimate
from tuner.study.size import final_sets
from tuner.study.task import Task

VALIDATION_EFFORT = 6  # runs on each problem, as a multiple of those of a generation's member
MOST_RANGE_ENDS = 2  # parameters that are tried away from the end of their range
# A study that is sized in runs validates each of the two sets with a fifteenth of them.
_VALIDATION_SHARE, _MOST_VALIDATION_RUNS = 1 / 15, 40
_SAMPLED_PROBLEMS = 20  # of a family
_PAIRS, _HELD_OUT_PAIRS = 40, 80  # of runs, over all problems of a sample
_MOST_LOOKS = 4
LEVEL, _EARLY_LEVEL = 0.05, 0.005  # of significance: over all looks, and in each but the last


class Sample(NamedTuple):
    """Problems, and the runs of one set on each."""

    problems: list[str]
    runs: int

    @property
    def size(self) -> int:
        return len(self.problems) * self.runs


class Look(NamedTuple):
    """Further runs of each set on each problem, and the test of all runs so far."""

    runs: int
    seeds: str
    level: float


def validation_runs(task: Task) -> int:
    least = VALIDATION_EFFORT * task.runs
    if task.effort is None and not task.is_modelled:
        return least
    share = int(_VALIDATION_SHARE * task.population * task.generations * task.runs)
    return max(least, min(share, _MOST_VALIDATION_RUNS))


def tuning_sample(task: Task) -> Sample:
    if not task.is_family:
        return Sample(task.problems, validation_runs(task))
    problems = sorted(task.shuffled(task.problems)[:_SAMPLED_PROBLEMS])
    return Sample(problems, math.ceil(_PAIRS / len(problems)))


def looks(task: Task) -> list[Look]:
    """Each doubles the runs. A third or fourth must not cost over half as much as the search.

    The levels add up to `LEVEL`, so looking again and again does not make chance look like a gain.
    """
    sample, count = tuning_sample(task), 2
    while count < _MOST_LOOKS and 2 * sample.size * 2**count <= search_runs(task) / 2:
        count += 1
    sizes = [sample.runs * 2 ** max(k - 1, 0) for k in range(count)]
    levels = [_EARLY_LEVEL] * (count - 1) + [LEVEL - _EARLY_LEVEL * (count - 1)]
    return [Look(sizes[k], f" {k}" if k else "", levels[k]) for k in range(count)]


def held_out_sample(task: Task) -> Sample:
    if not task.named_held_out:
        return Sample(task.held_out, tuning_sample(task).runs)
    runs = math.ceil(_HELD_OUT_PAIRS / len(task.held_out))
    return Sample(sorted(task.held_out), min(runs, validation_runs(task)))


def range_end_sample(task: Task) -> Sample:
    problems, runs = tuning_sample(task)
    return Sample(problems, min(runs, VALIDATION_EFFORT * task.runs))


def search_runs(task: Task, trials_done: int = 0) -> int:
    """Those that the rest of a study makes before its validation."""
    members = task.population * task.generations - trials_done
    problems = task.problems_per_trial or len(task.problems)
    return (members + final_sets(task.sampler, task.population)) * task.runs * problems


def most_validation_runs(task: Task) -> tuple[int, int]:
    """On the tuning problems, and on the held-out ones."""
    runs = sum(look.runs for look in looks(task)) * len(tuning_sample(task).problems)
    rivals = (2 + len(task.first_sets)) * runs
    return rivals + MOST_RANGE_ENDS * range_end_sample(task).size, 2 * held_out_sample(task).size


def verdict_over(ours: Table, theirs: Table, scale: Scale | None, level: float = LEVEL) -> Verdict:
    return paired_verdict(*_paired_scores(ours, theirs, scale), level)


def is_ahead(ours: Table, theirs: Table, scale: Scale | None) -> bool:
    """Whether our mean score is lower, by however little, where both runs worked."""
    first, second = _paired_scores(ours, theirs, scale)
    works = np.isfinite(first) & np.isfinite(second)
    return bool((first[works] - second[works]).sum() < 0)


def _paired_scores(ours: Table, theirs: Table, scale: Scale | None) -> tuple[Table, Table]:
    """For two tables of problems by runs. Without a study's scale, the runs give their own."""
    if scale is not None:
        return scale.score(ours.T), scale.score(theirs.T)
    own = Scale.of_runs(np.array([ours, theirs]))
    return own.parts(ours.T).ravel(), own.parts(theirs.T).ravel()


def comparisons(
    task: Task, problems: Sequence[str], tuned: Table, shipped: Table
) -> dict[str, Comparison]:
    return {
        problem: Comparison(
            held_out=problem not in task.problems,
            tuned=Estimate.of(ours),
            shipped=Estimate.of(theirs),
            verdict=paired_verdict(ours, theirs),
            is_maximised=task.is_maximised(problem),
        )
        for problem, ours, theirs in zip(problems, tuned, shipped, strict=True)
    }
