"""Options and output channels that the commands share."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tuner.cli.whole_numbers import whole_option

DEFAULT_STORAGE = "tuning.db"

Storage = Annotated[
    str, typer.Option(metavar="PATH_OR_URL", help="The database that holds the studies.")
]
PlanName = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="A TOML plan, or a shipped one's name. Flags override it."),
]
Problems = Annotated[
    list[str] | None,
    typer.Option(help="A benchmark, a problem file, or a folder of those. Repeat for several."),
]
Baselines = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="The entry that the others are set against. Repeatable."),
]
Budget = Annotated[int | None, whole_option("Evaluations in one run.")]
Seed = Annotated[int | None, whole_option("Fixes every random choice.")]
Workers = Annotated[int | None, whole_option("Runs at a time; one per core if unset or -1.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
]
RunTimeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="End a longer run, and try it twice more.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def console(stderr: bool = False) -> Console:
    """Return a console on which names stay plain text, and only a terminal limits the width."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(
        stderr=stderr, width=width, markup=False, emoji=False, highlight=False, soft_wrap=True
    )


def table(*headings: str) -> Table:
    return Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)


def printable(words: str, style: str = "") -> Text:
    """Names come from files, and must not steer the terminal."""
    shown = (letter if letter.isprintable() or letter == "\n" else "?" for letter in words)
    return Text("".join(shown), style=style)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


@contextmanager
def announcing_compilation() -> Iterator[None]:
    from problems.native.compilation import COMPILING, on_compile

    announced = False

    def announce(compiling: bool) -> None:
        nonlocal announced
        if compiling and not announced:
            announced = True
            say(COMPILING)

    with on_compile(announce):
        yield
