"""`fit` and its arguments."""

import copy
import dataclasses
import math
import random
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import xgi

import xgi_omnihype as oh
from tests.graphs import INITS, VARIANTS, assert_sound, enumerable, planted, short_runs, tensors

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

EDGES = [[0, 1], [0, 1, 2], [1, 2], [2, 3], [3, 4, 5], [4, 5], [3, 5]]


def quick(H, *shape, **options):
    return oh.fit(H, *shape, **{"n_init": 1, "seed": 0, **options})


def with_weights(weights, name="weight"):
    H = xgi.Hypergraph(EDGES)
    H.set_edge_attributes(dict(enumerate(weights)), name=name)
    return H


def assert_same_fit(model, other):
    for name in ("theta", "w", "expected_counts", "trace"):
        np.testing.assert_array_equal(getattr(model, name), getattr(other, name))


class TestShape:
    @pytest.mark.parametrize("variant", VARIANTS)
    @pytest.mark.parametrize(("n_classes", "default"), [(1, 1), (2, 3), (3, 6), (np.int64(4), 8)])
    def test_a_number_of_classes_fixes_the_communities(self, variant, n_classes, default):
        model = quick(planted(), n_classes, variant=variant)
        n_communities = n_classes if variant == "strict" else default
        assert (model.variant, model.n_classes, model.search) == (variant, n_classes, None)
        assert model.theta.shape == (60, n_classes)
        assert model.w.shape == (n_classes, n_communities)
        assert model.expected_counts.shape == model.log_gamma.shape == (3, n_communities)
        assert model.sizes == (2, 3, 4)

    @pytest.mark.parametrize("variant", VARIANTS)
    def test_the_search_keeps_its_best_score(self, variant):
        model = quick(planted(), variant=variant)
        table = model.search
        best = table.loc[table["score"].idxmax()]
        assert table["chosen"].sum() == 1 and best["chosen"]
        assert (best["n_classes"], best["n_communities"]) == model.w.shape
        assert table["n_classes"].min() == 1 and table["n_classes"].max() > model.n_classes == 3
        assert not table.duplicated(["n_classes", "n_communities"]).any()

    def test_given_communities_bound_the_search(self):
        assert quick(planted(), n_communities=7).w.shape == (3, 7)
        with pytest.warns(UserWarning, match="pooled"):
            assert quick(planted(), n_communities=2).w.shape == (2, 2)
        assert quick(planted(), n_communities=1).w.shape == (1, 1)
        assert quick(planted(), n_communities=4, variant="strict").w.shape == (4, 4)

    @pytest.mark.parametrize("variant", VARIANTS)
    @pytest.mark.parametrize("init", INITS)
    def test_classes_are_in_order_of_falling_allocation(self, variant, init):
        counts = planted(60, 3, class_sizes=(1, 4, 2))
        model = quick(counts, 3, variant=variant, init=init, max_iter=10_000)
        degrees = sum(
            np.bincount(counts[d][0].ravel(), np.repeat(counts[d][1], d), 60) for d in counts.sizes
        )
        assert (np.diff(degrees @ model.memberships.to_numpy()) <= 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_classes": 7}, "Lower n_classes"),
        ({"n_classes": 3, "n_communities": 2}, "Raise n_communities"),
        ({"n_classes": 2, "n_communities": 3, "variant": "strict"}, "strict.*must equal"),
        ({"n_classes": 1, "n_communities": 2}, "One class has one community"),
        *(({"n_classes": bad}, "n_classes") for bad in (0, -1, 2.5, "two", math.nan)),
        *(({"n_communities": bad}, "n_communities") for bad in (0, 2.5, "many")),
        *(({"prior": bad}, "prior") for bad in (-1, math.nan, math.inf, "flat")),
        *(({"tol": bad}, "tol") for bad in (-1, math.nan)),
        *(({"n_jobs": bad}, "n_jobs") for bad in (0, 1.5, "all")),
        ({"variant": "Omni"}, "variant.*'omni'"),
        ({"weighting": None}, "weighting.*'robust'"),
        ({"init": "kmeans"}, "init.*'spectral'"),
        ({"n_init": 0}, "n_init"),
        ({"max_iter": 0}, "max_iter"),
        ({"max_size": 1}, "max_size"),
        ({"seed": -1}, "seed"),
        ({"progress": "yes"}, "progress"),
    ],
    ids=str,
)
def test_a_bad_argument_is_named_and_nothing_is_written(options, message):
    H = xgi.Hypergraph(EDGES)
    with pytest.raises(ValueError, match=message):
        oh.fit(H, **options)
    assert not any(H.nodes.attrs.aslist())


