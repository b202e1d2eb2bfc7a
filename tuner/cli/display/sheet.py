"""A design sheet in the terminal."""

from collections.abc import Sequence

from rich.table import Table

from tuner.cli.common import console, printable, table
from tuner.sheet.content import Sheet


def print_sheet(sheet: Sheet) -> None:
    output = console()
    output.print(printable(sheet.verdict, "bold green" if sheet.worst.holds else "bold red"))
    output.print(printable(sheet.origin))
    for text in sheet.worst.warnings:
        output.print(printable(f"Warning: {text}", "yellow"))
    output.print(sheet.shape)
    output.print(_table(["name", "value", "tolerance", "unit", "kind"], sheet.inputs))
    lines = [[*row[:-1], "BROKEN" if row.is_broken else ""] for row in sheet.rows]
    output.print(_table(["output", "limit", "nominal", "worst case", "margin", "unit", ""], lines))
    for name, row in zip(sheet.worst.outputs, sheet.rows, strict=True):
        if row.limit and (corner := sheet.corner(name)):
            at = ", ".join(f"{key} {value}" for key, value in corner.items())
            output.print(printable(f"{row.name} is worst at {at}."))
            if causes := sheet.causes(name):
                output.print(printable(f"  Mostly due to {causes}."))
    if sheet.chance is not None:
        output.print(f"\n{sheet.yield_in_words}")


def _table(headings: Sequence[str], lines: Sequence[Sequence[str]]) -> Table:
    """Without the columns that are empty."""
    used = [k for k in range(len(headings)) if any(line[k] for line in lines)]
    rows = table(*(headings[k] for k in used))
    for column in rows.columns:
        column.overflow = "fold"
    for line in lines:
        rows.add_row(*(printable(line[k]) for k in used))
    return rows
