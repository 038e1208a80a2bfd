"""Small hypergraphs for the tests of held-out scoring."""

from collections import Counter

import numpy as np

import xgi_omnihype as oh


def blocks(seed=0, n_nodes=24, per_size=60, sizes=(2, 3, 4), noise=0.1):
    """A list of hyperedges, with repeats, most of them within one half of the nodes."""
    rng = np.random.default_rng(seed)
    halves = np.arange(n_nodes).reshape(2, -1)
    return [
        rng.choice(n_nodes if rng.random() < noise else rng.choice(halves), size, False).tolist()
        for size in sizes
        for _ in range(per_size)
    ]


def block_counts(**options):
    """The same as count tensors in which a node's id is its position."""
    counts = Counter(tuple(sorted(edge)) for edge in blocks(**options))
    return tensors(range(options.get("n_nodes", 24)), counts)


def entries(counts):
    """{sorted node positions: count}."""
    return {
        tuple(row): count
        for size in counts.sizes
        for row, count in zip(*(array.tolist() for array in counts[size]), strict=True)
    }


def masked(counts):
    return {tuple(row) for rows in counts.masked.values() for row in rows.tolist()}


def tensors(nodes, counts, hidden=()):
    """Count tensors from {edge: count} and the edges to mask."""
    sizes = {len(edge) for edge in (*counts, *hidden)}
    edges = {d: [edge for edge in counts if len(edge) == d] for d in sizes}
    return oh.CountTensors(
        nodes,
        {d: (edges[d], [counts[edge] for edge in edges[d]]) for d in sizes},
        {d: [edge for edge in hidden if len(edge) == d] for d in sizes},
    )
