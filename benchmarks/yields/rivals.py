"""Two usual ways to design for a yield, each under SLSQP and with all the evaluations it wants.

Both start in the middle of the logarithmic ranges, and then at random until the constraint is met.
They end by trying the nearest catalogue items.
"""

import functools
import itertools
import warnings

import numpy as np
from scipy import special
from scipy.optimize import minimize

BAD_UNITS, MOST_UNITS = 100, 100_000  # in the fixed sample
FAR = 9.0  # a reliability index beyond which no search for the design point is worth it
STEP = 1e-5
STARTS, CORRECTIONS, NEAREST_ITEMS = 4, 6, 10
UNITS_PER_LEVEL = 10_000  # of subset sampling, which is OpenTURNS's default


class Counted:
    def __init__(self, case, seed):
        self.case, self.problem, self.spent = case, case.problem(), 0
        self.rng = np.random.default_rng(seed)
        self.space = self.problem.space
        self.low, self.high = np.log(
            [self.space.lower[self.space.free], self.space.upper[self.space.free]]
        )

    def x(self, vector):
        x = self.space.lower.copy()
        x[self.space.free] = np.exp(self.low + vector * (self.high - self.low))
        return x

    def table(self, vector, normals):
        self.spent += len(normals) * 2 ** len(self.problem.conditions)
        return self.case.table(
            dict(zip(self.problem.variables, self.x(vector), strict=True)), normals
        )

    def answer(self, vector, success):
        return self.problem.named(self.space.allowed(self.x(vector))), success, self.spent

    def solved(self, measure, with_gradients, start):
        """`measure` gives the objective, and a number that must not be negative."""
        measure, size = functools.cache(measure), len(self.low)
        first = abs(measure(tuple(start))[0][0])

        def function(k, factor):
            def part(order):
                return lambda vector: factor * measure(tuple(vector))[order][k]

            return {"fun": part(0), "jac": part(1) if with_gradients else None}

        def slsqp(start, objective, *constraints):
            with warnings.catch_warnings(action="ignore"):
                return minimize(
                    x0=start,
                    method="SLSQP",
                    bounds=[(0, 1)] * size,
                    constraints=[{"type": "ineq"} | one for one in constraints],
                    options={"maxiter": 60, "eps": 1e-4, "ftol": 1e-5},
                    **objective,
                ).x

        room, others = function(1, 1), self.rng.random((STARTS - 1, size))
        if "minimize" not in self.case.keys:
            ends = [slsqp(one, function(1, -1)) for one in (start, *others)]
            return max(ends, key=room["fun"]), True
        # After a failure, it first seeks the highest yield.
        safest = (slsqp(one, function(1, -1)) for one in (start, *others))
        for one in itertools.chain([start], safest):
            end = slsqp(one, function(0, 1 / first), room)
            for vector in sorted(self.roundings(end), key=function(0, 1)["fun"]):
                if room["fun"](vector) > -1e-3:
                    return vector, True
        return end, False

    def roundings(self, vector):
        """The combinations of the nearest catalogue items."""
        choices = [[share] for share in vector]
        for i, values in self.space.catalogues.items():
            k = self.space.free.tolist().index(i)
            shares = (np.log(values) - self.low[k]) / (self.high[k] - self.low[k])
            choices[k] = shares[abs(shares - vector[k]).argsort()[:NEAREST_ITEMS]]
        return list(map(np.array, itertools.product(*choices)))


