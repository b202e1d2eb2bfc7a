"""Reading one printed value, which is a number or a list. It is read whole or refused."""

import re
from typing import NamedTuple

from problems.statement.tables.numerals import number_in

_OPENING = re.compile(r"[ \t]*([A-Za-z_][\w.]*)?(?=[\[({])")
_BRACKET = re.compile(r"[\[\](){}]")
# What Python prints around numbers: np.float64(1.5), array([1.5], dtype=float32).
_TYPE_NAME = re.compile(r"\b(?:(?:np|numpy)\.)?(?:u?int\d+|float\d+|array|Array|tensor|matrix)\(")
_KEYWORD = re.compile(r",\s*[a-z_]+=(?:\([^()]*\)|[^,()]+)")
_FORTRAN_COMPLEX = re.compile(r"\(\s*[^\s,()]*\.[^\s,()]*,[^\s,()]*\.[^\s,()]*\s*\)")
_NEXT_NAME = re.compile(r"(?:^|[\s,;]+)(?=[^\W\d][\w.()\[\]#@-]*[ \t]*=)")
_SEPARATOR = re.compile(r"[,;]?\s+|;|,$")  # 1,5 may be one number or two, so it is neither
# After one of these, a further number is a remark and no part of the value.
_REMARKS = frozenset({"at", "@", "after", "in", "on", "for", "of", "±", "+/-", "+-", "#", "!"})
_ARITHMETIC = re.compile(r"[-+*/x×·^,]|[-+*×].*\d.*|[eEdD][-+]?\d*|[ij]|\.{2,}.*|….*|\*+")
_STARTS_AS_NUMBER = re.compile(r"[-+−]?\.?\d|\*{3}")
_NUMBER_LIKE = re.compile(r"[-+−\d.*][-+−\d.,*eEdDij]*")
_IS_CONTINUED = re.compile(r"\s*(Columns? \d|dtype:|Name: |Length: |\.\.\.?\s+\.\.\.)")


class Value(NamedTuple):
    numbers: float | list[float] | None  # None if the text is refused
    end: int  # where in the text the value ends
    unit: str = ""  # the word after it


def value_at(text: str, start: int = 0, reach: int | None = None) -> Value:
    """The value that begins at `start`, with all the lines that it is wrapped over.

    One that is longer than `reach` is refused.
    """
    if reach is not None:
        near = value_at(text[start : start + reach])
        is_cut = start + reach < len(text) and near.end > reach // 2
        return Value(None, start) if is_cut else near._replace(end=start + near.end)
    if not text[start : _line_end(text, start)].strip():  # MATLAB begins below the name
        start = _next_filled_line(text, start)
    if opening := _OPENING.match(text, start):
        return _in_brackets(text, start, opening.end())
    return _without_brackets(text, start)


def _in_brackets(text: str, start: int, opening: int) -> Value:
    depth = 0
    for bracket in _BRACKET.finditer(text, opening):
        depth += 1 if bracket[0] in "[({" else -1
        if depth == 0:
            break
    else:
        return Value(None, len(text))
    end, inside = bracket.end(), text[start : bracket.end()].strip()
    if (lone := number_in(inside)) is not None:  # nan(ind)
        return Value(lone, end)
    rest = _NEXT_NAME.split(text[end : _line_end(text, end)], maxsplit=1)[0]
    words = rest.replace(",", " ").split()
    following = text[_line_end(text, end) + 1 : _line_end(text, _line_end(text, end) + 1)]
    bare = _TYPE_NAME.sub("(", _KEYWORD.sub("", inside))
    numbers = _numbers_among(re.sub(r"[\[\](){},;]", " ", bare).split())
    has_more = bool(words and _goes_on(words[0])) or _is_row_in_brackets(following)
    if not numbers or has_more or _FORTRAN_COMPLEX.search(inside):
        return Value(None, _line_end(text, end))
    is_scalar = bare != inside and "[" not in bare and len(numbers) == 1
    return Value(numbers[0] if is_scalar else numbers, end, words[0] if words else "")


