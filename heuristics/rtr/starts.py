"""Where descents begin: at good points of a space-filling sample, away from earlier descents."""

import numpy as np

from heuristics.core.heuristic import DesignRun
from heuristics.rtr.chart import Chart
from heuristics.rtr.scenarios import Scenarios
from heuristics.rtr.surrogate import squared_distances
from problems.native.compilation import Floats


class Starts:
    def __init__(self, run: DesignRun, chart: Chart) -> None:
        self._run, self._chart = run, chart
        # A journal's evaluations are as good as a sample of our own.
        self._positions = chart.sites(run.ledger.points)[:, : chart.size].clip(0, 1)
        self._rows = np.arange(run.ledger.count)
        self._visited = np.empty((0, chart.size))

    def scatter(self, count: int) -> None:
        """Evaluate a Latin hypercube, and more of them while too few points work."""
        run, chart = self._run, self._chart
        count = max(1, min(count, (run.ledger.left - run.shortlist.price) // 4))
        count += -count % run.batch
        while True:
            cells = run.rng.permuted(np.tile(np.arange(count), (chart.size, 1)), axis=1).T
            positions = (cells + run.rng.random(cells.shape)) / count
            offsets = Scenarios(chart.space, run.rng).scouts(count)
            designs = chart.design(positions)
            if len(self._rows) == 0:  # if the budget ends here, these must serve as the answer
                designs = chart.space.allowed(designs)
            rows = run.ledger.evaluate(chart.space.place(designs, offsets))
            self._positions = np.vstack([self._positions, chart.position(designs)])
            self._rows = np.append(self._rows, rows)
            working = np.count_nonzero(~run.ledger.has_failed(self._rows))
            if working > (chart.inputs if run.ledger.left > 2 * run.shortlist.price else 0):
                return

    def avoid(self, position: Floats) -> None:
        self._visited = np.vstack([self._visited, position])

    def choose(self) -> Floats:
        ledger = self._run.ledger
        is_usable = ~ledger.has_failed(self._rows)
        positions, excess = self._positions[is_usable], ledger.excess(self._rows[is_usable])
        sizes = np.maximum(np.median(abs(excess), axis=0), 1e-300)
        violations = np.arcsinh(np.maximum(excess / sizes, 0))[:, ledger.criteria.is_limit].sum(
            axis=1
        )
        costs = ledger.criteria.cost(excess)
        badness = costs.argsort().argsort() / len(costs) + violations
        if len(self._visited):
            room = np.sqrt(squared_distances(positions, self._visited).min(axis=1))
            wanted = min(
                self._run.parameters["spacing"] * self._chart.size**0.5, np.quantile(room, 0.8)
            )
            badness[room < wanted] = np.inf
        start: Floats = positions[badness.argmin()]
        self.avoid(start)
        return start
