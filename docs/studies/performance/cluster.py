"""A sharded fit on two workers: its time, and the client's memory."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import xgi_omnihype as oh

from ..measuring import figure, isolated
from .fresh import sharded_fit

FILE = 500_000  # hyperedges


def write_rows(folder, n_nodes, n_edges):
    """Planted hyperedges as Parquet files of shuffled (edge, node) rows."""
    model, rng, first = oh.planted_model(n_nodes, 8, seed=0), np.random.default_rng(0), 0
    for seed in range(-(-n_edges // FILE)):
        counts = oh.sample(model, n_edges=min(FILE, n_edges), output="counts", seed=seed)
        members = [np.repeat(counts[d][0], counts[d][1].astype(int), axis=0) for d in counts.sizes]
        sizes = np.repeat(counts.sizes, list(map(len, members)))
        edges = np.repeat(first + np.arange(len(sizes)), sizes)
        nodes, order = np.concatenate(members, axis=None), rng.permutation(len(edges))
        pd.DataFrame({"edge": edges[order], "node": nodes[order]}).to_parquet(
            Path(folder, f"{seed}.parquet")
        )
        first += len(sizes)


def measure(n_nodes, n_edges):
    import distributed

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with tempfile.TemporaryDirectory() as folder:
        write_rows(folder, n_nodes, n_edges)
        with distributed.LocalCluster(dashboard_address=None, **options) as cluster:
            return isolated(sharded_fit, cluster.scheduler_address, folder)


def tables(quick):
    n_nodes, *sizes = (1000, 20_000) if quick else (10**5, 10**6, 10**7)
    rows = [(f"{n:,}", *map(figure, measure(n_nodes, n))) for n in sizes]
    yield "cluster", ("hyperedges", "seconds", "the client's peak MB"), rows
