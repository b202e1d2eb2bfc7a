"""Who wins where: the tables of Hughes, Goerigk and Dokka's results, for any heuristics."""

import itertools
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from heuristics.choice.registry import HEURISTICS
from studies.analysis.rank_sum import RankSumTests
from studies.analysis.scores import Instance, Measure, Sample, Scores, tied

BASELINES = ("dd", "leh", "rpso")


class Share(NamedTuple):
    """On how many of its instances a heuristic is best-equivalent."""

    best: int
    instances: int

    @property
    def percent(self) -> float:
        return 100 * self.best / self.instances


class Tally(NamedTuple):
    """On how many instances one heuristic is better than another, equivalent, or worse."""

    better: int
    equivalent: int
    worse: int

    @property
    def percents(self) -> tuple[float, ...]:
        return tuple(100 * count / sum(self) for count in self)


class Standings:
    """The statistics of a comparison by one measure.

    An instance counts for a heuristic only if both it and a rival have scores there. A heuristic
    or a pair with no such instance is left out of a table.
    """

    def __init__(self, scores: Scores, measure: Measure = "sampled") -> None:
        found = {
            (series.instance, series.heuristic): sample
            for series in scores.series
            if (sample := series.sample(measure)).size
        }
        self.measure = measure
        self.heuristics = in_order(name for _, name in found)
        # Unless the user says otherwise, tuned sets are set against their heuristic as it ships.
        untuned = [a for a in self.heuristics if any(_is_tuned(b, a) for b in self.heuristics)]
        self.baselines = tuple(scores.baselines or untuned) or BASELINES
        self.instances = sorted({instance for instance, _ in found})
        self.dimensions = sorted({instance.dimension for instance in self.instances})
        self.samples: dict[Instance, dict[str, Sample]] = {}
        for instance in self.instances:
            names = [name for name in self.heuristics if (instance, name) in found]
            samples = tied([found[instance, name] for name in names])
            self.samples[instance] = dict(zip(names, samples, strict=True))
        self.tests = {instance: RankSumTests(self.samples[instance]) for instance in self.instances}
        self.negated = sorted({series.instance for series in scores.series if series.is_negated})
        # For the instances with limits, the runs of each heuristic that break one.
        self.broken: dict[Instance, dict[str, list[int]]] = {}
        for series in scores.series:
            if series.broken is not None and (key := (series.instance, series.heuristic)) in found:
                runs = [run for run in series.broken if run < found[key].size]
                self.broken.setdefault(series.instance, {})[series.heuristic] = runs

    def unbroken(self, instance: Instance, heuristic: str) -> Sample:
        """The scores without those of the runs that break a limit."""
        broken = self.broken.get(instance, {}).get(heuristic, [])
        return np.delete(self.samples[instance][heuristic], broken)

    def means(self, instance: Instance) -> dict[str, float]:
        """Of the runs that break no limit. One failed run makes a mean infinite."""
        samples = {name: self.unbroken(instance, name) for name in self.samples[instance]}
        # Dividing first keeps the sum of huge scores finite.
        return {
            name: float(np.sum(sample / sample.size)) if sample.size else np.inf
            for name, sample in samples.items()
        }

    def held(self, instance: Instance | None = None) -> dict[str, float]:
        """The % of runs that hold every limit, on one instance or on all that have limits."""
        chosen = [self.samples[each] for each in self.broken if instance in (None, each)]
        return {
            name: 100 * float(np.isfinite(np.concatenate(samples)).mean())
            for name in self.heuristics
            if (samples := [row[name] for row in chosen if name in row])
        }

    def best_equivalent(self, instance: Instance) -> list[str]:
        """The heuristics that no other one beats significantly."""
        return self.tests[instance].best_equivalent()

    def winners(self, instance: Instance) -> list[str]:
        """The best-equivalent heuristics, if there was a contest."""
        return self.best_equivalent(instance) if len(self.samples[instance]) > 1 else []

    def shares(self, dimension: int | None = None) -> dict[str, Share]:
        """The best-equivalent shares, over all instances or those of one dimension."""
        chosen = [each for each in self.instances if dimension in (None, each.dimension)]
        return self._shares(chosen, self.heuristics)

    def against_baselines(self) -> dict[str, dict[str, Share]]:
        """For each new heuristic, the shares in a contest of itself and the baselines alone."""
        contests = {
            name: self._shares(self._instances_of(name), [*self.baselines, name])
            for name in self.heuristics
            if name not in self.baselines
        }
        return {name: shares for name, shares in contests.items() if shares}

    def one_to_one(self) -> dict[tuple[str, str], Tally]:
        """Each new heuristic against each baseline; all pairs, if either kind is absent."""
        baselines = [name for name in self.heuristics if name in self.baselines]
        new = [name for name in self.heuristics if name not in self.baselines]
        pairs = list(itertools.product(new, baselines)) or [
            (later, earlier)
            for place, later in enumerate(self.heuristics)
            for earlier in self.heuristics[:place]
        ]
        return {pair: tally for pair in pairs if any(tally := self.tally(*pair))}

    def tally(self, first: str, second: str) -> Tally:
        """How the first fares against the second, each instance a test of this pair alone."""
        pair = (first, second)
        tests = [self.tests[instance] for instance in self._instances_of(*pair)]
        better = sum(test.beats(first, second, among=pair) for test in tests)
        worse = sum(test.beats(second, first, among=pair) for test in tests)
        return Tally(better, len(tests) - better - worse, worse)

    def _instances_of(self, *names: str) -> list[Instance]:
        return [each for each in self.instances if self.samples[each].keys() >= set(names)]

    def _shares(self, instances: Iterable[Instance], among: Collection[str]) -> dict[str, Share]:
        outcomes: dict[str, list[bool]] = {name: [] for name in self.heuristics}
        for instance in instances:
            entrants = [name for name in self.samples[instance] if name in among]
            if len(entrants) > 1:
                best = self.tests[instance].best_equivalent(entrants)
                for name in entrants:
                    outcomes[name].append(name in best)
        return {name: Share(sum(won), len(won)) for name, won in outcomes.items() if won}


def _is_tuned(entry: str, heuristic: str) -> bool:
    return re.search(rf"(^|[/\\]){re.escape(heuristic)}@", entry) is not None


def in_order(heuristics: Iterable[str]) -> list[str]:
    """The project's heuristics, baselines first, and then the user's by name."""
    names = set(heuristics)
    ours = [name for name in HEURISTICS if name in names]
    return [*ours, *sorted(names.difference(ours))]
