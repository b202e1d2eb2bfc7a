"""Tune the heuristics' parameters with Optuna."""

from importlib import import_module
from typing import TYPE_CHECKING

from tuner.shadows import refuse_shadows as _refuse_shadows

if TYPE_CHECKING:
    from tuner.jobs.tuning import tune
    from tuner.samplers.model import ModelSampler
    from tuner.samplers.rank_ga import RankGASampler
    from tuner.sheet.page import write_sheet

__all__ = ["ModelSampler", "RankGASampler", "tune", "write_sheet"]

# Loaded on first use, so that `tuner --help` waits for neither Optuna nor Numba.
_MODULES = {
    "ModelSampler": "tuner.samplers.model",
    "RankGASampler": "tuner.samplers.rank_ga",
    "tune": "tuner.jobs.tuning",
    "write_sheet": "tuner.sheet.page",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'tuner' has no attribute {name!r}")
    _refuse_shadows()
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
