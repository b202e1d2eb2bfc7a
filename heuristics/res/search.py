"""The course of a run of res: walks, a test for cliffs, and a race of hardened designs."""

import math

import numpy as np

from heuristics.gate import USED, remaining
from heuristics.heuristic import Heuristic, Run
from heuristics.parameters import Parameter
from heuristics.res.cliffs import Cliff, cliff_among, cliff_below
from heuristics.res.pool import WORST, Pool, harden, new_pool
from heuristics.res.probing import conclude, probe
from heuristics.res.retreat import LENGTH, LEVEL, back_away, new_retreat, probe_length
from heuristics.res.walk import SPENT, Walk, advance, new_walk
from problems.compilation import Floats
from problems.shapes import reach

PARAMETERS = (
    Parameter("starts", 2, (1, 16), limits=(1, 10_000), log=True),
    Parameter("pairs", 8, (3, 16), limits=(2, 10_000), log=True),
    Parameter("first_blur", 0.25, (0.15, 0.4), limits=(0.001, 1), log=True),
    Parameter("greed", 0.4, (0, 0.8), limits=(0, 1)),
    Parameter("pool_share", 0.35, (0, 0.6), limits=(0, 0.95)),
    Parameter("pool_size", 10, (4, 20), limits=(1, 1000), log=True),
)
X = {"pause": 0.8, "test": 0.02, "r0": 1.0, "r1": 0.3, "r2": 0.05, "trial": 0.12,"m":0.5,"least":40, "h0": 0.2, "h1": 0.08, "h2": 0.002, "narrow": 0.5,"race":0.5}
LOG = []


