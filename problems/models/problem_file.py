"""Problem files: a user's function or program, with named variables and their tolerances."""

import dataclasses
import math
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Literal

import pydantic

from problems.doubts import read_harmless, stop_for
from problems.errors import InputError
from problems.files import FileModel, StrPath, Whole, read_toml, refuse_newer, validated
from problems.models.programs.program import ExternalProgram
from problems.models.programs.sources import Source
from problems.models.user_code import FileFunction
from problems.sizes import whole_number
from problems.statement.constraints import each_of
from problems.statement.design import as_design, coarse_formats, define, written_in
from problems.statement.problem import Objective, Problem
from problems.statement.readings import SEED, takes_an_array
from problems.statement.specification import read_specification

FORMAT = 6
_SOURCE_KEYS = {"file", "pattern", "column", "take"}
_Text = Annotated[pydantic.StrictStr, pydantic.Field(min_length=1)]


class _Output(FileModel):
    file: _Text | None = None
    pattern: _Text | None = None
    column: Any = None
    take: Literal["last", "all"] | None = None
    along: Any = None
    unit: Any = None


class _ProblemFile(FileModel):
    format: Annotated[Whole, pydantic.Field(ge=1)] = FORMAT
    name: str | None = None
    function: str | None = None
    command: Annotated[list[str], pydantic.Field(min_length=1)] | None = None
    templates: list[str] | None = None
    fail_on: list[_Text] = pydantic.Field(default_factory=list)
    timeout: Annotated[pydantic.StrictFloat, pydantic.Field(gt=0)] | None = None
    shape: str | None = None
    vectorized: pydantic.StrictBool = False
    stay_inside: pydantic.StrictBool = False
    noisy: pydantic.StrictBool = False
    on_error: str = "raise"
    # `define` checks these, as it does for Python.
    minimize: Any = None
    maximize: Any = None
    distribution: Any = None
    correlations: Any = None
    min_yield: Any = None
    harmless: Any = ()
    constraints: Any = ()
    variables: Annotated[dict[str, Any], pydantic.Field(min_length=1)]
    conditions: dict[str, Any] = pydantic.Field(default_factory=dict)
    limits: dict[str, Any] = pydantic.Field(default_factory=dict)
    outputs: dict[str, _Output] = pydantic.Field(default_factory=dict)

    @property
    def declared(self) -> dict[str, Any]:
        return {name: one.model_dump(exclude=_SOURCE_KEYS) for name, one in self.outputs.items()}

    @property
    def is_plain(self) -> bool:
        """Whether it has only bounds and radii, as all files of format 1 do."""
        tables = self.variables.values()
        has_radii = all(
            isinstance(one, dict) and set(one) == {"bounds", "radius"} for one in tables
        )
        words = self.conditions, self.limits, self.outputs, self.minimize, self.maximize
        return (
            has_radii
            and not any((*words, self.constraints))
            and not self.noisy
            and self.distribution is None
        )


def load(path: StrPath) -> Problem:
    """Read a problem file.

    Args:
        path: A TOML file. The paths in it count from its folder.
    """
    document = read_toml(path)
    refuse_newer(document, FORMAT, path)
    content = validated(_ProblemFile, document, path)
    try:
        return _problem(content, Path(path).absolute())
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__


def _problem(content: _ProblemFile, path: Path) -> Problem:
    path = path.parent.resolve() / path.name  # `..` leads where it does for the system
    fun = _model(content, path.parent)
    options: dict[str, Any] = content.model_dump(include={"vectorized", "stay_inside", "on_error"})
    options.update(name=content.name or path.stem, timeout=content.function and content.timeout)
    words = content.model_dump(include={"limits", "minimize", "maximize", "shape", "noisy"})
    words |= content.model_dump(include={"distribution", "correlations", "min_yield", "harmless"})
    for kind, tables in (("variables", content.variables), ("conditions", content.conditions)):
        words[kind] = {name: _located(table, path.parent) for name, table in tables.items()}
    references = each_of(content.constraints)
    words["constraints"] = [FileFunction.named(str(one), path.parent) for one in references]
    design = as_design(define(fun, outputs=content.declared, **words, **options))
    if isinstance(fun, ExternalProgram):
        examples = tuple((one.name, one.choices[0]) for one in design.inputs if one.choices)
        fun = dataclasses.replace(fun, examples=examples)
        if design.noisy and SEED not in fun.variables:
            seeded = dataclasses.replace(
                fun, variables=(*fun.variables, SEED), examples=(*examples, (SEED, 1))
            )
            design.is_seeded = SEED in seeded.formats
            fun = seeded if design.is_seeded else fun
        design.fun = fun
        fun.check()
        design = written_in(design, fun.formats)
        stop_for([*fun.doubts, *coarse_formats(design)], design.harmless)
    is_even = all(
        part.below == part.above and not any([part.above.share, *part.shift])
        for part in design.parts
    )
    if fun is None or not (content.is_plain and is_even and takes_an_array(fun)):
        return design
    bounds = zip(design.lower, design.upper, strict=True)
    plain = Problem(fun, bounds, design.radius, design.shape, variables=design.variables, **options)
    plain.harmless = design.harmless
    return plain


def _located(table: Any, folder: Path) -> Any:
    """The file of a table of parts counts from the problem file's folder."""
    if isinstance(table, dict) and isinstance(name := table.get("choices"), str):
        return table | {"choices": folder / name.replace("\\", "/")}
    return table


def _model(content: _ProblemFile, folder: Path) -> Objective | None:
    """None for a process that is run by hand."""
    sources = tuple(
        _source(name, one)
        for name, one in content.outputs.items()
        if one.model_fields_set & _SOURCE_KEYS
    )
    if content.command is None:
        if sources or content.fail_on:
            raise InputError(
                "file, pattern, column, take and fail_on are for a command. A function returns "
                "its outputs."
            )
        if content.templates:
            raise InputError("templates are input files for a command, and a function has none.")
        if content.function is None:
            return None
        return FileFunction.named(content.function, folder)
    if content.function is not None:
        raise InputError("Give either function or command.")
    if content.vectorized:
        raise InputError("A command takes one point at a time, so it cannot be vectorized.")
    outputs = tuple[str, ...]()
    if not content.is_plain:
        aims = content.limits, content.minimize, content.maximize
        outputs = read_specification(*aims, content.declared).required
    return ExternalProgram(
        tuple(content.command),
        (*content.variables, *content.conditions),
        folder,
        content.timeout,
        tuple(_inside_folder(one, "template") for one in content.templates or ()),
        outputs,
        sources,
        tuple(content.fail_on),
        harmless=read_harmless(content.harmless),
    )


def _source(name: str, output: _Output) -> Source:
    column = output.column
    if column is not None and not (isinstance(column, str) and column):
        column = whole_number(f"outputs.{name}.column, if it is no heading,", column, 1, math.inf)
    file = output.file and _inside_folder(output.file, f"file of {name},")
    return Source(name, file, output.pattern, column, output.take)


def _inside_folder(name: str, role: str) -> str:
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or ":" in name or not path.parts:
        raise InputError(f"The {role} {name} must lie in the problem file's folder, or below.")
    return str(path)
