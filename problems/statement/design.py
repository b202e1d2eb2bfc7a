"""A design problem, checked once and put into one internal form."""

import copy
import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import numpy.typing as npt
import scipy

from problems.arrays import Floats
from problems.doubts import Doubt, read_harmless, stop_for
from problems.errors import InputError, MissingOutputError, ReturnError
from problems.sizes import MAX_DESIGN_INPUTS
from problems.statement.choices import spelling
from problems.statement.constraints import Constraint, each_of, read_constraint
from problems.statement.distributions import (
    Correlations,
    read_correlations,
    read_kind,
    read_min_yield,
)
from problems.statement.limits import Limit
from problems.statement.problem import Problem, no_model, numbers_in, real_array
from problems.statement.quantities import Side, listed
from problems.statement.readings import (
    SEED,
    Reading,
    lack_of,
    names_in_code,
    read,
    takes_a_seed,
    takes_names,
)
from problems.statement.rounding import resolution, rounded
from problems.statement.space import Space
from problems.statement.specification import Specification, read_specification
from problems.statement.variables import Condition, Variable, read_condition, read_variable

# The radius of the ball of random variables, in standard deviations: the least, and the usual.
_LEAST_INDEX, _USUAL_INDEX = 1.0, 2.0
_HIDDEN = 0.05  # the share of a tolerance that a format may round away
_TRIED_DESIGNS = 23  # at which that is checked
_FEWEST_PASSING = 1e-6  # of the parts that are inspected
_FAR_BEYOND = 10  # times a fixed value


