"""From counts back to XGI, and node attributes on XGI and NetworkX objects."""

import signal
import sys

import networkx as nx
import pytest
import xgi

import xgi_omnihype as oh
from xgi_omnihype import adapters

COUNTS = oh.CountTensors([(0, 1), "alone", "ab", 2], {2: ([[0, 2]], [3]), 3: ([[0, 2, 3]], [1])})


@pytest.mark.parametrize(
    ("multiedges", "attributes"), [(False, [{"weight": 3}, {"weight": 1}]), (True, [{}] * 4)]
)
def test_xgi_round_trip(multiedges, attributes):
    H = oh.to_xgi(COUNTS, multiedges=multiedges)
    assert oh.to_counts(H) == COUNTS
    assert repr([H.edges[edge] for edge in H.edges]) == repr(attributes)
    H.edges[0]["colour"] = "red"
    assert "colour" not in H.edges[1]


@pytest.mark.parametrize(
    ("count", "message"), [(1.5, "whole counts"), (1e15, "GB.*multiedges=False")]
)
def test_multiedges_need_whole_counts_and_room(count, message):
    counts = oh.CountTensors("ab", {2: ([[0, 1]], [count])})
    assert oh.to_xgi(counts).edges[0] == {"weight": count}
    with pytest.raises(ValueError, match=message):
        oh.to_xgi(counts, multiedges=True)


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypernetx", None)
    with pytest.raises(ImportError, match=r"xgi-omnihype\[hypernetx\]"):
        oh.to_hypernetx(COUNTS)


@pytest.mark.parametrize("kind", [xgi.Hypergraph, nx.Graph])
def test_attributes_are_written_whole_or_not_at_all(kind):
    H = kind([[1, 2], [2, 3]])
    H.nodes[1]["name"] = "one"
    (H.freeze if kind is xgi.Hypergraph else lambda: nx.freeze(H))()
    adapters.set_node_attributes(H, {"c": {1: 0, 2: 0}})
    adapters.set_node_attributes(H, {"c": {1: 5}})
    with pytest.raises(ValueError, match="Node 9"):
        adapters.set_node_attributes(H, {"c": {1: 7, 9: 7}})
    assert [H.nodes[node] for node in adapters.node_ids(H)] == [
        {"name": "one", "c": 5},
        {"c": 0},
        {},
    ]
    assert adapters.node_attribute(H, "c") == {1: 5, 2: 0}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_an_interrupt_at_any_moment_leaves_all_or_nothing():
    G = nx.empty_graph(20_000)
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    n_interrupted = 0
    try:
        for step in range(1, 40):
            values = {"c": dict.fromkeys(G, step)}
            try:
                signal.setitimer(signal.ITIMER_VIRTUAL, step / 2000)
                adapters.set_node_attributes(G, values)
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            except KeyboardInterrupt:
                n_interrupted += 1
            assert len({value for _, value in G.nodes(data="c")}) == 1
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    assert n_interrupted


def test_plain_containers_hold_no_attributes():
    assert not adapters.holds_attributes([[1, 2]])
    with pytest.raises(TypeError, match="not CountTensors"):
        adapters.node_ids(COUNTS)
