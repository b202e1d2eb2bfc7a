"""Tuned parameter sets: their file format, and the choice of one for a run."""

import functools
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Final, Literal

import pydantic

from heuristics.choice.registry import HEURISTICS
from heuristics.choice.scaling import TUNED_BUDGET, scaled
from heuristics.choice.upgrade import upgraded_set
from heuristics.core.conditions import effective
from heuristics.core.heuristic import Heuristic
from heuristics.core.parameters import Value
from problems.errors import InputError
from problems.files import FileModel, StrPath, Whole, read_json, refuse_newer, validated
from problems.names import same_name
from problems.sizes import MAX_BUDGET, whole_number

FORMAT = 2
ANY: Final = "any"
Dimension = int | Literal["any"]
_STRETCH = 1.5  # a set scales down better than up, so it serves budgets up to this multiple
_AS_NEAR_AS_ANY = 2.0  # the ratio of dimensions up to which a set beats one for any dimension
SHIPPED = Path(__file__).parents[1] / "shipped"  # one file per heuristic, from `make shipped`
Given = Mapping[str, Any] | StrPath | None


class TunedSet(FileModel):
    heuristic: str
    dimension: Annotated[Whole, pydantic.Field(ge=1)] | Literal["any"]
    parameters: dict[str, Any]
    origin: dict[str, Any] | None = None


class _TunedFile(FileModel):
    format: Annotated[Whole, pydantic.Field(ge=1)]
    sets: list[TunedSet]


@dataclass(frozen=True)
class Choice:
    """A complete set of values, and where they came from."""

    values: dict[str, Value]
    source: str


def dump_sets(sets: Sequence[TunedSet]) -> str:
    document = {"format": FORMAT, "sets": [entry.model_dump(exclude_none=True) for entry in sets]}
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def replacing(held: Sequence[TunedSet], new: Sequence[TunedSet]) -> list[TunedSet]:
    """The held sets for other heuristics, dimensions or budgets, and then the new ones."""

    def case_of(entry: TunedSet) -> tuple[str, Dimension, int]:
        return entry.heuristic.casefold().replace("_", "-"), entry.dimension, _budget_of(entry)

    renewed = set(map(case_of, new))
    return [*(entry for entry in held if case_of(entry) not in renewed), *new]


def read_sets(path: StrPath) -> list[TunedSet]:
    document = read_json(path)
    refuse_newer(document, FORMAT, path)
    return validated(_TunedFile, document, path).sets


def choose_parameters(heuristic: Heuristic, dimension: int, budget: int, given: Given) -> Choice:
    """The values for a run: the given ones as they are, or a tuned set fitted to the budget."""
    choice = _chosen(heuristic, dimension, budget, given)
    if heuristic.forbids(values := effective(choice.values, heuristic.conditions)):
        raise InputError(f"{heuristic.name} declares {choice.source} as forbidden: {values}.")
    return Choice(values, choice.source)


def served_by(path: StrPath, heuristics: Sequence[Heuristic]) -> list[Heuristic]:
    """Those that a file has sets for. If it has none, all, so that using it is refused."""
    held = read_sets(path)
    return [one for one in heuristics if any(is_for(entry, one) for entry in held)] or [*heuristics]


def sets_for(heuristic: Heuristic, path: StrPath, budget: int) -> list[dict[str, Value]]:
    """All of a file's sets for the heuristic, each complete and fitted to the budget."""
    found = []
    for entry in _own_sets(heuristic, path):
        size = 1 if entry.dimension == ANY else entry.dimension
        try:
            fitted = _nearest_fitted(heuristic, [entry], int(size), budget, "the set").values
            found.append(choose_parameters(heuristic, int(size), budget, fitted).values)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return found


