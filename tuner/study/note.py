"""A study's note in optuna-dashboard, which the user may write in too."""

import html

from optuna_dashboard import get_note, save_note

from tuner.study.record import StudyRecord
from tuner.study.result import Result
from tuner.study.task import Task
from tuner.study.upgrade import NOT_BEST, upgraded_note

_CLOSING = "`tuner tune` updates what this note says of the winner, and keeps what you add."
_ESTIMATES = (
    "Single runs are partly luck. So when the study ends, each score is replaced by what the "
    "model expects of that set in the light of all runs. "
    "No set is credited with more than the exported one."
)
_SHARES_KEY = "tuner:shares_in_note"
_SHARES = "`tuner explain` measured each parameter's share of the gain on fresh runs."


def update_note(record: StudyRecord) -> None:
    """Only our own exact words are replaced. Between markers, the user's could be lost too."""
    study, status = record.study(), _status(record.result)
    before = get_note(study)
    text = upgraded_note(before, _CLOSING)
    for earlier in (_status(None), _status(record.last_result())):
        text = text.replace(earlier, status, 1)
    if status not in text:
        heading, *explanations = _fixed_paragraphs(record.task)
        if heading in text:
            text = text.replace(heading, f"{heading}\n\n{status}\n", 1)
        else:
            missing = [part for part in (heading, status, *explanations) if part not in text]
            text = "\n\n".join([text, *missing] if text else missing)
    # Saving makes the dashboard refuse an edit that is under way.
    if text != before:
        save_note(study, text)


def _fixed_paragraphs(task: Task) -> list[str]:
    if task.problems_per_trial:
        return [f"## {task.heuristic} in {task.label}", *_of_a_family(task), _ESTIMATES, _CLOSING]
    names = html.escape(", ".join(task.problems))
    sample = "the random first sets" if task.is_modelled else "generation 0"
    times = "once" if task.is_modelled and task.runs == 1 else f"{task.runs} times"
    return [
        f"## {task.heuristic} in {task.label}",
        f"A trial is one parameter set, run {times} with {task.budget} evaluations on "
        f"each of {names}. The attribute `result:<problem>` is the mean "
        f"{task.measure} at the answers of those runs, and `mean_rank` is the set's rank within "
        "its `generation`, averaged over the problems.",
        "The objective value is a **score**: the mean over the problems of "
        "asinh((result − centre) / spread), where centre and spread are the median and the "
        f"interquartile range of {sample}. "
        "Lower is better, and 0 is a typical random set.",
        _ESTIMATES,
        _CLOSING,
    ]


def _of_a_family(task: Task) -> list[str]:
    return [
        f"A trial is one parameter set, run with {task.budget} evaluations on "
        f"{task.problems_per_trial} of the {len(task.problems)} problems. The attribute "
        f"`result:<problem>` is the {task.measure} at its answer there.",
        "The objective value is a **score**: asinh((result − centre) / spread), where each "
        "problem's centre and spread are the median and the interquartile range that random sets "
        "would have. Lower is better, and 0 is a typical random set.",
    ]


def note_shares(record: StudyRecord, table: str) -> None:
    """Put what `tuner explain` has measured in place of what it measured before."""
    study, text = record.study(), f"{_SHARES}\n\n{table}"
    before, earlier = get_note(study), study.user_attrs.get(_SHARES_KEY)
    note = before.replace(earlier, text, 1) if earlier else before
    note = note if text in note else f"{note}\n\n{text}"
    if note != before:
        save_note(study, note)
        study.set_user_attr(_SHARES_KEY, text)


def _status(result: Result | None) -> str:
    """Stored notes hold these words, so a new wording must still replace the old."""
    if result is None:
        return "No winner has been chosen yet."
    opening = f"**The exported set is trial {result.trial}.**"
    if result.best_trial is not None:
        opening += NOT_BEST.format(result.best_trial)
    return " ".join([opening, result.conclusion, *result.caveats])