class _Search:
    def __init__(self, run: Run) -> None:
        self._gate, self._rng, self._region = run.gate, run.rng, run.gate.region
        self._parameters = run.parameters
        self._budget = remaining(run.gate)
        self._size = self._in_batches(2 * run.parameters["pairs"])
        self._members = (self._in_batches(2 * run.parameters["pool_size"] + 1) - 1) // 2
        self._last_check = min(self._in_batches(max(4, self._budget // 200)), self._budget)
        self._no_offsets = np.empty((0, len(self._region.lower)))

    def run(self) -> None:
        conclude(self._gate, self._rng, *self._find_answer())

    def _in_batches(self, count: int) -> int:
        return count + -count % self._gate.batch

    def _left(self) -> int:
        return max(0, remaining(self._gate) - self._last_check)

    def _find_answer(self) -> tuple[Floats, Floats]:
        """The design, and the offsets that are likely to be worst around it."""
        walks = self._new_walks()
        for share in (X["pause"], 1):
            levels = [self._advance(walk, share) for walk in walks]
            order = np.argsort(levels, kind="stable")
            walks, levels = [walks[k] for k in order], [levels[k] for k in order]
            if (safe := self._clear_of_cliffs(walks, levels)) is not None:
                return safe, self._no_offsets
        if not self._region.perturbed or self._left() < 6 * (2 * self._members + 1):
            advance(walks[0], self._gate, self._rng, self._left())
            return walks[0].mean, self._no_offsets
        winner = self._race([walk.mean for walk in walks])
        return winner.design, winner.offsets[: self._members]

    def _new_walks(self) -> list[Walk]:
        """The first blurs most, and sees the broad trend. Later ones keep closer to their starts."""
        region, parameters = self._region, self._parameters
        evaluations = self._left() * (1 - parameters["pool_share"] if region.perturbed else 1)
        least = max(X["least"] * len(region.lower), 8 * self._size)
        evaluations = min(max(evaluations, least), self._left())
        count = max(1, min(parameters["starts"], int(evaluations / least)))
        blurs = parameters["first_blur"] * X["narrow"] ** np.linspace(0, 1, count)
        shares = self._rng.random((count, len(region.lower)))
        starts = region.lower + shares * (region.upper - region.lower)
        allotted = max(1, int(evaluations / count))
        return [
            new_walk(region, start, allotted, self._size, blur, parameters["greed"])
            for start, blur in zip(starts, blurs.tolist(), strict=True)
        ]

    def _advance(self, walk: Walk, share: float) -> float:
        """Up to a share of its evaluations. Returns the typical value of its latest samples."""
        gate, first = self._gate, self._gate.tally[USED]
        wanted = int(share * walk.allotted - walk.state[SPENT])
        advance(walk, gate, self._rng, min(wanted, self._left()))
        latest = np.sort(gate.values[max(first, gate.tally[USED] - 3 * walk.size) : gate.tally[USED]])
        return float(latest[len(latest) // 2]) if len(latest) else math.inf

    def _clear_of_cliffs(self, walks: list[Walk], levels: list[float]) -> Floats | None:
        """The answer, if the leading walk is at a cliff and backing away from it pays."""
        count = self._in_batches(max(16, int(X["test"] * self._budget)))
        if not self._region.perturbed or self._left() < 3 * count:
            return None
        leader, length = walks[0].mean, probe_length(self._region)
        values = probe(self._gate, self._rng, leader, count, length)
        if len(values) < count:
            return None
        if cliff := cliff_among(self._gate, values):
            first_length = length / 2
        elif cliff := cliff_below(self._gate, values):
            first_length = length / 8
        else:
            return None
        others = (walk.mean for walk in walks)
        far = (x for x in others if self._radii_between(x, cliff.safe_design) > 2 * length)
        return self._retreat(cliff, first_length, next(far, None), count)

    def _retreat(
        self, cliff: Cliff, length: float, rival: Floats | None, count: int
    ) -> Floats | None:
        gate, rng, pairs = self._gate, self._rng, self._size // 2
        retreat = new_retreat(self._region, *cliff, length, pairs)
        step = 1 / math.sqrt(self._region.perturbed)
        rounds = max(3, int(X["trial"] * self._left()) // (2 * pairs))
        while self._left() >= 2 * pairs * rounds + count:
            back_away(retreat, gate, rng, rounds, X["r0"] * step, X["r0"] * step)
            length, earlier = retreat.state[LENGTH], length
            if not 1.2 * earlier < length < retreat.full_length:
                break
        LOG.append((cliff.safe_value, cliff.jump, *retreat.state, self._left()))
        if length < 1:
            return None
        if rival is not None:
            ours, theirs = (np.sort(probe(gate, rng, x, count // 2, 1.0)) for x in (retreat.design, rival))
            if len(theirs) < count // 2 or ours[-1 - count // 10] > theirs[-1 - count // 10]:
                return None
        rounds = self._left() // (2 * pairs)
        back_away(retreat, gate, rng, rounds, X["r1"] * step, X["r2"] * step)
        return retreat.average.clip(self._region.lower, self._region.upper)

    def _radii_between(self, one: Floats, other: Floats) -> float:
        is_perturbed = self._region.radius > 0
        offset = (one - other)[is_perturbed] / self._region.radius[is_perturbed]
        return float(np.linalg.norm(offset)) / reach(self._region)

    def _race(self, designs: list[Floats]) -> Pool:
        """Successive halving takes half the evaluations, and the winner gets the rest."""
        cost = 2 * self._members + 1
        distinct: list[Floats] = []
        for design in designs:
            if all(self._radii_between(design, other) > 0.3 for other in distinct):
                distinct.append(design)
        margin = 0.01 + X['m'] * (probe_length(self._region) - 1)
        pools = [new_pool(self._region, design, self._members, margin) for design in distinct]
        racing = int(X["race"] * self._left()) // cost
        while len(pools) > 1 and racing < 3 * len(pools) * math.ceil(math.log2(len(pools))):
            pools.pop()
        heats, step = math.ceil(math.log2(len(pools))), X["h0"]
        for _ in range(heats):
            next_step = step * (X["h1"] / X["h0"]) ** (1 / heats)
            for pool in pools:
                harden(pool, self._gate, self._rng, racing // heats // len(pools), step, next_step)
            pools.sort(key=lambda pool: float(pool.state[WORST]))
            pools, step = pools[: math.ceil(len(pools) / 2)], next_step
        harden(pools[0], self._gate, self._rng, self._left() // cost, step, X["h2"])
        return pools[0]


RES = Heuristic("res", PARAMETERS, lambda run: _Search(run).run())
