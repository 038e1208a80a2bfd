import json

import pytest
import xgi

import xgi_omnihype as oh
from tests.readwrite.contents import arcs, weighted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_what_xgi_writes(read_as):
    H = xgi.Hypergraph(name="toy")
    H.add_nodes_from([(1, {"age": 3}), 2, 3, 9])
    H.add_edges_from([([1, 2], 7, {"weight": 4}), ([1, 2, 3], 2, {})])
    found = read_as("a", json.dumps(xgi.to_hypergraph_dict(H)))
    assert (dict(found.nodes), dict(found.edges)) == (dict(H.nodes), dict(H.edges))
    assert (weighted(found), found["name"]) == ({"12": 4, "123": 1}, "toy")
    simplices = xgi.to_hypergraph_dict(xgi.SimplicialComplex([["007", "7", "x"]]))
    counts = oh.to_counts(read_as("a", json.dumps(simplices)))
    assert (set(counts.nodes), counts.n_edges) == ({"007", "7", "x"}, 1)


def test_the_records_of_hypergraphx(read_as):
    records = [
        {"hypergraph_type": "TemporalHypergraph", "hypergraph_metadata": {"weighted": True}},
        {"type": "node", "idx": [0, "x"], "metadata": {"age": 3}},
        {"type": "edge", "interaction": [1, 2], "metadata": {"weight": 2, "time": 0}},
        {"type": "edge", "interaction": [2, 1], "metadata": {"weight": 3, "time": 1}},
    ]
    H = read_as("a", json.dumps(records))
    assert (weighted(H), H.nodes[0, "x"], H.edges[1]["time"]) == ({"12": 5}, {"age": 3}, 1)


@pytest.mark.parametrize("kind", ["DirectedHypergraph", "TemporalHypergraph"])
def test_hypergraphx_keeps_direction_and_time(read_as, kind):
    edge = {"type": "edge", "interaction": [[1], [2, 3]], "metadata": {"weight": 2, "time": 9}}
    H = read_as("a", json.dumps([{"hypergraph_type": kind}, edge]), time_column=True)
    assert (arcs(H), H.edges[0]["timestamp"]) == ({"1>23": 2}, 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"type": "collection", "datasets": {}}', "one of its files"),
        ('{"edge-dict": {"0": [["1"], ["2"]]}}', "neither a string nor"),
        ('{"edge-dict": {"0": "12"}}', "not an undirected edge's nodes"),
        ('{"type": "dihypergraph", "edge-dict": {"0": ["1", "2"]}}', "keeps no tails and heads"),
        ('[{"hypergraph_type": "Hypergraph"},\n{"type": "edge"}]', "line 2: The record"),
    ],
)
def test_other_content_is_refused(read_as, text, message):
    with pytest.raises(ValueError, match=message):
        read_as("a", text)
