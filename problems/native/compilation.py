"""How code is compiled with Numba, and cached so that it can never be stale."""

import contextlib
import functools
import hashlib
import re
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config, event
from numba.core.ccallback import CFunc
from numba.core.registry import cpu_target
from numba.extending import is_jitted, overload, register_jitable

from problems.errors import InputError
from problems.native.cache import Cache, cache_for
from problems.native.interpretation import give_up, interpret, pays

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from ((?:problems|heuristics)\.[\w.]+) import", re.MULTILINE)
# Without reference counting, passing tuples of arrays costs nothing. The price is that compiled
# helpers cannot allocate, so their work space is made in Python.
# Helpers are always inlined. A call would go to whichever kernel's copy was loaded first, and the
# copies can round differently, so that a result would depend on the state of the cache.
_HELPER = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "forceinline": True}
_DISABLED = (
    "NUMBA_DISABLE_JIT is set, here or as disable_jit in .numba_config.yaml. Unset it: the "
    "benchmarks, the paper's heuristics, inner searches and sampling all need machine code."
)
COMPILING = "Compiling to machine code. This takes a while, and is kept for later runs."
_listeners: list[object] = []
_has_told = threading.Lock()  # taken by the first thread that compiles, and never released


def compiled(function: Function) -> Function:
    """A helper that kernels may call, with exact IEEE arithmetic."""
    return cast(Function, register_jitable(fastmath=False, **_HELPER)(function))


def fusing(function: Function) -> Function:
    """A helper whose multiplications and additions may be fused."""
    return cast(Function, register_jitable(fastmath={"contract"}, **_HELPER)(function))


def summing(function: Function) -> Function:
    """A helper whose sums may be reordered, so that they vectorise. NaN and infinity survive."""
    return cast(Function, register_jitable(fastmath={"reassoc", "contract"}, **_HELPER)(function))


def compiled_as(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """For a Python function, in whose place machine code calls `twin`."""

    def register(function: Function) -> Function:
        overload(function, jit_options=_HELPER, strict=False)(lambda *_: twin)
        return function

    return register


def kernel(function: Function) -> Function:
    """An entry from Python into compiled code. It releases the GIL."""
    return cast(Function, Kernel(function, is_portable=False))


def portable(function: Function) -> Function:
    """A kernel that gives the same bits as plain Python, and so need not be compiled at once."""
    return cast(Function, Kernel(function, is_portable=True))


class Kernel:
    """Machine code if that is cached or worth the wait, and otherwise the function itself."""

    def __init__(self, function: Callable[..., Any], is_portable: bool) -> None:
        self.function, self.is_portable = function, is_portable
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        self.dispatcher = numba.njit(**options)(function)
        self._cache = _attach_cache(self.dispatcher, function, function.__module__)
        self._is_cached: bool | None = None
        self._is_chosen = False

    def __call__(self, *arguments: Any) -> Any:
        self._is_chosen = self._is_chosen or self._choose_machine_code(arguments)
        if self._is_chosen:
            return self.dispatcher(*arguments)
        return interpret(self.function, *arguments)

    def _choose_machine_code(self, arguments: tuple[Any, ...]) -> bool:
        if config.DISABLE_JIT or not is_jitted(self.dispatcher):
            if self.is_portable:
                return False
            raise InputError(_DISABLED)
        if self._is_cached is None:
            signature = tuple(map(self.dispatcher.typeof_pyval, arguments))
            self._is_cached = _is_cached(self._cache, signature)
        if not self.is_portable:
            give_up()  # the small kernels that follow must not slow every later process
        if not self._is_cached:
            if pays():
                return False
            _tell_of_compiling(self._cache is not None)
        return True


def c_function(function: Callable[..., Any], signature: Any, module: str) -> Any:
    """`function` as a C function, cached with the source of `module`."""
    if config.DISABLE_JIT:
        raise InputError(_DISABLED)
    code = CFunc(function, (signature.args, signature.return_type), {}, {"error_model": "numpy"})
    cache = _attach_cache(code, function, module)
    if not _is_cached(cache, signature):
        _tell_of_compiling(cache is not None)
    code.compile()
    return code


def _tell_of_compiling(is_kept: bool) -> None:
    """Tell a person, once, why nothing seems to happen. A listener does that in its own way."""
    if not _has_told.acquire(blocking=False) or _listeners:
        return
    message = COMPILING
    if not is_kept:
        message = message.replace(
            "is kept for later runs", "NUMBA_CACHE_DIR names no place to keep it"
        )
    with contextlib.suppress(AttributeError, OSError, ValueError):  # stderr is missing or closed
        if type(sys.stderr).__module__.startswith("ipykernel.") or sys.stderr.isatty():
            print(f"robust-tuner: {message}", file=sys.stderr, flush=True)


def _attach_cache(compiler: Any, function: Callable[..., Any], module: str) -> Cache | None:
    """A cache on disk that belongs to the present source of `module`."""
    # Numba watches only the function's own file, but it names its cache after the function.
    function.__qualname__ = f"{function.__name__}_{fingerprint(module)}"
    if (cache := cache_for(function)) is not None:
        compiler._cache = cache
    return cache


def _is_cached(cache: Cache | None, signature: Any) -> bool:
    return cache is not None and cache.holds(signature, cpu_target.target_context.codegen())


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

    Loading from the cache is silent, unless `or_load` is set. Meanwhile the library leaves it to
    the caller to tell the user of the wait.
    """
    kind = "numba:compiler_lock" if or_load else "numba:compile"
    listener = _CompileListener(callback)
    _listeners.append(listener)
    try:
        with event.install_listener(kind, listener):
            yield
    finally:
        _listeners.remove(listener)