class DesignProblem(Problem):
    """Its `dimension`, `variables` and bounds leave the conditions out."""

    is_plain = False
    is_for_program = False
    correlations: Correlations = ()
    constraints: tuple[Constraint, ...] = ()

    def __init__(
        self,
        fun: Callable[..., Any],
        parts: Sequence[Variable],
        conditions: Sequence[Condition],
        specification: Specification,
        by_name: bool = False,
        **options: Any,
    ) -> None:
        if len(parts) + len(conditions) > MAX_DESIGN_INPUTS:
            raise InputError(f"The limit is {MAX_DESIGN_INPUTS:,} variables and conditions here.")
        bounds = [(part.lower, part.upper) for part in parts]
        widest = [part.widest_side for part in parts]
        super().__init__(fun, bounds, widest, variables=[part.name for part in parts], **options)
        self.parts, self.conditions = tuple(parts), tuple(conditions)
        self.specification, self.by_name = specification, by_name

    @property
    def space(self) -> Space:
        wanted = self.specification.min_yield
        index = max(float(scipy.special.ndtri(wanted)), _LEAST_INDEX) if wanted else _USUAL_INDEX
        geometry = self.shape, self.stay_inside, self.correlations, index
        return Space(self.parts, self.conditions, *geometry)

    def __call__(self, x: npt.ArrayLike) -> Any:
        """The objective's nominal value, or the smallest margin. `x` may end with conditions."""
        points, sizes = numbers_in("x", x), (self.dimension, self.dimension + len(self.conditions))
        if points.ndim not in (1, 2) or points.shape[-1] not in sizes:
            raise InputError(
                f"{self.name} takes points of {self.dimension} numbers, one per row, "
                f"not an array of shape {points.shape}."
            )
        rows = np.atleast_2d(self.space.nominal(points) if points.shape[-1] == sizes[0] else points)
        self.check_entries(rows)
        parts = [rows] if self.vectorized else rows[:, None]
        values = np.concatenate([self._objective_in(self.respond(part)) for part in parts])
        return values[0].tolist() if points.ndim == 1 else values

    def respond(self, points: Floats, fun: Callable[..., Any] | None = None) -> Reading:
        model: Callable[..., Any] = fun or self.fun
        if self.is_seeded:
            size = len(self.inputs)
            seeds = (
                points[:, size].astype(int) if points.shape[1] > size else np.ones(len(points), int)
            )
            seed, points = seeds if self.vectorized else int(seeds[0]), points[:, :size]
            model = model if self.is_for_program else functools.partial(model, **{SEED: seed})
        if self.by_name:
            returned = model(**self._as_keywords(points))
        else:
            given = self._as_array(points)
            if self.is_seeded and self.is_for_program:
                given = np.column_stack([given.astype(object), seeds.astype(object)])
            returned = model(given if self.vectorized else given[0])
        return read(returned, len(points) if self.vectorized else None, self.specification)

    def margins_at(self, point: Floats) -> Reading:
        """Of the constraints. What is no number, as the root of a negative gap, is broken."""
        reading, named = Reading(), self._as_keywords(point[None])
        for one in self.constraints:
            if one.keywords:
                returned = one.fun(**{name: named[name] for name in one.keywords})
            else:
                given = self._as_array(point[None])
                returned = one.fun(given if self.vectorized else given[0])
            values = real_array(returned)
            if values is None or np.asarray(returned).dtype == bool:
                raise ReturnError(
                    f"{one.name} must return a number or a list that is negative where it is "
                    f"broken, not {returned!r:.200}."
                )
            if not (values.size and np.isfinite(values).all()):
                values = np.nan_to_num(values if values.size else 1.0, nan=-1, posinf=1, neginf=-1)
            reading[one.name] = values.reshape(1, -1) if values.size > 1 else values.reshape(1)
        return reading

    def least_margins(self, points: Floats) -> Floats:
        """By point, over all constraints. The points must be as the model would get them."""
        if not self.constraints:
            return np.ones(len(points))
        readings = map(self.margins_at, points)
        return np.array([min(values.min() for values in one.values()) for one in readings])

    def failure(self) -> Reading:
        return Reading()

    @property
    def inputs(self) -> tuple[Variable | Condition, ...]:
        return *self.parts, *self.conditions

    def named(self, point: Floats) -> dict[str, Any]:
        pairs = zip(self.inputs, point.tolist(), strict=False)
        return {one.name: one.value_at(entry) for one, entry in pairs}

    def entry_for(self, name: str, given: object) -> Any:
        return self.parts[self.variables.index(name)].entry_for(given, name)

    def check_entries(self, points: Floats) -> None:
        for one, column in zip(self.inputs, points.T, strict=False):
            for entry in np.unique(column).tolist() if one.is_discrete else ():
                if one.choices and entry not in range(len(one.choices.names)):
                    raise InputError(
                        f"In an array, {one.name} is the position of a choice, from 0 to "
                        f"{one.upper:g}, and not {entry:g}. A dict takes the choice itself."
                    )
                if isinstance(one, Variable):
                    one.allowed(entry, one.name)
                elif not entry.is_integer():
                    raise InputError(f"{one.name} must be a whole number, not {entry:g}.")

    def in_words(self, point: Floats) -> str:
        return in_words(self.named(point))

    def rounding_errors(self) -> Floats:
        """None, since a point that is only near another may lie outside its neighbourhood."""
        return np.zeros(len(self.space.names))

    def described(self) -> dict[str, Any]:
        """What results depend on, beyond a plain problem's fields. Units are only labels."""
        specification = self.specification
        later = {  # only where they are used, so that earlier descriptions stay equal
            "noisy": self.noisy,
            "distributions": {
                one.name: one.distribution.described() for one in self.parts if one.distribution
            },
            "correlations": [list(one) for one in self.correlations],
            "min_yield": list(specification.yields) or specification.min_yield,
            "objectives": specification.signs if specification.has_several else None,
            "integers": [one.name for one in self.inputs if one.is_integer],
            "choices": {one.name: one.choices.described() for one in self.inputs if one.choices},
            "shifts": {one.name: list(one.shift) for one in self.parts if any(one.shift)},
            "nominal": {
                one.name: one.nominal for one in self.conditions if one.nominal is not None
            },
            "axes": {
                name: axis if isinstance(axis, str) else list(axis)
                for name in specification.ranged
                if (axis := specification.axis_of(name))
            },
        }
        return {key: value for key, value in later.items() if value} | {
            "tolerances": [[*part.below, *part.above] for part in self.parts],
            "catalogues": [
                list(part.values) if part.catalogue == "a list" else part.catalogue
                for part in self.parts
            ],
            "start": [part.start for part in self.parts],
            "log": [part.is_log for part in self.parts],
            "conditions": [[one.name, one.lower, one.upper] for one in self.conditions],
            "limits": {name: one.described() for name, one in specification.limits.items()},
            "maximize" if specification.is_maximised else "minimize": specification.objective,
        }

    def _as_keywords(self, points: Floats) -> dict[str, Any]:
        if not self.vectorized:
            return self.named(points[0])
        columns = zip(self.inputs, points.T.copy(), strict=True)
        return {one.name: _as_column(one, column) for one, column in columns}

    def _as_array(self, points: Floats) -> Any:
        """Of floats if that loses nothing, of ints if all are whole, and otherwise of objects."""
        if not any(one.is_discrete for one in self.inputs):
            return points.copy()
        table = np.array([list(self.named(point).values()) for point in points], dtype=object)
        if self.is_for_program or any(
            one.choices and not one.choices.are_numbers for one in self.inputs
        ):
            return table
        return np.array(table.tolist())

    def _objective_in(self, reading: Reading) -> Floats:
        specification = self.specification
        if lack := lack_of(reading, specification):
            raise MissingOutputError(lack)
        tables = [reading[name].reshape(len(reading[name]), -1) for name in specification.needed]
        ends = np.cumsum([table.shape[1] for table in tables]).tolist()
        columns = dict(zip(specification.needed, map(range, [0, *ends], ends), strict=False))
        criteria = specification.criteria(columns, specification.axes_in(reading))
        excess = criteria.excess(np.hstack(tables))
        if specification.has_several:
            return specification.values_of(criteria.costs(excess))
        return specification.in_own_sign(1) * criteria.cost(excess)


