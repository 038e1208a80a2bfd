"""Fits of hyperedges with roles, and of node types that become roles."""

import functools

import numpy as np
import pandas as pd
import pytest
import xgi

import xgi_omnihype as oh
from tests import datasets
from tests.directed import cycle, uneven_noise
from tests.graphs import INITS, VARIANTS, assert_never_falls, short_runs, tripartite
from tests.oracle import RoleOracle, random_role_parameters, role_tensors
from xgi_omnihype.inference.em.moves import perturbed
from xgi_omnihype.inference.em.starts import with_communities
from xgi_omnihype.inference.options import checked_options
from xgi_omnihype.inference.problem import new_problem, with_types

pytestmark = short_runs


def drawn(n_roles, disjoint, seed=0):
    """Poisson counts from a small model with roles, as {edge: count} and as tensors."""
    model = oh.Model(**random_role_parameters(seed, "omni", n_roles), disjoint_roles=disjoint)
    rng = np.random.default_rng(seed)
    seen = {e: n for e, rate in RoleOracle(model).rates.items() if (n := rng.poisson(3 * rate))}
    return seen, oh.CountTensors(range(5), role_tensors(seen), roles=model.roles)


def agreement(labels, truth):
    table = pd.crosstab(np.asarray(labels), truth)
    return min(table.max(axis=axis).sum() for axis in (0, 1)) / len(truth)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("prior", ["auto", 0, 0.1, oh.GammaPrior()], ids=str)
@pytest.mark.parametrize(("n_roles", "disjoint"), [(2, True), (3, False)])
def test_every_estimator_climbs_to_a_model_that_enumeration_confirms(
    variant, prior, n_roles, disjoint
):
    seen, H = drawn(n_roles, disjoint)
    model = oh.fit(H, 2, variant=variant, prior=prior, n_init=2, max_iter=60, seed=0)
    assert_never_falls(model)
    assert (model.roles, model.shapes, model.disjoint_roles) == (H.roles, H.shapes, disjoint)
    assert model.w.shape == (n_roles, 2, 2 if variant == "strict" else 4)
    assert model.log_likelihood(H) == pytest.approx(RoleOracle(model).log_likelihood(seen))
    if not isinstance(prior, oh.GammaPrior):
        totals = [H[shape][1].sum() for shape in H.shapes]
        np.testing.assert_allclose(model.expected_counts.sum(axis=1), totals, rtol=1e-6)


def test_the_papers_estimator_gives_each_node_its_degree_in_each_role():
    seen, H = drawn(2, False)
    options = {"prior": 0, "weighting": "raw", "init": "paper", "n_init": 1, "tol": 1e-12}
    model = oh.fit(H, 2, variant="semi", seed=0, max_iter=3000, **options)
    oracle = RoleOracle(model)
    expected, observed = (oracle.allocate(x)[0].sum(axis=2) for x in (oracle.rates, seen))
    np.testing.assert_allclose(expected, observed, rtol=1e-3, atol=1e-3)


def test_direction_alone_shows_a_cycle_of_classes():
    H, truth = cycle(0)
    model = oh.fit(H, seed=0)
    assert agreement(model.labels, truth) > 0.99
    assert oh.fit(oh.to_counts(H, directed=False), seed=0).n_classes == 1
    along, against = model.rate([([0], [1, 4]), ([1], [0, 4])])
    assert along > 5 * against


@pytest.mark.parametrize("init", INITS)
def test_each_kind_of_start_finds_the_cycle(init):
    H, truth = cycle(0, 60, 1500)
    model = oh.fit(H, 3, prior=0.1, init=init, n_init=4, seed=0)
    assert agreement(model.labels, truth) > 0.95


def test_sending_more_than_one_receives_is_no_finding():
    assert oh.fit(uneven_noise(0)[0], seed=0).n_classes == 1


def test_a_fit_goes_on_from_a_model_with_roles():
    H, _ = cycle(0, 60, 1500)
    first = oh.fit(H, 3, prior=0.1, n_init=2, seed=0)
    again = oh.fit(H, prior=0.1, init=first)
    assert again.log_likelihood(H) == pytest.approx(first.log_likelihood(H), rel=1e-3)
    with pytest.raises(ValueError, match="roles tail and head"):
        oh.fit(oh.to_counts(H, directed=False), init=first)


def default_problem(H):
    return new_problem(H, checked_options("omni", "robust", "auto", "auto", 10, 1000, "auto"))


@pytest.mark.parametrize("turn", range(5))
def test_a_move_keeps_the_form_of_a_point(turn):
    problem, rng = default_problem(drawn(3, False)[1]), np.random.default_rng(0)
    start = with_communities(problem, rng.dirichlet(np.ones(5), 3).T, 5, rng)
    moved = perturbed(problem, start, False, turn, rng)
    assert (moved.w.shape, moved.activity.shape) == ((3, 3, 5), (5, 3))
    np.testing.assert_allclose(moved.w.sum(axis=1), 1)
    np.testing.assert_allclose(moved.counts.sum(axis=1), problem.totals[0])


