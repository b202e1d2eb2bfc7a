"""What tells one problem from another, for whatever stores results of it."""

import hashlib
import json
import types
from pathlib import Path
from typing import Any

from problems.files import decode
from problems.models.local_files import with_imports
from problems.models.programs.program import ExternalProgram
from problems.models.programs.references import named_files
from problems.models.user_code import FileFunction
from problems.sizes import MAX_FILE_BYTES
from problems.statement.problem import Problem, region_of

# Hexadecimal digits that tell two commands apart, and are too few to confirm a guessed password.
_CHECKSUM = 4


def describe(problem: Problem) -> dict[str, Any]:
    """The problem as JSON. Moving its files to another folder changes nothing."""
    objective: Any = None
    if isinstance(problem.fun, ExternalProgram):
        objective = _without_arguments(list(problem.fun.command))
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


def upgraded_description(description: dict[str, Any]) -> dict[str, Any]:
    """One that was stored with the whole command, as it is stored now."""
    if not isinstance(command := description["objective"], list):
        return description
    return description | {"objective": _without_arguments(command)}


def _without_arguments(command: list[str]) -> str:
    """Arguments may hold a password, and paths may tell of the user's machine."""
    program = command[0].replace("\\", "/").rpartition("/")[2]
    checksum = hashlib.sha256(json.dumps(command).encode()).hexdigest()[:_CHECKSUM]
    return f"{program} (command {checksum})"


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


def code_of(problem: Problem) -> list[object]:
    """Its model, and the functions of its constraints."""
    return [problem.fun, *(one.fun for one in getattr(problem, "constraints", ()))]


def source_files(fun: object) -> list[Path]:
    """The function's file, or the program's templates and the local files in its command."""
    if isinstance(fun, FileFunction):
        return [fun.path]
    if isinstance(fun, ExternalProgram):
        named = (fun.folder / word for word in (*fun.command, *fun.templates) if len(word) < 255)
        return [path for path in named if path.is_relative_to(fun.folder) and path.is_file()]
    return []


def last_edit(fun: object, journal: Path) -> float:
    """When the model's code was last written, or a file that it imports or names."""
    if isinstance(fun, ExternalProgram):
        files = named_files(fun.folder, fun.command, fun.templates)
    elif isinstance(fun, FileFunction):
        files = named_files(fun.path.parent, [fun.path.name], ())
    else:
        script = Path(getattr(getattr(fun, "__code__", None), "co_filename", "")).absolute()
        files = named_files(script.parent, [script.name], ())
    files += [module for path in files for module in with_imports(path)]
    others = (path for path in files if path.name != journal.name and path.suffix != ".log")
    return max((path.stat().st_mtime for path in others), default=0.0)


def code_digest(fun: object) -> str:
    """Changes when the code itself does. It cannot see what that code calls or reads.

    The bytecode counts only for a heuristic that has no file, since no repeat could check that.
    """
    parts = [_content(path) for path in source_files(fun)]
    if isinstance(fun, ExternalProgram) and (fun.sources or fun.fail_on):
        parts.append(repr((fun.sources, fun.fail_on)))
        parts += [f"{one.name} {one.take}" for one in fun.sources if one.take]
    code = getattr(fun, "__code__", None)
    if isinstance(code, types.CodeType):
        constants = [value for value in code.co_consts if isinstance(value, int | float | str)]
        parts += [code.co_code.hex(), repr((code.co_names, code.co_freevars, constants))]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def imports_digest(fun: FileFunction) -> str:
    """Of the modules that a function's file imports from its own folder."""
    parts = [_content(path) for path in sorted(with_imports(fun.path) - {fun.path})]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def _content(path: Path) -> str:
    with path.open("rb") as file:
        return decode(file.read(MAX_FILE_BYTES), errors="replace").replace("\r\n", "\n")
