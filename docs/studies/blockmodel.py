"""graph-tool's block model on the graph of nodes and hyperedges, as a script for any Python.

Its arguments are a file of (node, hyperedge) rows, a seed, and the file to write. pip cannot
install graph-tool, so it often lives in an environment of its own.
"""

import sys
import time

import numpy as np

if __name__ == "__main__":
    import graph_tool.all as gt

    rows, seed = np.load(sys.argv[1]), int(sys.argv[2])
    n_nodes = rows[:, 0].max() + 1
    gt.seed_rng(seed + 1)  # 0 would ask for a random seed
    np.random.seed(seed)  # noqa: NPY002
    start, graph = time.perf_counter(), gt.Graph(directed=False)
    graph.add_edge_list(rows + np.array([0, n_nodes]))
    labels = gt.minimize_blockmodel_dl(graph).get_blocks().a[:n_nodes]
    np.savez(sys.argv[3], labels=labels, seconds=time.perf_counter() - start)
