"""Classes and communities in hypergraphs: Omni-Hype-SMT for XGI and HyperNetX."""

import importlib
import importlib.util
from typing import Any

__version__ = "0.1.0"

_HOMES = "counts adapters model annotation generators comparison analysis fitting selection"
_HOMES += " readwrite drawing"


def __getattr__(name: str) -> Any:
    if name.startswith("_") or importlib.util.find_spec(f"{__name__}.{name}"):
        raise AttributeError(name)
    for home in _HOMES.split():
        if importlib.util.find_spec(f"{__name__}.{home}"):
            module = importlib.import_module(f"{__name__}.{home}")
            if name in getattr(module, "__all__", ()):
                return getattr(module, name)
    raise AttributeError(name)