def test_types_become_roles_only_where_they_fit():
    H, types = tripartite(30, 20, 0)
    problem = default_problem(H)
    types = types[problem.rows]
    typed = with_types(problem, types)
    members = typed.edges.members.reshape(-1, 3)
    assert (members // problem.n_nodes == types[members % problem.n_nodes]).all()
    assert typed.shapes.tolist() == [[1, 1, 1]]
    for wrong in (np.roll(types, 1), np.append(-1, types[1:])):
        assert with_types(problem, wrong) is problem
    assert with_types(problem, types, np.minimum(types, 1)) is problem


@functools.cache
def fit_of_types():
    H, types = tripartite(90, 40, 0)
    return H, types, oh.fit(H, seed=0)


def test_a_model_of_types_makes_one_of_each():
    H, types, model = fit_of_types()
    G = oh.sample(model, seed=0)
    assert model.typed and isinstance(G, xgi.Hypergraph)
    assert {tuple(sorted(types[list(edge)])) for edge in G.edges.members()} == {(0, 1, 2)}
    assert model.expected_counts.sum() == pytest.approx(H.total)
    assert model.w.shape == (model.n_classes, model.n_communities)
    assert (model.rate([[0, 30, 60], [0, 1, 60]]) > 0).tolist() == [True, False]


def two_modes():
    """Three classes of 20 nodes on each side, each of which mostly meets its counterpart."""
    rng = np.random.default_rng(0)
    left = rng.integers(60, size=600)
    right = 60 + (left // 20 + (np.arange(600) % 15 == 0)) % 3 * 20 + rng.integers(20, size=600)
    return oh.to_counts(np.column_stack([left, right]).tolist())


@pytest.mark.parametrize("n_classes", [3, 4, 5])
def test_a_given_number_of_classes_keeps_the_types_apart(n_classes):
    for seed in range(2):
        model = oh.fit(two_modes(), n_classes, seed=seed)
        assert model.typed and len(oh.partition(model)) == n_classes


@pytest.mark.parametrize("seed", range(4))
def test_nodes_whose_types_could_be_swapped_leave_the_types_whole(seed):
    """In `gps`, a user and a place are in just the same hyperedges."""
    assert oh.fit(datasets.counts("gps"), seed=seed).typed


@pytest.mark.parametrize("n_classes", [2, 6])
def test_two_modes_can_be_fitted_without_a_mixed_community(n_classes):
    H = two_modes()
    model = oh.fit(H, n_classes, n_classes, n_init=2, seed=0)
    assert not model.typed and np.isfinite(model.log_likelihood(H))


@pytest.mark.parametrize("seed", range(3))
def test_attributes_that_agree_with_the_classes_of_two_modes_keep_them(seed):
    attributes = pd.DataFrame({"kind": [f"kind {i // 20}" for i in range(120)]})
    model = oh.fit(two_modes(), attributes=attributes, n_init=2, seed=seed)
    assert model.typed
    assert sorted(map(sorted, oh.partition(model))) == np.arange(120).reshape(6, 20).tolist()


def test_a_model_of_types_serves_wherever_a_plain_one_does():
    H, types, model = fit_of_types()
    assert set(types[oh.complete(model, [0, 60], given=H).index]) == {1}
    assert np.isfinite(oh.surprise(model, H)["surprise"]).all()
    split = oh.holdout(H, seed=0)
    scores = oh.evaluate(oh.fit(split.train, seed=0), split)
    assert scores.auc > 0.9 and np.isfinite(scores.log_likelihood)
    later = oh.fold_in(model, [["new", 30, 60]])
    assert types[later.labels[:90] == later.labels["new"]].max() == 0
    assert (later.rate([["new", 31, 61], ["new", 0, 61]]) > 0).tolist() == [True, False]
    assert oh.fit(H, init=model).typed
    assert np.isfinite(oh.coarsen(model, H, 2).log_likelihood(H))


def test_known_labels_confidence_new_nodes_and_merges_follow_direction():
    H, truth = cycle(0, 90, 2000)
    model = oh.fit(H, known={i: truth[i] for i in range(6)}, seed=0)
    assert [model.class_names[c] for c in model.labels] == truth.tolist()
    assert oh.confidence(model, H).mean() > 0.95
    later = oh.fold_in(model, [(["new"], [1, 4]), (["new"], [7, 10]), ([2], ["new", 3])])
    assert later.class_names[later.labels["new"]] == truth[0]
    old = [([0], [1, 4]), ([5], [3, 6])]
    assert later.rate(old) == pytest.approx(model.rate(old))
    assert later.rate([(["new"], [1, 4])]) > later.rate([([1], ["new", 4])]) > 0
    coarse = oh.coarsen(model, H, 2)
    assert coarse.roles == model.roles and coarse.levels[3].nunique() == 3
    assert pd.crosstab(model.labels, coarse.labels).astype(bool).sum(axis=1).max() == 1


def test_attributes_place_nodes_that_direction_cannot():
    H, truth = cycle(0, 90, 2000)
    H = oh.to_xgi(H)
    H.add_node("alone")
    table = pd.DataFrame({"ward": pd.Categorical([*truth, truth[0]])}, [*range(90), "alone"])
    labels = oh.fit(H, attributes=table, seed=0).labels
    assert agreement(labels[list(range(90))], truth) == 1 and labels["alone"] == labels[0]


def test_a_new_node_whose_type_nothing_shows_is_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="type of 2 new nodes"):
        later = oh.fold_in(fit_of_types()[2], [["a", "b", 60], ["c", 30, 60]])
    assert (later.labels[["a", "b", "c"]] >= 0).tolist() == [False, False, True]