def _is_row_in_brackets(line: str) -> bool:
    row = line.strip().rstrip(",")
    return row[:1] == "[" and bool(_numbers_among(re.sub(r"[\[\],]", " ", row).split()))


def _without_brackets(text: str, start: int) -> Value:
    end = _line_end(text, start)
    line = _NEXT_NAME.split(text[start:end], maxsplit=1)[0]
    numbers, unit = _on_one_line(line)
    if not numbers or start + len(line) < end:
        return Value(_plain(numbers), start + len(line), unit)
    is_list = len(numbers) > 1 or line.rstrip().endswith(",") or text[start - 1 : start] == "\n"
    while end < len(text):
        below = _next_filled_line(text, end)
        line = text[below : _line_end(text, below)]
        words = _SEPARATOR.split(line.strip())
        more, its_unit = _on_one_line(line)
        is_adjacent, ending = below == end + 1, _line_end(text, below)
        if _IS_CONTINUED.match(line):
            return Value(None, ending)
        if not (its_unit == unit and more) and not _is_spoilt_row(words):
            break
        if not is_adjacent and not is_list:
            break
        # After a lone number, a line of numbers may be the rest of a list or something else.
        if not (more and is_list and is_adjacent and its_unit == unit):
            return Value(None, ending)
        numbers += more
        end = ending
    return Value(_plain(numbers), end, unit)


def _on_one_line(line: str) -> tuple[list[float], str]:
    """Numbers, and their unit. There are none if they go on in a way that cannot be read."""
    words = [word for word in _SEPARATOR.split(line.strip()) if word]
    numbers: list[float] = []
    while len(numbers) < len(words) and (number := number_in(words[len(numbers)])) is not None:
        numbers.append(number)
    rest = words[len(numbers) :]
    if not numbers or not rest:
        return numbers, ""
    if len(numbers) == 1 and set(rest[::2]) == {rest[0]} and len(rest) % 2 and len(rest) > 1:
        others = _numbers_among(rest[1::2])  # 10 MPa, 20 MPa
        if others and not _goes_on(rest[0]):
            return numbers + others, rest[0]
    if rest[0] in _REMARKS and len(rest) > 1:
        return numbers, ""
    is_aside = rest[0].startswith(("(", "[")) and not rest[0].endswith((")", "]"))
    if is_aside:
        return numbers, ""
    if _goes_on(rest[0]) or (len(rest) > 1 and _STARTS_AS_NUMBER.match(rest[1])):
        return [], ""
    return numbers, rest[0]


def _goes_on(word: str) -> bool:
    """Whether a word after a number belongs to the value, and so is no unit."""
    if word.startswith("1/") or word == "-":  # the units of a rate and of a ratio
        return False
    return bool(
        _STARTS_AS_NUMBER.match(word)
        or _ARITHMETIC.fullmatch(word)
        or re.match(r"[\[(][-+.\d]*$|[\[(][-+.]*\d", word)
    )


def _is_spoilt_row(words: list[str]) -> bool:
    """Such as Fortran's fields that run together or overflow."""
    words = [word for word in words if word]
    has_digit = any(letter.isdigit() for word in words for letter in word)
    is_overflow = len(words) == 1 and set(words[0]) == {"*"} and len(words[0]) < 25
    is_numeric = all(_NUMBER_LIKE.fullmatch(word) or number_in(word) is not None for word in words)
    is_date = bool(words and re.fullmatch(r"\d{4}-\d\d-\d\d", words[0]))
    return (has_digit or is_overflow) and is_numeric and not is_date


def _numbers_among(words: list[str]) -> list[float]:
    """All of them, or none."""
    numbers = [number for word in words if (number := number_in(word)) is not None]
    return numbers if len(numbers) == len(words) else []


def _plain(numbers: list[float]) -> float | list[float] | None:
    return numbers[0] if len(numbers) == 1 else numbers or None


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _next_filled_line(text: str, start: int) -> int:
    position = _line_end(text, start) + 1
    while position < len(text) and not text[position : _line_end(text, position)].strip():
        position = _line_end(text, position) + 1
    return min(position, len(text))
