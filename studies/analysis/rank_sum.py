"""Two-sided Wilcoxon rank-sum tests on all pairs of samples, with Bonferroni's adjustment."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LEVEL = 0.05


class RankSumTests:
    """The tests among named samples. Lower values are better, so infinity ranks last.

    The p-values are those of R's `pairwise.wilcox.test(exact = FALSE)`. `among` narrows the family
    of tests, and so the adjustment, to some of the samples.
    """

    def __init__(self, samples: Mapping[str, ArrayLike]) -> None:
        arrays = {name: np.asarray(sample, dtype=float) for name, sample in samples.items()}
        self._names = list(arrays)
        self._p_values: dict[frozenset[str], float] = {}
        self._ranks_lower: set[tuple[str, str]] = set()
        # One call for all pairs of the same sizes: SciPy's overhead exceeds the work of a test.
        by_sizes = defaultdict(list)
        for first, second in itertools.combinations(arrays, 2):
            by_sizes[arrays[first].size, arrays[second].size].append((first, second))
        for sizes, pairs in by_sizes.items():
            firsts, seconds = ([arrays[name] for name in side] for side in zip(*pairs, strict=True))
            result = stats.mannwhitneyu(firsts, seconds, method="asymptotic", axis=1)
            for pair, losses, p_value in zip(pairs, result.statistic, result.pvalue, strict=True):
                # Where all values tie there is no variance, and nothing to tell apart.
                self._p_values[frozenset(pair)] = 1.0 if math.isnan(p_value) else float(p_value)
                self._ranks_lower.add(pair if losses < math.prod(sizes) / 2 else pair[::-1])

    def adjusted_p(self, first: str, second: str, among: Collection[str] | None = None) -> float:
        tests = math.comb(len(self._family(among)), 2)
        return min(1.0, tests * self._p_values[frozenset((first, second))])

    def beats(self, first: str, second: str, among: Collection[str] | None = None) -> bool:
        """Whether the first is significantly better. Ranks decide, not means."""
        ranks_lower = (first, second) in self._ranks_lower
        return ranks_lower and self.adjusted_p(first, second, among) < LEVEL

    def best_equivalent(self, among: Collection[str] | None = None) -> list[str]:
        """The samples that no other one beats."""
        family = self._family(among)
        return [
            name for name in family if not any(self.beats(rival, name, family) for rival in family)
        ]

    def _family(self, among: Collection[str] | None) -> list[str]:
        return [name for name in self._names if among is None or name in among]


def can_tell_apart(runs: int, samples: int) -> bool:
    """Whether samples of so many distinct values differ significantly if they do not overlap."""
    tests = RankSumTests({"low": np.arange(runs), "high": np.arange(runs) + runs})
    return tests.adjusted_p("low", "high") * math.comb(samples, 2) < LEVEL
