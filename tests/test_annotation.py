"""What a fit writes on the user's hypergraph."""

import copy

import matplotlib.pyplot as plt
import networkx as nx
import pytest
import xgi

import xgi_omnihype as oh
from xgi_omnihype.adapters import node_attribute
from xgi_omnihype.adapters.attributes import node_attributes

PAIRS = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)]


def as_hypernetx(pairs):
    return pytest.importorskip("hypernetx").Hypergraph(dict(enumerate(map(list, pairs))))


def as_xgi(pairs):
    return xgi.Hypergraph(list(map(list, pairs)))


def as_frozen(pairs):
    H = as_xgi(pairs)
    H.freeze()
    return H


every_kind = pytest.mark.parametrize(
    "make", [as_xgi, as_frozen, as_hypernetx, nx.Graph, nx.MultiGraph]
)


def assert_written(H, model, prefix="omnihype"):
    labels, shares = (node_attribute(H, f"{prefix}_{name}") for name in ("class", "membership"))
    assert labels == model.labels.to_dict()
    assert shares == {node: row.tolist() for node, row in model.memberships.iterrows()}
    assert {type(label) for label in labels.values()} == {int}
    assert {type(row) for row in shares.values()} == {list}
    assert {type(share) for row in shares.values() for share in row} == {float}


@every_kind
def test_each_fit_overwrites_both_attributes_with_plain_values(make):
    H = make(PAIRS)
    for n_classes in (3, 2):
        assert_written(H, oh.fit(H, n_classes, n_init=1, seed=0))


@every_kind
def test_annotating_later_and_under_a_prefix(make):
    H = make(PAIRS)
    model = oh.fit(H, 2, n_init=1, seed=0, annotate=False)
    assert not node_attribute(H, "omnihype_class")
    oh.annotate(H, model, prefix="two")
    one = oh.fit(H, 1)
    assert_written(H, model, "two")
    assert_written(H, one)


def test_nothing_else_changes():
    H = as_xgi([*PAIRS, (0, 1), (6,)])
    H["name"], H.nodes[0]["colour"], H.edges[0]["weight"] = "toy", "red", 3
    before = copy.deepcopy(xgi.to_hif_dict(H))
    with pytest.warns(UserWarning):
        oh.fit(H, 2, seed=0)
    for node in H.nodes:
        del H.nodes[node]["omnihype_class"], H.nodes[node]["omnihype_membership"]
    assert xgi.to_hif_dict(H) == before


def test_a_node_that_a_second_fit_leaves_out_loses_its_class():
    H = as_xgi([*PAIRS, (5, 6, 7)])
    oh.fit(H, 3, n_init=1, seed=0)
    with pytest.warns(UserWarning):
        oh.fit(H, 2, max_size=2, seed=0)
    assert H.nodes[7] == {"omnihype_class": -1, "omnihype_membership": [0.0, 0.0]}


def test_unknown_nodes_get_no_class_and_lists_of_their_own():
    H = as_xgi([(0, 1), (8, 9)])
    oh.annotate(H, oh.fit(PAIRS, 2, seed=0))
    H.nodes[8]["omnihype_membership"][0] = 1.0
    assert H.nodes[9] == {"omnihype_class": -1, "omnihype_membership": [0.0, 0.0]}
    assert set(H.nodes) == {0, 1, 8, 9}


def test_fitting_a_subhypergraph_leaves_the_whole_alone():
    H = as_xgi(PAIRS)
    part = xgi.subhypergraph(H, nodes=range(4))
    assert_written(part, oh.fit(part, 1))
    assert not any(H.nodes.attrs.aslist())


def test_xgi_draws_and_writes_the_attributes(tmp_path):
    H = as_xgi([*PAIRS, (0, 1, 2)])
    model = oh.fit(H, 2, seed=0)
    figure, ax = plt.subplots()
    nodes = xgi.draw(H, node_fc=H.nodes.attrs("omnihype_class"), ax=ax)[1][0]
    plt.close(figure)
    assert nodes.get_array().tolist() == model.labels.tolist()
    xgi.write_hif(H, tmp_path / "toy.json")
    assert_written(xgi.read_hif(tmp_path / "toy.json"), model)


def test_hypernetx_shows_both_properties():
    H = as_hypernetx(PAIRS)
    model = oh.fit(H, 2, seed=0)
    assert H.nodes[4].omnihype_class == model.labels[4]
    assert H.get_properties(4, level=1)["omnihype_membership"] == model.memberships.loc[4].tolist()


def test_what_cannot_be_annotated_is_explained():
    H, model = as_xgi([("a", "b")]), oh.fit(PAIRS, 1)
    with pytest.raises(ValueError, match="none of these nodes"):
        oh.annotate(H, model)
    with pytest.raises(TypeError, match=r"model\.labels"):
        oh.annotate(PAIRS, model)
    with pytest.raises(TypeError, match="must be a Model"):
        oh.annotate(model, H)
    with pytest.raises(TypeError, match="prefix"):
        oh.annotate(H, model, prefix=None)
    assert not any(H.nodes.attrs.aslist())


@pytest.mark.parametrize("make", [as_xgi, as_hypernetx, nx.Graph])
def test_flat_numbers_replace_the_list_and_each_other(make):
    H = make(PAIRS)
    oh.annotate(H, oh.fit(H, 3, n_init=1, seed=0), flat=True)
    oh.annotate(H, model := oh.fit(PAIRS, 2, seed=0), flat=True)
    assert node_attributes(H) == {
        "omnihype_class": model.labels.to_dict(),
        **{f"omnihype_membership_{c}": model.memberships[c].to_dict() for c in range(2)},
    }
    oh.annotate(H, model)
    assert set(node_attributes(H)) == {"omnihype_class", "omnihype_membership"}


@pytest.mark.parametrize("kind", ["gexf", "graphml"])
def test_flat_attributes_reach_gephis_formats(kind, tmp_path):
    G = nx.Graph(PAIRS)
    G.add_node(9)
    model = oh.fit(G, known={0: "left", 5: 7}, seed=0)
    oh.annotate(G, model, flat=True)
    getattr(nx, f"write_{kind}")(G, tmp_path / "toy")
    found = getattr(nx, f"read_{kind}")(tmp_path / "toy", node_type=int)
    assert node_attribute(found, "omnihype_membership_1") == model.memberships.iloc[:, 1].to_dict()
    assert [found.nodes[n]["omnihype_class_name"] for n in (0, 5)] == ["left", "7"]
