"""Choosing the evaluations to which a model is fitted, and fitting it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heuristics.rtr import constants
from heuristics.rtr.surrogate.boundaries import distances_beyond, is_flat
from heuristics.rtr.surrogate.hyperparameters import Hyperparameters
from heuristics.rtr.surrogate.local_model import LocalModel
from heuristics.rtr.surrogate.unit_cube import UnitCube
from problems.arrays import Bools, Floats, Ints
from problems.evaluation.record import Record
from problems.statement.long_lists import has_long_list, leading, sides_of
from problems.statement.specification import Criteria
from problems.surrogates.kernels import squared_distances
from problems.verification.neighbourhood import is_outlier


class Fit(NamedTuple):
    """After the modelled criteria come the boundary of any failures, and any steep pieces."""

    model: LocalModel
    criteria: Criteria
    is_boundary: Bools  # by criterion: whether the distance from a boundary stands for its excess


class TrainingSet:
    def __init__(
        self, record: Record, points_per_input: float, cube: UnitCube | None = None
    ) -> None:
        self._record, self.cube = record, (cube := cube or UnitCube(record.space))
        terms, names = int((~cube.is_bare).sum()), int(cube.is_bare.sum())
        wanted = max(
            int(points_per_input * (cube.groups.max() + 3)),
            constants.POINTS_FOR_NOISE * record.is_noisy,
        )
        self._most = max(min(wanted, constants.MOST_POINTS), 2 * terms + 4)
        self._most += min(constants.POINTS_PER_NAME * names, constants.MOST_FOR_NAMES)
        self._sites, self._has_failed = np.empty((0, len(cube.groups))), np.empty(0, bool)
        self._rows, self._firsts = dict[bytes, int](), np.empty(0, int)  # of each point's first row
        # By criterion, rows of the record: the nearest beyond its stop, and those handed out.
        self._beyond_stops, self._probed = dict[int, int](), dict[int, list[int]]()
        self.hyperparameters = Hyperparameters(cube.groups, ~cube.is_bare, record.is_noisy)

    @property
    def sites(self) -> Floats:
        if (known := len(self._sites)) < self._record.count:
            self._sites = np.vstack([self._sites, self.cube.sites(self._record.points[known:])])
            fresh = self._record.has_failed(slice(known, None))
            self._has_failed = np.append(self._has_failed, fresh)
        return self._sites

    def new_stops(self, site: Floats, again: bool) -> list[tuple[int, int]]:
        """Criteria with a row beyond their stop: once each, or `again` if first near this site."""
        pairs = []
        for k, row in self._beyond_stops.items():
            earlier = self._probed.setdefault(k, [])
            moves = (self.sites[[row, *earlier]] - site)[:, self.cube.is_of_design]
            is_near = abs(moves).max(axis=1) < constants.PROBE_SPACING
            if not earlier or (again and is_near[0] and not is_near[1:].any()):
                earlier.append(row)
                pairs.append((k, row))
        return pairs

    def modelled(self, focus: Floats) -> Ints:
        """The criteria that get a model. Of a long list, the rest is only watched."""
        record = self._record
        if not has_long_list(record.criteria):
            return np.arange(len(record.criteria.sign))
        rows = squared_distances(self.sites, focus).min(axis=1).argsort(kind="stable")
        excess = record.excess(rows[~self._has_failed[rows]][: self._most])
        return leading(record.criteria, np.vstack([excess[: len(focus)].max(axis=0), excess]))

    def fit(
        self, focus: Floats, radius: float, criteria: Criteria, modelled: Ints, relevance: Floats
    ) -> Fit:
        """A model of those of the criteria, which is best at the sites `focus`."""
        record, lengths = self._record, self.hyperparameters.lengths
        stretch = lengths[: self.cube.size].min() / lengths
        stretch = np.sqrt(stretch.clip(max=100))
        sites = (self.sites - focus[0]) * stretch
        focus, own = (focus - focus[0]) * stretch, self.cube.is_of_design
        distances = np.sqrt(squared_distances(sites, focus).min(axis=1))
        remoteness = np.sqrt(squared_distances(sites[:, own], focus[:, own]).min(axis=1))
        remoteness += constants.CONDITION_WEIGHT * distances
        rows, counts, table = self._without_repeats(remoteness.argsort(kind="stable"), modelled)
        rows = np.union1d(rows[: self._most], rows[~self._has_failed[rows]][: 3 * self._most])
        rows = rows[remoteness[rows].argsort(kind="stable")]
        is_barred = record.is_barred(rows)
        barred, rows = rows[is_barred][: constants.MOST_BARRED], rows[~is_barred]
        excess = table(rows).clip(-1e150, 1e150)
        is_bad = self._has_failed[rows] | is_outlier(excess)
        criteria = criteria.select(modelled)
        if (beyond := distances_beyond(self.sites[rows], is_bad)) is not None:
            excess, criteria = np.column_stack([excess, beyond]), criteria.with_limit("")
        rows, excess = rows[~is_bad], excess[~is_bad]
        is_boundary = self._replace_flat_outputs(rows, excess, criteria, modelled)
        is_boundary[len(modelled) :] = True
        room = constants.CROWDED[record.is_noisy] * (distances[rows] + radius / 10)
        is_close = squared_distances(sites[rows], sites[rows]) < room[:, None] ** 2
        np.fill_diagonal(is_close, True)
        kept = np.flatnonzero(is_close.argmax(axis=1) == np.arange(len(rows)))[: self._most]
        zeros = -criteria.sign * criteria.bound
        places, weights = self.sites[rows], counts[rows]
        if self.hyperparameters.sees_noise:  # crowded points are then worth their mean
            shares = is_close.argmax(axis=1) == kept[:, None]
            totals = shares @ weights
            means = shares * weights / totals[:, None]
            places, excess, weights = means @ places, means @ excess, totals
        else:
            places, excess, weights = places[kept], excess[kept], weights[kept]
        may_split = criteria.is_limit & ~criteria.is_goal & ~is_boundary & (not record.is_noisy)
        relevance = np.append(relevance, 0)[: len(zeros)]
        data = places, excess, weights, zeros, may_split
        model = LocalModel(*data, self.hyperparameters, relevance)
        if len(barred):
            # Only the constraints are known there. The model's own guess stands in for the rest.
            excess_there = model.warp.inverse(model(self.sites[barred]))[:, : len(zeros)]
            is_known = np.isfinite(known := table(barred)) & ~is_boundary[: len(modelled)]
            excess_there[:, : len(modelled)][is_known] = known[is_known]
            places, excess = (
                np.vstack([places, self.sites[barred]]),
                np.vstack([excess, excess_there]),
            )
            weights = np.append(weights, counts[barred])
            model = LocalModel(
                places, excess, weights, zeros, may_split, self.hyperparameters, relevance
            )
            rows, kept = np.append(rows[kept], barred), np.arange(len(places))
        for k, site in zip(model.sources[model.is_steep], model.beyond, strict=True):
            self._beyond_stops[int(modelled[k])] = int(rows[kept[site]])
        return Fit(model, criteria.select(model.sources), is_boundary[model.sources])

    def _replace_flat_outputs(
        self, rows: Ints, excess: Floats, criteria: Criteria, modelled: Ints
    ) -> Bools:
        """One boundary stands for all elements of a list. Returns the criteria that it replaces."""
        is_replaced, sites = np.zeros(excess.shape[1], bool), self.sites[rows]
        for side in sides_of(criteria):
            if criteria.is_goal[side[0]] or self._record.is_noisy:
                continue
            worst = excess[:, side].max(axis=1)
            is_stop = is_flat(worst, sites[:, self.cube.is_of_design & ~self.cube.is_bare])
            if is_stop and (beyond := distances_beyond(sites, worst > 0)) is not None:
                excess[:, side], is_replaced[side] = -1, True
                excess[:, side[0]] = beyond
                for row in rows[(worst > 0) & (worst < worst.max())][:1].tolist():
                    self._beyond_stops[int(modelled[side[0]])] = row
        return is_replaced

    def _without_repeats(
        self, rows: Ints, modelled: Ints
    ) -> tuple[Ints, Floats, Callable[[Ints], Floats]]:
        """One row for each point. By row: how often its point was evaluated, and the mean."""
        record = self._record
        if not record.is_noisy:
            return rows, np.ones(len(rows)), lambda some: record.excess(some)[:, modelled]
        self._firsts = np.append(self._firsts, self._new_firsts())
        sums = np.zeros((record.count, len(modelled)))
        np.add.at(sums, self._firsts, record.excess()[:, modelled])
        counts = np.bincount(self._firsts, minlength=record.count).astype(float)
        self._has_failed |= np.isnan(sums).any(axis=1)
        return rows[counts[rows] > 0], counts, lambda some: sums[some] / counts[some, None]

    def _new_firsts(self) -> Ints:
        points = enumerate(self._record.points[len(self._firsts) :], len(self._firsts))
        return np.array([self._rows.setdefault(one.tobytes(), row) for row, one in points], int)
