"""Which files a user's objective or heuristic needs, as far as can be told from outside."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

from problems.files import decode
from problems.models.programs.program import ExternalProgram
from problems.models.programs.references import named_files
from problems.models.user_code import FileFunction

_OUR_PACKAGES = ("problems", "heuristics", "studies", "tuner")


def files_of(code: object) -> set[Path]:
    """A function's file or the files that a command names, and the local modules they import."""
    if isinstance(code, FileFunction):
        found = with_imports(code.path)
        return found.union(*map(with_imports, _loaded_from(code.path.parent)))
    if isinstance(code, ExternalProgram):
        named = named_files(code.folder, code.command, code.templates)
        results = {code.folder / source.file for source in code.sources if source.file}
        return set().union(*map(with_imports, named)) - results
    return set()


def with_imports(start: Path) -> set[Path]:
    """Reading the source also finds the imports inside functions, and those of a script."""
    found = [start]
    for path in found:
        for name in _imported_by(path):
            found += [file for file in _module_files(start.parent, name) if file not in found]
    return set(found)


def _imported_by(path: Path) -> Iterator[str]:
    """Top-level names only, since a package travels whole."""
    if path.suffix != ".py":
        return
    try:
        tree = ast.parse(decode(path.read_bytes(), errors="replace"))
    except (SyntaxError, ValueError):
        return  # whoever runs it will say so
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _module_files(folder: Path, name: str) -> list[Path]:
    if name in _OUR_PACKAGES:
        return []
    candidates = [folder / f"{name}.py", *(folder / name).rglob("*.py")]
    return [path for path in candidates if path.is_file()]


def _loaded_from(folder: Path) -> Iterator[Path]:
    """Modules that were imported by a computed name, or that are compiled extensions."""
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and Path(file).is_relative_to(folder) and Path(file).is_file():
            top = Path(file).relative_to(folder).parts[0].partition(".")[0]
            if top == name.partition(".")[0] and top not in _OUR_PACKAGES:
                yield Path(file)
