"""Directed hypergraphs that tests and studies share, each with its nodes' classes."""

import numpy as np

import xgi_omnihype as oh


def cycle(seed, n_nodes=300, n_edges=6000):
    """Uniformly random triples. The sender's class comes just before most of the others'."""
    rng, classes = np.random.default_rng(seed), np.arange(n_nodes) % 3
    triples = np.array([rng.choice(n_nodes, 3, replace=False) for _ in range(n_edges)])
    votes = ((classes[triples][:, :, None] + 1) % 3 == classes[triples][:, None, :]).sum(axis=2)
    members = np.take_along_axis(triples, np.argsort(-votes, axis=1, kind="stable"), axis=1)
    return _mail(members, n_nodes), classes


def uneven_noise(seed, n_nodes=300, n_edges=6000):
    """Senders and recipients drawn by unrelated Pareto weights, and nothing else."""
    rng = np.random.default_rng(seed)
    out, into = (x / x.sum() for x in rng.pareto(2.0, (2, n_nodes)) + 0.1)
    drawn = np.hstack([rng.choice(n_nodes, (n_edges, d), p=p) for d, p in ((1, out), (2, into))])
    members = drawn[np.diff(np.sort(drawn, axis=1), axis=1).all(axis=1)]
    return _mail(members, n_nodes), np.zeros(n_nodes, dtype=int)


def _mail(members, n_nodes):
    tensors = {(1, 2): (members, np.ones(len(members)))}
    return oh.CountTensors(range(n_nodes), tensors, roles=("tail", "head"))
