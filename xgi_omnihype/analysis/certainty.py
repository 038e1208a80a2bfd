"""How sure each label is."""

from typing import Any

import numpy as np
import pandas as pd

from ..inference.beliefs.evidence import Evidence
from ..inference.beliefs.network import discounted, network_of
from ..inference.beliefs.posterior import Posterior
from ..inference.beliefs.propagation import whole
from ..model import Model, counts_for, node_index, require_model
from ..support.parallel import single_blas_thread
from .folding import allowed_classes


def confidence(model: Model, H: Any) -> pd.Series:
    """How likely each node is to belong to the class that `model.labels` gives it.

    A membership is not that: a node seen once can have a membership of 1. This weighs what each
    hyperedge says of a node without that node's own word, with the known labels and attributes that
    the fit had. It takes for granted that the model has the right number of classes.

    Parameters
    ----------
    model : Model
    H : hypergraph
        The one that `model` was fitted to, with the hyperedges of any nodes folded in since.

    Returns
    -------
    pandas.Series
        Indexed by node. It is 1 for a known node, and 0 for a node labelled −1.

    Raises
    ------
    ValueError
        If `H` has no hyperedge, or one with a node that the model does not know.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(60, 3, seed=0)
    >>> bool(oh.confidence(oh.fit(H, seed=0), H).median() > 0.99)
    True
    """
    require_model(model)
    counts, labels = counts_for(model, H), model.labels.to_numpy()
    if not counts.n_edges:
        raise ValueError("H has no hyperedge of size 2 or more. Pass the one that was fitted.")
    sure = np.ones(len(labels))
    if model.n_classes > 1:
        known = np.where(False if model.known is None else model.known, labels, -1)
        fixed = None if model.evidence is None else np.ascontiguousarray(model.evidence.T)
        with single_blas_thread():
            allowed = allowed_classes(model, model.activity)
            evidence = Evidence(discounted(network_of(counts)), known, allowed, fixed=fixed)
            beliefs = Posterior(evidence, whole(labels, model.n_classes).T).settle().calibrated()
        sure = beliefs[labels, np.arange(len(labels))]
    return pd.Series(sure * (labels >= 0), index=node_index(model.nodes), name="confidence")
