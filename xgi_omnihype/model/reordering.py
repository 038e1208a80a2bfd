"""A model with its classes in another order."""

import dataclasses

import numpy as np

from ..kernels.compiler import Ints
from .model import Model


def reordered(model: Model, order: Ints) -> Model:
    """The same rates, with class `order[c]` as class c."""
    communities = np.append(order, np.arange(model.n_classes, model.n_communities))
    return dataclasses.replace(
        model,
        theta=model.theta[:, order],
        w=model.w[..., order, :][..., communities],
        expected_counts=model.expected_counts[:, communities],
        names=model.names and tuple(model.names[c] for c in order),
        placed=None if model.placed is None else model.placed[:, order],
        evidence=None if model.evidence is None else model.evidence[:, order],
        assigned=None if model.assigned is None else renamed(model.assigned, order),
        terms=tuple(term.reordered(order) for term in model.terms),
    )


def renamed(labels: Ints, order: Ints) -> Ints:
    """`labels`, with class `order[c]` as class c. −1 stays."""
    return np.append(np.argsort(order), -1)[labels]
