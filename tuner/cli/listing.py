"""`tuner list`."""

from typing import TYPE_CHECKING

from tuner.cli.common import DEFAULT_STORAGE, Json, Storage, console, print_json, say, table

if TYPE_CHECKING:
    from tuner.record import StudyRecord


def list_studies(storage: Storage = DEFAULT_STORAGE, as_json: Json = False) -> None:
    """Show the stored studies, and how far each has come."""
    from tuner.database import Database
    from tuner.record import read_records

    database = Database.at(storage)
    with database.reading() as opened:
        studies = [_describe(record) for record in read_records(opened)]
    if as_json:
        print_json({"studies": studies})
    elif studies:
        rows = table("study", "sampler", "state", "generations", "winner")
        for study in studies:
            rows.add_row(
                *(str(study[key]) for key in ("name", "sampler", "state")),
                f"{study['generations_done']} of {study['generations']}",
                "" if study["winner"] is None else f"trial {study['winner']}",
            )
        console().print(rows)
    else:
        say(f"{database} holds no tuning studies.")


def _describe(record: "StudyRecord") -> dict[str, object]:
    task, trials = record.task, record.count_trials()
    return {
        "name": record.name,
        "heuristic": task.heuristic,
        "dimension": task.dimension,
        "sampler": task.sampler,
        "state": "unfinished" if record.result is None else "finished",
        "trials": trials,
        "generations_done": trials // task.population,
        "generations": task.generations,
        "winner": None if record.result is None else record.result.trial,
    }
