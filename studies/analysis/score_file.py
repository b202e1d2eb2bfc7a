"""The scores of a comparison as a compact file, from which its report can be rebuilt."""

import dataclasses
import gzip
import json
import math
import os
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from pydantic import Field, Strict

from problems import InputError
from problems.files import (
    FileModel,
    StrPath,
    Whole,
    refuse_newer,
    validated,
    write_atomically,
)
from studies.analysis.scores import Instance, Scores, Series
from studies.runs.work import Value

FORMAT = 3
# Room for over a million runs.
MAX_UNPACKED_BYTES = 64 * 2**20

_SETTINGS = ("budget", "seed", "samples", "search_evaluations")

# A constraint makes pydantic refuse text that is not valid Unicode.
_Text = Annotated[str, Field(min_length=0)]
_Name = Annotated[str, Field(min_length=1)]
_Number = Annotated[float, Strict(), Field(allow_inf_nan=False)]
_Count = Annotated[Whole, Field(ge=0)]
_StoredScores = Annotated[list[_Number | None], Field(fail_fast=True)]


class _StoredSeries(FileModel):
    heuristic: _Name
    problem: _Name
    dimension: Annotated[Whole, Field(ge=1)]
    parameters: dict[_Name, bool | int | _Number | _Text]
    sampled: _StoredScores
    searched: _StoredScores
    seconds: Annotated[list[Annotated[_Number, Field(ge=0)]], Field(fail_fast=True)]
    broken: Annotated[list[_Count], Field(fail_fast=True)] | None = None
    negated: Annotated[bool, Strict()] = False
    anytime: dict[int, _StoredScores] = Field(default_factory=dict)


class _Document(FileModel):
    format: Annotated[Whole, Field(ge=1)]
    budget: _Count
    seed: Whole
    samples: _Count
    search_evaluations: _Count
    series: Annotated[list[_StoredSeries], Field(fail_fast=True)]
    baselines: list[_Name] = Field(default_factory=list)


def write_scores(scores: Scores, path: StrPath) -> None:
    """Scores keep every digit, since rounding would tie runs that the tests tell apart."""
    document = {
        "format": FORMAT,
        **{setting: getattr(scores, setting) for setting in _SETTINGS},
        "baselines": list(scores.baselines),
        "series": [
            {
                "heuristic": series.heuristic,
                "problem": series.problem,
                "dimension": series.dimension,
                "parameters": {name: _strict(value) for name, value in series.parameters.items()},
                "sampled": _failures_as_none(series.sampled),
                "searched": _failures_as_none(series.searched),
                "seconds": series.coarse_seconds,
                **({} if series.broken is None else {"broken": list(series.broken)}),
                **({"negated": True} if series.is_negated else {}),
                **({"anytime": _stored_anytime(series)} if series.anytime else {}),
            }
            for series in sorted(scores.series, key=_key)
        ],
    }
    text = json.dumps(document, separators=(",", ":"), allow_nan=False)
    write_atomically(path, gzip.compress(text.encode(), mtime=0))


def read_scores(paths: StrPath | Iterable[StrPath]) -> Scores:
    """Merge the files. A series may stand in several, if its parameters and scores agree."""
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    files = [(path, _read_document(path)) for path in listed]
    if not files:
        raise InputError("Name at least one scores file.")
    first_path, first = files[0]
    merged: dict[tuple[Instance, str], tuple[StrPath, Series]] = {}
    for path, document in files:
        for setting in _SETTINGS:
            ours, theirs = getattr(first, setting), getattr(document, setting)
            if ours != theirs:
                raise InputError(
                    f"{first_path} and {path} cannot be compared: {setting} is {ours:,} in the "
                    f"first and {theirs:,} in the second."
                )
        for series in map(_restored, document.series):
            earlier_path, earlier = merged.setdefault(_key(series), (path, series))
            if difference := _difference(earlier, series):
                raise InputError(
                    f"{earlier_path} and {path} both hold {series.heuristic} on "
                    f"{series.instance}, with different {difference}. Leave one of them out."
                )
    return Scores(
        **{setting: getattr(first, setting) for setting in _SETTINGS},
        series=[merged[key][1] for key in sorted(merged)],
        baselines=tuple(dict.fromkeys(name for _, one in files for name in one.baselines)),
    )


def _key(series: Series) -> tuple[Instance, str]:
    return series.instance, series.heuristic


def _difference(first: Series, second: Series) -> str | None:
    """Times are left out: they differ whenever the same runs are made again."""
    if first.parameters != second.parameters:
        return "parameters"
    if (len(first.sampled), len(first.searched)) != (len(second.sampled), len(second.searched)):
        return "numbers of runs"
    return (
        None
        if dataclasses.replace(first, seconds=second.seconds, anytime=second.anytime) == second
        else "scores"
    )


def _strict(value: Value) -> Value:
    """JSON has no infinity, which a user's parameter may be."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _failures_as_none(scores: Iterable[float]) -> list[float | None]:
    return [float(score) if math.isfinite(score) else None for score in scores]


def _failures_as_infinity(scores: Iterable[float | None]) -> list[float]:
    return [math.inf if score is None else score for score in scores]


def _stored_anytime(series: Series) -> dict[int, list[float | None]]:
    return {at: _failures_as_none(scores) for at, scores in series.anytime.items()}


def _restored(stored: _StoredSeries) -> Series:
    return Series(
        heuristic=stored.heuristic,
        problem=stored.problem,
        dimension=stored.dimension,
        parameters=stored.parameters,
        sampled=_failures_as_infinity(stored.sampled),
        searched=_failures_as_infinity(stored.searched),
        seconds=stored.seconds,
        broken=stored.broken,
        is_negated=stored.negated,
        anytime={at: _failures_as_infinity(scores) for at, scores in stored.anytime.items()},
    )


def _read_document(path: StrPath) -> _Document:
    content = _unpacked(path)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a scores file: it holds no JSON ({error}).") from None
    if not isinstance(document, dict) or ("series" not in document and "format" not in document):
        raise InputError(f"{path} is not a scores file: it has neither format nor series.")
    refuse_newer(document, FORMAT, path)
    return validated(_Document, document, path)


def _unpacked(path: StrPath) -> bytes:
    try:
        with gzip.open(path) as file:
            content = file.read(MAX_UNPACKED_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(
            f"{path} is damaged, or is not the scores.json.gz of a comparison: {error}."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {Path(path).absolute()}: {error.strerror}.") from None
    if len(content) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB."
        )
    return content