@pytest.mark.parametrize("name", ["n_classes", "n_init", "max_iter", "prior", "tol", "seed"])
def test_an_argument_of_the_wrong_type_is_named(name):
    with pytest.raises(TypeError, match=name):
        oh.fit(EDGES, **{name: object()})


@pytest.mark.parametrize("arguments", [(0.5, 1), (2, 0), (2, -1), (math.nan, 1), (2, math.inf)])
def test_a_gamma_prior_without_an_optimum_is_refused(arguments):
    with pytest.raises(ValueError, match=r"shape|rate"):
        oh.GammaPrior(*arguments)


class TestInputs:
    @pytest.mark.parametrize(
        "make",
        [
            xgi.Hypergraph,
            lambda edges: (H := xgi.Hypergraph(edges), H.freeze())[0],
            lambda edges: xgi.subhypergraph(xgi.Hypergraph([*edges, [8, 9]]), nodes=range(6)),
            lambda edges: pytest.importorskip("hypernetx").Hypergraph(dict(enumerate(edges))),
            oh.to_counts,
            lambda edges: dict(enumerate(map(set, edges))),
            lambda edges: [[*edge[::-1], edge[0]] for edge in edges[::-1]],
            lambda edges: pd.DataFrame([(e, i) for e, edge in enumerate(edges) for i in edge]),
            lambda edges: scipy.sparse.csr_array([[i in e for e in edges] for i in range(6)]),
        ],
    )
    @pytest.mark.filterwarnings("error::UserWarning")
    def test_every_container_gives_the_same_fit(self, make):
        model, expected = quick(make(EDGES), 2), quick(EDGES, 2)
        np.testing.assert_array_equal(model.trace, expected.trace)
        np.testing.assert_allclose(model.rate(EDGES), expected.rate(EDGES), rtol=1e-12)

    @pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
    def test_graphs_have_size_two(self, kind):
        G = kind([(0, 1), (0, 1), (1, 2), (2, 3)])
        model = quick(G, 1)
        assert model.sizes == (2,)
        assert model.expected_counts.sum() == pytest.approx(G.number_of_edges())

    def test_a_simplicial_complex_is_its_maximal_simplices(self):
        assert quick(xgi.SimplicialComplex([[0, 1, 2], [2, 3, 4]]), 1).sizes == (3,)

    @pytest.mark.parametrize("H", [nx.DiGraph([(0, 1)]), xgi.DiHypergraph([([0], [1, 2])])])
    def test_directed_input_keeps_its_roles(self, H):
        assert oh.fit(H).roles == ("tail", "head")

    @pytest.mark.filterwarnings("ignore::UserWarning")
    @pytest.mark.parametrize("H", [[], [[1], [2], []], xgi.Hypergraph(), with_weights([0] * 7)])
    def test_nothing_to_fit(self, H):
        with pytest.raises(ValueError, match="no hyperedge of size 2"):
            oh.fit(H)

    def test_ids_of_any_kind_stay_as_they_are(self):
        ids = [2, "2", (2,), (2, "a"), 2.5, frozenset({2})]
        edges = [[ids[i] for i in edge] for edge in EDGES]
        model = quick(edges, 2)
        for found in (model.nodes, model.labels.index, model.memberships.index):
            assert sorted(map(repr, found)) == sorted(map(repr, ids))
        assert (model.rate(edges) > 0).all()

    def test_small_and_large_edges_are_left_out_with_one_warning(self):
        with pytest.warns(UserWarning) as caught:
            model = quick([*EDGES, [], [7], [0, 1, 8, 9]], 2, max_size=3)
        assert [warning.filename for warning in caught] == [__file__]
        assert model.sizes == (2, 3)
        assert model.labels[[7, 8, 9]].tolist() == [-1] * 3

    def test_nodes_in_no_hyperedge_are_kept_and_change_nothing(self):
        H = xgi.Hypergraph()
        H.add_node("alone")
        H.add_edges_from(EDGES)
        model = quick(H, 2)
        assert model.nodes == tuple(H.nodes)
        assert model.labels["alone"] == -1
        assert not model.theta[0].any() and not model.memberships.loc["alone"].any()
        np.testing.assert_array_equal(model.trace, quick(EDGES, 2).trace)

    def test_a_node_of_masked_entries_alone_has_a_rate_but_no_label(self):
        model = quick(tensors(dict.fromkeys(map(tuple, EDGES), 1), masked=[(0, 6)]), 2)
        assert model.labels[6] == -1
        assert model.rate([(0, 6)])[0] > 0


