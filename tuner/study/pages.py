"""What a study shows in optuna-dashboard beyond its trials: a note and a figure."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from optuna.exceptions import ExperimentalWarning
from optuna.trial import FrozenTrial
from optuna_dashboard import save_plotly_graph_object
from plotly.subplots import make_subplots

from studies.pages import as_text
from tuner.samplers.ranking import result_of
from tuner.study.note import update_note
from tuner.study.record import StudyRecord
from tuner.study.task import Task

FIGURE_ID = "progress-by-problem"
_COLUMNS = 2
_LINES = (("median set", np.nanmedian, "#e8833a"), ("best set", np.nanmin, "#2b7bba"))


def publish(record: StudyRecord, trials: Sequence[FrozenTrial]) -> None:
    study = record.study()
    with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
        study.set_metric_names(["score"])
    update_note(record)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        plot = figure(record.task, trials)  # a generation in which all sets failed is a gap
    save_plotly_graph_object(study, plot, graph_object_id=FIGURE_ID)


def figure(task: Task, trials: Sequence[FrozenTrial]) -> go.Figure:
    if task.is_family:
        return _scores(task, trials)
    rows = math.ceil(len(task.problems) / _COLUMNS)
    titles = [as_text(name) for name in task.problems]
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
    plot.update_layout(title=f"Mean {task.measure} on each problem, by generation", template="none")
    return plot


def _scores(task: Task, trials: Sequence[FrozenTrial]) -> go.Figure:
    """A panel for each of many problems could not be read."""
    scores = np.array([trial.value for trial in trials], float).reshape(-1, task.population)
    lines = [
        go.Scatter(y=summarise(scores, axis=1).tolist(), name=label, line={"color": colour})
        for label, summarise, colour in _LINES
    ]
    plot = go.Figure(lines).update_xaxes(title_text="generation")
    return plot.update_layout(title="Score, by generation", template="none")
