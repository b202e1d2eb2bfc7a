"""Real evaluations that check the surface, and correct the share of bad units that it gives.

Units are drawn from a known density q, so the surface is only a control variate (after Dubourg,
Sudret and Deheeger, Metamodel-based importance sampling for structural reliability analysis):

    share = share on the surface + Σᵢ wᵢ (bad in fact − bad on the surface),   wᵢ = φ / Σ draws q

Each unit is judged by a fit that lacks it, so it can both train the surface and check it. A unit
that is misjudged moves the share and widens the interval, whatever the reason. The density mixes
the units whose verdict is in doubt (as in Echard and others' AK-MCS), those that nearly fail, and
a shell of units in all directions, for the ways to fail that the surface has missed.

A unit's *score* s says by how many standard errors the surface takes it to be bad. Its *risk* of
being misjudged is Φ(−|s|).
"""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy

from problems.arrays import Bools, Floats, Ints
from problems.evaluation.record import Record
from problems.statement.draws import draw
from problems.verification.yields.sample import Sample, nearness
from problems.verification.yields.selection import systematic
from problems.verification.yields.shares import DEVIATIONS, Share
from problems.verification.yields.units import allowed_share, offsets_of, radius_of_all

_DOUBTFUL, _NEARLY_BAD = 0.5, 0.25  # shares of the draws, at the most
_PRECISE = 0.005  # of the failures: where fewer may be misjudged, they deserve fewer draws
_REMOTE = 1e-3  # of the allowed failures, likewise
_SHELL = 1.4  # times the radius within which all but the allowed failures lie
# With this shape and no checks, the interval spans the units within two standard errors of a limit.
_PRIOR = 0.5
_PILOT, _SCORED = 256, 1024  # units that show how large the errors are, and that get their own


@dataclass
class Draws:
    """Those made for one design. `densities` has Σ draws q / φ for each of its rows."""

    count: int = 0
    rows: set[int] = field(default_factory=set)
    densities: dict[int, float] = field(default_factory=dict)


