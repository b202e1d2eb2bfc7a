"""The phrases with which programs say that a result is no good, often with an exit status of 0."""

import re
from collections.abc import Sequence

# Every phrase has one of these, which are far quicker to find.
_STEMS = "verg", "iter", "singular", "status", "no such", "not found", "fatal", "dumped", "failed!"
_SHOWN_LETTERS = 80  # on each side of a phrase
_BETWEEN = r"(?:(?:be|been|yet|fully|reach|achieve)[ ])*"
_TROUBLE = re.compile(
    rf"""(?:(?:did|does|could|has)[ ])?\b(?:not|\w+n't|cannot|never)[ _-]{_BETWEEN}converge[a-z]*
    |(?:fail[a-z]*|unable)[ ]to[ ]{_BETWEEN}converge[a-z]*|(?:non-?|un)converge[a-z]*
    |\b(?:no|without|lack[ ]of)[ ]convergence
        (?![ ](?:problem|issue|fail|err|warn|diff|check|test))
    |convergence[ ](?:(?:was|is|has|could|can)[ ]?)?(?:not\b|n't|fail[a-z]*)
    |converged[ "]*[:=][ ]*(?:false\b|no\b|0$)
    |diverge[ds]\b
    |(?:is|solution|solver)[ ]diverging|^\W*diverging\W*$|divergence[ ](?:detected|in\b)
    |(?:max[a-z.]*[ ](?:number[ ]of[ ])?iterations?|iteration[ ]limit)[ ](?:(?:was|has[ ]been)[ ])?
        (?:reached|exceeded)
    |too[ ]many[ ]iterations|error\W+(?:singular[ ]matrix|matrix[ ]is[ ]singular)
    |status[ "]*[:=][ "]*(?:failed|error)\b
    |no[ ]such[ ]file|:[ ]not[ ]found|command[ ]not[ ]found|fatal[ ]error|core[ ]dumped|failed!
    """,
    re.VERBOSE,
)
# A summary that counts none, such as `0 fatal errors` or `diverged cells: 0`.
_NONE_BEFORE = re.compile(r"(?:^|[:,;(]|with|found|were|and)\W*\b(?:0|no|zero) +$")
_NONE_AFTER = re.compile(r"s?(?: \w+)? *[:=] *(?:0|no|none|false) *(?:[,;)]|\.?$)")
# CalculiX says this after each of Newton's iterations but the last. It reports a failure otherwise.
_NOT_YET, _AT_LAST = "no convergence", "convergence"


class Troubles:
    """`lines` has the first line with each phrase, unless `harmless` has a part of that line."""

    def __init__(self, harmless: Sequence[str], outputs: Sequence[str]) -> None:
        self.lines: dict[str, str] = {}
        self._harmless = [text.lower() for text in harmless if _TROUBLE.search(text.lower())]
        if "converged" in map(str.lower, outputs):  # then its limit decides
            self._harmless += ["converged =", "converged=", 'converged":']

    def look_in(self, text: str, lower: str) -> None:
        if not any(stem in lower for stem in _STEMS):
            return
        for line in text.splitlines():
            self._look_at(line.strip())

    def _look_at(self, line: str) -> None:
        lower = line.lower()
        if line == _AT_LAST and self.lines.get(_NOT_YET) == _NOT_YET:
            del self.lines[_NOT_YET]
        if not any(stem in lower for stem in _STEMS) or any(k in lower for k in self._harmless):
            return
        for phrase in _TROUBLE.finditer(lower):
            before, after = lower[max(0, phrase.start() - 30) : phrase.start()], phrase.end()
            if not (_NONE_BEFORE.search(before) or _NONE_AFTER.match(lower, after)):
                start = max(0, phrase.start() - _SHOWN_LETTERS)
                self.lines.setdefault(phrase[0], line[start : after + _SHOWN_LETTERS])
