"""Whether a program gets its inputs, and whether we read the right numbers from it.

A function gets its arguments and returns its outputs, so nothing of the kind can go wrong there.
"""

from collections.abc import Iterator

import numpy as np

from problems.arrays import Floats, Ints
from problems.doubts import Doubt, stop_for
from problems.evaluation.record import Record
from problems.models.programs.program import ExternalProgram
from problems.statement.limits import Limit
from problems.statement.space import Space

_MOVES = (0.1, -0.45)  # shares of a variable's range: towards its middle, and away from that
_FAR = (0.15, 0.85)  # likewise, the places of two further designs
_MOST_CHOICES = 6  # that are tried before a choice counts as idle
_MOST_COMPARED = 2000  # evaluations
_BEYOND_A_PLATEAU = 10  # evaluations; if fewer are all alike, the model may only be flat there
_WRONG_SCALE = 100  # between a limit and every value of its output


def can_be_miswired(record: Record) -> bool:
    """Noise would hide an input that has no effect."""
    return isinstance(record.problem.fun, ExternalProgram) and not record.is_noisy


def check_wiring(record: Record, design: Floats) -> None:
    """Stop if an input changes no output, or no input an output, here or at two designs far away.

    It takes one evaluation for each input that works. If half of the budget does not settle the
    matter, `late_doubts` has the last word.
    """
    if not can_be_miswired(record):
        return
    with record.budget.lending(record.left // 2):
        doubts = [_idle(name) for name in idle_inputs_around(record, design)]
        if constant_outputs(record, may_be_zero=False):
            record.probe(_far_points(record.space))
            doubts += map(_constant, constant_outputs(record, may_be_zero=False))
        stop_for(doubts, record.problem.harmless)


def late_doubts(record: Record, rows: Ints, worst_rows: Ints) -> Iterator[Doubt]:
    """What all evaluations show. `rows` are those around the answer."""
    works = np.flatnonzero(~record.has_failed())[-_MOST_COMPARED:]
    if not can_be_miswired(record) or len(works) < 3:
        return
    points, values = record.points[works], _of_the_model(record, works)
    if len(works) >= _BEYOND_A_PLATEAU or len(np.unique(np.nan_to_num(values), axis=0)) > 1:
        worst = {row.tobytes() for row in _of_the_model(record, worst_rows)}
        for name, pairs in zip(record.space.names, pairs_along_axes(points), strict=True):
            before, after = values[pairs[:, 0]], values[pairs[:, 1]]
            # An input may matter only at some corners, so it must have been varied at the worst.
            is_tried = worst <= {row.tobytes() for row in before}
            if is_tried and np.array_equal(before, after, equal_nan=True):
                yield _idle(name)
        yield from map(_constant, constant_outputs(record, may_be_zero=True))
    for name, limit in record.specification.limits.items():
        columns = record.columns[name]
        if not limit.segments:
            unit = record.specification.unit_of(name)
            has_unit = bool(unit) and record.checks.units.get(name, [""])[0] == unit
            if not has_unit:
                yield from _out_of_scale(name, limit, values[:, columns])
            if not unit.startswith("dB"):
                yield from _of_the_wrong_sign(
                    name, limit, values[:, columns], record.values[rows][:, columns]
                )


def idle_inputs_around(record: Record, design: Floats) -> list[str]:
    """Each input is moved alone, ever further, until an output changes or an evaluation fails."""
    space = record.space
    centre = space.nominal(design)
    if record.has_failed(record.evaluate(centre[None])[0]):
        return []
    idle = [i for i, name in enumerate(space.names) if name not in record.problem.harmless]
    idle = [i for i in idle if i in space.free or i in space.uncertain]
    # These are the first probes of any search for the worst case, so they are seldom wasted.
    ends = space.place(design, np.diag(space.probe_ends(design)))
    record.evaluate(ends)
    near = dict(zip(space.uncertain.tolist(), ends, strict=True))
    idle = _still_idle(record, centre, {i: near.get(i, centre) for i in idle})
    for base in (centre, *_far_points(space)):
        moves = {i: _moves(space, base, i) for i in idle}
        for k in range(_MOST_CHOICES):
            turn = {i: moves[i][k] if k < len(moves[i]) else base for i in idle}
            idle = _still_idle(record, base, turn)
    return [space.names[i] for i in idle]


def pairs_along_axes(points: Floats) -> Iterator[Ints]:
    """For each column, pairs of rows that differ in it alone."""
    bits, rng = (points + 0.0).view(np.uint64), np.random.default_rng(0)
    factors = rng.integers(2**63, size=points.shape[1], dtype=np.uint64) | np.uint64(1)
    terms = (bits ^ (bits >> np.uint64(32))) * factors
    others = terms.sum(axis=1)[:, None] - terms  # a hash of all the other columns
    for i in range(points.shape[1]):
        order = others[:, i].argsort(kind="stable")
        first, second = order[:-1], order[1:]
        is_pair = (others[first, i] == others[second, i]) & (points[first, i] != points[second, i])
        yield np.column_stack([first[is_pair], second[is_pair]])


def _still_idle(record: Record, base: Floats, moved: dict[int, Floats]) -> list[int]:
    """Those inputs whose moved point gives what `base` gives."""
    if not moved:
        return []
    first, *rows = record.probe(np.array([base, *moved.values()]))
    if record.has_failed(first):  # nothing can be learnt here
        return list(moved)
    return [
        i
        for i, row in zip(moved, rows, strict=True)
        if np.array_equal(
            _of_the_model(record, [first]), _of_the_model(record, [row]), equal_nan=True
        )
    ]


def _of_the_model(record: Record, rows: Ints | list[int]) -> Floats:
    """The values with zeros for the constraints, which get every input whatever the wiring."""
    values = record.values[rows]
    for name in record.specification.constraints:
        values[:, record.columns[name]] = 0
    return values


def _far_points(space: Space) -> Floats:
    low, high = space.scaled(space.lower), space.scaled(space.upper)
    designs = space.design_at(low + np.outer(_FAR, high - low))
    return space.place(designs, space.confine(np.array([space.least, space.most])))


def _moves(space: Space, base: Floats, i: int) -> list[Floats]:
    """Points that differ from `base` in input i alone."""
    if (choices := space.inputs[i].choices) is not None:
        values = np.linspace(0, len(choices.names) - 1, _MOST_CHOICES).round()
    elif i in space.free:
        values = np.array([_moved_variable(space, base, i, share) for share in _MOVES])
    else:
        values = space.place(space.middle, np.array([space.most, space.least]))[:, i]
    others = (value for value in dict.fromkeys(values.tolist()) if value != base[i])
    return [np.where(np.arange(len(base)) == i, value, base) for value in others]


def _moved_variable(space: Space, base: Floats, i: int, share: float) -> float:
    design = space.allowed(base[: len(space.lower)])
    low, high, scaled = (space.scaled(one) for one in (space.lower, space.upper, design))
    step = share * (high[i] - low[i])
    if scaled[i] > (low[i] + high[i]) / 2:
        step = -step
    scaled[i] += step if low[i] <= scaled[i] + step <= high[i] else -step
    value = float(space.design_at(scaled)[i])
    if value == design[i] and i in space.catalogues:
        others = space.catalogues[i][space.catalogues[i] != value]
        return float(others[abs(others - value).argmin()])
    return value


def constant_outputs(record: Record, may_be_zero: bool) -> list[str]:
    """An output such as an overshoot is 0 over most of the range, so that takes a whole run."""
    specification, values = record.specification, record.values[~record.has_failed()]
    if record.has_failed().any() and len(values) < _BEYOND_A_PLATEAU:
        return []
    names = []
    for name in specification.needed:
        table = values[:, record.columns[name]]
        if len(table) > 1 and (table == table[0]).all() and np.isfinite(table).all():
            is_flag = _is_a_flag(table[0], specification.limits.get(name))
            if not is_flag and (may_be_zero or table.any()):
                names.append(name)
    return names


def _is_a_flag(values: Floats, limit: Limit | None) -> bool:
    """Such as `converged = 1`, whose limit lets only one of 0 and 1 pass."""
    if limit is None or limit.segments or not np.isin(values, (0, 1)).all():
        return False
    (low,), (high,) = limit.ends("", 1, None)
    return bool((low <= 0 <= high) != (low <= 1 <= high))


def _idle(name: str) -> Doubt:
    return Doubt(
        name,
        f"The input {name} changes no output. Its placeholder may be in a comment or in a file "
        "that the program does not read, or the outputs may have too few digits.",
    )


def _constant(name: str) -> Doubt:
    return Doubt(name, f"No input changes the output {name}. It may be read from the wrong place.")


def _out_of_scale(name: str, limit: Limit, table: Floats) -> Iterator[Doubt]:
    """Only on the safe side, since on the other no design is said to hold."""
    ends, sizes = [abs(end) for end in (limit.min, limit.max) if end], abs(table).max(axis=1)
    (low,), (high,) = limit.ends(name, 1, None)
    if not ends or not 0 < sizes.max() < np.inf or not ((low <= table) & (table <= high)).all():
        return
    if _WRONG_SCALE * sizes.max() <= min(ends) or sizes.min() >= _WRONG_SCALE * max(ends):
        yield Doubt(
            name,
            f"The output {name} is always about {np.median(sizes):.2g} in size, and its limit is "
            f"{limit}. They may not have the same unit.",
        )


def _of_the_wrong_sign(name: str, limit: Limit, table: Floats, near: Floats) -> Iterator[Doubt]:
    """Where the limit seems meant for the size, and the size would break it at the answer."""
    if (limit.min is None) == (limit.max is None):
        return
    sign, end = (1, limit.max) if limit.min is None else (-1, -limit.min)
    if end and end > 0 and (sign * table <= 0).all() and (abs(near) > end).any():
        never = "positive" if sign > 0 else "negative"
        yield Doubt(
            name,
            f"The output {name} is never {never}, and its limit is {limit}. Its size would break "
            "that, so give the limit both a min and a max.",
        )
