"""What tuning will cost in evaluations of a user's model."""

from tuner.cli.common import say
from tuner.study.finalists import runs_on_each_problem
from tuner.study.record import StudyRecord


def announce_cost(record: StudyRecord) -> None:
    task = record.task
    if record.result is not None:
        return
    runs = runs_on_each_problem(task, record.count_trials())
    for name in task.problem_files:
        say(
            f"{record.name} will evaluate {name} up to "
            f"{runs * (task.budget + task.score_evaluations):,} times: {runs:,} runs, each with "
            f"{task.budget:,} evaluations to search and {task.score_evaluations:,} to score."
        )