class TestWeights:
    WEIGHTS = (1, 40, 2, 1, 300, 5, 1)

    def test_repeats_add_up_to_weights(self):
        repeated = [edge for edge, n in zip(EDGES, self.WEIGHTS, strict=True) for _ in range(n)]
        assert_same_fit(quick(repeated, 2), quick(with_weights(self.WEIGHTS), 2))

    def test_the_attribute_is_named_ignored_or_missing(self):
        H = with_weights(self.WEIGHTS, "n")
        assert_same_fit(quick(H, 2, weight="n"), quick(with_weights(self.WEIGHTS), 2))
        assert_same_fit(quick(with_weights(self.WEIGHTS), 2, weight=None), quick(EDGES, 2))
        assert_same_fit(quick(with_weights([3]), 2), quick(with_weights([3, *[1] * 6]), 2))

    @pytest.mark.filterwarnings("ignore:.*left out")
    def test_weight_zero_is_left_out(self):
        assert_same_fit(quick(with_weights([1] * 6 + [0]), 2), quick(EDGES[:6], 2))

    def test_fractions_are_fitted_with_one_warning(self):
        with pytest.warns(UserWarning) as caught:
            model = quick(with_weights([1.5] * 7), 2)
        assert len(caught) == 1
        assert model.expected_counts.sum() == pytest.approx(10.5)

    @pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "heavy"])
    def test_a_bad_weight_names_its_edge(self, bad):
        H = xgi.Hypergraph({"fine": [0, 1], "culprit": [1, 2]})
        H.edges["culprit"]["weight"] = bad
        with pytest.raises(ValueError, match="culprit"):
            oh.fit(H)

    @pytest.mark.filterwarnings("ignore:.*whole number")
    @pytest.mark.parametrize(
        ("weighting", "transform"), [("damped", lambda a: 1 + np.log(a)), ("binary", np.sign)]
    )
    def test_transformed_counts_are_modelled_themselves(self, weighting, transform):
        H, transformed = with_weights(self.WEIGHTS), with_weights(transform(self.WEIGHTS).tolist())
        model = quick(H, 2, weighting=weighting, init="paper")
        expected = quick(transformed, 2, weighting="raw", init="paper")
        np.testing.assert_allclose(model.rate(EDGES), expected.rate(EDGES), rtol=1e-6)
        assert model.log_likelihood(H) == pytest.approx(expected.log_likelihood(transformed))

    @pytest.mark.parametrize("variant", VARIANTS)
    @pytest.mark.parametrize("weighting", ["robust", "raw"])
    def test_totals_and_degrees_are_those_of_the_given_counts(self, variant, weighting):
        seen = {edge: count**2 for edge, count in enumerable(0)[0].items()}
        options = {"variant": variant, "weighting": weighting, "prior": 0, "tol": 1e-10}
        model = quick(tensors(seen), 2, max_iter=100_000, **options)
        totals = [sum(count for edge, count in seen.items() if len(edge) == d) for d in (2, 3)]
        np.testing.assert_allclose(model.expected_counts.sum(axis=1), totals)
        everything = [set(edge) for edge in nx.enumerate_all_cliques(nx.complete_graph(6))]
        for node in range(6):
            expected = model.rate([edge for edge in everything if node in edge]).sum()
            assert expected == pytest.approx(sum(seen[e] for e in seen if node in e), rel=1e-3)

    def test_a_few_heavy_hyperedges_do_not_capture_a_class(self):
        H = oh.planted_hypergraph(60, 3, seed=0)
        H.set_edge_attributes(dict.fromkeys(range(0, 1500, 500), 3000), name="weight")
        truth = H.nodes.attrs("planted_class").aslist()
        labels = oh.fit(H, 3, seed=0).labels
        assert len(set(zip(truth, labels, strict=True))) == labels.nunique() == 3

    def test_the_likelihood_reads_a_hypergraph_as_the_fit_did(self):
        H = with_weights(self.WEIGHTS, "n")
        with pytest.warns(UserWarning):
            model = quick(H, 1, weight="n", max_size=2)
            found = model.log_likelihood(H)
        pairs = [(e, a) for e, a in zip(EDGES, self.WEIGHTS, strict=True) if len(e) == 2]
        terms = [a * model.log_rate([e])[0] - math.lgamma(a + 1) - a for e, a in pairs]
        assert found == pytest.approx(sum(terms))


