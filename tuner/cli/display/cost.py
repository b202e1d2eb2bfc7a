"""What tuning will cost, in runs and in evaluations of a user's model."""

from tuner.cli.common import say
from tuner.study.record import StudyRecord
from tuner.study.validation import most_validation_runs, search_runs


def announce_cost(record: StudyRecord) -> None:
    task = record.task
    if record.result is not None:
        return
    search, (own, held) = search_runs(task, record.count_trials()), most_validation_runs(task)
    each = (
        f"each with {task.budget:,} evaluations to search and {task.score_evaluations:,} to score"
    )
    cost = task.budget + task.score_evaluations
    runs = f"{search:,} runs to tune and up to {own + held:,} to validate"
    if task.problem_files and (task.is_family or task.named_held_out):
        say(
            f"{record.name} will evaluate your problems up to {(search + own + held) * cost:,} "
            f"times: {runs}, {each}."
        )
        return
    say(f"{record.name} will make {runs}.")
    for name in task.problem_files:
        count = (search + own) // len(task.problems)
        say(
            f"{record.name} will evaluate {name} up to {count * cost:,} times: "
            f"{count:,} runs, {each}."
        )
