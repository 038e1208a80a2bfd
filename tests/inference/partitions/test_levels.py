"""Levels, the choice among them, node types, and a partition of the user's."""

import math

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score as ari

import xgi_omnihype as oh
from tests import datasets
from tests.graphs import planted


@pytest.fixture(scope="module")
def nested():
    """Triples in three classes of 80 nodes. A third lie in one of twelve subclasses."""
    rng, spans = np.random.default_rng(0), [20] * 900 + [80] * 1800 + [240] * 100
    triples = [n * rng.integers(240 // n) + rng.choice(n, 3, replace=False) for n in spans]
    counts = oh.CountTensors(range(240), {3: (triples, np.ones(len(triples)))})
    return counts, oh.fit(counts, seed=0)


def test_classes_and_their_subclasses_are_levels(nested):
    levels = nested[1].levels
    assert ari(levels[3], levels.index // 80) == 1
    assert ari(levels[12], levels.index // 20) > 0.85
    assert list(levels) == sorted(levels) and len(levels.columns) <= 12
    assert levels[nested[1].n_classes].equals(nested[1].labels.rename(nested[1].n_classes))
    for coarse, fine in zip(levels.columns, levels.columns[1:], strict=False):
        assert levels[fine].nunique() == fine
        assert pd.crosstab(levels[coarse], levels[fine]).max().sum() >= 0.75 * len(levels)


def test_a_higher_resolution_is_a_finer_level(nested):
    models = [oh.fit(nested[0], resolution=x, seed=0) for x in (0.1, 1, 100, math.inf)]
    assert [model.n_classes for model in models] == [3, 3, 12, 12]
    assert models[-1].search.query("chosen").score.item() == models[-1].search.score.max()


@pytest.mark.parametrize(
    "options",
    [{"resolution": x} for x in (0, -1, math.nan, "fine")] + [{"resolution": 2, "n_classes": 2}],
)
def test_a_bad_resolution_is_refused(options):
    with pytest.raises(ValueError, match="resolution"):
        oh.fit([[0, 1], [1, 2], [2, 3]], **options)


def test_a_level_as_init_is_kept_with_its_numbers(nested):
    counts, model = nested
    finer = oh.fit(counts, init=model.levels[12], seed=0)
    assert (finer.labels == model.levels[12]).all()
    assert list(finer.levels) == [12] and finer.search is None
    assert (oh.fit(counts, init=oh.partition(finer)).labels == finer.labels).all()


@pytest.mark.parametrize("gap", [None, -1, math.nan])
def test_nodes_that_a_partition_leaves_out_are_placed(nested, gap):
    init = {i: "abc"[i // 80] if i % 4 else gap for i in range(240) if i % 7}
    model = oh.fit(nested[0], init=init, seed=0)
    assert [model.class_names[c] for c in model.labels] == [*"a" * 80, *"b" * 80, *"c" * 80]


def test_a_partition_against_the_data_is_kept_too(nested):
    init = {i: i % 2 for i in range(240)}
    assert oh.fit(nested[0], init=init).labels.to_dict() == init


@pytest.mark.parametrize(
    ("options", "error", "text"),
    [
        ({"init": [0, 0, 1, 1]}, TypeError, "dict.zip"),
        ({"init": [{0, 1}, {1, 2}]}, ValueError, "node 1 in two classes"),
        ({"init": {"0": 1}}, ValueError, "no node that is in a hyperedge"),
        ({"init": [{0}, {1}], "n_classes": 3}, ValueError, "init has 2 classes"),
        ({"init": [{0}, {1}], "known": {0: "a", 3: "b"}}, ValueError, "kept as the labels"),
    ],
)
def test_a_bad_partition_is_refused(options, error, text):
    with pytest.raises(error, match=text):
        oh.fit([[0, 1], [1, 2], [2, 3]], **options)


def test_what_a_partition_has_beyond_the_hypergraph_is_named():
    with pytest.warns(UserWarning) as caught:
        assert oh.fit([[0, 1], [1, 2], [2, 3]], init=[{0, 1}, {2, 3}, {"x"}]).n_classes == 2
    assert [str(w.message)[:16] for w in caught] == ["init has 1 node ", "The classes [2] "]


def test_two_sides_are_the_coarsest_level_and_their_blocks_the_default():
    rng, nodes = np.random.default_rng(0), np.arange(75)
    links = rng.random((75, 75)) < np.where(nodes // 25 == np.c_[nodes] // 25, 0.5, 0.05)
    edges = (np.argwhere(links) + np.array([0, 75])).tolist()
    model = oh.fit(edges, seed=0)
    assert ari(model.labels, model.labels.index // 25) == 1
    assert ari(model.levels.iloc[:, 0], model.labels.index // 75) == 1
    assert oh.fit(edges, init=model.labels).roles == model.roles != ()
    assert (
        oh.fit(
            (np.argwhere(rng.random((75, 75)) < 0.2) + np.array([0, 75])).tolist(), seed=0
        ).n_classes
        == 2
    )


def test_the_types_of_gps_are_its_coarsest_level():
    counts, table = datasets.counts("gps"), datasets.node_table("gps")
    model = oh.fit(counts, seed=0)
    assert ari(model.levels.iloc[:, 0], [table[node]["group"] for node in counts.nodes]) == 1
    assert model.n_classes > 3


def test_two_copies_of_a_core_and_its_peripheries_have_a_level_with_all():
    truth = oh.planted_model(300, 4, structure="core-periphery", n_edges=4000, mixing=0.2, seed=0)
    one = oh.sample(truth, output="counts", seed=0)
    both = {d: (np.vstack([one[d][0], one[d][0] + 300]), np.tile(one[d][1], 2)) for d in one}
    levels = oh.fit(oh.CountTensors(range(600), both), seed=0).levels
    assert ari(levels[8], np.append(truth.labels, truth.labels + 4)) > 0.95


def test_a_given_number_scores_as_well_as_the_search_does_there(nested):
    counts, model = nested
    for n_classes, score in model.search.set_index("n_classes").score[[2, 5, 12]].items():
        assert oh.partition_score(counts, oh.fit(counts, n_classes, seed=0).labels) >= score - 0.5


def test_seven_classes_of_senators_score_as_well_as_the_search_does_there():
    counts = datasets.counts("senate-bills")
    score = oh.fit(counts, seed=0).search.set_index("n_classes").score[7]
    assert oh.partition_score(counts, oh.fit(counts, 7, seed=0).labels) >= 0.999 * score


def test_a_few_classes_of_a_sparse_hypergraph_are_not_one_giant_and_crumbs():
    labels = oh.fit(datasets.counts("cora-cocitation"), 7, seed=0).labels
    assert labels[labels >= 0].value_counts(normalize=True).max() < 0.5


def test_empty_classes_are_warned_of():
    with pytest.warns(UserWarning, match=r"No node is labelled with \d+ of the 32 classes"):
        oh.fit(planted(36, 2), 32, prior=0.1, variant="strict", n_init=1, seed=0)
    assert oh.fit(planted(36, 2), 32, seed=0).labels.nunique() == 32


def test_a_class_of_nearly_all_nodes_is_warned_of():
    stars = [(0, i) for i in range(1, 500)]
    with pytest.warns(UserWarning, match="One class holds 499 of the 500"):
        oh.fit(stars, 2, seed=0)
