"""A comparison's results in words, shared by the report and the terminal."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from problems.names import listed
from studies.analysis.rank_sum import can_tell_apart
from studies.analysis.scores import Instance, Sample
from studies.analysis.standings import Share, Standings
from studies.analysis.understatement import Understatement


def headline(standings: Standings) -> str:
    """Who wins."""
    shares = standings.shares()
    if not standings.instances:
        return "There are no scores."
    if len(standings.heuristics) == 1:
        return f"Only {standings.heuristics[0]} has scores, so there is nothing to compare."
    if not shares:
        return "No two heuristics have scores on the same instance."
    if all(share.best == share.instances for share in shares.values()):
        return "No heuristic is significantly better than another."
    names = leaders(shares)
    share = shares[names[0]]
    subject = f"{listed(names)} {'is' if len(names) == 1 else 'are'} best-equivalent"
    if len(standings.instances) == 1:
        if not share.best:
            return f"Every heuristic is beaten by another on {standings.instances[0]}."
        return (
            f"{subject if len(names) > 1 else f'{names[0]} is best'} on {standings.instances[0]}."
        )
    if len({shares[name] for name in names}) > 1:
        return f"{subject} most often: on {share.percent:.0f}% of their instances."
    return (
        f"{subject} most often: on {share.best} of {counted(share.instances, 'instance')} "
        f"({share.percent:.0f}%)."
    )


def leaders(shares: Mapping[str, Share]) -> list[str]:
    highest = max((share.percent for share in shares.values()), default=0)
    return [name for name, share in shares.items() if share.percent == highest]


def leaders_by_dimension(standings: Standings) -> str:
    """Where they win. Empty unless there are contests in several dimensions."""
    places: dict[str, list[str]] = {}
    for dimension in standings.dimensions:
        if shares := standings.shares(dimension):
            names = leaders(shares)
            who = "nobody" if len(names) == len(shares) else listed(names)
            places.setdefault(who, []).append(f"{dimension}D")
    if sum(map(len, places.values())) < 2 or list(places) == ["nobody"]:
        return ""
    return f"In the lead: {'; '.join(f'{who} in {listed(at)}' for who, at in places.items())}."


def scope(standings: Standings) -> str:
    """How much evidence there is."""
    return (
        f"{counted(len(standings.heuristics), 'heuristic')}, "
        f"{counted(len(standings.instances), 'instance')}, {run_counts(standings)} each"
    )


def run_counts(standings: Standings) -> str:
    sizes = [sample.size for row in standings.samples.values() for sample in row.values()]
    fewest, most = min(sizes, default=0), max(sizes, default=0)
    return counted(most, "run") if fewest == most else f"{fewest:,} to {most:,} runs"


def caveats(standings: Standings) -> list[str]:
    """What a reader must know before trusting the tables."""
    rows = standings.samples.values()
    notes = []
    failed = dict.fromkeys(standings.heuristics, 0)
    for instance, row in standings.samples.items():
        for name in row:
            failed[name] += failures(standings.unbroken(instance, name))
    if any(failed.values()):
        counts = [f"{count:,} of {name}" for name, count in failed.items() if count]
        notes.append(f"Failed runs, which rank last: {listed(counts)}.")
    if any(runs for row in standings.broken.values() for runs in row.values()):
        notes.append("A run that breaks a limit ranks last, and is left out of the mean.")
    if negated := sorted({instance.problem for instance in standings.negated}):
        notes.append(f"On {listed(negated)} higher is better, so the scores are negated.")
    if incomplete := sum(len(row) < len(standings.heuristics) for row in rows):
        notes.append(
            f"Not every heuristic has scores on {counted(incomplete, 'instance')}. A share counts "
            "the instances on which the heuristic met a rival."
        )
    contests = {(min(map(len, row.values())), len(row)) for row in rows if len(row) > 1}
    if too_few := [runs for runs, entrants in contests if not can_tell_apart(runs, entrants)]:
        notes.append(
            f"With only {counted(max(too_few), 'run')}, even heuristics whose scores do not "
            "overlap can count as equivalent. More runs would tell them apart."
        )
    return notes


def effect_of_searching(understatement: Understatement) -> str:
    """What the searched measure shows that sampling does not. Empty if no run has both."""
    gaps, changes = understatement.gaps.values(), understatement.changes.values()
    sentences = []
    if gaps:
        understated, answers = sum(g.understated for g in gaps), sum(g.answers for g in gaps)
        sentences.append(
            f"Searching found a worse case than sampling for {understated:,} of "
            f"{counted(answers, 'answer')} ({understated / answers:.1%})."
        )
        instance, widest = max(understatement.gaps.items(), key=lambda item: item[1].in_spreads)
        if widest.in_spreads > 0:
            where = f"Relative to the scores' spread, the gap is widest on {instance}: the"
            sentences.append(
                f"{where if len(gaps) > 1 else 'The'} median score is {number(widest.sampled)} "
                f"sampled and {number(widest.searched)} searched."
            )
    contests = sum(len(row) > 1 for row in understatement.searched.samples.values())
    if changes:
        overturned = sum(change.overturned for change in changes)
        sentences.append(
            f"On the same runs, the best-equivalent heuristics change on {len(changes)} of "
            f"{counted(contests, 'instance')}"
            + (f"; on {overturned}, no winner by sampling remains." if overturned else ".")
        )
    elif contests:
        sentences.append("On the same runs, both measures have the same winners.")
    return " ".join(sentences)


def written_means(standings: Standings, instance: Instance) -> dict[str, str]:
    """The means, with enough digits that a winner's does not read like a loser's."""
    means, best = standings.means(instance), standings.best_equivalent(instance)
    finite = {name: mean for name, mean in means.items() if math.isfinite(mean)}
    digits = next((count for count in range(4, 9) if _distinct(finite, best, count)), 4)
    written = {name: number(mean, digits) for name, mean in finite.items()}
    for name in means.keys() - finite.keys():
        failed = failures(standings.unbroken(instance, name))
        written[name] = f"{failed:,} failed" if failed else "none holds"
    return {name: written[name] for name in means}


def _distinct(means: Mapping[str, float], best: Sequence[str], digits: int) -> bool:
    winners = {number(mean, digits) for name, mean in means.items() if name in best}
    return winners.isdisjoint(number(means[name], digits) for name in means if name not in best)


def failures(sample: Sample) -> int:
    return int(np.isinf(sample).sum())


def number(value: float, digits: int = 4) -> str:
    """So many significant digits, but 12,346 rather than 1.235e+04."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}".rstrip(".") if value else "0"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
