"""Tuned parameter sets: their file format, and the choice of one for a run."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import pydantic

from heuristics.heuristic import Heuristic
from heuristics.parameters import Value
from problems.errors import InputError
from problems.files import FileModel, StrPath, Whole, read_json, validated
from problems.names import same_name

FORMAT = 1
Given = Mapping[str, Any] | StrPath | None


class TunedSet(FileModel):
    heuristic: str
    dimension: Annotated[Whole, pydantic.Field(ge=1)]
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


def read_sets(path: StrPath) -> list[TunedSet]:
    document = read_json(path)
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{path} has format {version}, and this release reads up to format {FORMAT}. "
            "Upgrade robust-tuner."
        )
    return validated(_TunedFile, document, path).sets


def choose_parameters(heuristic: Heuristic, dimension: int, budget: int, given: Given) -> Choice:
    """The values for a run: the given ones, or a file's, over those that shipped."""
    shipped = Choice(heuristic.defaults(), "the declared defaults")
    if given is None:
        return shipped
    if isinstance(given, Mapping):
        return Choice(shipped.values | heuristic.check(given), "the values given")
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"parameters must be a dict or a file's path, not {given!r:.80}.")
    entry = _nearest_set(heuristic, dimension, given)
    try:
        values = shipped.values | heuristic.check(entry.parameters)
    except InputError as error:
        raise InputError(f"{given}: {error}") from None
    source = f"the set for dimension {entry.dimension} in {given}"
    if entry.dimension != dimension:
        source += f", the nearest to {dimension}"
    return Choice(values, source)


def _nearest_set(heuristic: Heuristic, dimension: int, path: StrPath) -> TunedSet:
    sets = read_sets(path)
    own = [entry for entry in sets if same_name(entry.heuristic, heuristic.name)]
    if not own:
        held = ", ".join(f"{entry.heuristic} (dimension {entry.dimension})" for entry in sets)
        raise InputError(f"{path} has no set for {heuristic.name}. It holds: {held or 'none'}.")
    # By ratio: 19 variables are more like 30 than like 10.
    return min(own, key=lambda entry: abs(math.log(entry.dimension / dimension)))
