"""NOMAD 4, SciPy's SLSQP and Optuna's GPSampler on a real model, as a careful user drives them.

All optimise the worst of a few corners. Differences at the best design name those, and they are
renewed between rounds. Parts are ranked by size, and a noisy model is averaged over fixed seeds.
"""

import contextlib
import itertools
import warnings

import numpy as np
from scipy.optimize import minimize

import problems

BACK_OFF = 2e-4  # of each limit
ALL_CORNERS = 4  # up to so many are simply all paid for
REPEATS = 4
NOMAD_ROUNDS = (0.3, 0.7, 1.0)  # the share of the budget at which each ends
SLSQP_ROUNDS = 4


class BudgetSpentError(Exception):
    pass


class Model:
    """A vector has a number from 0 to 1 for each variable."""

    def __init__(self, case, seed):
        self.case, self.rng, self.known, self.seen = case, np.random.default_rng(seed), {}, []
        words = {key: value for key, value in case.words.items() if key != "noisy"}
        self.problem = problems.define(None, **words)
        self.space, self.seeds = self.problem.space, self.rng.integers(2**31, size=REPEATS).tolist()
        self.values = dict(self.space.catalogues)
        for i, part in enumerate(self.problem.parts):
            if part.choices:
                self.values[i] = np.argsort([row[0] for row in part.choices.rows], kind="stable")
        self.low, self.high = (
            self.space.scaled(self.space.lower),
            self.space.scaled(self.space.upper),
        )

    @property
    def spent(self):
        return len(self.known) * (REPEATS if self.case.mean else 1)

    def first_vector(self):
        if self.space.start is None or self.known:
            return self.rng.random(len(self.low))
        return (self.space.scaled(self.space.start) - self.low) / (self.high - self.low)

    def design(self, vector, is_relaxed=False):
        x = self.space.unscaled(self.low + vector * (self.high - self.low))
        for i, values in self.values.items():
            if i in self.space.discrete:
                x[i] = values[round(vector[i] * (len(values) - 1))]
        return self.problem.named(x if is_relaxed else self.space.allowed(x))

    def at(self, design, corners):
        return np.array([list(map(np.max, self.elements(design, corner))) for corner in corners])

    def corners(self, design):
        size = len(self.case.ranges(design))
        if 2**size <= ALL_CORNERS:
            return list(itertools.product((0, 1), repeat=size))
        table = self.at(design, 0.5 + np.vstack([np.zeros(size), np.eye(size) / 2]))
        rises = (table[1:] - table[0]).T
        is_near = np.append(True, (table[0] + 2 * abs(rises).sum(axis=1))[1:] > 0)
        return sorted({tuple(row) for row in (rises[is_near] > 0).astype(int).tolist()})

    def note(self, vector, corners, is_checked=False):
        worst = self.at(design := self.design(vector), corners).max(axis=0)
        self.seen.append(
            (not is_checked, worst[1:].max(initial=0), worst[0], len(self.seen), design, vector)
        )
        return worst

    def answer(self):
        """The best design that held at corners of its own, or else the best of all."""
        held = [one for one in self.seen if one[:2] == (False, 0)]
        is_unchecked, excess, _, _, design, _ = min(held or self.seen, key=lambda one: one[1:4])
        return design, not is_unchecked and excess == 0, self.spent

    def elements(self, design, corner):
        point = self.case.around(design, corner)
        if (key := tuple(point.values())) not in self.known:
            if self.spent >= self.case.budget:
                raise BudgetSpentError
            calls = [point | {"seed": seed} for seed in self.seeds] if self.case.mean else [point]
            rows = [self.case.elements(one, self.case.model) for one in calls]
            self.known[key] = [np.mean(one, 0).clip(max=1e9) for one in zip(*rows, strict=True)]
        return self.known[key]


def nomad(case, seed, rounds=NOMAD_ROUNDS):
    model = Model(case, seed)
    vector, corners = model.first_vector(), []
    with contextlib.suppress(BudgetSpentError):
        corners = model.corners(model.design(vector))
        check = 0 if 2 ** len(corners[0]) <= ALL_CORNERS else 2 * len(corners[0]) + 2
        for share in rounds:
            for attempt in range(5):  # it may converge early, and then starts elsewhere
                if model.spent < share * case.budget - check - len(corners):
                    start = model.first_vector() if attempt else vector
                    _run_nomad(model, start, corners, share * case.budget - check, seed + attempt)
            vector = min(model.seen, key=lambda one: one[1:4])[-1]
            own = model.corners(model.design(vector))
            corners = sorted({*own, *corners[:ALL_CORNERS]})
            model.note(vector, corners, is_checked=True)
            model.seen = [one for one in model.seen if not one[0] or not check]
    return model.answer()


def plain_nomad(case, seed):
    """One run on the whole budget, which pays where the worst corners do not change."""
    return nomad(case, seed, rounds=(1.0,))


