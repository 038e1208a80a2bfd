"""Each shape of object is read as docs/inputs.md says, or is refused or warned of."""

import math
import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import xgi_omnihype as oh
from tests.adapters.test_inputs import as_sets
from xgi_omnihype.adapters import to_events

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WEIGHTED = {frozenset("ab"): 3, frozenset("bcd"): 2}
PLAIN = dict.fromkeys(WEIGHTED, 1)


def padded(edges, fill):
    width = max(map(len, edges))
    return [[*edge, *[fill] * (width - len(edge))] for edge in edges]


def long_frame(edges, columns):
    return pd.DataFrame([(f"e{i}", n) for i, e in enumerate(edges) for n in e], columns=columns)


def sets(H, **options):
    return as_sets(oh.to_counts(H, **options))


# Each takes edges and their weights. The weighted forms come first.
WEIGHTED_FORMS = [
    lambda es, ws: list(zip(es, ws, strict=True)),
    lambda es, ws: [[set(e), w] for e, w in zip(es, ws, strict=True)],
    lambda es, ws: zip(map(tuple, es), ws, strict=True),
    lambda es, ws: [(tuple(e), {"weight": w}) for e, w in zip(es, ws, strict=True)],
    lambda es, ws: [(e, f"e{i}", {"weight": ws[i]}) for i, e in enumerate(es)],
    lambda es, ws: Counter(dict(zip(map(tuple, es), ws, strict=True))),
    lambda es, ws: dict(zip(map(frozenset, es), ws, strict=True)),
    lambda es, ws: {tuple(e): {"weight": w} for e, w in zip(es, ws, strict=True)},
    lambda es, ws: pd.Series(ws, index=pd.Index(map(tuple, es), tupleize_cols=False)),
    lambda es, ws: long_frame(es, ["edge", "node"]).assign(weight=np.repeat(ws, [*map(len, es)])),
]
PLAIN_FORMS = [
    list,
    lambda es: tuple(map(tuple, es)),
    lambda es: set(map(frozenset, es)),
    lambda es: {(i, "x"): e for i, e in enumerate(es)},
    lambda es: {i: {node: {} for node in e} for i, e in enumerate(es)},
    lambda es: padded(es, None),
    lambda es: padded(es, math.nan),
    lambda es: np.array(padded(es, pd.NA), dtype=object),
    lambda es: pd.DataFrame(es).to_numpy(),
    lambda es: pd.DataFrame(es).itertuples(index=False),
    lambda es: long_frame(es, ["paper", "author"]),
]
# Forms that have no reading without an argument.
OTHER_FORMS = [
    lambda es: pd.DataFrame(padded([*es, [*es[0], *es[1], es[0][0]]], None)),
    lambda es: pd.DataFrame({"title": range(len(es)), "authors": es}),
    lambda es: long_frame(es, ["paper", "author"]).assign(year=1).iloc[:, ::-1],
    lambda es: long_frame(es, ["edge", "node"]).to_dict("list"),
    lambda es: long_frame(es, ["edge", "node"]).to_dict("records"),
    lambda es: pd.crosstab(*long_frame([*es, es[0]], ["e", "n"]).T.to_numpy()[::-1]),
    lambda es: xgi.incidence_matrix(xgi.Hypergraph([*es, es[0]]), sparse=False),
    lambda es: xgi.incidence_matrix(xgi.Hypergraph([*es, es[0]]), sparse=False).tolist(),
    lambda es: [(f"e{i}", e) for i, e in enumerate(es)],
    lambda es: [(f"e{i}", tuple(e)) for i, e in enumerate(es)],
    lambda es: [(*e, 0.5) for e in es],
    lambda es: [(e[:1], e[1:]) for e in es],
    lambda es: [{"members": e, "weight": 2} for e in es],
    lambda es: [dict.fromkeys(e, 2) for e in es],
    lambda es: [es],
    lambda es: pd.DataFrame(es).itertuples(),
    lambda es: [(tuple(es[0]), 2), tuple(es[1][:2])],
    lambda es: [(str(node), i) for i, e in enumerate(es) for node in e],
]


def hypergraphs():
    def over(ids):
        edge = st.lists(st.sampled_from(ids), min_size=2, max_size=5, unique=True)
        return st.lists(edge, min_size=2, max_size=6, unique_by=frozenset)

    return over(range(7)) | over(list("abcdefg"))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(edges=hypergraphs(), weights=st.lists(st.integers(1, 9), min_size=6, max_size=6))
