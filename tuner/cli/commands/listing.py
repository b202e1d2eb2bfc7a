"""`tuner list`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from tuner.cli.common import DEFAULT_STORAGE, Json, Storage, console, print_json, say, table

if TYPE_CHECKING:
    from tuner.study.record import StudyRecord


def list_studies(storage: Storage = DEFAULT_STORAGE, as_json: Json = False) -> None:
    """Show the stored studies, and how far each has come."""
    from tuner.storage.database import Database
    from tuner.study.record import read_records

    database = Database.at(storage)
    with database.reading() as opened:
        records = read_records(opened)
        studies = [_describe(record, database.is_claimed(record.name)) for record in records]
    if as_json:
        print_json({"studies": studies})
    elif studies:
        rows = table("study", "sampler", "state", "generations", "under way", "winner")
        for study in studies:
            rows.add_row(*_cells(study))
        console().print(rows)
    else:
        say(f"{database} holds no tuning studies.")


def _describe(record: "StudyRecord", claimed: bool) -> dict[str, object]:
    task, trials = record.task, record.count_trials()
    stage, runs_done = record.stage_under_way(trials // task.population) or (None, None)
    return {
        "name": record.name,
        "heuristic": task.heuristic,
        "dimension": task.dimension,
        "sampler": task.sampler,
        "state": "finished" if record.result else "running" if claimed else "stopped",
        "trials": trials,
        "generations_done": trials // task.population,
        "generations": task.generations,
        "stage": None if stage is None else stage.kind,
        "stage_runs_done": runs_done,
        "stage_runs": None if stage is None else stage.runs,
        "winner": None if record.result is None else record.result.trial,
    }


def _cells(study: Mapping[str, object]) -> list[str]:
    under_way = "{stage}: {stage_runs_done} of {stage_runs} runs"
    return [
        *(str(study[key]) for key in ("name", "sampler", "state")),
        f"{study['generations_done']} of {study['generations']}",
        "" if study["stage"] is None else under_way.format_map(study),
        "" if study["winner"] is None else f"trial {study['winner']}",
    ]