def gp_sampler(case, seed):
    """Bayesian optimisation with constraints. It has no local state, so one run serves best."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    model = Model(case, seed)
    vector = model.first_vector()
    tops = [len(model.values[i]) - 1 if i in model.values else 0 for i in range(len(vector))]

    def objective(trial):
        shares = [
            trial.suggest_int(f"x{i}", 0, top) / top if top else trial.suggest_float(f"x{i}", 0, 1)
            for i, top in enumerate(tops)
        ]
        worst = model.note(np.array(shares), corners).clip(max=1e3 * max(abs(first[0]), 1))
        # Values that span decades would leave the Gaussian process blind near the limits.
        for k, excess in enumerate(np.arcsinh(10 * (worst[1:] + BACK_OFF))):
            trial.set_constraint(f"limit{k}", float(excess))
        return np.log(max(worst[0], 1e-9))

    with contextlib.suppress(BudgetSpentError), warnings.catch_warnings(action="ignore"):
        corners = model.corners(model.design(vector))
        first, size = model.note(vector, corners).clip(max=1e6), len(corners[0])
        checks = 0 if 2**size <= ALL_CORNERS else 3 * (size + 1 + len(corners))
        study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=seed))
        pairs = enumerate(zip(vector.tolist(), tops, strict=True))
        study.enqueue_trial({f"x{i}": round(x * top) if top else x for i, (x, top) in pairs})
        each = len(corners) * (REPEATS if case.mean else 1)
        study.optimize(objective, n_trials=(case.budget - checks - model.spent) // each)
        for *_, design, best in sorted(model.seen, key=lambda one: one[1:4])[:3]:
            model.note(best, sorted({*model.corners(design), *corners}), is_checked=True)
    return model.answer()


def _run_nomad(model, vector, corners, until, seed):
    import PyNomad

    size = len(vector)
    tops = np.array([len(model.values[i]) - 1 if i in model.values else 1 for i in range(size)])
    limits = len(model.note(vector, corners)) - 1

    def blackbox(point):
        if model.spent + len(corners) > until:
            return 0
        worst = model.note(np.array([point.get_coord(i) for i in range(size)]) / tops, corners)
        point.setBBO(" ".join(map(str, [worst[0], *(worst[1:] + BACK_OFF)])).encode())
        return 1

    is_whole = [i in model.values for i in range(size)]
    each = len(corners) * (REPEATS if model.case.mean else 1)
    settings = [
        f"BB_INPUT_TYPE ({' '.join('I' if one else 'R' for one in is_whole)})",
        f"BB_OUTPUT_TYPE OBJ{' PB' * limits}",
        f"MAX_BB_EVAL {max(1, int((until - model.spent) / each))}",
        f"SEED {seed}",
        "DISPLAY_DEGREE 0",
    ]
    start = np.where(is_whole, np.rint(vector * tops), vector)
    PyNomad.optimize(blackbox, start.tolist(), [0.0] * size, (1.0 * tops).tolist(), settings)


def slsqp(case, seed):
    """Catalogues are relaxed and then rounded. Whole numbers and choices are drawn at random."""
    model = Model(case, seed)
    free = [i for i in range(len(model.low)) if i not in model.space.discrete]
    with contextlib.suppress(BudgetSpentError), warnings.catch_warnings(action="ignore"):
        while True:
            vector, corners = model.first_vector(), []
            for attempt in range(SLSQP_ROUNDS + 1):
                own = model.corners(model.design(vector))
                model.note(vector, sorted({*own, *corners}), is_checked=True)
                if set(own) <= set(corners) or not free or attempt == SLSQP_ROUNDS:
                    break
                corners = sorted({*own, *corners})
                vector = _run_slsqp(model, vector, corners, free)
    return model.answer()


def _run_slsqp(model, vector, corners, free):
    """The last unknown is the worst cost, in units of that at the start.

    Each element of a list is a constraint of its own, since their maximum has kinks.
    """
    scale = abs(model.at(model.design(vector, True), corners)[:, 0].max()) or 1

    def moved(unknowns):
        result = vector.copy()
        result[free] = unknowns[:-1]
        return result

    def room(unknowns):
        rows = [model.elements(model.design(moved(unknowns), True), one) for one in corners]
        if model.values.keys() <= set(model.space.discrete):
            model.note(moved(unknowns), corners)
        goals = [unknowns[-1] - row[0] / scale for row in rows]
        return np.concatenate([*goals, *(-one - BACK_OFF for row in rows for one in row[1:])])

    # A rough output needs wide differences, and the last tenth of the budget checks the answer.
    def stop_in_time(intermediate_result):
        if model.spent > 0.85 * model.case.budget:
            raise StopIteration

    found = minimize(
        lambda unknowns: unknowns[-1],
        np.append(vector[free], 1),
        method="SLSQP",
        bounds=[(0, 1)] * len(free) + [(None, None)],
        constraints={"type": "ineq", "fun": room},
        callback=stop_in_time,
        options={"eps": 1e-3},
    )
    return moved(found.x)
