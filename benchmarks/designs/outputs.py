"""A design problem as plain arrays, and a check of a design by brute force."""

import itertools

import numpy as np

from problems.statement.design import as_design


class Outputs:
    """Rows of the cost, which is to be low, and of each limit's excess, which holds up to 0."""

    def __init__(self, problem):
        self.problem = as_design(problem)
        self.space = self.problem.space
        self.size = len(self.space.uncertain)

    def at(self, design, offsets):
        points, specification = self.space.place(design, offsets), self.problem.specification
        with np.errstate(all="ignore"):
            reading = self.problem.respond(points)
        columns = [specification.in_own_sign(1) * reading[specification.needed[0]]]
        for name, limit in specification.limits.items():
            values = reading[name].reshape(len(points), -1)
            columns += [] if limit.max is None else [(values - limit.max) / limit.scale]
            columns += [] if limit.min is None else [(limit.min - values) / limit.scale]
        return np.nan_to_num(np.column_stack(columns), nan=1e9)

    def worst(self, design):
        """Each column's highest value: from corners and samples, and then by ever finer clouds."""
        rng, size = np.random.default_rng(0), self.size
        corners = np.array(list(itertools.product((-1.0, 1.0), repeat=size)))
        offsets = self.space.confine(np.vstack([corners, rng.uniform(-1, 1, (2000, size))]))
        table = self.at(design, offsets)
        leaders = offsets[table.argmax(axis=0)]
        each = np.arange(len(leaders))
        for spread in np.geomspace(1, 1e-3, 40):
            moves = spread * rng.standard_normal((30, *leaders.shape))
            moves *= rng.random(moves.shape) < 0.5
            moves[0] = 0
            cloud = self.space.confine((leaders + moves).reshape(-1, size))
            values = self.at(design, cloud).reshape(30, len(each), -1)[:, each, each]
            leaders = cloud.reshape(moves.shape)[values.argmax(axis=0), each]
        return values.max(axis=0)
