"""Problem files: a user's function or program, with named variables and their tolerances."""

from pathlib import Path
from typing import Annotated

import pydantic

from problems.definition.problem import Objective, Problem
from problems.errors import InputError
from problems.inputs.files import FileModel, StrPath, Whole, read_toml, refuse_newer, validated
from problems.models.program import ExternalProgram
from problems.models.user_code import FileFunction

FORMAT = 1


class _Variable(FileModel):
    bounds: tuple[pydantic.StrictFloat, pydantic.StrictFloat]
    radius: pydantic.StrictFloat


class _ProblemFile(FileModel):
    format: Annotated[Whole, pydantic.Field(ge=1)] = FORMAT
    name: str | None = None
    function: str | None = None
    command: Annotated[list[str], pydantic.Field(min_length=1)] | None = None
    timeout: Annotated[pydantic.StrictFloat, pydantic.Field(gt=0)] | None = None
    shape: str = "ball"
    vectorized: pydantic.StrictBool = False
    stay_inside: pydantic.StrictBool = False
    on_error: str = "raise"
    variables: Annotated[dict[str, _Variable], pydantic.Field(min_length=1)]


def load(path: StrPath) -> Problem:
    """The problem in a TOML file. Paths in it count from the file's folder."""
    document = read_toml(path)
    refuse_newer(document, FORMAT, path)
    content = validated(_ProblemFile, document, path)
    try:
        return Problem(
            _objective(content, Path(path).absolute().parent),
            [variable.bounds for variable in content.variables.values()],
            [variable.radius for variable in content.variables.values()],
            content.shape,
            content.vectorized,
            content.name or Path(path).stem,
            variables=list(content.variables),
            stay_inside=content.stay_inside,
            on_error=content.on_error,
            timeout=content.timeout if content.function else None,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__


def _objective(content: _ProblemFile, folder: Path) -> Objective:
    if content.function is not None and content.command is None:
        return FileFunction.named(content.function, folder)
    if content.function is not None or content.command is None:
        raise InputError("Give either function or command.")
    if content.vectorized:
        raise InputError("A command takes one point at a time, so it cannot be vectorized.")
    variables = tuple(content.variables)
    program = ExternalProgram(tuple(content.command), variables, folder, content.timeout)
    program.check()
    return program
