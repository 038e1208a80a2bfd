import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import hypergeom

import xgi_omnihype as oh
from tests.analysis.models import CASES, small, two_blocks
from tests.oracle import Oracle


def brute_affinity(model, sizes):
    """Σ of every affinity tensor over all but its first two classes."""
    oracle, C = Oracle(model), model.n_classes
    matrix = np.zeros((C, C))
    for size, k in itertools.product(sizes, range(model.n_communities)):
        for classes in itertools.product(range(C), repeat=size):
            if not (model.variant == "omni" and k >= C and len(set(classes)) == 1):
                gamma = oracle.gamma[oracle.sizes.index(size), k]
                matrix[classes[:2]] += gamma * math.prod(model.w[c, k] for c in classes)
    return matrix


def brute_mixing(model, sizes):
    matrix = np.zeros((model.n_classes, model.n_classes))
    for edge, terms in Oracle(model).latent.items():
        for _, classes, rate in terms if len(edge) in sizes else ():
            for pair in itertools.permutations(classes, 2):
                matrix[pair] += rate
    return matrix


@pytest.mark.parametrize(("variant", "strain"), CASES)
@pytest.mark.parametrize("size", [None, 2, 4])
def test_matrices_equal_sums_over_class_tuples(variant, strain, size):
    model = small(variant, strain)
    sizes = model.sizes if size is None else [size]
    np.testing.assert_allclose(oh.affinity(model, size=size), brute_affinity(model, sizes), 1e-9)
    np.testing.assert_allclose(oh.class_mixing(model, size=size), brute_mixing(model, sizes), 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_mixing_of_random_omni_models(seed):
    model = small("omni", seed=seed, skew=6.0, n_classes=2, sizes=(3, 6))
    np.testing.assert_allclose(oh.class_mixing(model), brute_mixing(model, model.sizes), 1e-9)


def test_omni_affinity_is_the_papers_sum_with_signed_gamma():
    model = small("omni")
    gamma = np.exp(model.log_gamma)
    for row, size in zip(gamma, model.sizes, strict=True):
        row[:3] -= model.w[:, 3:] ** size @ row[3:]
    np.testing.assert_allclose(oh.affinity(model), model.w * gamma.sum(axis=0) @ model.w.T)


def test_normalised_affinity_keeps_its_scale():
    model = small("semi")
    shares = oh.affinity(model, normalize=True)
    assert shares.to_numpy().sum() == pytest.approx(1)
    assert oh.affinity(model).attrs["log_scale"] == 0
    np.testing.assert_allclose(shares * np.exp(shares.attrs["log_scale"]), oh.affinity(model))


@pytest.mark.parametrize("variant", ["semi", "omni"])
def test_size_1000(variant):
    model = two_blocks(variant)
    with pytest.warns(UserWarning, match="divided by their sum"):
        shares = oh.affinity(model)
    np.testing.assert_allclose(shares, 0.25)
    log_gamma = math.log(5) + 1000 * math.log(1600) - math.log(math.comb(1600, 1000))
    assert shares.attrs["log_scale"] == pytest.approx(log_gamma)

    n = np.arange(1001)
    chance = hypergeom.pmf(n, 1600, 800, 1000)
    within, between = 5 * chance @ (n * (n - 1)), 5 * chance @ (n * (1000 - n))
    expected = [[within + 6, between], [between, within + 8]]
    np.testing.assert_allclose(oh.class_mixing(model), expected, 1e-9)


def test_size_1000_with_a_nearly_pure_omni_community():
    rng = np.random.default_rng(0)
    theta = rng.pareto(1.5, (1500, 2)) + 0.01
    model = oh.Model(
        nodes=range(1500),
        theta=theta / theta.sum(axis=0),
        w=[[1, 0, 1.0], [0, 1, 1e-40]],
        sizes=[1000],
        expected_counts=[[0, 0, 2]],
        variant="omni",
    )
    mixing = oh.class_mixing(model).to_numpy()  # all but surely, exactly one member is class 1
    np.testing.assert_allclose(mixing, [[2 * 999 * 998, 2 * 999], [2 * 999, 0]], 1e-8, 1e-20)


@pytest.mark.parametrize("variant", ["strict", "omni"])
def test_class_graph(variant, tmp_path):
    model = small(variant)
    graph, mixing = oh.class_graph(model), brute_mixing(model, model.sizes)
    assert type(graph) is nx.Graph
    assert graph.number_of_edges() == (3 if variant == "strict" else 6)
    np.testing.assert_allclose(nx.to_numpy_array(graph) * (1 + np.eye(3)), mixing)
    assert [n for _, n in graph.nodes(data="n_nodes")] == np.bincount(
        model.labels, None, 3
    ).tolist()
    incidences = Oracle(model).allocate(Oracle(model).rates)[0].sum(axis=0)
    np.testing.assert_allclose([n for _, n in graph.nodes(data="incidences")], incidences)
    nx.write_graphml(graph, tmp_path / "classes.graphml")  # it refuses values that are not plain


@pytest.mark.parametrize("measure", [oh.affinity, oh.class_mixing])
def test_a_size_not_modelled_is_refused(measure):
    with pytest.raises(ValueError, match="one of the model's sizes"):
        measure(small("omni"), size=5)
