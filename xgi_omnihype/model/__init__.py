"""The model: its parameters, their checks, and the rates that follow.

Pickles name `xgi_omnihype.model.Model`, so that name stays.
"""

from .hyperedges import counts_for, positions, read_for, role_sets
from .model import (
    Model,
    busiest_first,
    class_rolls,
    in_canonical_order,
    log_rates,
    node_index,
    node_order,
    parameters_of,
    rates_of,
    require_model,
)

__all__ = [
    "Model",
    "busiest_first",
    "class_rolls",
    "counts_for",
    "in_canonical_order",
    "log_rates",
    "node_index",
    "node_order",
    "parameters_of",
    "positions",
    "rates_of",
    "read_for",
    "require_model",
    "role_sets",
]
