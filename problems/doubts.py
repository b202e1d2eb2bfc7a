"""What looks wrong about a model. Each doubt stops the run or withholds its verdict."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from problems.errors import DoubtError, InputError

_MOST_SHOWN = 5


class Doubt(NamedTuple):
    subject: str  # the input, output or text by which `harmless` names it
    finding: str  # what was seen, and how to mend it


def in_words(doubts: Iterable[Doubt], harmless: Sequence[str]) -> str:
    """The findings that `harmless` does not name, and the line that would. Empty if none."""
    found = [doubt for doubt in dict.fromkeys(doubts) if doubt.subject not in harmless]
    if not found:
        return ""
    findings = " ".join(doubt.finding for doubt in found[:_MOST_SHOWN])
    return f"{findings} {way_past([doubt.subject for doubt in found[:_MOST_SHOWN]], harmless)}"


def stop_for(doubts: Iterable[Doubt], harmless: Sequence[str]) -> None:
    if words := in_words(doubts, harmless):
        raise DoubtError(words)


def way_past(subjects: Sequence[str], harmless: Sequence[str]) -> str:
    """A list in JSON is also one in TOML and in Python."""
    names = json.dumps(list(dict.fromkeys([*harmless, *subjects])), ensure_ascii=False)
    return f"If you know it to be right, state at the top of the problem: harmless = {names}"


def read_harmless(given: object) -> tuple[str, ...]:
    if isinstance(given, str):
        given = [given]
    if not isinstance(given, list | tuple) or not all(isinstance(one, str) for one in given):
        raise InputError(f'harmless must be a list of texts, such as ["spare"], not {given!r:.80}.')
    return tuple(given)