def in_words(named: Mapping[str, Any], digits: int = 8) -> str:
    return ", ".join(
        f"{name} = {f'{value:.{digits}g}' if isinstance(value, float) else spelling(value)}"
        for name, value in named.items()
    )


def _as_column(one: Variable | Condition, entries: Floats) -> Any:
    if not one.is_discrete:
        return entries
    values = [one.value_at(entry) for entry in entries.tolist()]
    return np.array(values, object if any(isinstance(value, str) for value in values) else None)


def define(
    fun: Callable[..., Any] | None,
    variables: Mapping[str, Mapping[str, Any]],
    *,
    conditions: Mapping[str, Any] | None = None,
    limits: Mapping[str, Any] | None = None,
    minimize: str | Sequence[str] | None = None,
    maximize: str | Sequence[str] | None = None,
    shape: str | None = None,
    vectorized: bool = False,
    name: str | None = None,
    stay_inside: bool = False,
    on_error: str = "raise",
    timeout: float | None = None,
    outputs: Mapping[str, Mapping[str, Any]] | None = None,
    noisy: bool = False,
    distribution: str | None = None,
    correlations: Sequence[Sequence[Any]] | None = None,
    min_yield: float | str | Sequence[float | str] | None = None,
    harmless: Sequence[str] = (),
    constraints: Any = (),
) -> Problem:
    """A design problem, with the keys of a problem file.

    Args:
        fun: Takes the variables and conditions by name, or as one array if it has one argument.
            It returns a number, or a mapping of names to numbers or lists. None stands for a
            model that you evaluate yourself, with `heuristics.Optimizer`.
        variables: By name, a table with `bounds` or a fixed `value`. It may have a `tolerance`,
            `values` or a `step`, a `start`, `log` and a `unit`, and be an `integer`. A table with
            `choices` needs no bounds. One with a `sigma` or a `distribution` is random.
        conditions: By name, a range over which everything must hold, or a table with its
            `bounds` or `choices`, and perhaps a `nominal`.
        limits: By output, a table with `min`, `max` or both. A mask has a list of numbers for
            either, or is a list of such tables, each for the range `over` of the output's axis.
        minimize: The output whose worst case is to be low.
        maximize: The output whose worst case is to be high. With neither, the smallest margin is.
            Two or three names in all ask for their trade-off.
        shape: "box" if the variables vary independently, or "ball".
        vectorized: Whether each argument and each output has one entry for each point.
        name: Shown in results. It defaults to that of `fun`.
        stay_inside: Whether neighbours are clipped to the bounds.
        on_error: "raise", or "worst" to count an exception from `fun` as a failed evaluation.
        timeout: The seconds that one call may take. `fun` then runs in a process of its own.
        outputs: By output, a table with its `unit`, and for a list its axis as `along`.
        noisy: Whether the outputs vary from call to call. The objective and the limits then concern
            their means. If `fun` has an argument `seed`, each call gets another whole number.
        distribution: "normal", "uniform", "triangular", "lognormal", "gumbel" or "weibull", for
            every variable that has a tolerance.
        correlations: Entries such as ("force", "moment", 0.5), for pairs of random variables.
        min_yield: The share of the built units that must hold all limits, such as 0.9973 or
            "99.73%". The objective is then its mean over the units. A list gives a design for each.
        harmless: Names what looks wrong and is known to be right. A stop gives the entry to write.
        constraints: A cheap function of the inputs, or a list of them or of SciPy's constraints.
            Each returns a number or a list. The model is never called where one is negative.
    """
    tables = _named("variables", variables), _named("conditions", conditions)
    if not tables[0]:
        raise InputError("variables is empty. Give at least one.")
    for both in tables[0].keys() & tables[1].keys():
        raise InputError(f"{both} is both a variable and a condition. Rename one of them.")
    default = None if distribution is None else read_kind(distribution, "distribution")
    parts = [read_variable(*item, default) for item in tables[0].items()]
    keys = {key for table in tables[0].values() for key in table}
    ranges = [read_condition(*item) for item in tables[1].items()]
    is_discrete = any(one.is_discrete for one in (*parts, *ranges))
    faults = [pair for one in (*parts, *ranges) if one.choices for pair in one.choices.faults]
    for fault in (fault for column, fault in faults if column in names_in_code(fun)):
        raise InputError(fault)  # any other use is refused when it happens
    if not isinstance(noisy, bool | np.bool_):
        raise InputError(f"noisy must be true or false, not {noisy!r:.80}.")
    names = [*tables[0], *tables[1]]
    is_seeded = bool(noisy) and SEED not in names and callable(fun) and takes_a_seed(fun)
    problem = DesignProblem(
        no_model if fun is None else fun,
        parts,
        ranges,
        read_specification(
            _named("limits", limits), minimize, maximize, _named("outputs", outputs)
        ),
        callable(fun) and takes_names(fun, names, is_discrete, is_seeded),
        shape=shape or ("ball" if "radius" in keys and "tolerance" not in keys else "box"),
        vectorized=vectorized,
        name=name,
        stay_inside=stay_inside,
        on_error=on_error,
        timeout=timeout,
    )
    problem.noisy, problem.is_seeded = bool(noisy), is_seeded
    random = [part.name for part in parts if part.distribution]
    exact = [name for name, table in tables[0].items() if table.get("sigma") is not None]
    stated = read_correlations(correlations, list(dict.fromkeys(random + exact)), names)
    problem.correlations = tuple(one for one in stated if set(one[:2]) <= set(random))
    if min_yield is not None:
        yields = sorted(set(map(read_min_yield, listed(min_yield) or [min_yield])), reverse=True)
        problem.specification = replace(problem.specification, min_yield=yields[0])
        if len(yields) > 1:
            problem.specification = replace(problem.specification, yields=tuple(yields))
    _check_yield(problem, random)
    problem.harmless = read_harmless(harmless)
    with_tolerance = (part for part in parts if "tolerance" in tables[0][part.name])
    stop_for(filter(None, map(_lost_percent_sign, with_tolerance)), problem.harmless)
    return with_constraints(problem, list(enumerate(each_of(constraints))))


