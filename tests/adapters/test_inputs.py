"""Every kind of input, and what cleaning does to it."""

import decimal
import fractions
import gc
import math
import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi
from scipy import sparse

import xgi_omnihype as oh
from tests import datasets

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EDGES = [[0, 1], [1, 0], [1, 2, 3]]
EXPECTED = {frozenset({0, 1}): 2, frozenset({1, 2, 3}): 1}
ROWS = [(f"e{i}", node) for i, edge in enumerate(EDGES) for node in edge]
MATRIX = [[1, 1, 0], [1, 1, 1], [0, 0, 1], [0, 0, 1]]


def as_sets(counts):
    return {
        frozenset(counts.nodes[i] for i in row): count
        for size in counts.sizes
        for row, count in zip(*counts[size], strict=True)
    }


def in_xgi(weights, name="weight"):
    H = xgi.Hypergraph()
    for i, weight in enumerate(weights):
        H.add_edge([i, i + 1], idx=f"e{i}", **{name: weight})
    return H


def in_networkx(weights, name="weight"):
    return nx.Graph((i, i + 1, {name: weight}) for i, weight in enumerate(weights))


def in_frame(weights, name="weight"):
    rows = [(f"e{i}", node, w) for i, w in enumerate(weights) for node in (i, i + 1)]
    return pd.DataFrame(rows, columns=["edge", "node", name], dtype=object)


@pytest.mark.parametrize(
    "make",
    [
        lambda: xgi.Hypergraph(EDGES),
        lambda: xgi.subhypergraph(xgi.Hypergraph([*EDGES, [3, 4]]), nodes=range(4)),
        lambda: oh.to_counts(EDGES),
        lambda: EDGES,
        lambda: [set(edge) for edge in EDGES],
        lambda: (iter(edge) for edge in EDGES),
        lambda: [np.array(edge) for edge in EDGES],
        lambda: dict(zip("xyz", EDGES, strict=True)),
        lambda: pd.Series(EDGES, index=list("xxy")),
        lambda: pd.DataFrame(ROWS),
        lambda: pd.DataFrame(ROWS, columns=["paper", "author"]).astype("category"),
        lambda: pd.DataFrame(ROWS, columns=["Edges", "NODES"]).iloc[:, ::-1],
        lambda: xgi.to_bipartite_pandas_dataframe(xgi.Hypergraph(EDGES)),
        lambda: sparse.csr_array(MATRIX),
        lambda: sparse.lil_matrix(MATRIX, dtype=bool),
        lambda: sparse.coo_array(
            ([1, 1, 1, 1, 1, 1, 1, 0], ([0, 0, 1, 1, 1, 2, 3, 3], [0, 1] * 2 + [2, 2, 2, 0]))
        ),
    ],
)
def test_every_container_gives_the_same_counts(make):
    counts = oh.to_counts(make())
    assert as_sets(counts) == EXPECTED
    assert [type(node) for node in counts.nodes] == [int] * 4
    assert gc.isenabled()


def test_graphs_are_size_two_and_parallel_edges_add_up():
    G = nx.MultiGraph([(0, 1), (1, 0, {"weight": 3}), (1, 2), (2, 2)])
    with pytest.warns(UserWarning, match="1 with one node"):
        assert as_sets(oh.to_counts(G)) == {frozenset({0, 1}): 4, frozenset({1, 2}): 1}


def test_a_simplicial_complex_gives_its_maximal_simplices():
    S = xgi.SimplicialComplex([[1, 2, 3]])
    S.add_simplex([3, 4], weight=5)
    assert as_sets(oh.to_counts(S)) == {frozenset({1, 2, 3}): 1, frozenset({3, 4}): 5}


def test_ids_of_any_kind_stay_as_they_are():
    ids = [2, "2", 2.5, (1, 2), ((1, 2), "x"), frozenset({1}), b"2", 10**30, "a\0b", "a\0c"]
    edges = [ids[:4], ids[3:]]
    rows = [(i, node) for i, edge in enumerate(edges) for node in edge]
    for H in (edges, pd.DataFrame(rows), oh.to_xgi(oh.to_counts(edges))):
        counts = oh.to_counts(H)
        assert list(map(repr, counts.nodes)) == list(map(repr, ids))
        assert as_sets(counts) == dict.fromkeys(map(frozenset, edges), 1)


def test_an_edge_is_the_set_of_its_nodes():
    assert as_sets(oh.to_counts([[1, 2, 1], [2, 1]])) == {frozenset({1, 2}): 2}
    assert as_sets(oh.to_counts(pd.DataFrame(ROWS + ROWS))) == EXPECTED
    assert as_sets(oh.to_counts(sparse.csr_array([[2], [1]]))) == {frozenset({0, 1}): 1}


def test_one_warning_at_the_users_line_counts_what_is_left_out():
    with pytest.warns(UserWarning) as caught:
        counts = oh.to_counts([[], [7], [8, 8], [1, 2], [1, 2, 2], [1, 2, 3]], max_size=2)
    assert [(str(w.message), w.filename) for w in caught] == [
        ("Left out 4 edges: 1 empty, 2 with one node, 1 over max_size=2.", __file__)
    ]
    assert counts.nodes == (7, 8, 1, 2, 3)
    assert as_sets(counts) == {frozenset({1, 2}): 2}


