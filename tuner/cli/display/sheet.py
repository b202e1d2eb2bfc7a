"""A design sheet in the terminal."""

from collections.abc import Sequence

from rich.table import Table

from problems.names import listed
from tuner.cli.common import console, printable, table
from tuner.sheet.content import Sheet

_STYLES = {"holds": "bold green", "fails": "bold red", "neutral": "bold"}


def print_sheet(sheet: Sheet) -> None:
    output = console()
    if sheet.front:
        output.print(_table(sheet.front_table[0], sheet.front_table[1:]))
        if not sheet.is_random:
            output.print(f"The best compromise is design {sheet.place + 1}.")
    output.print(printable(sheet.verdict, _STYLES[sheet.tone]))
    if evidence := sheet.worst.verdict.evidence:
        output.print(evidence)
    output.print(printable(sheet.origin))
    for text in sheet.worst.warnings:
        output.print(printable(f"Warning: {text}", "yellow"))
    output.print(sheet.shape)
    output.print(_table(["name", "value", "tolerance", "kind"], sheet.variables))
    if sheet.conditions:
        output.print(_table(["condition", "range", "nominal"], sheet.conditions))
    lines = [[*one.row, "BROKEN" if one.is_broken else ""] for one in sheet.lines]
    output.print(_table([*map(str.lower, sheet.headings), ""], lines))
    for one in sheet.outputs:
        if one.row.limit and (corner := one.corner):
            output.print(printable(f"{one.label} is worst with {corner}."))
            if len(one.output.causes) > 1:
                output.print(printable(f"  Mostly due to {one.causes}."))
        elif sheet.is_random and one.row.limit and one.causes:
            output.print(printable(f"The variance of {one.label} comes from {one.causes}."))
    if sheet.conflict:
        output.print("How far each limit would have to move, if the others stay as they are:")
        output.print(_table(["output", "limit", "loosen it by"], sheet.conflict_rows))
    for sentence in sheet.gains:
        output.print(printable(sentence))
    if gains := [
        f"{name} ({gain})" for name, _, gain in sheet.tolerance_gains[:3] if gain != "nothing"
    ]:
        output.print(
            printable(f"Halving a tolerance would improve {sheet.aim} most for {listed(gains)}.")
        )
    if sheet.chance is not None:
        output.print(f"\n{sheet.yield_in_words}")
    output.print(printable(sheet.provenance, "dim"))


def _table(headings: Sequence[str], lines: Sequence[Sequence[str]]) -> Table:
    """Without the columns that are empty."""
    used = [k for k in range(len(headings)) if any(line[k] for line in lines)]
    rows = table(*(printable(headings[k]).plain for k in used))
    for column in rows.columns:
        column.overflow = "fold"
    for line in lines:
        rows.add_row(*(printable(line[k]) for k in used))
    return rows