def with_constraints(problem: DesignProblem, given: Sequence[tuple[int, Any]]) -> DesignProblem:
    """A copy with these further ones, each with its place in the user's list."""
    result, specification = copy.copy(problem), problem.specification
    for place, item in given:
        own = getattr(item, "attribute", getattr(item, "__name__", ""))
        name = f"constraint {own}"
        if not own.isidentifier() or any(one.name == name for one in result.constraints):
            name = f"constraints[{place + len(problem.constraints)}]"
        result.constraints += (read_constraint(name, item, problem.space.names, problem.fun),)
    names = tuple(one.name for one in result.constraints)
    limits = {**specification.limits, **dict.fromkeys(names, Limit(min=0.0))}
    return asking(result, limits=limits, constraints=names)


def _lost_percent_sign(part: Variable) -> Doubt | None:
    """A fixed value, such as an offset, may well be smaller than its tolerance."""
    most = part.upper if part.lower < part.upper else _FAR_BEYOND * part.upper
    if part.lower <= 0 or part.below.amount <= most or part.below.amount == math.inf:
        return None
    return Doubt(
        part.name,
        f"The tolerance of {part.name} is {part.below.amount:g}, which takes every value below 0. "
        f'For a percentage, write "{part.below.amount:g}%".',
    )


def _check_yield(problem: DesignProblem, random: Sequence[str]) -> None:
    specification = problem.specification
    if specification.min_yield and not random:
        raise InputError("min_yield needs a random variable: give one a sigma or a distribution.")
    if specification.min_yield and not specification.limits:
        raise InputError(
            "min_yield is the share of units that hold the limits, and there are none."
        )
    if not random:
        return
    if specification.has_several:
        raise InputError(
            f"{random[0]} is random, and several objectives are each taken at their worst case. "
            "Keep one objective and give min_yield a list, or use tolerances without distributions."
        )
    if specification.yields and not specification.objective:
        raise InputError(
            "A list of yields needs an objective. Without one, the yield is maximised."
        )
    if specification.objective and specification.limits and not specification.min_yield:
        raise InputError(
            f"{random[0]} is random, so some units will break a limit. Say how many must hold, as "
            'in min_yield = "99.73%", or leave out the objective to maximise the yield.'
        )
    _check_inspection(problem.space)
    if problem.noisy:
        raise InputError(
            f"{random[0]} is random and the model is noisy. One noisy value cannot tell a good "
            "unit from a bad one, so give the model a fixed seed, or use tolerances without "
            "distributions."
        )
    if problem.shape == "ball" and (problem.space.is_round > problem.space.is_random).any():
        raise InputError(
            f'{random[0]} is random, so other tolerances cannot share a ball. Use shape = "box".'
        )