class TestStopping:
    @short_runs
    @pytest.mark.parametrize("max_iter", [1, 16, 200])
    @pytest.mark.parametrize("n_init", [1, 5])
    @pytest.mark.parametrize("weighting", ["robust", "raw"])
    @pytest.mark.parametrize("n_classes", [1, 2, "auto"])
    def test_tol_zero_runs_every_iteration(self, max_iter, n_init, weighting, n_classes):
        options = {"max_iter": max_iter, "n_init": n_init, "weighting": weighting}
        model = quick(tensors(enumerable(0)[0]), n_classes, tol=0, **options)
        assert model.n_iter == len(model.trace) == max_iter

    def test_stopping_short_warns_once_at_the_users_line_and_still_annotates(self):
        H = oh.to_xgi(planted())
        with pytest.warns(oh.ConvergenceWarning, match="max_iter") as caught:
            model = oh.fit(H, 3, max_iter=3, seed=0)
        assert [warning.filename for warning in caught] == [__file__]
        assert not model.converged and model.n_iter == 3
        assert "omnihype_class" in H.nodes[0]

    @pytest.mark.filterwarnings("error")
    def test_a_warning_made_an_error_writes_nothing(self):
        H = oh.to_xgi(planted())
        with pytest.raises(oh.ConvergenceWarning):
            quick(H, 3, max_iter=3)
        assert not any(H.nodes.attrs.aslist())

    @pytest.mark.filterwarnings("error")
    def test_a_tighter_tolerance_goes_further(self):
        loose, tight = (quick(planted(), 3, tol=tol, weighting="raw") for tol in (1e-2, 1e-9))
        assert loose.converged and tight.converged
        assert loose.n_iter < tight.n_iter and loose.trace[-1] < tight.trace[-1]


class TestContinuing:
    @short_runs
    @pytest.mark.parametrize("variant", VARIANTS)
    @pytest.mark.parametrize("weighting", ["robust", "raw"])
    @pytest.mark.parametrize("prior", [0, 0.1, oh.GammaPrior()], ids=str)
    def test_it_starts_where_the_model_stopped(self, variant, weighting, prior):
        options = {"variant": variant, "weighting": weighting, "prior": prior}
        first = quick(planted(), 3, max_iter=5, **options)
        before = copy.deepcopy(first)
        for max_iter in (1, 100):
            second = oh.fit(planted(), init=first, max_iter=max_iter, **options)
            assert second.trace[-1] >= first.trace[-1] - 1e-6 * abs(first.trace[-1])
        assert second.w.shape == first.w.shape and second.search is None
        assert first == before

    def test_nodes_and_sizes_may_come_and_go(self):
        H = oh.planted_hypergraph(60, 3, seed=0)
        first = quick(H, 3)
        friends = [node for node in range(1, 60) if first.labels[node] == first.labels[1]]
        for i in range(10):  # `add_edges_from` misreads a first edge that mixes names and numbers
            H.add_edge(["new", *friends[i : i + 1 + i % 5]])
        H.remove_node(0, strong=True)
        second = oh.fit(H, init=first)
        assert_sound(second, H)
        assert second.sizes == (2, 3, 4, 5, 6)
        assert second.labels["new"] == second.labels[1]
        kept = range(1, 60)
        assert len({(first.labels[node], second.labels[node]) for node in kept}) == 3

    @pytest.mark.parametrize("variant", ["semi", "omni"])
    def test_zeros_in_the_model_can_grow(self, variant):
        theta = np.repeat(np.eye(2), 3, axis=0) / 3
        given = {"theta": theta, "w": np.eye(2), "sizes": [2], "expected_counts": [[1, 0]]}
        model = oh.fit(EDGES, init=oh.Model(nodes=range(6), **given), variant=variant, prior=0)
        assert (model.rate(EDGES) > 1e-3).all()

    def test_a_model_that_does_not_match_is_refused(self):
        model = quick(EDGES, 2)
        with pytest.raises(ValueError, match="init has 2 classes"):
            oh.fit(EDGES, 3, init=model)
        with pytest.raises(ValueError, match="other nodes"):
            oh.fit(EDGES, init=dataclasses.replace(model, nodes="abcdef"))
        with pytest.raises(ValueError, match="strict"):
            oh.fit(EDGES, init=model, variant="strict")


class TestSeeds:
    @pytest.mark.parametrize("init", INITS)
    def test_one_seed_is_one_result_and_another_is_another(self, init):
        model = quick(planted(), 3, init=init, seed=5)
        assert model == quick(planted(), 3, init=init, seed=np.random.default_rng(5))
        assert model != quick(planted(), 3, init=init, seed=6)

    def test_a_generator_moves_on(self):
        rng = np.random.default_rng(0)
        assert quick(planted(), 3, seed=rng) != quick(planted(), 3, seed=rng)

    @pytest.mark.parametrize("seed", [None, 0])
    def test_global_state_is_left_alone(self, seed):
        def state():
            numpy_state = np.random.get_state()  # noqa: NPY002
            return random.getstate(), numpy_state[1].tolist(), numpy_state[2:], np.geterr()

        before, filters = state(), list(warnings.filters)
        oh.fit(planted(400, 2), seed=seed, n_init=3)
        assert (state(), warnings.filters) == (before, filters)
