"""Numba's cache on disk, made proof against damaged files and against other settings."""

import contextlib
import hashlib
import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from numba.core import caching, config

# These change the machine code, and yet Numba would load it under any other values.
_SETTINGS = (
    "BOUNDSCHECK",
    "DEBUGINFO_DEFAULT",
    "DISABLE_INTEL_SVML",
    "EXTEND_VARIABLE_LIFETIMES",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
)
_DIGEST = hashlib.sha256().digest_size


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in its digest, which pickle ignores. A damaged one counts as missing."""

    @contextlib.contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        buffer = io.BytesIO()
        yield buffer
        with super()._open_for_write(path) as file:
            file.write(buffer.getvalue() + hashlib.sha256(buffer.getvalue()).digest())

    def _load_index(self) -> Any:
        return super()._load_index() if _is_sound(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_sound(self._data_path(name)) else None


def _is_sound(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_DIGEST]).digest() == content[-_DIGEST:]


class Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def holds(self, signature: Any, codegen: Any) -> bool:
        """Unlike loading, this does not start up Numba's compiler."""
        name = self._cache_file._load_index().get(self._index_key(signature, codegen))
        return name is not None and _is_sound(self._cache_file._data_path(name))

    def save_overload(self, signature: Any, code: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk must not cost the run
            super().save_overload(signature, code)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        settings = tuple(repr(getattr(config, name, None)) for name in _SETTINGS)
        return super()._index_key(signature, codegen), settings


def cache_for(function: Callable[..., Any]) -> Cache | None:
    try:
        return Cache(function)
    except RuntimeError:  # Numba finds no folder that it may write in
        return None