def test_every_shape_is_read_as_documented_or_speaks(edges, weights):
    weights = weights[: len(edges)]
    for form in WEIGHTED_FORMS:
        assert sets(form(edges, weights)) == dict(zip(map(frozenset, edges), weights, strict=True))
        assert sets(form(edges, weights), weight=None) == Counter(map(frozenset, edges))
    for form in PLAIN_FORMS:
        counts = oh.to_counts(form(edges))
        assert as_sets(counts) == Counter(map(frozenset, edges))
        assert set(counts.nodes) == set().union(*edges)
    for form in OTHER_FORMS:
        H = form(edges)
        with pytest.raises((TypeError, ValueError, UserWarning), match=r"[Pp]ass "):
            oh.to_counts(H)


LEAVES = st.sampled_from([0, 1, 2, 2.5, -1, "a", "edge", "node", "weight", "", None, math.nan])
KEYS = LEAVES | st.tuples(LEAVES, LEAVES)
NESTS = st.recursive(
    LEAVES,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.lists(inner, max_size=3).map(tuple)
        | st.dictionaries(KEYS, inner, max_size=3)
        | st.frozensets(KEYS, max_size=3)
    ),
    max_leaves=10,
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(nest=NESTS, wrap=st.sampled_from([lambda x: x, pd.Series, pd.DataFrame, np.array]))
def test_any_nesting_is_read_without_padding_or_is_refused_in_our_words(nest, wrap):
    with warnings.catch_warnings(action="ignore"):
        try:
            H = wrap(nest)
        except (TypeError, ValueError, AttributeError):
            return
        try:
            nodes = oh.to_counts(H).nodes
        except (TypeError, ValueError) as error:
            assert str(error)[0].isupper() and str(error).endswith(".")
        else:
            assert all(node is not None and node == node for node in nodes)


def test_hypergraphx_with_its_weights_and_lone_nodes():
    hgx = pytest.importorskip("hypergraphx")
    H = hgx.Hypergraph([tuple("ab"), tuple("bcd")], weighted=True, weights=[3, 2])
    H.add_node("z")
    assert sets(H) == WEIGHTED and "z" in oh.to_counts(H).nodes
    assert sets(H, weight=None) == sets(hgx.Hypergraph([tuple("ab"), tuple("bcd")])) == PLAIN
    T = hgx.TemporalHypergraph([(1, ("a", "b")), (2, ("a", "b"))])
    with pytest.raises(TypeError, match=r"H\.to_hypergraph\(\).*fit_timeline"):
        oh.to_counts(T)
    assert set(sets(T.to_hypergraph())) == {frozenset("ab")}
    assert to_events(T, "timestamp").values == [1, 2]
    directed = oh.to_counts(hgx.DirectedHypergraph([(("a",), ("b", "c"))]))
    assert (directed.roles, directed.shapes) == (("tail", "head"), ((1, 2),))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (
            {"who": [*"abbcd"], "year": 1, "board": [*"xxyyy"]},
            {"edge_column": "Board", "node_column": 0},
        ),
        ({"who": [*"abbcd"], "board": [*"xxyyy"]}, {"edge_column": "board"}),
        ({"who": [*"abbcd"], "year": 1, "edge": [*"xxyyy"]}, {"node_column": "who"}),
        ({0: [*"ab"], 1: [*"bc"], 2: [None, "d"]}, {"node_column": [0, 1, 2]}),
        ({"t": [*"xy"], "who": [[*"ab"], {*"bcd"}]}, {"edge_column": "t", "node_column": "who"}),
        ({"who": [tuple("ab"), np.array([*"bcd"])]}, {"node_column": "who"}),
        ({"who": ["a; b", "b;c; d;"]}, {"node_column": "who"}),
        ({"who": ["a, b", "b, c, d"]}, {"node_column": "who"}),
        ({"who": ["['a', 'b']", "['b' 'c' 'd']"]}, {"node_column": "who"}),
    ],
)
def test_columns_can_be_named(table, options):
    frame = pd.DataFrame(table)
    assert sets(frame, **options) == PLAIN
    weights = [3, 2] if len(frame) == 2 else [3, 3, 2, 2, 2]
    assert sets(frame.assign(n=weights), weight="n", **options) == WEIGHTED


def test_whole_numbers_in_a_column_with_gaps_stay_ints():
    counts = oh.to_counts(pd.DataFrame([[1, 2], [2, 3, 4]]), node_column=range(3))
    assert repr(counts.nodes) == "(1, 2, 3, 4)"


