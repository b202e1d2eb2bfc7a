"""What tables hold besides numbers: comments, rules, units, footers, and signs for no value."""

import re
import unicodedata

from problems.statement.tables.numerals import value_of

COMMENT = re.compile(r"\s*(?:[#!%$]+|//|\*{1,2}(?!\*)|(?i:warning|note|info)\s*:)")
RULE = re.compile(r"[|:;,+\s\x1a]*|[-=_+|:;,\s]*[-=_]{3}[-=_+|:;,\s]*|\s*\*{25,}\s*|```\w*")
HAS_NUMBER = re.compile(r"(?<![\w(])[-+]?\.?\d|\([-+\d.]+\S* +[-+.]?\d")
COMPONENTS = re.compile(r"\w[\w ]* \(([^(),]+(?:,[^(),]+)+)\) for ")  # a title in CalculiX
TIMING = re.compile(r"(?i)\W*(total |elapsed |cpu |run |wall ){1,3}time\b.*")
FOOTER = re.compile(
    rf"(?i){TIMING.pattern[4:]}|\W*((source|dtype|name)s?:.*|\d+ rows x \d+ columns|(?!.*\d\W*$)"
    r"(end|end of .*|(\w+ ){0,3}(done|finished|ended|completed?|converged|success\w*)\b.*))\W*"
)
SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|average|mean):?")
STATEMENT = re.compile(r"[^\W\d][^=:]*[=:].*|[^\W\d]\S*( \S+){2,}\.")
_NO_VALUE = re.compile(
    r"(?i)[-–—?]*|\*+|#{2,}|\.{2,}|…|#[a-z/0]+[!?]|[#<]?n[/.]?[av]\.?>?|#name\?|err:\d+|none|null"
    r"|nil|missing|(.*\s)?(fail\w*|error|diverged|not converged|undefined|timeout|overflow)!?"
)
_SYMBOL = (
    r"(?:[pnuμmcdhkKMG]?(?:m|g|s|A|V|W|N|Nm|J|F|H|Hz|Pa|Ω|[Oo]hms?|l|L|K|T|S|Wh|Ah|VA|bar|rad|mol)"
    r"|[KM]?(?:in|ft|lbs?|lbf|psi|ksi|kips?|oz|t|h|min|sec|rpm|deg|hp|dB\w?|ppm|pcs|EUR|USD)"
    r"|°[CF]?|deg ?[CF]|C|[%$€£1])\^?[-−]?\d?"
)
_UNIT = re.compile(rf"\(.*\)|\[.*\]|(?:x? ?10\^?-?\d+ ?)?{_SYMBOL}(?:[ /*·.-]?{_SYMBOL}){{0,3}}")


def stands_for_a_number(cell: str) -> bool:
    """Whether it is one, is a spoilt one, or says that one is missing."""
    is_spoilt = bool(re.match(r"[-+−(\[]*\.?\d(?!/[^\W\d])", cell))
    return is_spoilt or value_of(cell) is not None or is_missing(cell)


def is_missing(cell: str) -> bool:
    return bool(_NO_VALUE.fullmatch(cell))


def is_unit(cell: str) -> bool:
    text = unicodedata.normalize("NFKC", cell)
    return bool(_UNIT.fullmatch(text)) and value_of(text.strip("()[]")) is None
