"""Belief propagation and the attributes' terms, against enumeration."""

import itertools
import math

import numpy as np
import pytest
import scipy.sparse
from scipy.special import logsumexp

from xgi_omnihype.inference.beliefs.evidence import nearness
from xgi_omnihype.inference.beliefs.likelihoods import coefficients, left_out
from xgi_omnihype.inference.beliefs.messages import BORROWED, Mixing
from xgi_omnihype.inference.beliefs.network import Network, discounted
from xgi_omnihype.inference.beliefs.propagation import Propagation, softmax
from xgi_omnihype.inference.beliefs.weights import best_weights

TREES = {
    1: [((0, 1),), ((3, 6),), ((1, 2, 3),), ((2, 4, 5),)],
    2: [((0,), (1,)), ((), (3, 6)), ((1, 2), (3,)), ((2,), (4, 5))],
}


def network(edges, n_nodes):
    """Of hyperedges that are a tuple of nodes for each role."""
    by_shape = {}
    for edge in edges:
        row = [role * n_nodes + i for role, nodes in enumerate(edge) for i in nodes]
        by_shape.setdefault(tuple(map(len, edge)), []).append(row)
    return Network(
        {s: (np.array(rows), np.ones(len(rows))) for s, rows in by_shape.items()}, n_nodes
    )


def random_mixing(net, n_classes, rng, omni=True):
    w = rng.dirichlet(np.ones(n_classes), (net.shapes.shape[1], 2)).swapaxes(1, 2)
    return Mixing(w, rng.dirichlet(np.ones(n_classes + 2), len(net.shapes)), net.shapes, omni)


def factor(edge, z, mixing, volumes):
    """By community: the chance of the members' classes, over that by volume."""
    roles = [role for role, nodes in enumerate(edge) for _ in nodes]
    classes = tuple(z[i] for nodes in edge for i in nodes)
    n_classes = volumes.shape[1]
    chances = [float(set(classes) == {c}) for c in range(n_classes)]
    allowed = itertools.product(range(n_classes), repeat=len(roles))
    allowed = [y for y in allowed if len(set(y)) > 1 or not mixing.omni]
    for w in np.moveaxis(mixing.w, 2, 0):
        total = sum(math.prod(w[roles, y]) for y in allowed)
        chances.append((classes in allowed) * math.prod(w[roles, classes]) / total)
    shares = mixing.shares[mixing.shapes.tolist().index(list(map(len, edge)))]
    return shares * chances / math.prod(volumes[roles, classes])


@pytest.mark.parametrize(("n_classes", "n_roles"), [(2, 1), (3, 1), (2, 2)])
def test_on_a_tree_the_beliefs_and_the_counts_are_exact(n_classes, n_roles):
    rng, edges = np.random.default_rng(n_classes), TREES[n_roles]
    net, priors = network(edges, 7), rng.dirichlet(np.ones(n_classes), 7)
    volumes, mixing = (
        rng.dirichlet(np.full(n_classes, 5), n_roles),
        random_mixing(net, n_classes, rng),
    )
    exact, counts = np.zeros(priors.shape), np.zeros(mixing.shares.shape)
    for z in itertools.product(range(n_classes), repeat=7):
        parts = [factor(edge, z, mixing, volumes) for edge in edges]
        chance = math.prod(priors[range(7), z]) * math.prod(map(sum, parts))
        exact[range(7), z] += chance
        for edge, part in zip(edges, parts, strict=True):
            counts[net.shapes.tolist().index(list(map(len, edge)))] += chance * part / part.sum()

    propagation = Propagation(net, priors, mixing, 1e9 * volumes)
    for _ in range(50):
        evidence = propagation.sweep(np.log(priors), learn=False)
    assert softmax(np.log(priors) + evidence) == pytest.approx(exact / exact[0].sum(), abs=1e-5)
    propagation.sweep(np.log(priors))
    counts /= exact[0].sum()
    counts += BORROWED * (counts.sum(axis=0) + 1) / (counts.sum(axis=0) + 1).sum()
    assert propagation.mixing.shares == pytest.approx(counts / counts.sum(1)[:, None], abs=1e-5)


@pytest.mark.parametrize("size", [17, 33, 700])
def test_a_wide_hyperedge_stays_in_range(size):
    rng, net = np.random.default_rng(0), network([(tuple(range(size)),)], size)
    mixing, volumes = random_mixing(net, 3, rng, omni=False), np.array([[0.9, 0.09, 0.01]])
    propagation = Propagation(net, rng.dirichlet([1, 1, 30], size), mixing, 1e12 * volumes)
    means = propagation.beliefs / volumes @ np.hstack([np.eye(3), mixing.w[0]])
    propagation.sweep(np.zeros(3), learn=False)
    expected = logsumexp(np.log(means).sum(axis=0), b=mixing.shares[0])
    assert propagation.log_evidence == pytest.approx(expected)


def test_counts_are_judged_by_the_other_nodes_alone():
    rng = np.random.default_rng(0)
    counts, beliefs = rng.poisson(0.7, (9, 5)).astype(float), rng.dirichlet([1, 1], 9).T
    prior = counts.sum(axis=0) + 0.5
    found = left_out(scipy.sparse.csr_array(counts), beliefs)
    for c, i in np.ndindex(2, 9):
        others = sum(beliefs[c, j] * counts[j] for j in range(9) if j != i)
        others += 0.5 * prior / prior.mean()
        assert found[c, i] == pytest.approx(counts[i] @ np.log(others / others.sum()))


def test_scores_are_judged_by_the_means_of_the_other_nodes():
    rng = np.random.default_rng(0)
    points, beliefs = rng.normal(size=(9, 2)), rng.dirichlet([1, 1], 9).T
    means = beliefs @ points / (beliefs.sum(axis=1, keepdims=True) + 1)
    precision = np.linalg.solve(means, coefficients(points, beliefs)[0])
    found = left_out(points, beliefs)
    for c, i in np.ndindex(2, 9):
        shares = np.where(np.arange(9) == i, 0, beliefs[c])
        gap = points[i] - shares @ points / (shares.sum() + 1)
        expected = (points[i] @ precision @ points[i] - gap @ precision @ gap) / 2
        assert found[c, i] == pytest.approx(expected)


def test_weights_recover_the_power_that_made_the_labels():
    rng = np.random.default_rng(0)
    sources = rng.normal(size=(2, 3, 4000))
    labels = (0.7 * sources[0] + rng.gumbel(size=(3, 4000))).argmax(axis=0)
    targets = np.where(np.c_[:3] == labels, 0.0, -1e4)
    weights, gain = best_weights(sources, np.zeros((3, 1)), targets, np.ones(2), np.ones(2))
    assert weights == pytest.approx([0.7, 0], abs=0.06)
    assert gain > 300


def test_hyperedges_that_repeat_a_pair_count_for_less():
    edges = [(0, 1, 2), (0, 1, 3), *((i, i + 1, i + 2) for i in range(4, 94, 3))]
    weights = discounted(network([(e,) for e in edges], 94)).weights
    assert weights[:2] == pytest.approx(0.75, abs=0.05)
    assert (weights[2:] == 1).all()


def test_a_known_node_is_not_near_its_own_label():
    near = nearness(network([((0, 1),), ((1, 2),)], 3), np.array([0, -1, 1]), 2)
    assert near[0, 0] < 1e-20 < near[1, 0]
    assert near[0, 1] == pytest.approx(near[1, 1])
