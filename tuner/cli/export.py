"""`tuner export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tuner.cli.common import DEFAULT_STORAGE, Storage, say


def export(
    studies: Annotated[
        list[str] | None, Argument(metavar="[STUDY]...", help="All studies, if none is named.")
    ] = None,
    storage: Storage = DEFAULT_STORAGE,
    output: Annotated[Path | None, Option(help="The file; standard output if unset.")] = None,
) -> None:
    """Write the winning parameters as JSON, for `solve --parameters` and `heuristics.minimize`."""
    from heuristics.tuned import dump_sets
    from problems import InputError
    from problems.files import write_atomically
    from tuner.database import Database
    from tuner.export import select, tuned_set
    from tuner.record import read_records

    database = Database.at(storage)
    if output is not None:
        _check_output(output.resolve(), database.place)
    with database.reading() as opened:
        records = read_records(opened)
        if not records:
            raise InputError(f"{database} holds no tuning studies.")
        chosen = select(records, studies or [])
        text = dump_sets([tuned_set(record) for record in chosen])
    for record in chosen:
        if record.result is None:
            say(f"{record.name} is unfinished: its set is the best so far, and is not validated.")
    if output is None:
        print(text.rstrip("\n"))
    else:
        write_atomically(output, text)
        say(f"Wrote {', '.join(record.name for record in chosen)} to {output.resolve()}.")


def _check_output(path: Path, database: object) -> None:
    from problems import InputError

    if path == database:
        raise InputError(f"Cannot write {path}: it is the database of studies.")
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
