"""Fresh runs of the winner and its rivals, and what they cost."""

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


class Sample(NamedTuple):
    """Problems, and the runs of one set on each."""

    problems: list[str]
    runs: int

    @property
    def size(self) -> int:
        return len(self.problems) * self.runs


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
    rivals = (2 + len(task.first_sets)) * tuning_sample(task).size
    return rivals + MOST_RANGE_ENDS * range_end_sample(task).size, 2 * held_out_sample(task).size


def verdict_over(ours: Table, theirs: Table, scale: Scale | None) -> Verdict:
    """For two tables of problems by runs. Without a study's scale, the runs give their own."""
    if scale is not None:
        return paired_verdict(scale.score(ours.T), scale.score(theirs.T))
    own = Scale.of_runs(np.array([ours, theirs]))
    return paired_verdict(
        *(np.arcsinh((one.T - own.centre) / own.spread).ravel() for one in (ours, theirs))
    )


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
