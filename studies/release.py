"""What must be equal on two machines for them to give a run the same outcome."""

import functools
import hashlib
from importlib import metadata
from pathlib import Path


@functools.cache
def release() -> str:
    """The version and a digest of the source, since clones of different age share a version."""
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for package in ("problems", "heuristics", "studies"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    return f"{metadata.version('robust-tuner')} (source {digest.hexdigest()[:8]})"
