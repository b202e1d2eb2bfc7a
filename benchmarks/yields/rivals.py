"""Two usual ways to design for a yield, each under SLSQP and with all the evaluations it wants.

Both start in the middle of the logarithmic ranges, and round catalogue items at the end.
"""

import functools
import warnings

import numpy as np
from scipy import special
from scipy.optimize import minimize

BAD_UNITS, MOST_UNITS = 100, 100_000  # in the fixed sample
FAR = 9.0  # a reliability index beyond which no search for the design point is worth it
STEP = 1e-5


class Counted:
    def __init__(self, case):
        self.case, self.problem, self.spent = case, case.problem(), 0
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

    def solved(self, measure, with_gradients):
        """`measure` gives the objective, and a number that must not be negative."""
        measure, size = functools.cache(measure), len(self.low)
        first = measure((0.5,) * size)[0][0]
        is_yield = "minimize" not in self.case.keys

        def part(k, order):
            factor = -1 if is_yield else 1 if k else 1 / abs(first)
            return lambda vector: factor * measure(tuple(vector))[order][k]

        def function(k):
            return {"fun": part(k, 0), "jac": part(k, 1) if with_gradients else None}

        with warnings.catch_warnings(action="ignore"):
            found = minimize(
                x0=np.full(size, 0.5),
                method="SLSQP",
                bounds=[(0, 1)] * size,
                constraints=[] if is_yield else [{"type": "ineq"} | function(1)],
                options={"maxiter": 60, "eps": 1e-4, "ftol": 1e-5},
                **function(int(is_yield)),
            )
        design = self.problem.named(self.space.allowed(self.x(found.x)))
        return design, is_yield or measure(tuple(found.x))[0][1] > -1e-3, self.spent


def monte_carlo(case, seed):
    """The constraint is a quantile of each unit's least margin, in a sample that stays the same."""
    model, count = Counted(case), int(BAD_UNITS / case.allowed)
    if count > MOST_UNITS * 1.01:
        return None
    normals = np.random.default_rng(seed).standard_normal((count, len(case.random)))

    def measure(vector):
        table = model.table(np.array(vector), normals)
        margins = (table[1:] / np.maximum(table[1:].std(axis=1, keepdims=True), 1e-12)).max(axis=0)
        return ([table[0].mean(), -np.quantile(margins, 1 - case.allowed)],)

    return model.solved(measure, with_gradients=False)


def openturns(case, seed):
    """FORM for each limit, from its last design point, which also gives the index's gradient."""
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    model, size, starts = Counted(case), len(case.random), {}
    nudge = np.random.default_rng(seed).normal(0, 0.01, size)  # the origin may have no gradient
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
        values = nominal[0], index + special.ndtri(case.allowed)
        return values, (middle[1][:, 0], weights @ np.array(slopes))

    return model.solved(measure, with_gradients=True)