def test_names_with_commas_in_a_long_table_stay_whole():
    frame = pd.DataFrame({"p": [1, 1, 2, 2], "who": ["Lee, A", "Yu, B", "Lee, A", "Lee, C"]})
    assert len(oh.to_counts(frame, edge_column="p", node_column="who").nodes) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node_column": "z"}, 'no such column. The columns are "x", "y", "y"'),
        ({"node_column": "y"}, "2 columns have that header"),
        ({"node_column": 0, "edge_column": "x"}, "both the edges and the nodes"),
        ({"node_column": []}, "at least one"),
    ],
)
def test_a_bad_column_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        oh.to_counts(pd.DataFrame([[1, 2, 3]], columns=[*"xyy"]), **options)


def test_the_advice_for_a_table_of_zeros_and_ones_works():
    table = pd.DataFrame({"x": [1, 1, 0, 0], "y": [0, 1, 1, 1]}, index=[*"abcd"])
    with pytest.raises(ValueError, match="incidence matrix") as caught:
        oh.to_counts(table)
    assert sets(eval(str(caught.value).split("Pass ")[1].split(", with")[0])) == PLAIN
    with pytest.raises(ValueError, match="incidence matrix"):
        oh.to_counts(table.reset_index())


def weighted_face():
    S = xgi.SimplicialComplex()
    S.add_simplex([1, 2], weight=5)
    S.add_simplex([1, 2, 3])
    return S


@pytest.mark.parametrize(
    ("H", "message"),
    [
        (nx.davis_southern_women_graph(), r"as pairs.*xgi\.from_bipartite_graph"),
        (weighted_face(), "weights of 1 face"),
        (long_frame(["ab"], ["p", "q"]).assign(year=1), "'p' was read as the edge.*edge_column="),
        (pd.DataFrame({"u": [*"aabb"], "v": [*"bcca"]}), "'u' was read as the edge"),
        (long_frame(["ab"], ["edge", "node"]).assign(count=2), "weight='count'"),
        (nx.Graph([(1, 2, {"Weight": 3})]), "weight='Weight'"),
        (nx.to_scipy_sparse_array(nx.cycle_graph(4)), "adjacency matrix"),
        (sparse.csr_array([[1], [0.5]]), "only mark membership"),
        (np.array([[1, 2, -1], [1, 2, 3]]), "pad the rows"),
        (np.array([["a", "b", math.nan], ["a", "b", "c"]]), "pad the rows"),
        ({"paper": [*"ppqq"], "author": [*"abbc"]}, "columns of a table"),
        (pd.DataFrame([[1, 2], [3, 4]]).itertuples(), "index=False"),
        (pd.DataFrame({"edge": [1, 1, 1], "node": ["a", "b", ""]}), "empty text"),
        (nx.Graph([(1, 2), (2, 3, {"count": 3})]), "weight='count'"),
        (np.array([[1, 2, 0, 0], [1, 2, 3, 4]]), "pad the rows"),
        ([[(1, 2), 3], [(2, 3), 4]], "read as a node"),
        (np.array([[1, 2, 0.5], [2, 3, 1]]), "read as a node"),
        ([("a", "b", 0.5)], "read as a node"),
        ({"e": ("a", "b")}.items(), "read as a node"),
        (nx.to_dict_of_lists(nx.cycle_graph(4)), "lists of neighbours"),
        (nx.to_dict_of_dicts(nx.cycle_graph(4)), "lists of neighbours"),
        ({"e": {1: {"weight": 2}, 2: {}}}, "values left out"),
    ],
)
def test_a_reading_that_could_be_wrong_is_warned_of(H, message):
    with pytest.warns(UserWarning, match=message):
        oh.to_counts(H)


def test_a_column_of_lists_in_text_is_pointed_out():
    with pytest.raises(UserWarning, match='node_column="nodes"'):
        oh.to_counts(pd.DataFrame({"edge": [1, 2], "nodes": ["a; b", "b; c"]}))


def test_numbers_that_may_be_edge_ids_are_warned_of():
    with pytest.warns(UserWarning, match="If they are edge ids"):
        oh.to_counts([([1, 2], 0), ([2, 3], 1)])


@pytest.mark.parametrize("data", [False, True, "weight"])
def test_a_view_of_a_graph_is_refused(data):
    G = nx.Graph([(1, 2, {"weight": 3, "colour": "red"})])
    with pytest.raises(TypeError, match="view"):
        oh.to_counts(G.edges(data=data))


def test_another_librarys_table_is_refused():
    table = pytest.importorskip("pyarrow").table({"edge": [1, 1], "node": [1, 2]})
    with pytest.raises(TypeError, match="to_pandas"):
        oh.to_counts(table)
