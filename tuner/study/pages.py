"""What a study shows in optuna-dashboard beyond its trials: a note and a figure."""

import html
import math
import warnings
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from optuna.exceptions import ExperimentalWarning
from optuna.trial import FrozenTrial
from optuna_dashboard import save_note, save_plotly_graph_object
from plotly.subplots import make_subplots

from tuner.samplers.ranking import result_of
from tuner.study.record import StudyRecord
from tuner.study.result import Result
from tuner.study.task import Task

FIGURE_ID = "progress-by-problem"
_COLUMNS = 2
_LINES = (("median set", np.nanmedian, "#e8833a"), ("best set", np.nanmin, "#2b7bba"))


def publish(record: StudyRecord, trials: Sequence[FrozenTrial]) -> None:
    study = record.study()
    with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
        study.set_metric_names(["score"])
    save_note(study, note(record.task, record.result))
    save_plotly_graph_object(study, figure(record.task, trials), graph_object_id=FIGURE_ID)


def note(task: Task, result: Result | None) -> str:
    names = html.escape(", ".join(task.problems))
    paragraphs = [
        f"## {task.heuristic} in {task.dimension} dimensions",
        "No winner has been chosen yet." if result is None else _winner(result),
        f"A trial is one parameter set, run {task.runs} times with {task.budget} evaluations on "
        f"each of {names}. The attribute `result:<problem>` is the mean worst "
        "case at the answers of those runs, and `mean_rank` is the set's rank within its "
        "`generation`, averaged over the problems.",
        "The objective value is a **score**: the mean over the problems of "
        "asinh((result − centre) / spread), where centre and spread are the median and the "
        "interquartile range of generation 0. Lower is better, and 0 is a typical random set.",
        "`tuner tune` rewrites this note.",
    ]
    return "\n\n".join(paragraphs)


def figure(task: Task, trials: Sequence[FrozenTrial]) -> go.Figure:
    rows = math.ceil(len(task.problems) / _COLUMNS)
    titles = [html.escape(name, quote=False) for name in task.problems]
    plot = make_subplots(rows=rows, cols=_COLUMNS, subplot_titles=titles)
    for index, problem in enumerate(task.problems):
        results = np.reshape([result_of(trial, problem) for trial in trials], (-1, task.population))
        for label, summarise, colour in _LINES:
            line = go.Scatter(
                y=summarise(results, axis=1).tolist(),
                name=label,
                mode="lines+markers",
                line={"color": colour},
                legendgroup=label,
                showlegend=index == 0,
            )
            plot.add_trace(line, row=index // _COLUMNS + 1, col=index % _COLUMNS + 1)
    plot.update_xaxes(title_text="generation", row=rows)
    plot.update_layout(title="Mean worst case on each problem, by generation", template="none")
    return plot


def _winner(result: Result) -> str:
    return " ".join(
        [
            f"**The exported set is trial {result.trial}.** It won when trials "
            f"{', '.join(map(str, sorted(result.finalists)))} ran again on fresh seeds, so it "
            "need not be the trial with the best score.",
            result.conclusion,
            *result.caveats,
        ]
    )
