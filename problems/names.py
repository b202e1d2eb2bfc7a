"""Forgiving look-up of names, with a suggestion where there is no match."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from problems.errors import InputError

_MOST_LISTED = 60


def resolve(name: object, known: Iterable[str], kind: str) -> str:
    """The known name that `name` spells, whatever its case and punctuation."""
    by_letters = {_letters(option): option for option in known}
    if isinstance(name, str) and _letters(name) in by_letters:
        return by_letters[_letters(name)]
    raise InputError(unknown(name, by_letters.values(), kind))


def unknown(name: object, known: Iterable[str], kind: str) -> str:
    """The message for a name that is not among the known ones."""
    by_letters = {_letters(option): option for option in known}
    close = difflib.get_close_matches(_letters(str(name)), by_letters, n=1, cutoff=0.5)
    suggestion = f" Did you mean {by_letters[close[0]]!r}?" if close else ""
    options = list(by_letters.values())
    more = f" and {len(options) - _MOST_LISTED:,} more" * (len(options) > _MOST_LISTED)
    return f"Unknown {kind} {name!r}.{suggestion} Known: {', '.join(options[:_MOST_LISTED])}{more}."


def _letters(name: str) -> str:
    return re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", name).casefold())


def same_name(first: str, second: str) -> bool:
    return _letters(first) == _letters(second)


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
