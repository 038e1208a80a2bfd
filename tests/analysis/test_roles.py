"""The measures of a model with roles, against enumeration."""

import itertools

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import xgi_omnihype as oh
from tests.graphs import VARIANTS
from tests.model.test_roles import built, some_counts, typed
from tests.oracle import RoleOracle, role_tensors

pytestmark = pytest.mark.filterwarnings("error")

PAIRINGS = [(2, None), (2, ("head", "tail")), (2, ("head", "head")), (3, None), (3, ("b", "c"))]


def by_roles(model, weighted):
    """R×R×C×C: the ordered pairs of places in (edge, the class of each member, weight)."""
    n_roles = len(model.roles)
    pairs = np.zeros((n_roles, n_roles, model.n_classes, model.n_classes))
    for edge, classes, weight in weighted:
        roles = [r for r, nodes in enumerate(edge) for _ in nodes]
        for (r, a), (q, b) in itertools.permutations(zip(roles, classes, strict=True), 2):
            pairs[r, q, a, b] += weight
    return pairs


def mixing_and_lift(model, pairs, roles):
    roles = roles or (model.roles if model.roles == ("tail", "head") else None)
    parts = [pairs[tuple(map(model.roles.index, roles))]] if roles else np.vstack(pairs)
    chance = sum(np.outer(x.sum(axis=1), x.sum(axis=0)) / x.sum() for x in parts if x.any())
    with np.errstate(invalid="ignore"):
        return sum(parts), sum(parts) / chance


def observed(model):
    seen = some_counts(RoleOracle(model), 40)
    return seen, oh.CountTensors(model.nodes, role_tensors(seen), roles=model.roles)


@pytest.mark.parametrize(("n_roles", "roles"), PAIRINGS)
@pytest.mark.parametrize("variant", VARIANTS)
def test_expected_mixing(variant, n_roles, roles):
    model = built(variant, n_roles)
    latent = RoleOracle(model).latent
    pairs = by_roles(model, ((e, cs, rate) for e in latent for _, cs, rate in latent[e]))
    mixing, lift = mixing_and_lift(model, pairs, roles)
    assert_allclose(oh.class_mixing(model, roles=roles), mixing, rtol=1e-9)
    assert_allclose(oh.class_mixing(model, lift=True, roles=roles), lift, rtol=1e-9)


def test_expected_mixing_of_a_nearly_pure_community():
    w, counts = built().w.copy(), built().expected_counts.copy()
    w[:, :, 2], counts[:, [0, 1, 3]] = [1 - 1e-13, 1e-13], 0
    model = built(w=w, expected_counts=counts)
    latent = RoleOracle(model).latent
    pairs = by_roles(model, ((e, cs, rate) for e in latent for _, cs, rate in latent[e]))
    assert_allclose(oh.class_mixing(model), pairs[0, 1], rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("n_roles", "roles"), PAIRINGS)
def test_counted_mixing(n_roles, roles):
    labels = np.array([0, 1, 1, 0, 1])
    model = built(n_roles=n_roles, assigned=labels)
    seen, H = observed(model)
    pairs = by_roles(model, ((e, labels[list(sum(e, ()))], n) for e, n in seen.items()))
    mixing, lift = mixing_and_lift(model, pairs, roles)
    assert_allclose(oh.class_mixing(model, H, roles=roles), mixing)
    assert_allclose(oh.class_mixing(model, H, lift=True, roles=roles), lift)


def test_a_type_is_no_finding():
    H = [[user, item] for user in "abc" for item in "xy"]
    lift = oh.class_mixing(typed(), H, lift=True).to_numpy()
    assert_allclose(lift[:2, 2:], 1)
    assert np.isnan(lift[:2, :2]).all()


def test_the_graph_and_the_description_run_from_tail_to_head():
    model = built(assigned=[0, 0, 1, 1, 1])
    H = [([1], [2, 3]), ([1], [0]), ([2, 3], [4]), ([], [0, 4])]
    graph = oh.class_graph(model, H)
    assert isinstance(graph, nx.DiGraph)
    assert list(graph.edges(data="weight")) == [(0, 0, 1), (0, 1, 2), (1, 1, 2)]
    table = oh.describe_classes(model, H)
    assert table["share_within"].tolist() == [1 / 3, 1]
    assert table["tail_activity"].tolist() == [2 / 4, 2 / 4]
    assert table["head_activity"].tolist() == [2 / 6, 4 / 6]
    assert not oh.class_graph(built(n_roles=3)).is_directed()


@pytest.mark.parametrize("n_roles", [2, 3])
@pytest.mark.parametrize("variant", VARIANTS)
def test_allocation_and_disassortativity(variant, n_roles):
    model = built(variant, n_roles)
    oracle, (seen, H) = RoleOracle(model), observed(model)
    assert_allclose(oh.allocation(model, H), oracle.allocate(seen)[2].sum(axis=0))
    mixed, total = np.zeros((2, 5))
    for edge, count in seen.items():
        rate = sum(rate for _, classes, rate in oracle.latent[edge] if len(set(classes)) > 1)
        mixed[sum(map(len, edge))] += count * rate / oracle.rates[edge]
        total[sum(map(len, edge))] += count
    assert_allclose(oh.disassortativity(model, H), mixed[2:] / total[2:], atol=1e-12)


def test_leaders_in_a_role():
    model = built()
    weights = model.activity[:, 0] * (model.theta @ model.w[0, :, 2])
    table = oh.top_nodes(model, None, by="community", role="tail").query("community == 2")
    assert table["node"].tolist() == np.argsort(-weights)[:4].tolist()
    assert_allclose(table["weight"], weights[table["node"]] / weights.sum())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (oh.affinity, "affinity cannot take"),
        (oh.draw_affinity, "affinity cannot take"),
        (oh.identifiability, "identifiability cannot take"),
        (lambda model: oh.draw_rates(model, gamma=True), "gamma=True cannot take"),
        (lambda model: oh.class_mixing(model, roles=("tail", "cc")), "pair out of tail and head"),
        (lambda model: oh.top_nodes(model, role="cc"), "the roles tail and head"),
        (lambda model: oh.describe_classes(model, oh.to_counts([[1, 2]])), "H have no roles"),
    ],
)
def test_what_cannot_take_roles_says_so(call, message):
    with pytest.raises(ValueError, match=message):
        call(built())


def test_a_model_without_roles_does_not_drop_those_of_the_data():
    model = oh.planted_model(30, 2, seed=0)
    for call in (oh.class_mixing, oh.class_graph, oh.describe_classes, oh.stability):
        with pytest.raises(ValueError, match="directed=False"):
            call(model, oh.to_counts([([1], [2])], directed=True))
