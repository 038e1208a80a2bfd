"""Each method behind one interface."""

import itertools
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..measuring import timed


class Method(NamedTuple):
    title: str
    build: Callable  # {edge: count} -> the library's own object
    solve: Callable  # (that object, number of classes, seed) -> Answer
    n_seeds: int


class Answer(NamedTuple):
    """A class for each node. A strict model adds its parameters, with rows in the same order."""

    labels: dict
    theta: np.ndarray | None = None
    gamma: dict | None = None  # size -> the rate of each class


class Outcome(NamedTuple):
    """A method's runs on one hypergraph."""

    seconds: float  # the median
    answers: list


def edge_counts(counts):
    """{tuple of node ids: count}, which any library can read."""
    return {
        tuple(counts.nodes[i] for i in row): int(count)
        for d in counts.sizes
        for row, count in zip(*(array.tolist() for array in counts[d]), strict=True)
    }


def xgi_counted(edges):
    import xgi

    H = xgi.Hypergraph()
    H.add_edges_from([(list(edge), {"weight": count}) for edge, count in edges.items()])
    return H


def xgi_distinct(edges):
    return xgi_counted(dict.fromkeys(edges, 1))


def hypergraphx_counted(edges):
    import hypergraphx

    return hypergraphx.Hypergraph(list(edges), weighted=True, weights=list(edges.values()))


def hypernetx_distinct(edges):
    import hypernetx

    return hypernetx.Hypergraph(dict(enumerate(edges)))


def ours(H, n_classes, seed):
    import xgi_omnihype as oh

    model = oh.fit(H, n_classes, seed=seed, progress=False)
    return Answer(model.labels.to_dict())


def ours_strict(H, n_classes, seed):
    import xgi_omnihype as oh

    options = {"variant": "strict", "prior": 0, "weighting": "raw"}
    model = oh.fit(H, n_classes, seed=seed, progress=False, **options)
    gamma = dict(zip(model.sizes, np.exp(model.log_gamma), strict=True))
    return Answer(model.labels.to_dict(), model.theta, gamma)


def hypergraph_mt(H, n_classes, seed):
    from hypergraphx.communities.api import fit_hypergraph_mt

    found = fit_hypergraph_mt(H, k=n_classes, seed=seed)
    gamma = dict(enumerate(found.affinity, start=2))
    return Answer(_by_mapping(H, found.labels), found.memberships, gamma)


def hy_mmsbm(H, n_classes, seed):
    from hypergraphx.communities.api import fit_hy_mmsbm

    # `assortative` has no default. False is the general model.
    return Answer(_by_mapping(H, fit_hy_mmsbm(H, k=n_classes, seed=seed, assortative=False).labels))


def xgi_spectral(H, n_classes, seed):
    from xgi.communities import spectral_clustering

    return Answer(spectral_clustering(H, n_classes, seed=seed))


def kumar(H, _, seed):
    from hypernetx.algorithms.clustering import hypergraph_modularity

    random.seed(seed)  # igraph draws from it
    return Answer(_by_part(hypergraph_modularity.kumar(H)))


METHODS = {
    "told": Method("`fit(H, C)`", xgi_counted, ours, 3),
    "strict": Method("the same, strict and raw, `prior=0`", xgi_counted, ours_strict, 3),
    "mt": Method("hypergraphx, Hypergraph-MT", hypergraphx_counted, hypergraph_mt, 1),
    "mmsbm": Method("hypergraphx, Hy-MMSBM", hypergraphx_counted, hy_mmsbm, 3),
    "spectral": Method("XGI, spectral", xgi_distinct, xgi_spectral, 1),
    "kumar": Method("HyperNetX, Kumar", hypernetx_distinct, kumar, 1),
}


def warm_up(method):
    """Load the method's modules and compiled code, on two small cliques with a bridge."""
    cliques = (itertools.combinations(range(i, i + 4), d) for i in (0, 4) for d in (2, 3))
    method.solve(method.build({(3, 4): 1} | dict.fromkeys(itertools.chain(*cliques), 3)), 2, 0)


def measure(method, edges, n_classes, n_seeds):
    """The method's `Outcome`."""
    warm_up(method)
    runs = [timed(method.solve, method.build(edges), n_classes, seed) for seed in range(n_seeds)]
    times, answers = zip(*runs, strict=True)
    return Outcome(np.median(times), list(answers))


def _by_mapping(H, labels):
    """hypergraphx sorts its rows by the `repr` of the node."""
    return dict(zip(H.get_mapping().classes_, labels.tolist(), strict=True))


def _by_part(parts):
    return {node: label for label, part in enumerate(parts) for node in part}
