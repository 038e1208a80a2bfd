"""Samples with roles, against an enumeration of all hyperedges and of all hypergraphs."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
import xgi

import xgi_omnihype as oh
from tests import datasets
from tests.generators.checks import ALPHA, chi_squared_p
from tests.oracle import RoleOracle, random_role_parameters, role_dict, role_tensors
from xgi_omnihype.generators import arrangement, independent
from xgi_omnihype.generators.arrangement import Arrangement
from xgi_omnihype.generators.shuffling import Chain


def model_of(variant, n_roles=2, disjoint=False, **options):
    parameters = random_role_parameters(1, variant, n_roles, **options)
    return oh.Model(**parameters, disjoint_roles=disjoint)


def assert_exact(model, n_edges=60_000):
    seen = role_dict(oh.sample(model, n_edges=n_edges, output="counts", seed=0))
    assert chi_squared_p(seen, RoleOracle(model).rates) > ALPHA


@pytest.mark.parametrize("variant", ["strict", "semi", "omni"])
@pytest.mark.parametrize("n_roles", [2, 3])
@pytest.mark.parametrize("route", ["overlapping", "drawn again", "from the table"])
def test_draws_follow_the_enumerated_rates(variant, n_roles, route, monkeypatch):
    if route == "from the table":
        monkeypatch.setattr(independent, "_MOST_ROUNDS", 1)
    elif route == "drawn again":
        monkeypatch.setattr(independent, "table_size", lambda shape: math.inf)
    assert_exact(model_of(variant, n_roles, route != "overlapping"))


@pytest.mark.parametrize("n_roles", [2, 3])
@pytest.mark.parametrize("disjoint", [False, True])
@pytest.mark.parametrize("impurity", [0.3, 1e-12])
def test_mixed_communities_alone_even_if_nearly_pure(n_roles, disjoint, impurity):
    parameters = random_role_parameters(2, "omni", n_roles, 4, 3, n_mixed=1, skew=2.0)
    parameters["w"][:, 1:, 3] *= impurity
    parameters["w"] /= parameters["w"].sum(axis=1, keepdims=True)
    parameters["expected_counts"][:, :3] = 0.0
    assert_exact(oh.Model(**parameters, disjoint_roles=disjoint))


def test_a_hub_that_would_take_both_roles_all_but_always():
    parameters = random_role_parameters(0, "omni", shapes=[(1, 1), (2, 2)])
    parameters["theta"][3] *= 1e12
    parameters["theta"] /= parameters["theta"].sum(axis=0)
    assert_exact(oh.Model(**parameters, disjoint_roles=True), 20_000)


def test_roles_that_take_up_nearly_all_the_nodes():
    G = oh.planted_hypergraph(50, 1, sizes=[(20, 29)], n_edges=30, directed=True, seed=0)
    assert {(len(t), len(h), len(t | h)) for t, h in G.edges.dimembers()} == {(20, 29, 49)}


def enumerated(model, edges):
    """The Poisson probability, up to a factor, of each hypergraph like `edges`."""

    def degrees(edges):
        return Counter((r, i) for edge in edges for r, nodes in enumerate(edge) for i in nodes)

    def is_disjoint(edge):
        return len(set(sum(edge, ()))) == len(sum(edge, ()))

    rates, wanted, law = RoleOracle(model).rates, degrees(edges), {}
    allowed = [e for e in rates if degrees([e]) <= wanted]
    allowed = list(filter(is_disjoint, allowed)) if all(map(is_disjoint, edges)) else allowed
    simple = len(set(edges)) == len(edges)
    choose = itertools.combinations if simple else itertools.combinations_with_replacement
    shapes = Counter(tuple(map(len, e)) for e in edges)
    options = [
        choose([e for e in allowed if tuple(map(len, e)) == d], n) for d, n in shapes.items()
    ]
    for parts in itertools.product(*options):
        if degrees(found := sum(parts, ())) == wanted:
            chances = (rates[e] ** n / math.factorial(n) for e, n in Counter(found).items())
            law[tuple(sorted(found))] = math.prod(chances)
    return law


def counts_of(model, edges):
    return oh.CountTensors(model.nodes, role_tensors(Counter(edges)), roles=model.roles)


LIKES = {
    "disjoint": [((1,), (2,)), ((2,), (0, 3)), ((1, 3), (4,))],
    "a node in two roles": [((1,), (1,)), ((2,), (0, 3)), ((1, 3), (2,))],
    "three roles, repeated": [((1,), (2,), (3,))] * 2 + [((2,), (), (0,)), ((), (0, 1), (4,))],
    "three roles, a node in two": [((1,), (1,), (3,)), ((2,), (), (0,)), ((), (0, 3), (2,))],
}


@pytest.mark.parametrize("variant", ["semi", "omni"])
@pytest.mark.parametrize("name", LIKES)
@pytest.mark.parametrize("move", ["cycles", "wide cycles", "swaps", "wide swaps"])
def test_each_kind_of_move_keeps_the_enumerated_law(variant, name, move, monkeypatch):
    monkeypatch.setattr(arrangement, "_WIDE", 3 if "wide" in move else 32)
    edges, rng = LIKES[name], np.random.default_rng(0)
    model = model_of(variant, len(edges[0]), disjoint=name == "disjoint", skew=2.0)
    laid_out, seen = Arrangement(model, counts_of(model, edges), rng), Counter()
    chain, n_nodes = Chain(model, laid_out, len(set(edges)) < len(edges), rng), len(model.nodes)
    for _ in range(1500):
        chain.cycle(40) if "cycles" in move else chain.swap(200)
        seen[laid_out.edges.members.tobytes()] += 1
    found = Counter()
    for key, n in seen.items():
        rows = np.split(np.frombuffer(key, np.int32), laid_out.edges.starts[1:-1])
        by_role = [
            [row[row // n_nodes == r] % n_nodes for r in range(len(edges[0]))] for row in rows
        ]
        found[tuple(sorted(tuple(tuple(sorted(s.tolist())) for s in e) for e in by_role))] += n
    law = enumerated(model, edges)
    assert chi_squared_p(found, law) > ALPHA
    assert chi_squared_p(found, dict.fromkeys(law, 1.0)) < ALPHA


def test_a_directed_triangle_can_turn_round():
    """No swap of two heads or two tails turns it without making a loop."""
    model, rng = oh.planted_model(3, 1, sizes=2, directed=True), np.random.default_rng(0)
    H = xgi.DiHypergraph([([0], [1]), ([1], [2]), ([2], [0])])
    found = (oh.sample(model, like=H, output="counts", seed=rng) for _ in range(30))
    assert {G[1, 1][0][0, 1] for G in found} == {1, 2}


def test_like_keeps_each_role_of_real_reactions():
    H = datasets.event_counts("ijo1366")
    n_nodes, n_shapes = len(H.nodes), len(H.shapes)
    model = oh.Model(
        nodes=H.nodes,
        theta=np.full((n_nodes, 1), 1 / n_nodes),
        w=np.ones((2, 1, 1)),
        roles=H.roles,
        shapes=H.shapes,
        expected_counts=np.ones((n_shapes, 1)),
    )
    G = oh.sample(model, like=H, seed=0)
    assert isinstance(G, xgi.DiHypergraph)
    ours, theirs = G, oh.to_xgi(H)
    for degree in "in_degree", "out_degree":
        found = (getattr(X.nodes, degree)(weight="weight").asdict() for X in (ours, theirs))
        assert next(found) == next(found)
    G = oh.to_counts(G)
    assert [G[d][1].sum() for d in G] == [H[d][1].sum() for d in H]
    assert len(role_dict(G) & role_dict(H)) < 0.1 * H.n_edges


@pytest.mark.parametrize(
    ("structure", "flows"),
    [
        ("assortative", {(0, 0), (1, 1), (2, 2)}),
        ("disassortative", {(0, 1), (1, 2), (2, 0)}),
        ("core-periphery", {(0, 0), (0, 1), (1, 0), (0, 2), (2, 0)}),
    ],
)
def test_planted_flows(structure, flows):
    def stray_share(mixing):
        H = oh.planted_hypergraph(
            90, 3, structure=structure, sizes=[2, (2, 2)], mixing=mixing, directed=True, seed=0
        )
        label, weights = H.nodes.attrs("planted_class").asdict(), H.edges.attrs("weight").aslist()
        assert isinstance(H, xgi.DiHypergraph) and sum(weights) == 3600
        assert Counter(label.values()) == {0: 30, 1: 30, 2: 30}
        assert {(len(t), len(h), len(t | h)) for t, h in H.edges.dimembers()} == {
            (1, 1, 2),
            (2, 2, 4),
        }
        pairs = [{(label[i], label[j]) for i in t for j in h} for t, h in H.edges.dimembers()]
        return np.average([len(p) > 1 or not p <= flows for p in pairs], weights=weights)

    assert stray_share(0) == 0
    assert stray_share(0.3) == pytest.approx(0.3 * stray_share(1), abs=0.03)


def typed_model():
    """Users 0 to 3 and items 4 to 7, each in two classes."""
    theta, w = np.eye(4).repeat(2, axis=0) * np.tile([[0.3], [0.7]], (4, 1)), np.eye(4)
    mixed = np.array([[0.4, 0.1, 0.45, 0.05], [0, 0.5, 0, 0.5]]).T
    return oh.Model(
        nodes=range(8),
        theta=theta,
        w=np.hstack([w, mixed]),
        roles=["type 0", "type 1"],
        shapes=[(1, 1)],
        activity=np.eye(2).repeat(4, axis=0),
        expected_counts=[[0, 0, 0, 0, 3, 1]],
        typed=True,
    )


@pytest.mark.parametrize("method", ["exact", "sequential"])
def test_node_types_give_plain_hyperedges_with_one_of_each(method):
    model = typed_model()
    G = oh.sample(model, n_edges=20_000, method=method, seed=0)
    assert type(G) is xgi.Hypergraph and G.edges[0].keys() == {"weight"}
    seen = {tuple((i,) for i in sorted(G.edges.members(e))): G.edges[e]["weight"] for e in G.edges}
    assert chi_squared_p(seen, RoleOracle(model).rates) > ALPHA


def test_like_with_node_types_keeps_the_degrees_and_the_masks():
    H = oh.CountTensors(range(8), {2: ([[0, 4], [1, 5], [2, 6], [3, 7]], [3] * 4)}, {2: [[0, 5]]})
    G = oh.sample(typed_model(), like=H, nesting="match", output="counts", seed=0)
    assert not G.roles and G != H and G.masked[2].tolist() == [[0, 5]]
    assert (G[2][0] // 4 == [0, 1]).all() and oh.degree_distribution(G).to_dict() == {3: 8}
    with pytest.raises(ValueError, match=r"one node of each type, such as \[0, 1\]"):
        oh.sample(typed_model(), like=[[0, 1]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nesting": 0.5}, "nesting cannot take hyperedges with roles"),
        ({"like": xgi.Hypergraph([[1, 2]])}, "roles tail and head"),
        ({"like": xgi.DiHypergraph([([1], [2, 3, 4])])}, r"shape \(1, 3\)"),
        ({"like": xgi.DiHypergraph([([1], [1])])}, r"\(\[1\], \[1\]\) of like has rate 0"),
        ({"like": xgi.DiHypergraph([([0], [1])])}, r"\(\[0\], \[1\]\) of like has rate 0"),
    ],
)
def test_sample_refuses(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        oh.sample(model_of("omni", disjoint=True), **options)


def test_a_community_with_too_few_nodes_for_disjoint_roles_says_so():
    parameters = random_role_parameters(0, "strict", n_nodes=3, shapes=[(2, 2)])
    with pytest.raises(ValueError, match="too few nodes"):
        oh.sample(oh.Model(**parameters, disjoint_roles=True), n_edges=5)


@pytest.mark.parametrize("n_classes", ["auto", 3, 10])
def test_samples_of_gps_have_one_user_one_place_and_one_activity(n_classes):
    H, nodes = datasets.counts("gps"), datasets.node_table("gps")
    model = oh.fit(H, n_classes, n_init=1, seed=0)
    for options in {}, {"method": "sequential"}, {"like": H}:
        edges = oh.sample(model, **options, seed=0).edges.members()
        assert len(edges) > H.n_edges / 2
        assert {(len(e), len({nodes[i]["group"] for i in e})) for e in edges} == {(3, 3)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sizes": [(1, 2)]}, "with directed=True, a pair"),
        ({"sizes": {("tail", 1): 5}, "directed": True}, "the sizes of the tail and of the head"),
        ({"nesting": 0.3, "directed": True}, "nesting cannot take hyperedges with roles"),
        ({"directed": "yes"}, "directed must be True or False"),
    ],
)
def test_planting_refuses(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        oh.planted_hypergraph(60, 3, **options)
