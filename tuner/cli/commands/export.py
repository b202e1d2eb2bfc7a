"""`tuner export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tuner.cli.common import DEFAULT_STORAGE, Storage, say
from tuner.cli.whole_numbers import whole_option
from tuner.own_files import PARAMETERS, check_output


def export(
    studies: Annotated[
        list[str] | None, Argument(metavar="[STUDY]...", help="All studies, if none is named.")
    ] = None,
    storage: Storage = DEFAULT_STORAGE,
    output: Annotated[Path | None, Option(help="The file; standard output if unset.")] = None,
    trial: Annotated[int | None, whole_option("Export this trial in place of the winner.")] = None,
) -> None:
    """Write the winning parameters as JSON, for `solve --parameters` and `heuristics.minimize`."""
    from heuristics.choice.tuned import dump_sets, read_sets, replacing
    from problems import InputError
    from problems.files import write_atomically
    from tuner.storage.database import Database
    from tuner.study.export import select, tuned_set
    from tuner.study.record import read_records

    database = Database.at(storage)
    if output is not None:
        check_output(output, PARAMETERS, {"database of studies": database.place})
    with database.reading() as opened:
        records = read_records(opened)
        if not records:
            raise InputError(f"{database} holds no tuning studies.")
        chosen = select(records, studies or [])
        if trial is not None and len(chosen) > 1:
            raise InputError("--trial needs one study. Name it, as in `tuner export STUDY`.")
        sets = [tuned_set(record, trial) for record in chosen]
    if output is not None and output.is_file() and output.stat().st_size:
        sets = replacing(read_sets(output), sets)
    text = dump_sets(sets)
    for record in chosen if trial is None else ():
        if record.result is None:
            say(f"{record.name} is unfinished: its set is the best so far, and is not validated.")
        elif record.result.challenger is not None:
            say(f"{record.name} found nothing better, so its set holds the shipped values.")
    if output is None:
        print(text.rstrip("\n"))
    else:
        write_atomically(output, text)
        say(f"Wrote {', '.join(record.name for record in chosen)} to {output.resolve()}.")
