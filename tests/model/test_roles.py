"""Models whose hyperedges have roles, against enumeration."""

import dataclasses
import itertools
import math
import pickle

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.graphs import VARIANTS
from tests.oracle import RoleOracle, random_role_parameters, role_edges, role_tensors
from xgi_omnihype.model import disjoint
from xgi_omnihype.model.reordering import reordered

pytestmark = pytest.mark.filterwarnings("error")


def built(variant="omni", n_roles=2, **changes):
    return oh.Model(**random_role_parameters(0, variant, n_roles) | changes)


def some_counts(oracle, n=12):
    rng = np.random.default_rng(0)
    possible = [edge for edge, rate in oracle.rates.items() if rate > 0]
    return {possible[e]: int(rng.integers(1, 5)) for e in rng.choice(len(possible), n, False)}


def typed():
    """Users a, b and c in two classes, and items x and y in one each."""
    return oh.Model(
        nodes="axbyc",
        theta=[[0.7, 0.1, 0, 0], [0, 0, 1, 0], [0.3, 0.2, 0, 0], [0, 0, 0, 1], [0, 0.7, 0, 0]],
        w=np.hstack([np.eye(4), [[0.4, 0.1], [0.1, 0.4], [0.5, 0.2], [0, 0.3]]]),
        expected_counts=[[0, 0, 0, 0, 6, 4]],
        roles=["type 0", "type 1"],
        shapes=[(1, 1)],
        activity=np.eye(2)[[0, 1, 0, 1, 0]],
        typed=True,
    )


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("n_roles", [2, 3])
@pytest.mark.parametrize("disjoint_roles", [False, True])
def test_rates_and_likelihood_agree_with_enumeration(variant, n_roles, disjoint_roles):
    model = built(variant, n_roles, disjoint_roles=disjoint_roles)
    oracle = RoleOracle(model)
    edges = [edge for shape in model.shapes for edge in role_edges(5, shape)]
    expected = [oracle.rates.get(edge, 0.0) for edge in edges]
    np.testing.assert_allclose(model.rate(edges), expected, rtol=1e-9)
    np.testing.assert_allclose(np.exp(model.log_gamma), oracle.gamma, rtol=1e-9)

    seen = some_counts(oracle)
    hidden = dict([seen.popitem(), seen.popitem()])
    masked = {shape: rows for shape, (rows, _) in role_tensors(hidden).items()}
    H = oh.CountTensors(range(5), role_tensors(seen), masked, roles=model.roles)
    assert model.log_likelihood(H) == pytest.approx(oracle.log_likelihood(seen, hidden), rel=1e-9)


def test_memberships_add_up_a_nodes_roles():
    model = built()
    oracle = RoleOracle(model)
    expected = oracle.allocate(oracle.rates)[0].sum(axis=0)
    np.testing.assert_allclose(model.memberships, expected / expected.sum(axis=1, keepdims=True))


def uniform(n_nodes, shape):
    return oh.Model(
        nodes=range(n_nodes),
        theta=np.full((n_nodes, 1), 1 / n_nodes),
        w=np.ones((2, 1, 1)),
        roles=["tail", "head"],
        shapes=[shape],
        expected_counts=[[1.0]],
        disjoint_roles=True,
    )


@pytest.mark.parametrize(("n_nodes", "a", "b", "work"), [(400, 60, 300, 1e9), (5000, 6, 30, 0)])
def test_large_disjoint_roles_share_their_count_evenly(n_nodes, a, b, work, monkeypatch):
    monkeypatch.setattr(disjoint, "_MOST_WORK", work)
    n_edges = math.comb(n_nodes, a) * math.comb(n_nodes - a, b)
    found = uniform(n_nodes, (a, b)).log_rate([(range(a), range(a, a + b))])
    assert found[0] == pytest.approx(-math.log(n_edges), abs=1e-8 if work else 1e-3)


def test_roles_are_matched_by_name():
    model = built(n_roles=3)
    seen = {((1,), (), (2,)): 2, ((3,), (0,), (1, 4)): 1}
    H = oh.CountTensors(
        range(5), role_tensors({e[::-1]: n for e, n in seen.items()}), roles=model.roles[::-1]
    )
    assert model.log_likelihood(H) == pytest.approx(RoleOracle(model).log_likelihood(seen))


def test_a_list_is_read_as_a_directed_model_needs_it():
    edges = [((1,), (0, 2)), ((2,), (1,))]
    expected = RoleOracle(built()).log_likelihood(dict.fromkeys(edges, 1))
    assert built().log_likelihood(edges) == pytest.approx(expected)


