"""How random variables are stated: their distributions, correlations and the required yield."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from problems.arrays import Floats
from problems.errors import InputError
from problems.names import unknown
from problems.statement.quantities import Side, listed, number, side_of

KINDS = ("normal", "uniform", "lognormal", "triangular", "gumbel", "weibull")
_POSITIVE = ("lognormal", "weibull")
_QUANTILES = (0.001, 0.1, 0.5, 0.9, 0.999)  # by which two distributions of SciPy's are told apart
Correlations = tuple[tuple[str, str, float], ...]


@dataclass(frozen=True)
class Distribution:
    """Without a `sigma`, the tolerance gives the spread. With both, parts are inspected."""

    kind: str
    sigma: Side | None = None
    frozen: Any = None  # from scipy.stats, of the deviation from the value

    @property
    def shift(self) -> Side:
        """From the value to the nominal, which is the mean where there is one."""
        if self.frozen is None:
            return Side()
        mean = float(self.frozen.mean())
        return Side(mean if math.isfinite(mean) else float(self.frozen.median()))

    def described(self) -> list[Any]:
        if self.frozen is None:
            return [self.kind, *(self.sigma or ())]
        return [self.kind, *(float(f"{one:.9g}") for one in self.frozen.ppf(_QUANTILES))]


def read_kind(given: object, place: str) -> str:
    if not isinstance(given, str) or given not in KINDS:
        raise InputError(f"in {place}: {unknown(given, KINDS, 'distribution')}")
    return given


def read_distribution(
    table: Mapping[str, Any], place: str, default: str | None
) -> Distribution | None:
    """`default` is the kind that a tolerance has, if it has one."""
    if "sigma" not in table and "distribution" not in table and not default:
        return None
    given = table.get("distribution", default or "normal")
    if hasattr(given, "ppf"):
        if "sigma" in table:
            raise InputError(f"{place} has a distribution of SciPy's, which sets its own sigma.")
        return _from_scipy(given, f"{place}.distribution")
    kind = read_kind(given, f"{place}.distribution")
    sigma = side_of(table["sigma"], f"{place}.sigma", table["unit"]) if "sigma" in table else None
    if sigma is not None and min(sigma) < 0:
        raise InputError(f"{place}.sigma must be 0 or more, not {table['sigma']!r}.")
    return Distribution(kind, sigma)


def check_means(distribution: Distribution, least: float, most: float, place: str) -> None:
    if distribution.sigma and distribution.sigma.share and least == most == 0:
        raise InputError(f"{place}.sigma is a percentage of 0. Give it as an amount above 0.")
    if distribution.kind in _POSITIVE and least <= 0:
        raise InputError(
            f"{place} is {distribution.kind}, so its mean must be above 0, not {least:g}."
        )


def _from_scipy(frozen: Any, place: str) -> Distribution:
    if not isinstance(getattr(frozen, "dist", None), scipy.stats.rv_continuous):
        raise InputError(
            f"{place} must be a frozen continuous distribution, such as scipy.stats.t(5, 0, 0.1)."
        )
    low, high = np.ravel(frozen.ppf(scipy.special.ndtr([[-1], [1]])))[[0, -1]]
    if np.ndim(frozen.median()) or not low < high:
        raise InputError(f"{place} needs one valid number for each of its parameters.")
    sigma = float(frozen.std())
    if not math.isfinite(sigma):  # its tails are too heavy
        sigma = float(high - low) / 2
    return Distribution(f"scipy.stats.{frozen.dist.name}", Side(sigma), frozen)


def read_min_yield(given: object) -> float:
    is_percent = isinstance(given, str) and given.strip().endswith("%")
    share = side_of(given, "min_yield", "").share if is_percent else number(given, "min_yield")
    share = float(f"{share:.15g}")
    if share == 1 or (share == 100 and not is_percent):
        raise InputError(
            "min_yield is 100%, which no estimate can show. Write a share such as 0.999999. If "
            "every unit must hold, use tolerances without sigma, distribution and min_yield."
        )
    if 1 < share < 100 and not is_percent:
        raise InputError(
            f"min_yield is {share:g}, but it is a share. "
            f'Write {share / 100:.12g} or "{share:.12g}%".'
        )
    if not 0 < share < 1:
        raise InputError(f"min_yield must lie between 0 and 1, not {given!r}.")
    return share


def read_correlations(given: object, random: Sequence[str], names: Sequence[str]) -> Correlations:
    """`random` are those of the `names` that have a sigma or a distribution."""
    found: dict[frozenset[str], tuple[str, str, float]] = {}
    entries = () if given is None else listed(given)
    for entry in [given] if entries is None else entries:
        if len(triple := listed(entry) or []) != 3:
            raise InputError(
                f'Each entry of correlations is a list such as ["a", "b", 0.5], not {entry!r:.80}.'
            )
        first, second = map(str, triple[:2])
        for name in (name for name in (first, second) if name not in random):
            if name not in names:
                raise InputError(f"in correlations: {unknown(name, random, 'variable')}")
            raise InputError(f"correlations names {name}, which has no sigma or distribution.")
        what = f"The correlation of {first} and {second}"
        if first == second or frozenset((first, second)) in found:
            raise InputError(f"{what} is given twice, or names one variable twice.")
        if not -1 < (value := number(triple[2], what)) < 1:
            raise InputError(
                f"{what} is {value:g}, but correlations must lie strictly between -1 and 1. If one "
                "follows from the other, compute it in the model."
            )
        found[frozenset((first, second))] = first, second, value
    correlations = tuple(found.values())
    try:
        mixing(correlations, random)
    except np.linalg.LinAlgError:
        pairs = ", ".join(f"{a} and {b} ({value:g})" for a, b, value in correlations)
        raise InputError(
            f"These correlations are impossible together: {pairs}. Pairs that are not listed "
            "count as 0, and the matrix of all must be positive definite."
        ) from None
    return correlations


def mixing(correlations: Correlations, random: Sequence[str]) -> Floats:
    """The factor that turns independent standard normals into correlated ones."""
    matrix = np.eye(len(random))
    for first, second, value in correlations:
        i, j = random.index(first), random.index(second)
        matrix[i, j] = matrix[j, i] = value
    return np.asarray(np.linalg.cholesky(matrix), float)
