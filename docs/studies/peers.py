"""What people would run instead: each takes count tensors and a seed, and gives the labels."""

import importlib.util
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse


def incidence_matrix(counts):
    """Distinct hyperedges × nodes, and each hyperedge's count."""
    members = [counts[d][0] for d in counts.sizes]
    columns = np.concatenate(members, axis=None)
    starts = np.cumsum([0, *np.repeat(counts.sizes, list(map(len, members)))], dtype=np.int32)
    shape = counts.n_edges, len(counts.nodes)
    matrix = scipy.sparse.csr_array((np.ones(len(columns)), columns, starts), shape)
    return matrix, np.concatenate([counts[d][1] for d in counts.sizes])


def projection(counts):
    """Each pair once, with weight Σ (1 + log count) / (size − 1) over its hyperedges."""
    incidence, repeats = incidence_matrix(counts)
    weights = (1 + np.log(repeats)) / (np.diff(incidence.indptr) - 1)
    return scipy.sparse.triu(incidence.T @ (incidence * weights[:, None]), 1).tocoo()


def leiden(counts, seed):
    """igraph's, for modularity, on the projection."""
    import igraph

    pairs = projection(counts)
    graph = igraph.Graph(len(counts.nodes), np.column_stack([pairs.row, pairs.col]).tolist())
    random.seed(seed)  # igraph draws from it
    return np.array(graph.community_leiden("modularity", pairs.data.tolist()).membership)


def infomap(counts, seed):
    """With two levels, on the projection."""
    from infomap import Infomap

    pairs, labels = projection(counts), np.full(len(counts.nodes), -1)
    network = Infomap(two_level=True, silent=True, seed=seed + 1)
    network.add_links(zip(pairs.row.tolist(), pairs.col.tolist(), pairs.data.tolist(), strict=True))
    network.run()
    modules = network.get_modules()
    labels[list(modules)] = list(modules.values())
    return labels


def graph_tool_python():
    """The interpreter that has graph-tool: GRAPH_TOOL_PYTHON, or this one, or else None."""
    here = sys.executable if importlib.util.find_spec("graph_tool") else None
    return os.environ.get("GRAPH_TOOL_PYTHON") or here


def graph_tool(counts, seed):
    """`minimize_blockmodel_dl` with no options, on the incidence graph without repeats."""
    return timed_graph_tool(counts, seed)[1]


def timed_graph_tool(counts, seed):
    """Its seconds, without the start of its process, and its labels."""
    incidence, labels = incidence_matrix(counts)[0].tocoo(), np.full(len(counts.nodes), -1)
    used, nodes = np.unique(incidence.col, return_inverse=True)
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "rows.npy"), Path(folder, "found.npz")
        np.save(given, np.column_stack([nodes, incidence.row]))
        script = Path(__file__).with_name("blockmodel.py")
        options = "-P", "-W", "ignore"  # -P: this folder's modules must not hide any library's
        subprocess.run([graph_tool_python(), *options, script, given, str(seed), found], check=True)
        with np.load(found) as result:
            labels[used] = result["labels"]
            return float(result["seconds"]), labels


def installed():
    """The peers by title. graph-tool is among them where it can be found."""
    found = {"Leiden": leiden, "Infomap": infomap}
    return found | ({"graph-tool": graph_tool} if graph_tool_python() else {})
