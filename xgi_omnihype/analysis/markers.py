"""The node attributes that mark each class."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import kl_div

from ..model import Model, require_model
from ..model.attributes import Term
from ..model.features import in_unit
from .nodes import largest

_COLUMNS = ["class", "rank", "attribute", "value", "in_class", "overall", "weight"]


def top_attributes(model: Model, top: int | None = 5) -> pd.DataFrame:
    """The attributes that set each class apart most, for a model fitted with `attributes`.

    Parameters
    ----------
    model : Model
    top : int or None, default 5
        The most to list for each class; None lists all that it has more of than chance gives.

    Returns
    -------
    pandas.DataFrame
        Columns ``class``, ``rank`` (from 1), ``attribute`` and ``value``: a category, a word, or
        "high" or "low". ``in_class`` and ``overall`` are means, over the class and over all nodes
        that have the attribute; for a category that is a share, and for dates a date, of which
        "high" is late. ``weight`` is how much the fit trusted the attribute: about 1 at face
        value, and near 0 if it was of no use.

    Raises
    ------
    ValueError
        If the model was fitted without attributes.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(60, 2, seed=0)
    >>> H.set_node_attributes({n: "NS"[H.nodes[n]["planted_class"]] for n in H}, name="ward")
    >>> sorted(oh.top_attributes(oh.fit(H, attributes=["ward"], seed=0), 1)["value"])
    ['N', 'S']
    """
    require_model(model)
    if not model.terms:
        raise ValueError("The model has no attributes. Fit it with fit(H, attributes=...).")
    found = [marker for term in model.terms for marker in _markers(model, term)]
    rows = []
    for c in range(model.n_classes):
        nats = np.array([marker[0][c] for marker in found])
        for rank, m in enumerate(largest(nats, np.flatnonzero(nats > 1), top), 1):
            _, name, value, means, overall, weight, shown = found[m]
            value = ("high" if means[c] > overall else "low") if value is None else value
            rows.append((c, rank, name, value, shown(means[c]), shown(overall), weight))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _markers(model: Model, term: Term) -> Iterator[tuple[Any, ...]]:
    """For each value: the nats by which each class differs, its name, means, weight and unit."""
    if (totals := term.arrays.get("totals")) is None:
        return
    if term.kind == "scores":
        sizes, sums, squares = totals.transpose(1, 0, 2)
    else:
        sizes, sums = totals[:, -1:], totals[:, :-1]
    means, overall = sums / (sizes + 1e-300), sums.sum(axis=0) / sizes.sum(axis=0)
    if term.kind == "scores":
        variances = squares.sum(axis=0) / sizes.sum(axis=0) - overall**2
        nats = sizes * (means - overall) ** 2 / np.where(variances > 0, 2 * variances, np.inf)
    else:
        nats = np.where(means > overall, kl_div(sums, sizes * overall), 0.0)
    weights: dict[Any, float] = {}
    for other in model.terms:
        for name in other.columns:
            weights[name] = weights.get(name, 0.0) + other.weight
    for v in range(sums.shape[1]):
        name = term.columns[0 if term.levels else v]
        value = term.levels[v] if term.levels else "high" if term.kind == "counts" else None
        shown = functools.partial(in_unit, term, v)
        yield nats[:, v], name, value, means[:, v], overall[v], weights[name], shown
