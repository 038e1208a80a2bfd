"""The nodes of a model: how mixed each is, and which lead a class or a community."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import entr

from ..counts import listed
from ..kernels.compiler import Floats, Ints
from ..model import Model, node_index, node_order, require_model
from ..support.arguments import one_of, whole_number
from .names import class_index, name_of, name_table


def membership_entropy(model: Model) -> pd.Series:
    """The entropy of each node's row of Θ, normalised to sum to 1, in nats.

    It is 0 for a node in one class and log C for a node spread evenly. A node in no hyperedge
    has a row of zeros and gets 0, so the paper's summary is
    ``membership_entropy(model)[model.labels >= 0].median()``.

    Parameters
    ----------
    model : Model

    Returns
    -------
    pandas.Series
        Indexed by node.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abc", theta=[[0.5, 0], [0.5, 0.5], [0, 0.5]], w=[[1, 0], [0, 1]],
    ...     sizes=[2], expected_counts=[[3, 3]], variant="strict")
    >>> oh.membership_entropy(model).round(3).to_dict()
    {'a': 0.0, 'b': 0.693, 'c': 0.0}
    """
    require_model(model)
    totals = model.theta.sum(axis=1, keepdims=True)
    shares = np.divide(model.theta, totals, out=np.zeros(model.theta.shape), where=totals > 0)
    return pd.Series(entr(shares).sum(axis=1), index=node_index(model.nodes), name="entropy")


def top_nodes(
    model: Model,
    top: int | None = 10,
    *,
    by: str = "class",
    members_only: bool = True,
    role: Hashable = None,
    names: Any = False,
) -> pd.DataFrame:
    """The members of greatest weight in each class (columns of Θ) or community (columns of ΘW).

    Parameters
    ----------
    model : Model
    top : int or None, default 10
        The most nodes to list for each; None lists all. Nodes of weight 0 and nodes in no
        fitted hyperedge are never listed.
    by : {"class", "community"}, default "class"
    members_only : bool, default True
        List for a class only the nodes labelled with it. With False it is the paper's list, in
        which a very active node can lead classes that it is not in.
    role : optional
        Rank by the weight in this role. By default a class's weights are over all roles, and a
        community's are the mean of its roles'.
    names : bool or mapping, default False
        Add a column ``name``: with True, the names that the nodes had in the fit.

    Returns
    -------
    pandas.DataFrame
        Columns ``class`` (or ``community``), ``rank`` (from 1), ``node`` and ``weight``, the
        node's share of that class or community; after `name_classes`, ``class_name`` too. Ties
        go by id.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abc", theta=[[0.7, 0], [0.3, 0.4], [0, 0.6]], w=[[1, 0], [0, 1]],
    ...     sizes=[2], expected_counts=[[3, 3]], variant="strict")
    >>> oh.top_nodes(model, 1)
       class  rank node  weight
    0      0     1    a     0.7
    1      1     1    c     0.6
    """
    require_model(model)
    one_of("by", by, ("class", "community"))
    if role is not None and role not in model.roles:
        have = f"the roles {listed(model.roles)}" if model.roles else "no roles"
        raise ValueError(f"role is {role!r}, but the model has {have}.")
    n_groups = model.n_classes if by == "class" else model.n_communities
    labels, leaders, weights = model.labels.to_numpy(), [], []
    for k in range(n_groups):
        weight = (
            model.theta[:, k]
            if by == "class" and role is None
            else community_column(model, k, role)
        )
        eligible = (weight > 0) & model.observed
        if by == "class" and members_only:
            eligible &= labels == k
        leaders.append(largest(weight, node_order(model)[eligible[node_order(model)]], top))
        weights.append(weight[leaders[-1]])
    table = pd.DataFrame(
        {
            by: np.repeat(np.arange(n_groups), [len(found) for found in leaders]),
            "rank": np.concatenate([np.arange(1, len(found) + 1) for found in leaders]),
            "node": node_index(model.nodes).take(np.concatenate(leaders)),
            "weight": np.concatenate(weights),
        }
    )
    if names is not False:
        found = name_table(None, None if names is True else names, model)
        table["name"] = [name_of(node, found) for node in table["node"]]
    if by == "class" and model.by_name:
        table["class_name"] = class_index(model).take(table["class"])
    return table


def community_column(model: Model, k: int, role: Hashable = None) -> Floats:
    """Community k as a distribution over the nodes: in `role`, or else the mean of its roles'."""
    columns = model.activity * (model.theta @ model.role_w[:, :, k].T)
    if not model.roles:
        return columns[:, 0]
    columns = columns[:, slice(None) if role is None else [model.roles.index(role)]]
    totals = columns.sum(axis=0)
    return columns @ (1 / np.where(totals > 0, totals, np.inf)) / max((totals > 0).sum(), 1)


def largest(values: Floats, candidates: Ints, top: int | None) -> Ints:
    """The `top` of `candidates` by falling value, ties in their given order."""
    if top is not None and whole_number("top", top, 1) < len(candidates):
        cut = np.partition(values[candidates], -top)[-top]
        candidates = candidates[values[candidates] >= cut]
    return candidates[np.argsort(-values[candidates], kind="stable")[:top]]
