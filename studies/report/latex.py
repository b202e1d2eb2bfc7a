"""The report's tables for LaTeX. They need only the package booktabs."""

import unicodedata
from collections.abc import Iterator

from problems.files import StrPath, write_atomically
from studies.analysis.evidence import Evidence, Table
from studies.analysis.scores import Scores
from studies.analysis.standings import Standings
from studies.report import tables

_MOST_ROWS, _MOST_COLUMNS = 40, 3  # so that a table fits on a page
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030a\u0327\u030c")  # those that every font has
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*-`'"},  # no optional argument, and no ligature
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"},
    **{"±": r"$\pm$", "–": "--", "∞": r"$\infty$", "ß": r"\ss{}"},
}


def write_tables(scores: Scores, path: StrPath) -> None:
    parts = ["% \\input this file in a document with \\usepackage{booktabs}.\n"]
    for standings in Standings(scores), Standings(scores, "searched"):
        for caption, table in _tables(standings) if standings.instances else ():
            parts += _typeset(f"{caption} The worst case is {standings.measure}.", table)
    times = tables.run_times(scores)
    rows = [
        [f"{name}, {size}D", tables.duration(one)]
        for name in times
        for size, one in times[name].items()
    ]
    parts += _typeset("Mean time of a run.", [["Heuristic", "Time"], *rows])
    write_atomically(path, "\n".join(parts))


def _tables(standings: Standings) -> Iterator[tuple[str, Table]]:
    evidence = Evidence(standings)
    yield evidence.sentence, evidence.across_instances()
    yield "Mean ± standard deviation.", evidence.spreads()
    for name in evidence.baselines:
        caption = f"Against {name}: Vargha and Delaney's A, and the rank-sum test's adjusted p."
        yield caption, evidence.against(name)
    shares = [[name, f"{one.percent:.1f}"] for name, one in standings.shares().items()]
    yield "Best-equivalent shares.", [["Heuristic", "% of instances"], *shares]
    tallies = [[*pair, " / ".join(map(str, one))] for pair, one in standings.one_to_one().items()]
    yield "One to one.", [["Heuristic", "Against", "Better / equivalent / worse"], *tallies]
    held = [[name, str(int(share))] for name, share in standings.held().items()]
    yield "Runs that hold every limit.", [["Heuristic", "% of runs"], *held]


def _typeset(caption: str, table: Table) -> Iterator[str]:
    for top in range(1, len(table), _MOST_ROWS):
        for left in range(1, len(table[0]), _MOST_COLUMNS):
            rows = [table[0], *table[top : top + _MOST_ROWS]]
            cells = [[row[0], *row[left : left + _MOST_COLUMNS]] for row in rows]
            head, *body = (" & ".join(map(_as_text, row)) + r" \\" for row in cells)
            yield "\n".join(
                [
                    r"\begin{table}[htbp]\centering\footnotesize",
                    rf"\caption{{{_as_text(caption)}}}",
                    rf"\begin{{tabular}}{{l{'r' * (len(cells[0]) - 1)}}}",
                    *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
                    r"\end{tabular}\end{table}",
                    # LaTeX can keep only so many tables waiting for their place.
                    r"\clearpage" * (len(rows) > _MOST_ROWS // 4),
                ]
            )


def _as_text(words: str) -> str:
    return "".join(map(_letter, unicodedata.normalize("NFC", words)))


def _letter(letter: str) -> str:
    """One that the usual fonts lack is written as its number."""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    is_known = base.isascii() and base.isprintable() and _ACCENTS.issuperset(marks)
    is_known &= not marks or ord(letter) < 0x180
    return _SIGNS.get(letter, letter if is_known else f"{{[}}U+{ord(letter):04X}{{]}}")
