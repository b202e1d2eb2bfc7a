"""What must be equal on two machines for them to give a run the same outcome."""

import functools
import hashlib
import sys
from importlib import import_module, metadata
from pathlib import Path

_ROOT = Path(__file__).parents[3]
_PACKAGES = ("problems", "heuristics", "studies")
_LIBRARIES = ("NumPy", "SciPy", "Numba", "llvmlite")


@functools.cache
def release() -> str:
    """Parts with "; " between them. It stays text, since other releases compare it with theirs."""
    parts = [
        metadata.version("robust-tuner"),
        # Clones of different age share a version.
        *(f"source {_digest(package, '*.py')} in {package}/" for package in _PACKAGES),
        f"design benchmarks {_digest('problems', '*.toml')}",
        f"shipped parameters {_digest('heuristics', '*.json')}",
        f"Python {sys.version_info.major}.{sys.version_info.minor}",
        # As loaded: a worker may have been running since before an upgrade.
        *(f"{name} {import_module(name.lower()).__version__}" for name in _LIBRARIES),
    ]
    return "; ".join(parts)


def _digest(package: str, pattern: str) -> str:
    """The same on Windows, which has other line ends and sorts paths in another order."""
    files = {path.relative_to(_ROOT).as_posix(): path for path in (_ROOT / package).rglob(pattern)}
    digest = hashlib.sha256()
    for name in sorted(files):
        if "/." not in name:  # editors' and notebooks' copies
            digest.update(f"{name}\0{files[name].read_text(encoding='utf-8')}\0".encode())
    return digest.hexdigest()[:8]