class Checks:
    def __init__(self, record: Record, sample: Sample, rows: Ints, draws: Draws) -> None:
        self._record, self._sample, self._rows, self._draws = record, sample, rows, draws
        self.on_surface = sample.share(sample.margins > 0)
        units, self._weights = self._thinned_sample()
        self._points = sample.at_worst_corners(units, sample.deciding[units])
        self._scores = self._scores_of(sample.excess[units], sample.surface.errors(self._points))
        risks = _risks(self._scores)
        self._stakes = self._weights * [np.sqrt(risks), nearness(sample.margins[units])]
        at_risk, rarer = float(self._weights @ risks), min(self.on_surface, 1 - self.on_surface)
        in_sight = min((self.on_surface + at_risk) / (_REMOTE * allowed_share(record.space)), 1)
        unsure = min(at_risk / (_PRECISE * rarer + 1e-300), 1)
        self._shares = in_sight * np.array([_DOUBTFUL * unsure, _NEARLY_BAD])

        excess, errors = sample.surface.left_out(len(rows))
        self._normals = sample.surface.frame.normals(record.points[rows])
        self._own_scores = self._scores_of(excess, errors)
        margins = sample.margins_of(excess).max(axis=1)
        self._own_densities = self._density(self._normals, self._own_scores, margins)

    def failures(self) -> tuple[Share, float]:
        """The share of bad units, and the part of its interval that evaluations could narrow."""
        sample, is_bad = self._sample, self._record.is_bad(self._rows)
        missed, blamed = self._misjudged(is_bad, as_bad=False), self._misjudged(is_bad, as_bad=True)
        estimate = self.on_surface + missed.estimate - blamed.estimate
        up = math.hypot(missed.high - missed.estimate, blamed.estimate - blamed.low)
        down = math.hypot(missed.estimate - missed.low, blamed.high - blamed.estimate)
        is_rarer = (sample.margins > 0) == (self.on_surface < 0.5)
        sampling = DEVIATIONS * float((sample.weights * is_rarer).std()) * len(is_rarer) ** 0.5
        low, high = estimate - math.hypot(down, sampling), estimate + math.hypot(up, sampling)
        # No check can show a worse corner, since each is made at the worst one that is known.
        high += sample.share((sample.margins <= 0) & (sample.margins > -2 * sample.corner_gain))
        ends = np.clip([estimate, low, max(high, self._least_bound(is_bad))], 0, 1)
        return Share(*ends.tolist()), up + down

    def evaluate_more(self, count: int, rng: np.random.Generator) -> None:
        record, sample, draws = self._record, self._sample, self._draws
        space, frame = record.space, sample.surface.frame
        kinds = self._shares.cumsum().searchsorted((np.arange(count) + rng.random()) / count)
        picks = [
            rng.choice(len(stakes), np.count_nonzero(kinds == kind), p=stakes / stakes.sum())
            for kind, stakes in enumerate(self._stakes + 1e-300)
        ]
        points = self._points[np.unique(np.concatenate(picks))]
        shell = shell_units(record, frame.design, count - len(points), rng)
        points = np.vstack([points, space.place(frame.design, shell)])
        excess = sample.surface.excess(points)
        scores = self._scores_of(excess, sample.surface.errors(points))
        margins = sample.margins_of(excess).max(axis=1)
        densities = self._density(frame.normals(points), scores, margins)

        rows = record.evaluate(points).tolist()
        draws.count += count
        for row, density in zip(self._rows.tolist(), self._own_densities.tolist(), strict=True):
            draws.densities[row] = draws.densities.get(row, 0.0) + count * density
        for row, density in zip(rows, densities.tolist(), strict=True):
            # The earlier rounds count as if they had been like this one.
            draws.densities.setdefault(row, draws.count * density)
        draws.rows.update(rows)

    def _misjudged(self, is_bad: Bools, as_bad: bool) -> Share:
        """The share of all units that the surface wrongly takes to be bad, or else to be good.

        The weights of the misjudged units estimate it, but not before one has been drawn. So the
        surface's own risks estimate it too, scaled by how they fared, and the larger one counts.
        """
        draws, rows = self._draws, self._rows.tolist()
        densities = self._own_densities + [draws.densities.get(row, 0.0) for row in rows]
        weights = 1 / np.maximum(densities, max(draws.count, 1))
        weights[~np.isfinite(self._normals).all(axis=1)] = 0  # such a unit cannot occur
        is_drawn = np.array([row in draws.rows for row in rows])
        is_taken, is_wrong = (self._own_scores > 0) == as_bad, is_bad != as_bad
        counted = _sum_of_rare_events(weights[is_drawn & is_taken & is_wrong])

        expected = self._weights @ (_risks(self._scores) * ((self._scores > 0) == as_bad))
        wrong = _PRIOR + np.count_nonzero(is_drawn & is_taken & is_wrong)
        foretold = _PRIOR + _risks(self._own_scores[is_drawn & is_taken]).sum()
        factors = np.array([wrong, *scipy.special.gammaincinv(wrong, [0.025, 0.975])]) / foretold
        estimate, low, high = np.maximum(counted, expected * factors).tolist()
        if counted.estimate:  # the one tends to be too low, and the other too high
            estimate, low = math.sqrt(estimate * counted.estimate), counted.low
        if as_bad:  # no more can be wrongly blamed than are blamed
            whole = max(float(weights[is_drawn & is_taken].sum()), self.on_surface, estimate)
            return Share(
                *(one * self.on_surface / (whole + 1e-300) for one in (estimate, low, high))
            )
        # A unit that was not drawn has no true weight, so it can only widen the interval.
        return Share(estimate, low, high + weights[~is_drawn & is_taken & is_wrong].max(initial=0))

    def _density(self, normals: Floats, scores: Floats, margins: Floats) -> Floats:
        """By unit, q / φ. The root of the risk gives the correction its least variance."""
        totals = self._stakes.sum(axis=1) + 1e-300
        densities = (self._shares / totals) @ [np.sqrt(_risks(scores)), nearness(margins)]
        normals = np.nan_to_num(normals, posinf=0, neginf=0)
        radii, (inner, outer) = np.linalg.norm(normals, axis=1), _shell(self._record)
        shell = ((inner <= radii) & (radii <= outer)) / (outer - inner)
        truth = scipy.stats.chi.pdf(radii, normals.shape[1]) * self._sample.likelihood(normals)
        return np.asarray(densities + (1 - self._shares.sum()) * shell / (truth + 1e-200))

    def _least_bound(self, is_bad: Bools) -> float:
        """The share of units that a limit just beyond the furthest evaluated unit would fail.

        If the sample has missed a way to fail that was seen, only its plain units bound the share.
        """
        radii = np.linalg.norm(self._normals, axis=1)
        if not self.on_surface and (radii[is_bad] < radius_of_all(self._record.space)).any():
            return Share.counted(0, self._sample.plain).high
        return float(scipy.special.ndtr(-radii[np.isfinite(radii)].max(initial=0)))

    def _scores_of(self, excess: Floats, errors: Floats) -> Floats:
        sample = self._sample
        if shortfall := sample.surface.shortfall:
            errors = np.hypot(errors, shortfall * sample.spreads)
        is_open = sample.surface.is_limit & (excess != 0)
        return np.asarray((excess / (errors + 1e-300)).max(axis=1, initial=-np.inf, where=is_open))

    def _thinned_sample(self) -> tuple[Ints, Floats]:
        """Errors are dear, so only these units get scores. They have weights of their own."""
        sample, surface = self._sample, self._sample.surface
        pilot = np.linspace(0, len(sample.weights) - 1, _PILOT).astype(int)
        large = np.quantile(
            surface.errors(sample.at_worst_corners(pilot, sample.deciding[pilot])), 0.9, axis=0
        )
        doubts = np.sqrt(_risks(self._scores_of(sample.excess, large)))
        stakes = sample.weights * [doubts, nearness(sample.margins)] + 1e-300
        units, chances = systematic((stakes / stakes.sum(axis=1)[:, None]).sum(axis=0), _SCORED)
        return units, sample.weights[units] / chances


def shell_units(record: Record, design: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The offsets of units in all directions, with the other inputs anywhere in their ranges."""
    space = record.space
    normals = rng.standard_normal((count, len(space.random)))
    radii = rng.uniform(*_shell(record), (count, 1))
    normals *= radii / np.linalg.norm(normals, axis=1, keepdims=True)
    return offsets_of(space, normals, draw(space, design, count, rng))


def _shell(record: Record) -> tuple[float, float]:
    """From the usual radius of a unit, to beyond all but the allowed failures."""
    return len(record.space.random) ** 0.5, _SHELL * radius_of_all(record.space)


def _risks(scores: Floats) -> Floats:
    return np.asarray(scipy.special.ndtr(-abs(scores)))


def _sum_of_rare_events(weights: Floats) -> Share:
    """With the interval of a gamma distribution, after Fay and Feuer."""
    total, variance = float(weights.sum()), float(weights @ weights)
    if not variance:
        return Share(0.0, 0.0, 0.0)
    size = variance / total  # of a typical event
    ends = scipy.special.gammaincinv(total / size + np.array([0, 1]), [0.025, 0.975]) * size
    return Share(total, *ends.tolist())
