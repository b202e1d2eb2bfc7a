"""The files that a program's command and templates name, as a netlist names a library."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from problems.files import decode
from problems.sizes import MAX_FILE_BYTES

_WORD = re.compile(r"[\w./+-]{1,200}")
_QUOTED = re.compile(r"""["']([^"'\n]{1,200})["']""")
_MOST_FILES = 500


def named_files(folder: Path, command: Sequence[str], templates: Sequence[str]) -> list[Path]:
    """Also those that such a file names in turn. The templates come first."""
    found = [folder / name for name in templates]
    for word in command:
        found += [path for path in _in_word(folder, word) if path not in found]
    for path in found:
        if len(found) < _MOST_FILES:
            found += sorted(set(_in_text(folder, path)) - set(found))
    return found


def text_in(path: Path) -> str:
    """Nothing for a file that is no text."""
    try:
        with path.open("rb") as file:
            text = decode(file.read(MAX_FILE_BYTES), errors="replace")
    except OSError:
        return ""
    return "" if "\0" in text else text


def _in_word(folder: Path, word: str) -> Iterator[Path]:
    """Absolute paths outside the folder belong to the machine, as /usr/bin/env does."""
    for name in dict.fromkeys([word, word.partition("=")[2], *word.split()]):
        path = Path(os.path.normpath(folder / name.replace("\\", "/")))
        is_local = not Path(name).is_absolute() or path.is_relative_to(folder)
        is_installed = sys.prefix != sys.base_prefix and path.is_relative_to(sys.prefix)
        if is_local and not is_installed and os.path.isfile(path):  # noqa: PTH113
            yield path


def _in_text(folder: Path, path: Path) -> Iterator[Path]:
    text = text_in(path).replace("\\", "/")
    for word in {*_WORD.findall(text), *_QUOTED.findall(text)}:
        if not word.startswith("/") and any(map(str.isalpha, word.strip("eEdD+-.0123456789"))):
            for base in {folder, path.parent}:
                if os.path.isfile(named := os.path.normpath(base / word)):  # noqa: PTH113
                    yield Path(named)