def monte_carlo(case, seed):
    """Each unit of a fixed sample has a least margin. The constraint is their smoothed quantile."""
    model, count = Counted(case, seed), int(BAD_UNITS / case.allowed)
    if count > MOST_UNITS * 1.01:
        return None
    normals = model.rng.standard_normal((count, len(case.random)))
    ends = [abs(end) for limit in case.keys["limits"].values() for end in limit.values()]
    middle = np.full(len(model.low), 0.5)
    outputs = model.case.model(
        **case.units(model.problem.named(model.x(middle)), normals[:2]),
        **{name: both[0] for name, both in case.keys.get("conditions", {}).items()},
    )
    lengths = [
        np.size(outputs[name]) // 2 for name, limit in case.keys["limits"].items() for _ in limit
    ]
    sizes = np.repeat(ends, lengths)[:, None]

    def measure(vector):
        table = model.table(np.array(vector), normals)
        highest = np.sort(np.arcsinh(table[1:] / sizes).max(axis=0))[::-1]
        return ([table[0].mean(), -100 * highest[BAD_UNITS // 2 : 3 * BAD_UNITS // 2].mean()],)

    return model.answer(*model.solved(measure, False, middle))


def openturns(case, seed):
    """FORM for each limit, from its last design point, which also gives the index's gradient.

    Subset sampling then checks the answer, and any error of FORM corrects the wanted index.
    """
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    model, size, starts = Counted(case, seed), len(case.random), {}
    nudge = model.rng.normal(0, 0.01, size)  # the origin may have no gradient
    event_of = ot.RandomVector(ot.Normal(size))

    def design_point(at, k, start):
        function = ot.PythonFunction(size, 1, lambda normals: [at(tuple(normals))[k]])
        function.setGradient(ot.NonCenteredFiniteDifferenceGradient(STEP, function.getEvaluation()))
        event = ot.ThresholdEvent(ot.CompositeRandomVector(function, event_of), ot.Greater(), 0)
        solver = ot.AbdoRackwitz()
        solver.setMaximumIterationNumber(40)
        for kind in ("Absolute", "Relative", "Residual", "Constraint"):
            getattr(solver, f"setMaximum{kind}Error")(1e-3)
        solver.setStartingPoint(start)
        solver.setCheckStatus(False)
        form = ot.FORM(solver, event)
        try:
            form.run()
        except (RuntimeError, TypeError, ValueError):
            return start
        return np.array(form.getResult().getStandardSpaceDesignPoint())

    def measure(vector):
        vector, steps = np.array(vector), STEP * np.eye(len(vector))
        at = functools.cache(lambda normals: model.table(vector, np.array([normals]))[:, 0])

        def gradients(normals):
            by_normal = [at(tuple(normals + STEP * axis)) for axis in np.eye(size)]
            by_design = [model.table(vector + step, normals[None])[:, 0] for step in steps]
            return [(np.array(one) - at(tuple(normals))) / STEP for one in (by_normal, by_design)]

        middle, nominal, indices, slopes = gradients(nudge), at(tuple(nudge)), [], []
        for k in range(1, len(nominal)):
            length, own, normals = np.linalg.norm(middle[0][:, k]) + 1e-12, middle, nudge
            if abs(nominal[k]) < FAR * length or len(nominal) == 2:
                normals = starts[k] = design_point(at, k, starts.get(k, nudge))
                own = gradients(normals)
                length = np.linalg.norm(own[0][:, k]) + 1e-12
            indices.append((own[0][:, k] @ normals - at(tuple(normals))[k]) / length)
            slopes.append(-own[1][:, k] / length)
        indices = np.array(indices)
        if indices.min() < 0:  # most units fail, and the least index shows the way
            index, weights = indices.min(), indices == indices.min()
        else:
            index = -special.ndtri_exp(min(special.logsumexp(special.log_ndtr(-indices)), -1e-9))
            weights = np.exp((index**2 - indices**2) / 2)
        values = nominal[0], index - wanted
        return values, (middle[1][:, 0], weights @ np.array(slopes))

    def sampled_index(vector):
        spreads = model.table(vector, model.rng.standard_normal((50, size)))[1:].std(axis=1)

        def highest(normals):
            table = model.table(vector, np.array(normals))[1:]
            return (table / (spreads[:, None] + 1e-12)).max(axis=0)[:, None]

        function = ot.PythonFunction(size, 1, func_sample=highest)
        event = ot.ThresholdEvent(ot.CompositeRandomVector(function, event_of), ot.Greater(), 0)
        sampling = ot.SubsetSampling(event)
        sampling.setMaximumOuterSampling(1)
        sampling.setBlockSize(UNITS_PER_LEVEL)
        sampling.run()
        return -special.ndtri(np.clip(sampling.getResult().getProbabilityEstimate(), 1e-12, 0.999))

    ot.RandomGenerator.SetSeed(seed)
    last = None
    vector, wanted = np.full(len(model.low), 0.5), (target := -special.ndtri(case.allowed))
    for _ in range(CORRECTIONS):
        vector, success = model.solved(measure, True, vector)
        if not success or "minimize" not in case.keys:
            return model.answer(vector, success)
        real = sampled_index(vector)
        ratio = special.ndtr(-real) / case.allowed
        if ratio < 1.2 and (ratio > 1 / 1.2 or model.space.catalogues):
            return model.answer(vector, True)
        # The secant method, whose first slope is 1.
        slope = (real - last[1]) / (wanted - last[0]) if last else 1
        last, wanted = (wanted, real), wanted + (target - real) / np.clip(slope, 0.5, 2)
    return model.answer(vector, False)
