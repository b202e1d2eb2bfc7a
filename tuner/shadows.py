"""A user's `problems.py`, `heuristics.py` or `studies/` that Python finds before our package."""

from importlib.util import find_spec
from pathlib import Path

# A file by which to know each package without running the user's.
_LANDMARKS = {
    "problems": "statement/problem.py",
    "heuristics": "run/minimization.py",
    "studies": "runs/work.py",
}


class ShadowError(ImportError):
    """The message names the user's file."""


def refuse_shadows() -> None:
    for package, landmark in _LANDMARKS.items():
        spec = find_spec(package)
        if spec is None or spec.origin is None:
            continue
        file = Path(spec.origin)
        if file.stem != "__init__" or not (file.parent / landmark).exists():
            raise ShadowError(
                f"{file.parent if file.stem == '__init__' else file} hides the package "
                f"`{package}` of robust-tuner. Give it another name."
            )
