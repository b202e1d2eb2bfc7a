"""Common slips in TOML, which its parser explains badly, slowly or not at all."""

import re

_MOST_DOTS = 32  # in one key; the parser takes time quadratic in their number
_STRING_OR_COMMENT = re.compile(
    r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*'''
)
_SINGLE_BACKSLASH = re.compile(r"(?<!\\)\\(?![\\\"]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_WINDOWS_PATH = re.compile(r'"(?:[A-Za-z]:\\[^\\].*|[\w.\\/-]+\.[A-Za-z]\w{1,3}(?::\w+)?)"')
_USE_SLASHES = "In double quotes a backslash is an escape: write a path with / or in single quotes."
_HINTS = (
    ("[“”‘’]", "It holds curly quotes; use straight ones."),
    ("\u00a0", "It holds no-break spaces; use plain ones."),
    (r'"[^"]*\\', _USE_SLASHES),
    (r"=\s*[-+]?\d+,\d", "A decimal number takes a point, as in 0.1."),
    (r"=\s*[-+]?\.\d|\d\.\s*[,\]}]|[\[,]\s*[-+]?\.\d", "Write a digit on each side of a point."),
    (r"\b(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
)


def slip_before_parsing(text: str) -> str | None:
    """What would hang the parser, or what it would read as something else."""
    for found in _STRING_OR_COMMENT.finditer(text):
        if _SINGLE_BACKSLASH.search(found[0]) and _WINDOWS_PATH.fullmatch(found[0]):
            return f"line {_line_at(text, found.start())} has {found[0]:.80}. {_USE_SLASHES}"
    bare = without_strings(text)
    for found in re.finditer(r"[^=,\[\]{}\n]+", bare):
        if found[0].count(".") > _MOST_DOTS:
            return f"line {_line_at(bare, found.start())} has a key of over {_MOST_DOTS} parts."
    return None


def likely_cause(text: str, error: Exception) -> str:
    """The line that the parser names, and a guess at what is wrong with it."""
    named = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(named[1]) - 1] if named else text.rstrip().rpartition("\n")[2]
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line[:1000])), "")
    return f" The line reads `{line.strip():.100}`. {hint}".rstrip() if line.strip() else ""


def without_strings(text: str) -> str:
    """Lines keep their numbers."""
    return _STRING_OR_COMMENT.sub(lambda found: "s" + "\n" * found[0].count("\n"), text)


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