def test_roles_are_never_dropped_or_guessed():
    for edge in ([1, 2], [[1], [2], [3]], {(1,), (2,)}, ("1", "2")):
        with pytest.raises(TypeError, match="roles tail and head"):
            built().rate([edge])
    with pytest.raises(ValueError, match="those of H have no roles"):
        built().log_likelihood(oh.to_counts([[1, 2]]))
    with pytest.raises(ValueError, match="directed=False"):
        oh.planted_model(30, 2, seed=0).log_likelihood(oh.to_counts([([1], [2])], directed=True))
    assert built().rate([([1, 2, 3], []), ([], [])]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"w": np.eye(2)}, "roles × classes × communities"),
        ({"activity": np.ones((5, 3))}, "nodes × roles"),
        ({"activity": -np.ones((5, 2))}, r"activity\[0, 0\]"),
        ({"activity": np.eye(5, 2)}, r"no hyperedge of shape \(0, 2\)"),
        ({"shapes": [(1, 1), (0, 2), (1, 2), (2, 1), (2, 2)]}, "lexicographic"),
        ({"shapes": (), "sizes": [2, 3]}, "With roles, shapes"),
        ({"roles": ()}, "one size for each"),
    ],
)
def test_bad_parameters_are_named(changes, message):
    with pytest.raises(ValueError, match=message):
        built(**changes)


@pytest.mark.parametrize("make", [lambda: built(n_roles=3, disjoint_roles=True), typed])
def test_roles_are_saved_pickled_and_renumbered(make, tmp_path):
    model = make()
    oh.save(model, tmp_path / "model")
    assert oh.load(tmp_path / "model") == model == pickle.loads(pickle.dumps(model))
    assert model != dataclasses.replace(model, activity=2 * model.activity)
    edges = [[[model.nodes[i] for i in x] for x in e] for e in role_edges(5, model.shapes[0])]
    other = reordered(model, np.roll(np.arange(model.n_classes), 1))
    np.testing.assert_allclose(other.rate(edges), model.rate(edges))


def test_roles_are_in_the_summary():
    assert repr(built()).endswith("sizes 2 to 4, roles tail and head>")
    assert repr(typed()).endswith("size 2, 2 node types>")


def test_a_model_of_types_takes_plain_sets():
    model = typed()
    oracle = RoleOracle(model)
    pairs = list(itertools.combinations(range(5), 2))
    expected = [oracle.rates[(i,), (j,)] + oracle.rates[(j,), (i,)] for i, j in pairs]
    found = model.rate([[model.nodes[i] for i in pair] for pair in pairs])
    np.testing.assert_allclose(found, expected)
    assert np.count_nonzero(found) == 6 and found.sum() == pytest.approx(10)
    assert model.rate([(["a"], ["x"])]) == model.rate(["xa"])

    seen = {((0,), (1,)): 2, ((4,), (3,)): 1}
    H = [["x", "a"], ["c", "y"], ["a", "x"]]
    assert model.log_likelihood(H) == pytest.approx(oracle.log_likelihood(seen))
    assert model.log_likelihood([*H, ["a", "b"]]) == -math.inf


def test_completion_of_a_type_offers_the_missing_type():
    odds = oh.complete(typed(), ["x"], None)
    rates = typed().rate([[node, "x"] for node in odds.index])
    assert set(odds.index) == set("abc")
    np.testing.assert_allclose(odds, rates / rates.sum())
    assert odds.equals(oh.complete(typed(), ["x"], None, role="type 0"))


@pytest.mark.parametrize("disjoint_roles", [False, True])
@pytest.mark.parametrize("role", [0, 1])
def test_completion_for_a_role_is_in_proportion_to_the_rates(role, disjoint_roles):
    model = built(disjoint_roles=disjoint_roles)
    rates, partial, expected = RoleOracle(model).rates, ((2,), (3,)), {}
    for i in range(5):
        edge = tuple(tuple(sorted((*x, i))) if r == role else x for r, x in enumerate(partial))
        if rates.get(edge):
            expected[i] = rates[edge]
    found = oh.complete(model, partial, None, role=model.roles[role])
    assert found.to_dict() == pytest.approx(
        {i: x / sum(expected.values()) for i, x in expected.items()}
    )
    assert (partial[1 - role][0] in found) != disjoint_roles


def test_completion_asks_for_the_role():
    with pytest.raises(ValueError, match="which of 'tail' and 'head'"):
        oh.complete(built(), ([1], [2]))
    with pytest.raises(ValueError, match=r"shape \(1, 3\)"):
        oh.complete(built(), ([1], [2, 3]), role="head")
    with pytest.raises(ValueError, match="no roles"):
        oh.complete(oh.planted_model(30, 2, seed=0), [1], role="head")


def test_surprise_is_the_share_of_a_shape_with_as_low_a_rate():
    model = built(disjoint_roles=True)
    rates = RoleOracle(model).rates
    table = oh.surprise(model, list(some_counts(RoleOracle(model), 30)))
    assert len(table) == 30
    for edge, log_rate, surprise in table[["edge", "log_rate", "surprise"]].values:
        like = np.array([x for e, x in rates.items() if [*map(len, e)] == [*map(len, edge)]])
        assert log_rate == pytest.approx(math.log(rates[edge]))
        share = like[like <= rates[edge]].sum() / like.sum()
        assert math.exp(-surprise) == pytest.approx(share, abs=0.04)
