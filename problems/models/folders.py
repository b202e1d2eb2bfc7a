"""Keeping the folders of users' files apart, though Python has one table of modules."""

import contextlib
import importlib.machinery
import importlib.util
import pkgutil
import site
import sys
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType

_OURS = frozenset({"problems", "heuristics", "studies", "tuner", "__main__"})
_swapping = threading.RLock()
_folders: dict[Path, "Folder"] = {}


class Folder:
    """Its modules are imported as usual. Only a name that is used elsewhere too is swapped in."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.clashes: set[str] = set()
        self._names: set[str] = set()
        self._modules: dict[str, ModuleType] = {}

    @classmethod
    def at(cls, path: Path) -> "Folder":
        with _swapping:
            folder = _folders.setdefault(path, cls(path))
            folder._names = {name for name in _names_in(path) if not _is_installed(name)}
            folder._claim(name for name in folder._names if folder._leads_elsewhere(name))
            for other in _folders.values():
                if other is not folder and (shared := folder._names & other._names):
                    folder._claim(shared)
                    other._claim(shared)
            if str(path) not in sys.path:
                sys.path.append(str(path))
            return folder

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Within this, an import of a clashing name gets this folder's module."""
        with _swapping:
            names = set(self.clashes)
            outer = _take_out(names)
            own = {name: module for name, module in outer.items() if self._holds(module)}
            sys.modules.update(self._modules | own)
            sys.path.insert(0, str(self.path))
            try:
                yield
            finally:
                with contextlib.suppress(ValueError):
                    sys.path.remove(str(self.path))
                self._modules |= _take_out(names)
                sys.modules.update(outer)

    def _claim(self, names: Iterable[str]) -> None:
        for name in set(names) - self.clashes:
            self.clashes.add(name)
            if name in sys.modules and self._holds(sys.modules[name]):
                self._modules |= {key: sys.modules[key] for key in _with_submodules({name})}

    def _holds(self, module: ModuleType) -> bool:
        return self._is_home_of(getattr(module, "__spec__", None))

    def _leads_elsewhere(self, name: str) -> bool:
        spec = _spec_of(name)
        return spec is not None and not self._is_home_of(spec)

    def _is_home_of(self, spec: importlib.machinery.ModuleSpec | None) -> bool:
        if spec is None:
            return False
        place, depth = _place_of(spec), spec.name.count(".")
        return place is not None and place.parents[depth : depth + 1] == (self.path,)


def _names_in(folder: Path) -> set[str]:
    names = {module.name for module in pkgutil.iter_modules([str(folder)])}
    with contextlib.suppress(OSError):  # packages without __init__.py
        names |= {file.parent.name for file in folder.glob("*/*.py")}
    return {name for name in names if name.isidentifier()}


def _is_installed(name: str) -> bool:
    """A library keeps its name, since other libraries rely on it."""
    if name in _OURS or name in sys.stdlib_module_names:
        return True
    spec = _spec_of(name)
    place = None if spec is None else _place_of(spec)
    libraries = [*site.getsitepackages(), site.getusersitepackages()]
    return place is not None and any(place.parent == Path(one).resolve() for one in libraries)


def _spec_of(name: str) -> importlib.machinery.ModuleSpec | None:
    try:
        return importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None


def _place_of(spec: importlib.machinery.ModuleSpec) -> Path | None:
    """A module's file, or a package's folder."""
    place = next(iter(spec.submodule_search_locations or ()), spec.origin)
    return None if place is None else Path(place).parent.resolve() / Path(place).name


def _with_submodules(names: set[str]) -> list[str]:
    found = [name for name in names if name in sys.modules]
    # Only packages need the slow look through all modules.
    prefixes = tuple(f"{name}." for name in found if hasattr(sys.modules[name], "__path__"))
    return (
        found + [name for name in list(sys.modules) if name.startswith(prefixes)]
        if prefixes
        else found
    )


def _take_out(names: set[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in _with_submodules(names)}
