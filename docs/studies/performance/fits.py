"""The time and memory of a bare fit beside its peers', and the wait for the compiler."""

import pickle
import tempfile

import numpy as np

import xgi_omnihype as oh

from .. import datasets, peers
from ..measuring import figure, isolated, timed
from .fresh import bare_fit, first_calls

NAMES = (
    *("hospital", "cora-cocitation", "contact-high-school", "pubmed-cocitation"),
    *("mushroom", "senate-bills", "walmart-trips", "dawn"),
)
_FEW_INCIDENCES = 20_000  # with more, graph-tool is not timed and each method runs once
_MOST_PAIRS = 10**8  # within hyperedges: with more, the projection is not made


def row(title, counts):
    sizes = np.diff(peers.incidence_matrix(counts)[0].indptr).astype(float)
    is_small = sizes.sum() < _FEW_INCIDENCES
    seeds = range(3 if is_small else 1)
    runs, megabytes = isolated(bare_fit, pickle.dumps(counts), seeds)
    seconds, busy, n_classes = np.median(runs, axis=0)
    leiden = block_model = ""
    if sizes @ sizes < _MOST_PAIRS:
        leiden = figure(np.median([timed(peers.leiden, counts, seed)[0] for seed in seeds]))
    if is_small and peers.graph_tool_python():
        block_model = figure(peers.timed_graph_tool(counts, 0)[0])
    shown = (f"{n:,.0f}" for n in (len(counts.nodes), counts.n_edges, n_classes))
    return title, *shown, *map(figure, (seconds, busy, megabytes)), leiden, block_model


def planted(n_edges):
    model = oh.planted_model(2 * n_edges // 3, 10, n_edges=n_edges, seed=0)
    return oh.sample(model, output="counts", seed=0)


def tables(quick):
    peers.leiden(planted(100), 0)  # imports igraph
    if not quick:  # compiles what only wide hyperedges and many nodes need
        for H in oh.planted_hypergraph(3000, 2, sizes=1200, n_edges=6, seed=0), planted(40_000):
            oh.fit(H, seed=0, progress=False)
    names = datasets.available(NAMES[:1] if quick else NAMES)
    rows = [row(f"`{name}`", datasets.counts(name)) for name in names]
    rows += [row("planted, sparse", planted(n)) for n in ([1000] if quick else [10**5, 10**6])]
    ours = "seconds", "CPU seconds", "peak MB"
    yield "fits", ("data", "nodes", "hyperedges", "C", *ours, "Leiden", "graph-tool"), rows


def first_call(quick):
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (isolated(first_calls, cache) for _ in range(2))
    rows = [("empty", *map(figure, cold)), ("filled", *map(figure, warm))]
    yield "compile", ("cache", "import, s", "first fit, s", "second fit, s"), rows