def _chosen(heuristic: Heuristic, dimension: int, budget: int, given: Given) -> Choice:
    shipped = Choice(heuristic.defaults(), "the declared defaults")
    ours = _shipped_sets(heuristic.name) if HEURISTICS.get(heuristic.name) is heuristic else []
    if ours:
        tuned = _nearest_fitted(heuristic, ours, dimension, budget, "the shipped set")
        shipped = Choice(shipped.values | tuned.values, tuned.source)
    if given is None:
        return shipped
    if isinstance(given, Mapping):
        return Choice(shipped.values | heuristic.check(given), "the values given")
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"parameters must be a dict or a file's path, not {given!r:.80}.")
    sets = _own_sets(heuristic, given)
    try:
        tuned = _nearest_fitted(heuristic, sets, dimension, budget, "the set", f" in {given}")
    except InputError as error:
        raise InputError(f"{given}: {error}") from None
    is_for_any = any(entry.dimension == ANY for entry in sets)
    if ours and not is_for_any and _distance(ours, dimension) < _distance(sets, dimension):
        return Choice(shipped.values, f"{shipped.source}, as {given} has none so near")
    return Choice(shipped.values | tuned.values, tuned.source)


def nearest(dimensions: Iterable[int], dimension: int) -> int:
    """By ratio: 19 variables are more like 30 than like 10."""
    return min(dimensions, key=lambda tuned: abs(math.log(tuned / dimension)))


def _distance(sets: Sequence[TunedSet], dimension: int) -> float:
    """Of the nearest set, as the ratio of the dimensions."""
    return min(
        _AS_NEAR_AS_ANY if isinstance(size, str) else max(size, dimension) / min(size, dimension)
        for size in (entry.dimension for entry in sets)
    )


@functools.cache
def _shipped_sets(name: str) -> list[TunedSet]:
    path = SHIPPED / f"{name}.json"
    return read_sets(path) if path.exists() else []  # a new heuristic has yet to be tuned


def _own_sets(heuristic: Heuristic, path: StrPath) -> list[TunedSet]:
    sets = read_sets(path)
    own = [entry for entry in sets if is_for(entry, heuristic)]
    if not own:
        held = ", ".join(f"{entry.heuristic} (dimension {entry.dimension})" for entry in sets)
        raise InputError(f"{path} has no set for {heuristic.name}. It holds: {held or 'none'}.")
    return own


def _nearest_fitted(
    heuristic: Heuristic,
    sets: Sequence[TunedSet],
    dimension: int,
    budget: int,
    what: str,
    where: str = "",
) -> Choice:
    sizes = {entry.dimension for entry in sets}
    tuned: Dimension = ANY
    if dimension in sizes or ANY not in sizes:
        tuned = nearest(
            (one.dimension for one in sets if isinstance(one.dimension, int)), dimension
        )
    by_budget = [(_budget_of(entry), entry) for entry in sets if entry.dimension == tuned]
    budgets = [size for size, _ in by_budget]
    tuned_budget = min(
        (size for size in budgets if budget <= _STRETCH * size), default=max(budgets)
    )
    entry = next(entry for size, entry in by_budget if size == tuned_budget)
    values = heuristic.check(upgraded_set(entry.heuristic, entry.parameters))
    source = f"{what} for {'any dimension' if tuned == ANY else f'dimension {tuned}'}{where}"
    if tuned not in (ANY, dimension):
        source += f", the nearest to {dimension}"
    if budget == tuned_budget or heuristic.name not in HEURISTICS or heuristic.sees_outputs:
        return Choice(values, source)  # we cannot know what a user's parameters count
    source += f", scaled from a budget of {tuned_budget:,} to {budget:,}"
    return Choice(scaled(values, budget / tuned_budget), source)


def _budget_of(entry: TunedSet) -> int:
    budget = (entry.origin or {}).get("budget", TUNED_BUDGET)
    return whole_number("origin.budget", budget, 1, MAX_BUDGET)


def is_for(entry: TunedSet, heuristic: Heuristic) -> bool:
    """A set for `mine.py:annealer` also serves that function when it is passed itself."""
    is_function = heuristic.name not in HEURISTICS and heuristic.source is None
    name = entry.heuristic.rpartition(":")[2] if is_function else entry.heuristic
    return same_name(name, heuristic.name)