def test_counts_pass_through_and_max_size_applies():
    counts = oh.CountTensors("abc", {2: ([[0, 1]], [3]), 3: ([[0, 1, 2]], [1])}, {2: [[1, 2]]})
    assert oh.to_counts(counts) is counts
    with pytest.warns(UserWarning, match="1 over max_size=2"):
        capped = oh.to_counts(counts, max_size=2)
    assert capped == oh.CountTensors("abc", {2: ([[0, 1]], [3])}, {2: [[1, 2]]})


def test_nodes_in_no_edge_are_kept_in_the_order_of_the_hypergraph():
    H = xgi.Hypergraph()
    H.add_nodes_from("zyx")
    H.add_edge("xz")
    assert oh.to_counts(H).nodes == ("z", "y", "x")


@pytest.mark.parametrize(
    "empty", [[], {}, xgi.Hypergraph(), nx.Graph(), in_frame([]), sparse.csr_array((3, 0))]
)
def test_no_hyperedge_gives_empty_counts(empty):
    assert oh.to_counts(empty).sizes == ()


@pytest.mark.parametrize("make", [in_xgi, in_networkx, in_frame])
class TestWeights:
    def test_any_kind_of_number_counts_and_zero_is_left_out(self, make):
        weights = [0, 2.0, np.float32(3), np.uint8(4), fractions.Fraction(5), decimal.Decimal(6)]
        counts = oh.to_counts(make(weights))
        assert counts[2][1].tolist() == [2, 3, 4, 5, 6]
        assert len(counts.nodes) == 7

    def test_the_attribute_can_be_named_or_ignored(self, make):
        assert oh.to_counts(make([2, 3], "n"), weight="n").total == 5
        assert oh.to_counts(make([2, 3], "n")).total == 2
        assert oh.to_counts(make([2, -1]), weight=None).total == 2
        with pytest.warns(UserWarning, match="No edge has the attribute 'm'"):
            oh.to_counts(make([2, 3], "n"), weight="m")

    def test_fractions_are_quasi_counts_with_one_warning(self, make):
        with pytest.warns(UserWarning, match="not a whole number on 2 edges") as caught:
            assert oh.to_counts(make([0.5, 1, 2.25])).total == 3.75
        assert len(caught) == 1

    @pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "3", None, [1], 1j, 10**400, pd.NA])
    def test_a_bad_one_names_its_edge(self, make, bad):
        with pytest.raises(ValueError, match=r"Edge ('e1'|\(1, 2\)) has weight"):
            oh.to_counts(make([1, bad, 1]))


def test_an_edge_without_a_weight_counts_once():
    H = in_xgi([5])
    H.add_edge([0, 1])
    assert oh.to_counts(H).total == 6


def test_matrix_entries_are_not_taken_for_weights_silently():
    with pytest.warns(UserWarning, match="only mark membership"):
        assert as_sets(oh.to_counts(3 * sparse.csr_array(MATRIX))) == EXPECTED


@pytest.mark.parametrize(
    ("H", "error", "message"),
    [
        (None, TypeError, "not NoneType"),
        ("edges.csv", TypeError, r"read\(path\)"),
        (["ab", "cd"], TypeError, "Edge 0 is 'ab'"),
        ({"e": 3}, TypeError, "Edge 'e' is 3"),
        ([([1, 2], {"weight": 3}), [2, 3]], TypeError, "hashable"),
        ([([1, 2], "3")], ValueError, "Edge 0 has weight '3'"),
        (xgi.Hypergraph(EDGES).edges, TypeError, "view"),
        (np.array(MATRIX), TypeError, "csr_array"),
        (pd.DataFrame(MATRIX), ValueError, "incidence matrix"),
        (pd.DataFrame({"edge": [1]}), ValueError, "column of nodes"),
        (pd.DataFrame({"edge": [1, 1], "node": ["a", None]}), ValueError, "Row 1"),
        (pd.DataFrame({"edge": [1], "nodes": [[1, 2]]}), TypeError, "column of node lists"),
        (pd.DataFrame({"source": [1], "target": [2]}), ValueError, "pairs"),
        (pd.DataFrame({"edge": "e", "node": [1, 2], "Weight": [3, 4]}), ValueError, "'e'.*3 and 4"),
        (sparse.csr_array([[1, np.inf], [1, 1]]), ValueError, "Edge 1"),
    ],
)
def test_what_is_not_a_hypergraph_is_refused(H, error, message):
    with pytest.raises(error, match=message):
        oh.to_counts(H)


def test_sets_give_one_node_order_and_hypernetx_stays_unimported():
    script = (
        "import sys, xgi_omnihype as oh;"
        "print(oh.to_counts([set('zebra'), {'b', 3, ('a', 1)}]).nodes, 'hypernetx' in sys.modules)"
    )
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        printed = subprocess.check_output(
            [sys.executable, "-c", script], env=environment, text=True
        )
        assert printed == "(3, 'a', 'b', 'e', 'r', 'z', ('a', 1)) False\n"


@pytest.mark.parametrize("name", datasets.NAMES)
def test_real_data_are_cleaned_to_their_published_figures(name):
    counts = datasets.counts(name)
    table = datasets.shared("data/README.md").read_text().splitlines()
    row = next(line for line in table if line.startswith(f"| `{name}` |")).split("|")
    expected = [int(word.strip("()").replace(",", "")) for word in " ".join(row[2:6]).split()]
    used = np.unique(np.concatenate([counts[size][0].ravel() for size in counts.sizes]))
    assert [
        len(counts.nodes),
        len(used),
        counts.n_edges,
        counts.total,
        counts.sizes[-1],
    ] == expected
