"""Problem files: a user's function or program, with named variables and their tolerances."""

from pathlib import Path, PurePosixPath
from typing import Annotated, Any

import pydantic

from problems.definition.problem import Objective, Problem
from problems.design.problem import DesignProblem, define
from problems.design.readings import takes_an_array
from problems.design.specification import read_specification
from problems.errors import InputError
from problems.inputs.files import FileModel, StrPath, Whole, read_toml, refuse_newer, validated
from problems.models.program import ExternalProgram
from problems.models.user_code import FileFunction

FORMAT = 2


class _ProblemFile(FileModel):
    format: Annotated[Whole, pydantic.Field(ge=1)] = FORMAT
    name: str | None = None
    function: str | None = None
    command: Annotated[list[str], pydantic.Field(min_length=1)] | None = None
    templates: list[str] | None = None
    timeout: Annotated[pydantic.StrictFloat, pydantic.Field(gt=0)] | None = None
    shape: str | None = None
    vectorized: pydantic.StrictBool = False
    stay_inside: pydantic.StrictBool = False
    on_error: str = "raise"
    minimize: str | None = None
    maximize: str | None = None
    # `define` checks these tables, in the same words as for Python.
    variables: Annotated[dict[str, Any], pydantic.Field(min_length=1)]
    conditions: dict[str, Any] = pydantic.Field(default_factory=dict)
    limits: dict[str, Any] = pydantic.Field(default_factory=dict)

    @property
    def is_plain(self) -> bool:
        """Whether it has only bounds and radii, as all files of format 1 do."""
        tables = self.variables.values()
        has_radii = all(
            isinstance(one, dict) and set(one) == {"bounds", "radius"} for one in tables
        )
        return has_radii and not (self.conditions or self.limits or self.minimize or self.maximize)


def load(path: StrPath) -> Problem:
    """The problem in a TOML file. Paths in it count from the file's folder."""
    document = read_toml(path)
    refuse_newer(document, FORMAT, path)
    content = validated(_ProblemFile, document, path)
    try:
        return _problem(content, Path(path).absolute())
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__


def _problem(content: _ProblemFile, path: Path) -> Problem:
    fun = _model(content, path.parent)
    options: dict[str, Any] = content.model_dump(include={"vectorized", "stay_inside", "on_error"})
    options.update(name=content.name or path.stem, timeout=content.function and content.timeout)
    words = content.model_dump(include={"conditions", "limits", "minimize", "maximize", "shape"})
    design = define(fun, content.variables, **words, **options)
    assert isinstance(design, DesignProblem)
    if isinstance(fun, ExternalProgram):
        fun.check()
    is_even = all(part.below == part.above and not part.above.share for part in design.parts)
    if not (content.is_plain and is_even and takes_an_array(fun)):
        return design
    bounds = zip(design.lower, design.upper, strict=True)
    return Problem(fun, bounds, design.radius, design.shape, variables=design.variables, **options)


def _model(content: _ProblemFile, folder: Path) -> Objective:
    if content.function is not None and content.command is None:
        if content.templates:
            raise InputError("templates are input files for a command, and a function has none.")
        return FileFunction.named(content.function, folder)
    if content.function is not None or content.command is None:
        raise InputError("Give either function or command.")
    if content.vectorized:
        raise InputError("A command takes one point at a time, so it cannot be vectorized.")
    templates, outputs = content.templates, tuple[str, ...]()
    if not content.is_plain:
        templates = templates or []
        outputs = read_specification(content.limits, content.minimize, content.maximize).needed
    return ExternalProgram(
        tuple(content.command),
        (*content.variables, *content.conditions),
        folder,
        content.timeout,
        None if templates is None else tuple(map(_inside_folder, templates)),
        outputs,
    )


def _inside_folder(template: str) -> str:
    path = PurePosixPath(template.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or ":" in template or not path.parts:
        raise InputError(
            f"The template {template} must lie in the problem file's folder, or below."
        )
    return str(path)
