"""How code is compiled with Numba, and cached so that it can never be stale."""

import contextlib
import functools
import hashlib
import re
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt
from numba.core import event
from numba.extending import register_jitable

Floats = npt.NDArray[np.float64]
Singles = npt.NDArray[np.float32]
Ints = npt.NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from ((?:problems|heuristics)\.[\w.]+) import", re.MULTILINE)
# Without reference counting, passing tuples of arrays costs nothing. The price is that compiled
# helpers cannot allocate, so their work space is made in Python.
# Helpers are always inlined. A call would go to whichever kernel's copy was loaded first, and the
# copies can round differently, so that a result would depend on the state of the cache.
_HELPER = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "forceinline": True}


def compiled(function: Function) -> Function:
    """A helper that kernels may call, with exact IEEE arithmetic."""
    return cast(Function, register_jitable(fastmath=False, **_HELPER)(function))


def fusing(function: Function) -> Function:
    """A helper whose multiplications and additions may be fused."""
    return cast(Function, register_jitable(fastmath={"contract"}, **_HELPER)(function))


def summing(function: Function) -> Function:
    """A helper whose sums may be reordered, so that they vectorise. NaN and infinity survive."""
    return cast(Function, register_jitable(fastmath={"reassoc", "contract"}, **_HELPER)(function))


def kernel(function: Function) -> Function:
    """An entry from Python into compiled code. It releases the GIL."""
    compiler = functools.partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    return cast(Function, cached(compiler, function, function.__module__))


def cached(compiler: Callable[..., Any], function: Callable[..., Any], module: str) -> Any:
    """Compile with a cache on disk that belongs to the present source of `module`."""
    # Numba watches only the function's own file, but it names its cache after the function.
    function.__qualname__ = f"{function.__name__}_{fingerprint(module)}"
    try:
        return compiler(cache=True)(function)
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        return compiler(cache=False)(function)  # no folder is writable


def fingerprint(module: str) -> str:
    """A digest of the module's source and of all our modules that it imports, at any depth."""
    modules = [module, __name__]
    for name in modules:
        modules += [found for found in _imports(name) if found not in modules]
    return hashlib.sha256("".join(map(_source, modules)).encode()).hexdigest()[:16]


@functools.cache
def _imports(module: str) -> list[str]:
    return sorted(set(_OWN_IMPORT.findall(_source(module))))


@functools.cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return file.read_text(encoding="utf-8")


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, callback: Callable[[bool], None]) -> None:
        self._callback = callback
        self._depth = 0
        self._lock = threading.Lock()

    def on_start(self, _: object) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._callback(True)

    def on_end(self, _: object) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._callback(False)


@contextlib.contextmanager
def on_compile(callback: Callable[[bool], None], or_load: bool = False) -> Iterator[None]:
    """Call back with True when compiling starts and False when it ends.

    Loading from the cache is silent, unless `or_load` is set.
    """
    kind = "numba:compiler_lock" if or_load else "numba:compile"
    with event.install_listener(kind, _CompileListener(callback)):
        yield
