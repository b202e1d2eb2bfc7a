"""Every run of a comparison, as CSV."""

import collections
import csv
import io
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from problems.files import as_spreadsheet_text, write_atomically
from studies.analysis.scores import Scores
from studies.comparison.entries import Comparison, Instance
from studies.comparison.results import Results
from studies.runs.work import opened

COLUMNS = "heuristic,problem,dimension,run,seed,sampled,searched,seconds,evaluations,error,x"


def write_runs(comparison: Comparison, finished: Sequence[Results], path: Path) -> None:
    table = io.StringIO()
    has_limits = any(results.entry.instance.specification.limits for results in finished)
    has_names = any(_has_names(results.entry.instance) for results in finished)
    writer = csv.DictWriter(
        table, COLUMNS.split(",") + ["maxcv"] * has_limits + ["design"] * has_names
    )
    writer.writeheader()
    for results in finished:
        writer.writerows(_rows(comparison, results))
    write_atomically(path, table.getvalue())


def write_anytime(scores: Scores, path: Path) -> None:
    """A problem that stands in several dimensions is named with its dimension."""
    table, instances = io.StringIO(), {series.instance for series in scores.series}
    sizes = collections.Counter(instance.problem for instance in instances)
    writer = csv.writer(table)
    writer.writerow(["heuristic", "problem", "run", "evaluations", "score"])
    for series in scores.series:
        problem = str(series.instance) if sizes[series.problem] > 1 else series.problem
        writer.writerows(
            [
                as_spreadsheet_text(series.heuristic),
                as_spreadsheet_text(problem),
                run,
                count,
                values[run],
            ]
            for run in range(len(series.sampled))
            for count, values in series.anytime.items()
        )
    write_atomically(path, table.getvalue())


def _rows(comparison: Comparison, results: Results) -> Iterator[dict[str, object]]:
    instance = results.entry.instance
    problem, has_names = opened(instance.problem, instance.dimension), _has_names(instance)
    for run in range(comparison.runs):
        row: dict[str, object] = {
            "heuristic": as_spreadsheet_text(results.entry.name),
            "problem": as_spreadsheet_text(instance.name),
            "dimension": instance.dimension,
            "run": run,
            "seed": instance.run_seed(run),
            "sampled": results.score(comparison.sampled, run),
            "seconds": round(results.seconds(run), 6),
            "error": as_spreadsheet_text(results.errors.get(run, "")),
        }
        if run < comparison.searched_runs:
            row["searched"] = results.score(comparison.searched, run)
        if instance.specification.limits and run not in results.errors:
            row["maxcv"] = results.violation(comparison, run)
        if answer := results.answers.get(run):
            row.update(evaluations=answer.evaluations, x=json.dumps(answer.x.tolist()))
            if has_names:
                row["design"] = json.dumps(problem.named(answer.x), ensure_ascii=False)
        yield row


def _has_names(instance: Instance) -> bool:
    return "choices" in opened(instance.problem, instance.dimension).described()
