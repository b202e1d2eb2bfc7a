"""What a study will cost, and how far it has come."""

from collections.abc import Callable

from tuner.cli.common import say
from tuner.cli.display.progress import Display
from tuner.study.record import StudyRecord
from tuner.study.stages import Progress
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


def following(display: Display) -> Callable[[Progress], None]:
    """A callback for the progress of any number of studies."""
    studies: dict[str, Progress] = {}

    def show(progress: Progress) -> None:
        name, done, total = progress.study, progress.runs_done, progress.runs_planned
        studies[name] = progress
        display.runs = sum(one.runs_done for one in studies.values())
        display.busy_seconds = sum(one.run_seconds for one in studies.values())
        parts = [progress.stage]
        if progress.best_score is not None:
            parts.append(f"best score {progress.best_score:.3f}")
        parts += display.time_left(name, done, total)
        display.show(name, f"{name}: {', '.join(parts)}", done, total, progress.stage)

    return show
