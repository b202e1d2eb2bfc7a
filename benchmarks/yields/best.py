"""Print the best objective of the problems that are named, from millions of evaluations.

Differential evolution on a small fixed sample finds the place. SLSQP then refines the design on the
worst units of a sample that has 2,000 bad ones.
"""

import sys

import numpy as np
from run import CASES
from scipy.optimize import differential_evolution, minimize

COARSE, FINE, KEPT = 10, 2000, 10  # bad units in each sample, and units kept for each bad one
REACHES = 0.05, 0.05, 0.02, 0.01, 0.005  # of each refinement, as shares of the ranges


def best(case):
    space, rng = case.problem().space, np.random.default_rng(0)
    is_listed = np.isin(space.free, list(space.catalogues))
    allowed = 1 - case.keys.get("min_yield", 0.999)
    normals = rng.standard_normal((int(FINE / allowed), len(case.random)))
    plain = np.vstack([normals[:1000], -normals[:1000]])

    def design(vector):
        x = space.lower.copy()
        x[space.free] += vector * (space.upper - space.lower)[space.free]
        for i, values in space.catalogues.items():
            x[i] = values[abs(values - x[i]).argmin()]
        return dict(zip(case.keys["variables"], x, strict=True))

    def cost(vector):
        return np.nan_to_num(np.nanmean(case.table(design(vector), plain)[0]), nan=1e9)

    def margins(vector, units):
        return np.nan_to_num(case.table(design(vector), units)[1:] / sizes, nan=1e3).max(axis=0)

    def quantile(vector, units, bad):
        return -np.sort(margins(vector, units))[-bad - bad // 10 : -bad + bad // 10].mean()

    def spreads(vector):
        return np.nanstd(case.table(design(vector), plain)[1:], axis=1)[:, None]

    sizes = spreads(np.full(len(is_listed), 0.5))
    box, few = [(0, 1)] * len(is_listed), normals[: max(int(COARSE / allowed), 20_000)]
    if "minimize" not in case.keys:

        def failures(vector, units):
            worst = margins(vector, units)
            return np.mean(worst > 0) + np.median(worst).clip(0)

        vector = differential_evolution(failures, box, (few,), rng=0, maxiter=60, polish=False).x
        return case.audit(design(minimize(failures, vector, normals[::10], "Nelder-Mead").x))[1]

    def penalised(vector):
        room = quantile(vector, few, round(len(few) * allowed))
        return cost(vector) if room > 0 else 1e9 * (1 - room)

    vector = differential_evolution(
        penalised, box, rng=0, maxiter=120, popsize=8, tol=1e-3, polish=False
    ).x
    for reach in REACHES:
        blocks, sizes = np.array_split(normals, 20), spreads(vector)
        table = np.hstack([case.table(design(vector), block)[1:] for block in blocks])
        worst = normals[np.unique(table.argsort(axis=1)[:, -KEPT * FINE :])]
        first = cost(vector)
        ends = zip(vector, np.where(is_listed, 0, reach), strict=True)
        vector = minimize(
            lambda vector, first=first: cost(vector) / first,
            vector,
            method="SLSQP",
            bounds=[(max(one - side, 0), min(one + side, 1)) for one, side in ends],
            constraints={"type": "ineq", "fun": quantile, "args": (worst, FINE)},
            options={"eps": 1e-4, "ftol": 1e-7, "maxiter": 50},
        ).x
    objective, bad = case.audit(design(vector))
    return f"{objective:.5g}, with {bad / allowed:.2f} times the failures allowed", design(vector)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(name, best(CASES[name]), flush=True)
