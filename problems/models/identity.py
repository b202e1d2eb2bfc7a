"""What tells one problem from another, for whatever stores results of it."""

import hashlib
import types
from pathlib import Path
from typing import Any

from problems.definition.problem import Problem, region_of
from problems.design.constraints import without_constraints
from problems.design.problem import DesignProblem
from problems.inputs.files import decode
from problems.inputs.sizes import MAX_FILE_BYTES
from problems.models.bound_values import bound_values
from problems.models.local_files import files_of, with_imports
from problems.models.user_code import FileFunction
from problems.programs.program import ExternalProgram

_UNORDERED = (types.CodeType, frozenset)  # their text differs from process to process


def describe(problem: Problem) -> dict[str, Any]:
    """The problem as JSON. Moving its files to another folder changes nothing."""
    objective: Any = None
    if isinstance(problem.fun, ExternalProgram):
        objective = list(problem.fun.command)
    elif isinstance(problem.fun, FileFunction):
        objective = f"{problem.fun.path.name}:{problem.fun.attribute}"
    return {
        "name": problem.name,
        "objective": objective,
        "variables": list(problem.variables),
        "lower": problem.lower.tolist(),
        "upper": problem.upper.tolist(),
        "radius": region_of(problem).radius.tolist(),
        "shape": problem.shape,
        "stay_inside": problem.stay_inside,
        **problem.described(),
    }


def model_of(description: dict[str, Any]) -> dict[str, Any]:
    """The part of a description that says what was evaluated, and not what was asked."""
    return {
        "name": None if description["objective"] else description["name"],
        "objective": description["objective"],
        "variables": description["variables"],
        "conditions": [one[0] for one in description.get("conditions", ())],
        "list of whole numbers": description.get("integers", []),
        "list of inputs with choices": list(description.get("choices", ())),
    }


def data_of(problem: Problem) -> dict[str, str]:
    """What the model's results depend on besides its code and its inputs, by name."""
    fun = without_constraints(problem.fun)
    data = {} if isinstance(fun, FileFunction | ExternalProgram) else bound_values(fun)
    for one in problem.inputs if isinstance(problem, DesignProblem) else ():
        if one.choices and one.choices.properties:
            data[f"the headings of {one.name}"] = ", ".join(one.choices.properties)
    if isinstance(fun, ExternalProgram):
        takes = {source.name: source.take for source in fun.sources}
        data |= {f"the take of {name}": str(takes.get(name)) for name in fun.outputs}
    return data


def moved_choices(before: dict[str, Any], now: dict[str, Any]) -> dict[str, list[int]]:
    """By entry of a point, where each earlier choice now stands: -1 if it has gone or changed."""
    names, moved = [*now["variables"], *(one[0] for one in now.get("conditions", ()))], {}
    for name, rows in now.get("choices", {}).items():
        if rows != before["choices"][name]:
            positions = {repr(row): k for k, row in enumerate(rows)}
            moved[str(names.index(name))] = [
                positions.get(repr(row), -1) for row in before["choices"][name]
            ]
    return moved


def source_files(fun: object) -> list[Path]:
    """The function's file, or the program's templates and the local files in its command."""
    if isinstance(fun, FileFunction):
        return [fun.path]
    if isinstance(fun, ExternalProgram):
        named = (
            fun.folder / word for word in (*fun.command, *(fun.templates or ())) if len(word) < 255
        )
        return [path for path in named if path.is_relative_to(fun.folder) and path.is_file()]
    return []


def code_digest(fun: object) -> str:
    """Changes when the objective's own code does. It cannot see what that code calls or reads."""
    fun = without_constraints(fun)
    parts = [_content(path) for path in source_files(fun)]
    if isinstance(fun, ExternalProgram) and (fun.sources or fun.fail_on):
        parts.append(repr((fun.sources, fun.fail_on)))
        parts += [f"{one.name} {one.take}" for one in fun.sources if one.take]
    code = getattr(fun, "__code__", None)
    if isinstance(code, types.CodeType):
        constants = [value for value in code.co_consts if isinstance(value, int | float | str)]
        parts += [code.co_code.hex(), repr((code.co_names, code.co_freevars, constants))]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def sources_digest(fun: object) -> str:
    """Sees further than `code_digest`: into inner functions, and the files that the code names."""
    fun = without_constraints(fun)
    files = files_of(fun)
    if isinstance(fun, FileFunction):
        files = with_imports(fun.path)  # what else is loaded differs from process to process
    elif isinstance(fun, ExternalProgram) and fun.templates is None:
        files = {path for path in files if path.suffix == ".py"}  # it may write to the others
    parts = [_content(path) for path in sorted(files)]
    codes = [getattr(fun, "__code__", None)]
    for code in codes:
        if isinstance(code, types.CodeType):
            parts.append(code.co_code.hex())
            parts += [repr(one) for one in code.co_consts if not isinstance(one, _UNORDERED)]
            codes += code.co_consts
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def _content(path: Path) -> str:
    with path.open("rb") as file:
        return decode(file.read(MAX_FILE_BYTES), errors="replace").replace("\r\n", "\n")
