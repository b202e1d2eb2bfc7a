"""Our figures, from the committed scores, beside those of Hughes, Goerigk and Dokka."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path

from studies.analysis.score_file import read_scores
from studies.analysis.scores import Instance
from studies.analysis.standings import BASELINES, Standings

Rows = Iterator[Sequence[object]]
SIX = ("dd", "leh", "rpso", "rpso-dd", "rpso-leh", "rpso-leh-dd")
HEAD = [f"`{name}`" for name in SIX]

PAPER_POLYNOMIAL = (6.91, 4.80, 6.10, 5.97, 7.13, 5.29)
PAPER_SHARES = {
    None: (11, 18, 0, 23, 44, 31),
    2: (0, 45, 0, 0, 64, 36),
    5: (50, 10, 0, 0, 60, 30),
    10: (20, 0, 0, 0, 20, 70),
    30: (0, 0, 0, 0, 90, 30),
    60: (0, 0, 0, 70, 30, 20),
    100: (0, 50, 0, 70, 10, 0),
}
# Against each baseline, and then the best-equivalent share against all three.
PAPER_CONTESTS = {
    "rpso-dd": ("66 / 7 / 28", "52 / 8 / 39", "77 / 11 / 11", 49),
    "rpso-leh": ("87 / 3 / 10", "79 / 3 / 18", "93 / 3 / 3", 75),
    "rpso-leh-dd": ("87 / 3 / 10", "70 / 3 / 26", "92 / 2 / 7", 66),
}


@functools.cache
def standings(measure: str = "sampled") -> Standings:
    files = sorted(Path(__file__).parents[1].glob("scores/experiment/*.json.gz"))
    return Standings(read_scores(files), measure)


def polynomial() -> Rows:
    means = standings().means(Instance("polynomial", 2))
    pairs = [(means[name], theirs) for name, theirs in zip(SIX, PAPER_POLYNOMIAL, strict=True)]
    yield "", *HEAD
    yield "Paper", *(f"{theirs:.2f}" for _, theirs in pairs)
    yield "Here", *(f"{ours:.2f}" for ours, _ in pairs)
    yield "Difference", *(f"{ours / theirs - 1:+.1%}" for ours, theirs in pairs)


def shares() -> Rows:
    yield "Variables", *HEAD
    for dimension in (*standings().dimensions, None):
        ours, published = standings().shares(dimension), PAPER_SHARES[dimension]
        cells = [f"{ours[n].percent:.0f} ({p})" for n, p in zip(SIX, published, strict=True)]
        yield dimension or "All", *cells
    searched = standings("searched").shares()
    yield "All, searched", *(f"{searched[name].percent:.0f}" for name in SIX)


def contests() -> Rows:
    tallies, together = standings().one_to_one(), standings().against_baselines()
    yield "", "", *(f"Against `{name}`" for name in BASELINES), "Best-equivalent beside all three"
    for name, published in PAPER_CONTESTS.items():
        ours = [" / ".join(f"{p:.0f}" for p in tallies[name, b].percents) for b in BASELINES]
        yield f"`{name}`", "Here", *ours, f"{together[name][name].percent:.0f}"
        yield "", "Paper", *published


TABLES = {table.__name__: table for table in (polynomial, shares, contests)}
