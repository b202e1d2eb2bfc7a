"""One run of a robust heuristic: `minimize`, and the declarations behind it."""

from importlib.util import find_spec as _find_spec
from pathlib import Path as _Path


def _refuse_a_shadow() -> None:
    """Before anything imports, and so runs, a user's own problems.py."""
    spec = _find_spec("problems")
    if spec is not None and spec.origin is not None:
        file = _Path(spec.origin)
        if file.stem != "__init__" or not (file.parent / "statement/problem.py").exists():
            raise ImportError(
                f"{file.parent if file.stem == '__init__' else file} hides the package "
                "`problems` of robust-tuner. Give it another name."
            )


_refuse_a_shadow()

# ruff: noqa: E402
from heuristics.core.custom import Search, declare
from heuristics.core.parameters import Parameter
from heuristics.run.minimization import minimize
from heuristics.run.optimizer import Optimizer

__all__ = ["Optimizer", "Parameter", "Search", "declare", "minimize"]
