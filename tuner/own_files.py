"""The files that commands write. One that exists is replaced only if we have written it."""

import gzip
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

_OPENING = 2000  # bytes


class Kind(NamedTuple):
    name: str
    opening: str  # a regular expression for how every release has begun such a file


PAGE = Kind(
    "page",
    r'(?s)\s*<!DOCTYPE html>\s*<html lang="en">\s*<head>\s*<meta charset="utf-8">'
    r'(\s*<meta name="generator" content="robust-tuner">|'
    r".*?<title>(Design sheet: .*</title>\s*<style>body |"
    r"Comparison of heuristics</title>\s*<style>|"
    r".*</title><style>body\{font:15px system-ui))",
)
PARAMETERS = Kind("file of parameters", r'(?s).*"(format|sets)"')  # reading it is the real test
SCORES = Kind("file of scores", r'\{"format": ?\d+, ?"(budget|baselines)"')
RUNS = Kind(
    "table of runs",
    r"heuristic,problem,dimension,run,seed,sampled,searched,seconds,evaluations,error,x"
    r"(,maxcv)?(,design)?\r?\n",
)
ANYTIME = Kind("table of scores", r"heuristic,problem,run,evaluations,score\r?\n")
# Each row ends in a number, so a table to which the user has added notes is no longer ours.
EVALUATIONS = Kind(
    "table of evaluations", r"\ufeff?evaluation,(.*\n(\d+,.*,([-+\d.e]+|-?inf|failed)\r?\n)*)?.*\Z"
)
TABLES = Kind("file of tables", r"% \\input this file in a document with")


def check_output(output: Path, kind: Kind, inputs: Mapping[str, object] | None = None) -> None:
    """Refuse a file that cannot be written, or that is the user's, before any work."""
    from problems import InputError

    path = output.resolve()
    check_place(path, inputs)
    if path.is_file() and path.stat().st_size and not _is_of(kind, path):
        raise InputError(
            f"Cannot write {path}: it exists, and is no {kind.name} from robust-tuner. Name "
            "another, or move it away."
        )


def check_place(output: Path, inputs: Mapping[str, object] | None) -> None:
    """Whether a file can be written there, and is none of the command's `inputs`."""
    from problems import InputError

    path = output.resolve()
    for role, other in (inputs or {}).items():
        if isinstance(other, Path) and path == other.resolve():
            raise InputError(f"Cannot write {path}: it is the {role}.")
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if not path.exists() and not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: there is no permission to write in its folder.")


def _is_of(kind: Kind, path: Path) -> bool:
    try:
        with gzip.open(path) if kind is SCORES else path.open("rb") as file:
            opening = file.read(_OPENING)
    except (OSError, EOFError):
        return False
    # Without its zeros, UTF-16 reads as ASCII.
    return bool(re.match(kind.opening, opening.replace(b"\0", b"").decode(errors="ignore")))
