"""What a referee asks for: spreads, tests and effect sizes, on each instance and across them.

The tests across instances are those that Demšar recommends, and the effect size is Vargha and
Delaney's.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from studies.analysis import findings
from studies.analysis.rank_sum import LEVEL
from studies.analysis.scores import Instance, Sample, bounded, tied
from studies.analysis.signed_rank import SignedRanks, signed_ranks
from studies.analysis.standings import Standings
from studies.analysis.statistics import mean_ranks

# Headings, and then rows of cells.
Table = list[list[str]]


class Contrast(NamedTuple):
    p_value: float
    effect: float  # the chance that a run beats one of the baseline, with ties counted half


class Evidence:
    def __init__(self, standings: Standings) -> None:
        self._standings, self._names = standings, standings.heuristics
        self.baselines = [name for name in standings.baselines if name in self._names]
        self.baselines = self.baselines or self._names[:1]
        self.pairs = [
            (name, baseline)
            for baseline in self.baselines
            for name in self._names
            if name not in self.baselines
        ]
        whole = [
            one for one in standings.instances if len(standings.samples[one]) == len(self._names)
        ]
        self._whole = [standings.samples[one] for one in whole]
        self._means = np.empty((len(self._names), len(whole)))  # (heuristic, instance)
        for k, samples in enumerate(self._whole):
            self._means[:, k] = tied([np.array([_mean(samples[name]) for name in self._names])])[0]

    def contrast(self, instance: Instance, name: str, baseline: str) -> Contrast | None:
        """The p-value is adjusted for the number of pairs with a baseline."""
        samples = self._standings.samples[instance]
        if not samples.keys() >= {name, baseline}:
            return None
        p_value = self._standings.tests[instance].adjusted_p(name, baseline, (name, baseline))
        ours, theirs = samples[name], np.sort(samples[baseline])
        losses = (theirs.searchsorted(ours, "left") + theirs.searchsorted(ours, "right")).mean() / 2
        return Contrast(min(1.0, len(self.pairs) * p_value), 1 - float(losses) / len(theirs))

    def signed_rank_p(self, name: str, baseline: str) -> float:
        """Adjusted likewise."""
        return min(1.0, len(self.pairs) * self._signed_ranks(name, baseline).p_value)

    def _signed_ranks(self, name: str, other: str) -> SignedRanks:
        """Of the differences of the means, each in standard deviations, so that no unit counts."""
        ours, theirs = (self._means[self._names.index(one)] for one in (name, other))
        differences = np.zeros(len(ours))
        for k in np.flatnonzero(ours != theirs):
            deviation = _pooled_deviation(self._whole[k][name], self._whole[k][other])
            with np.errstate(divide="ignore", over="ignore"):
                differences[k] = (ours[k] - theirs[k]) / deviation
        return signed_ranks(tied([abs(differences)])[0] * np.sign(differences))

    def _favoured(self, name: str, other: str) -> str:
        return {-1: name, 0: "neither", 1: other}[self._signed_ranks(name, other).favours]

    @property
    def friedman_p(self) -> float:
        if (self._means == self._means[0]).all():
            return 1.0
        return float(stats.friedmanchisquare(*stats.rankdata(self._means, axis=0)).pvalue)

    @property
    def sentence(self) -> str:
        """The test across the instances, if there are several entries and instances."""
        if min(self._means.shape) < 2:
            return ""
        ranks, scope = mean_ranks(self._means), f"Across {self._means.shape[1]:,} instances"
        leader = self._names[int(ranks.argmin())]
        if len(self._names) > 2:
            return (
                f"{scope}, Friedman's test gives p {_related(self.friedman_p)}, and {leader} has "
                f"the best mean rank, {ranks.min():.2f}."
            )
        if (self._means[0] == self._means[1]).all():
            return f"{scope}, the two have the same means."
        wins = int((self._means[ranks.argmin()] < self._means[1 - ranks.argmin()]).sum())
        favoured = self._favoured(*self._names)
        return (
            f"{scope}, {leader} has the lower mean on {wins:,}, and Wilcoxon's signed-rank test "
            f"gives p {_related(self.signed_rank_p(*self._names))}"
            + ("." if favoured == "neither" else f" in favour of {favoured}.")
        )

    def across_instances(self) -> Table:
        if not self.sentence:
            return []
        table = [["Heuristic", "Mean rank", *(f"p against {name}" for name in self.baselines)]]
        for name, rank in zip(self._names, mean_ranks(self._means).tolist(), strict=True):
            table.append([name, f"{rank:.2f}", *(self._cell(name, one) for one in self.baselines)])
        return table

    def _cell(self, name: str, baseline: str) -> str:
        if (name, baseline) not in self.pairs:
            return "–"
        p_value = self.signed_rank_p(name, baseline)
        side = "better" if self._favoured(name, baseline) == name else "worse"
        return _written(p_value) + f" ({side})" * (p_value < LEVEL)

    def spreads(self) -> Table:
        standings, table = self._standings, [["Instance", *self._names]]
        for instance in standings.instances:
            cells = findings.written_means(standings, instance)
            for name in cells:
                sample = bounded(standings.unbroken(instance, name))
                if len(sample) > 1 and np.isfinite(sample).all():
                    size = float(abs(sample).max()) or 1.0
                    cells[name] += f" ± {findings.number(size * (sample / size).std(ddof=1), 2)}"
            table.append([str(instance), *(cells.get(name, "–") for name in self._names)])
        return table

    def against(self, baseline: str) -> Table:
        names = [name for name, other in self.pairs if other == baseline]
        table = [["Instance", *names]]
        for instance in self._standings.instances:
            found = (self.contrast(instance, name, baseline) for name in names)
            cells = (
                f"{one.effect:.2f} (p {_related(one.p_value)})" if one else "–" for one in found
            )
            table.append([str(instance), *cells])
        return table if names else []


def _mean(sample: Sample) -> float:
    """A run that failed or that breaks a limit makes it infinite."""
    return float(np.sum(bounded(sample) / len(sample))) if np.isfinite(sample).all() else math.inf


def _pooled_deviation(first: Sample, second: Sample) -> float:
    """It is 0 if a run has failed, so that such an instance has the highest rank."""
    if not np.isfinite(first).all() or not np.isfinite(second).all():
        return 0.0
    # From a run of its own, a constant sample differs by exactly 0.
    offsets = [bounded(one) - bounded(one)[0] for one in (first, second)]
    size = max(float(abs(one).max()) for one in offsets) or 1.0
    return size * math.sqrt(np.mean([(one / size).var() for one in offsets]))


def _written(p_value: float) -> str:
    return f"{p_value:.2g}"


def _related(p_value: float) -> str:
    return f"= {_written(p_value)}" if p_value > 1e-300 else "< 1e-300"
