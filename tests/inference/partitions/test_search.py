"""What a bare fit finds, and what it must not."""

import itertools

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import xgi_omnihype as oh
from tests import datasets
from tests.graphs import noise, tripartite


def agreement(truth, model):
    labels = model.labels.to_numpy()
    return adjusted_mutual_info_score(np.asarray(truth)[labels >= 0], labels[labels >= 0])


def planted(n_nodes, n_classes, **options):
    truth = oh.planted_model(n_nodes, n_classes, seed=0, **options)
    return oh.sample(truth, output="counts", seed=0), truth


@pytest.mark.parametrize(
    "shape",
    [
        (600, 500, 5, None),
        (600, 900, 5, 1.5),
        (60, 2000, 4, 1.5),
        (30, 3000, 3, None),
        (300, 200, 40, 1.2),
    ],
)
def test_noise_is_one_class(shape):
    model = oh.fit(noise(*shape, seed=0), seed=0)
    assert (model.n_classes, model.n_communities) == (1, 1)


@pytest.mark.parametrize(
    ("structure", "degree", "least"),
    [("assortative", 3, 0.8), ("disassortative", 8, 0.85), ("core-periphery", 15, 0.85)],
)
def test_sparse_classes_are_found(structure, degree, least):
    counts, truth = planted(800, 4, structure=structure, n_edges=800 * degree / 2.7)
    model = oh.fit(counts, seed=0)
    assert model.n_classes == 4
    assert agreement(truth.labels, model) > least


@pytest.mark.parametrize(("n_nodes", "n_classes"), [(60, 4), (120, 6), (400, 12)])
def test_partners_are_not_taken_for_subclasses(n_nodes, n_classes):
    counts, truth = planted(n_nodes, n_classes, structure="disassortative")
    assert agreement(truth.labels, oh.fit(counts, seed=0)) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(5))
def test_the_karate_club_has_two_sides(seed):
    G = nx.karate_club_graph()
    assert agreement([G.nodes[i]["club"] for i in G], oh.fit(G, seed=seed)) > 0.7


def test_three_types_of_node_are_found():
    counts, types = tripartite(3000, 6, seed=0)
    model = oh.fit(counts, seed=0)
    assert model.n_classes == 3
    assert agreement(types, model) > 0.9
    assert len(model.roles) == 3


def test_an_overlap_is_no_class_of_its_own():
    counts, truth = planted(200, 4, overlap=0.4)
    model = oh.fit(counts, seed=0)
    assert model.n_classes == 4
    main = [m.memberships.max(axis=1) for m in (truth, model)]
    assert np.corrcoef(main)[0, 1] > 0.8


def test_partners_are_told_apart_through_their_overlaps():
    counts, truth = planted(200, 4, structure="disassortative", overlap=0.5)
    assert agreement(truth.labels, oh.fit(counts, seed=0)) > 0.95


@pytest.mark.parametrize("n_classes", [4, 7])
def test_a_core_is_no_overlap_of_its_peripheries(n_classes):
    counts, truth = planted(200, n_classes, structure="core-periphery", mixing=0)
    assert agreement(truth.labels, oh.fit(counts, seed=0)) == pytest.approx(1)


def test_a_complete_graph_has_its_classes_in_the_counts():
    rng = np.random.default_rng(0)
    pairs = itertools.combinations(range(30), 2)
    weights = {(i, j): 1 + int(rng.poisson(12 if i % 3 == j % 3 else 3)) for i, j in pairs}
    assert agreement(np.arange(30) % 3, oh.fit(weights, seed=0)) == 1


def test_many_small_classes_are_kept_apart_or_pooled_with_a_warning():
    counts, truth = planted(800, 40, n_edges=2500)
    assert agreement(truth.labels, oh.fit(counts, seed=0)) > 0.98
    with pytest.warns(UserWarning, match="pooled.*max_classes"):
        model = oh.fit(counts, max_classes=10, seed=0)
    assert 1 < model.n_classes <= 10 == model.search["n_classes"].max()


@pytest.mark.filterwarnings("error")
def test_a_cap_that_does_not_bind_is_silent():
    assert oh.fit(planted(90, 3)[0], max_classes=3, seed=0).n_classes == 3


@pytest.mark.parametrize(
    "options", [{"max_classes": 0}, {"max_classes": "all"}, {"n_classes": 4, "max_classes": 3}]
)
def test_a_bad_cap_is_refused(options):
    with pytest.raises(ValueError, match="max_classes"):
        oh.fit([[0, 1], [1, 2], [2, 3]], **options)


@pytest.mark.parametrize("n_classes", [1, 2, 5, 11, 12])
def test_any_given_number_of_classes_is_met(n_classes):
    ring = [[i, (i + 1) % 12] for i in range(12)]
    assert oh.fit(ring, n_classes, seed=0).n_classes == n_classes


@pytest.mark.parametrize("size", [2, 3])
def test_one_hyperedge_can_have_a_class_for_each_node(size):
    assert oh.fit([range(size)], size, seed=0).n_classes == size


def test_a_class_for_each_node_is_free_to_name_but_is_no_answer():
    models = (oh.fit(noise(20, 60, 10, 1.5, seed), seed=seed) for seed in range(6))
    assert [model.n_classes for model in models] == [1] * 6


def binned_table(n_rows, n_columns, seed):
    """Rows that vary along three hidden axes, with a hyperedge for each third of each column."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n_columns, 3)) @ rng.normal(size=(3, n_rows))
    thirds = [np.array_split(np.argsort(column), 3) for column in values]
    return oh.to_counts([set(rows.tolist()) for rows in itertools.chain(*thirds)])


def test_the_rows_of_a_table_keep_the_classes_that_the_search_found():
    counts = binned_table(240, 24, seed=0)
    model = oh.fit(counts, seed=0)
    assert model.n_classes > 3
    assert oh.partition_score(counts, model.labels) == pytest.approx(
        model.search.query("chosen").score.item(), rel=1e-4
    )


def test_the_fit_keeps_the_partition_that_was_chosen():
    counts = planted(400, 5, n_edges=500, mixing=0.2)[0]
    model = oh.fit(counts, seed=0)
    (score,) = model.search.query("chosen")["score"]
    assert oh.partition_score(counts, model.labels) == pytest.approx(score, abs=0.01)


@pytest.mark.parametrize("n_edges", [700, 8000])
def test_a_rare_node_expects_the_degree_that_it_has(n_edges):
    counts = planted(500, 4, n_edges=n_edges, degree_exponent=1.8)[0]
    degrees = oh.model.rates_of(oh.fit(counts, seed=0)).incidences.sum(axis=1)
    seen = oh.counts.summed_by_node((counts[d] for d in counts.sizes), 500)
    rare = (seen > 0) & (seen <= 2)
    assert rare.sum() > 5
    assert degrees[rare] == pytest.approx(seen[rare], rel=0.05)


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("cora-cocitation", 0.42),
        ("football", 0.85),
        ("zoo", 0.7),
        ("pubmed-cocitation", 0.24),
    ],
)
def test_published_groups_are_found(name, least):
    counts, table = datasets.counts(name), datasets.node_table(name)
    model = oh.fit(counts, seed=0, progress=False)
    assert agreement([table[node]["group"] for node in counts.nodes], model) >= least