def _check_inspection(space: Space) -> None:
    assert space.scatter is not None
    marginals = space.scatter.marginals
    if not marginals.is_inspected.any():
        return
    centres = space.nominal(np.array([space.lower, space.upper]))[:, space.random]
    with np.errstate(all="ignore"):
        low, high = scipy.special.ndtr(marginals.windows(centres))
    for k in np.flatnonzero(marginals.is_inspected & (high - low < _FEWEST_PASSING).all(axis=0)):
        raise InputError(
            f"Fewer than one part in a million passes the inspection of "
            f"{space.names[space.random[k]]}. Beside a sigma, a tolerance counts from the mean."
        )


def as_design(problem: Problem) -> DesignProblem:
    """A plain problem is one with a single output and no conditions."""
    if isinstance(problem, DesignProblem):
        return problem
    radii = np.broadcast_to(problem.radius, problem.dimension).tolist()
    columns = problem.variables, problem.lower.tolist(), problem.upper.tolist(), radii
    parts = [
        Variable(name, lower, upper, Side(radius), Side(radius))
        for name, lower, upper, radius in zip(*columns, strict=True)
    ]
    design = DesignProblem(problem.fun, parts, (), Specification(), **options_of(problem))
    design.harmless = problem.harmless
    return design


def is_random(problem: Problem) -> bool:
    return not problem.is_plain and any(one.distribution for one in as_design(problem).parts)


def specification_of(problem: Problem) -> Specification:
    return Specification() if problem.is_plain else as_design(problem).specification


def asking(problem: DesignProblem, **changes: Any) -> DesignProblem:
    """A copy with these changes to its specification."""
    result = copy.copy(problem)
    result.specification = replace(problem.specification, **changes)
    return result


def started_at(problem: DesignProblem, design: Floats) -> DesignProblem:
    parts = [
        replace(part, start=part.allowed(value, f"x0 of {part.name}"))
        for part, value in zip(problem.parts, design.tolist(), strict=True)
    ]
    started = copy.copy(problem)
    started.parts = tuple(parts)
    return started


def written_in(problem: DesignProblem, formats: Mapping[str, str]) -> DesignProblem:
    """For a program that gets its inputs in these formats."""
    result = copy.copy(problem)
    result.is_for_program = True
    for one in problem.inputs:
        form = formats.get(one.name, "")
        numbers = one.choices.names if one.choices and one.choices.are_numbers else ()
        if any(not math.isclose(rounded(float(n), form), float(n), rel_tol=1e-12) for n in numbers):
            raise InputError(f"{{{one.name}:{form}}} rounds its choices. Give it more digits.")
    discrete = {one.name for one in problem.inputs if one.is_discrete}
    formats = {name: form for name, form in formats.items() if name not in discrete}
    result.parts = tuple(replace(one, form=formats.get(one.name, "")) for one in problem.parts)
    result.conditions = tuple(
        replace(one, form=formats.get(one.name, "")) for one in problem.conditions
    )
    return result


def coarse_formats(problem: DesignProblem) -> Iterator[Doubt]:
    """Those that keep a part of a tolerance from the program, at some design."""
    space = problem.space
    scaled = np.linspace(space.scaled(space.lower), space.scaled(space.upper), _TRIED_DESIGNS)
    centres = space.nominal(space.design_at(scaled))
    below, above = space.sides(centres)
    lost_below = space.as_given(centres - below) - (centres - below)
    lost_above = (centres + above) - space.as_given(centres + above)
    is_coarse = np.maximum(lost_below, lost_above) > _HIDDEN * np.maximum(below, above)
    for i in space.uncertain:
        name, form = space.names[i], space.inputs[i].form
        for row in np.flatnonzero(is_coarse[:, i])[: bool(form)]:
            yield Doubt(
                f"{{{name}:{form}}}",
                f"{{{name}:{form}}} rounds to steps of {resolution(centres[row, i], form):g}, so "
                f"the program does not get {name} over its whole tolerance. Give the format more "
                "digits.",
            )


def options_of(problem: Problem) -> dict[str, Any]:
    names = "shape", "vectorized", "name", "stay_inside", "on_error", "timeout"
    return {name: getattr(problem, name) for name in names}


def _named(kind: str, given: object) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(key, str) and key for key in given):
        raise InputError(f"{kind} must be a table by name, not {given!r:.80}.")
    return dict(given)
