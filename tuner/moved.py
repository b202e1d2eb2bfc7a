"""Pickles name the module of a class. These are the names that earlier releases wrote."""

import sys
from importlib import import_module
from types import ModuleType

_MOVED = {
    "tuner.breeding": "tuner.samplers.breeding",
    "tuner.sampler": "tuner.samplers.rank_ga",
    "tuner.sqlite": "tuner.storage.sqlite",
    "tuner.store": "tuner.storage.store",
}


class _Forwarder(ModuleType):
    """Imports on first use, so that `tuner --help` does not wait for Optuna."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(_MOVED[self.__name__]), name)


sys.modules.update({old: _Forwarder(old) for old in _MOVED})
