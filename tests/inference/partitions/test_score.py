"""The score, against codes and models that are written out case by case."""

import collections
import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp

import xgi_omnihype as oh
from xgi_omnihype.inference.partitions import refinement
from xgi_omnihype.inference.partitions.incidences import compact, new_incidences
from xgi_omnihype.inference.partitions.score import Description, Scorer, description_length


def tiny(seed, n_nodes=9, n_edges=25, n_classes=3, largest=4, n_roles=1, weighted=False):
    """Hyperedges as tuples of (node, role), their incidences, labels, and a code's parameters."""
    rng, edges = np.random.default_rng(seed), {((i, 0), (i + 1, 0)) for i in range(n_nodes - 1)}
    for d in rng.integers(2, largest + 1, n_edges):
        members = zip(
            rng.permutation(n_nodes)[:d].tolist(), rng.integers(n_roles, size=d), strict=True
        )
        edges.add(tuple(sorted(members, key=lambda member: member[::-1])))
    edges = sorted(edges, key=lambda edge: (shape_of(edge, n_roles), edge))
    data = incidences(
        edges, n_roles, rng.pareto(1, len(edges)) if weighted else np.ones(len(edges))
    )
    labels = rng.permutation(np.arange(n_nodes) % n_classes).astype(np.int32)
    return edges, data, labels, np.append(rng.uniform(-2, 3, 3), 0.7 * weighted)


def shape_of(edge, n_roles):
    return tuple(sum(role == r for _, role in edge) for r in range(n_roles))


def incidences(edges, n_roles, weights):
    rows = itertools.groupby(range(len(edges)), lambda e: shape_of(edges[e], n_roles))
    rows = [(shape, list(some)) for shape, some in rows]
    return new_incidences(
        (shape, np.array([[i for i, _ in edges[e]] for e in some]), weights[some])
        for shape, some in rows
    )


def shares_of(edges, labels):
    """Each class's share of each role's incidences, and of all."""
    seen = collections.Counter((labels[i], role) for edge in edges for i, role in edge)
    table = np.array([[seen[c, r] for c in range(max(labels) + 1)] for r in range(3)])
    return table / np.maximum(table.sum(axis=1, keepdims=True), 1), table.sum(axis=0) / table.sum()


def chances(roles, shares, kappa, background):
    """Of each composition: add up every sequence of classes, drawn by share or from the urn."""
    (by_role, overall), found = shares, collections.Counter()
    for classes in itertools.product(range(len(overall)), repeat=len(roles)):
        urn = math.prod(
            (kappa * overall[c] + classes[:j].count(c)) / (kappa + j) for j, c in enumerate(classes)
        )
        plain = math.prod(by_role[r, c] for r, c in zip(roles, classes, strict=True))
        found[tuple(sorted(zip(roles, classes, strict=True)))] += (
            background * plain + (1 - background) * urn
        )
    return found


def oracle_ratio(edges, data, labels, parameters, base=None):
    """Each hyperedge in turn: its composition given those before; and then all the residuals."""
    (kappa, odds, alpha), shares, total = np.exp(parameters[:3]), shares_of(edges, labels), 0.0
    compositions = [tuple(sorted((r, labels[i]) for i, r in edge)) for edge in edges]
    for roles, some in itertools.groupby(compositions, lambda m: [r for r, _ in m]):
        code, seen = chances(roles, base or shares, kappa, odds / (1 + odds)), []
        one_class = chances(roles, shares, 1, 1)
        for m in some:
            total += math.log(
                (alpha * code[m] + seen.count(m)) / (alpha + len(seen)) / one_class[m]
            )
            seen.append(m)
    residuals = (data.tallies >> 32) * data.step
    covariance = np.eye(len(edges)) + parameters[3] * np.array(
        [[a == b for a in compositions] for b in compositions]
    )
    squares = residuals @ (residuals - np.linalg.solve(covariance, residuals))
    return total + (squares - np.linalg.slogdet(covariance)[1]) / 2


def oracle_score(edges, data, labels, parameters, base=None):
    return oracle_ratio(edges, data, labels, parameters, base) - description_length(
        np.bincount(labels)
    )


CASES = [(seed, 1 + seed % 3, seed % 2 == 1) for seed in range(6)]


@pytest.mark.parametrize("n_classes", [1, 2, 3, 4])
def test_the_lengths_of_all_partitions_fill_the_code_exactly(n_classes):
    total = sum(
        math.exp(-description_length(np.bincount(labels))) / math.factorial(n_classes)
        for labels in itertools.product(range(n_classes), repeat=6)
        if len(set(labels)) == n_classes
    )
    assert total == pytest.approx(1)


@pytest.mark.parametrize(("seed", "n_roles", "weighted"), CASES)
def test_the_ratio_is_that_of_the_enumerated_code(seed, n_roles, weighted):
    edges, data, labels, parameters = tiny(seed, n_roles=n_roles, weighted=weighted)
    found = Description(data, labels).log_ratio(parameters)
    assert found == pytest.approx(oracle_ratio(edges, data, labels, parameters), abs=1e-7)


def test_large_hyperedges_and_common_compositions_are_scored_exactly():
    edges, data, labels, parameters = tiny(0, n_nodes=14, n_edges=300, n_classes=2, largest=12)
    found = Description(data, labels).log_ratio(parameters)
    assert found == pytest.approx(oracle_ratio(edges, data, labels, parameters), abs=1e-7)


@pytest.mark.parametrize("structure", ["assortative", "core-periphery", "disassortative"])
def test_the_best_code_is_found(structure):
    model = oh.planted_model(24, 3, structure=structure, n_edges=120, sizes=[2, 3], seed=1)
    members = sorted(map(sorted, oh.sample(model, seed=1).edges.members()), key=len)
    edges, labels = [tuple((i, 0) for i in edge) for edge in members], model.labels.to_numpy()
    data = incidences(edges, 1, np.ones(len(edges)))
    best = min(
        minimize(
            lambda p: -oracle_ratio(edges, data, labels, [*p, 0]), x, bounds=[(-18, 18)] * 3
        ).fun
        for x in ([0, 0, 0], [2, -2, 4], [-2, 2, 8])
    )
    parameters = Scorer(data, assortative=False).exact(labels).parameters
    assert oracle_ratio(edges, data, labels, parameters) == pytest.approx(-best, abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_each_move_gains_what_a_recomputation_gives(seed):
    edges, data, labels, parameters = tiny(seed, n_classes=2 + seed % 3, weighted=seed % 2)
    (found := Description(data, labels)).log_ratio(parameters)
    base, rng, n_moves = shares_of(edges, labels), np.random.default_rng(seed), 0
    before = oracle_score(edges, data, labels, parameters)
    for node in [*range(9), *range(9)]:
        gain = refinement.move(found, rng, 1, 3.0, np.array([node]))
        after = oracle_score(edges, data, found.state.labels, parameters, base)
        assert gain == pytest.approx(after - before, abs=1e-7)
        before, n_moves = after, n_moves + (gain != 0)
    assert n_moves


@pytest.mark.parametrize(("seed", "n_roles", "weighted"), CASES)
def test_each_merge_gains_what_a_recomputation_gives(seed, n_roles, weighted):
    edges, data, labels, parameters = tiny(seed, n_classes=4, n_roles=n_roles, weighted=weighted)
    (found := Description(data, labels)).log_ratio(parameters)
    pairs = np.array(list(itertools.combinations(range(4), 2)))
    after = [
        oracle_score(edges, data, compact(np.where(labels == b, a, labels)), parameters)
        for a, b in pairs
    ]
    expected = np.array(after) - oracle_score(edges, data, labels, parameters)
    assert refinement.gains_of_merges(found, pairs) == pytest.approx(expected)


def test_one_class_is_fitted_as_over_every_set_of_distinct_nodes():
    """The null's rates by composition, against Σ Π θ over all sets, at θ of greatest likelihood."""
    rng, n = np.random.default_rng(0), 9
    sets = [s for d in (2, 3) for s in itertools.combinations(range(n), d)]
    design = np.array([[i in s for i in range(n)] + [len(s) == 3] for s in sets], dtype=float)
    occurs = rng.random(len(sets)) > np.exp(
        -np.exp(design @ np.append(rng.normal(-0.5, 0.6, n), -0.5))
    )

    def loss(x):
        rates = np.exp(design @ x)
        return rates[~occurs].sum() - np.log(-np.expm1(-rates[occurs])).sum()

    rates = np.exp(design @ minimize(loss, np.zeros(n + 1)).x)
    edges = [tuple((i, 0) for i in s) for s in itertools.compress(sets, occurs)]
    null = Scorer(incidences(edges, 1, np.ones(len(edges))), assortative=False).null
    assert null._events == pytest.approx(
        (rates / -np.expm1(-rates))[occurs], rel=0.08
    )  # nodes of equal degree share a θ


@pytest.mark.parametrize(("n_nodes", "size", "n_edges"), [(6, 2, 10), (5, 3, 6), (6, 2, 7)])
def test_noise_gains_nothing_over_all_small_simple_hypergraphs(n_nodes, size, n_edges):
    """Given the degrees, one class makes all simple hypergraphs alike, and a likelihood ratio has
    mean 1 over them. The code is fitted, so it may gain half a nat for each of its parameters."""
    sets = list(itertools.combinations(range(n_nodes), size))
    by_degrees = collections.defaultdict(list)
    for edges in itertools.combinations(sets, n_edges):
        degrees = np.bincount(np.ravel(edges), minlength=n_nodes)
        if degrees.min() and (np.diff(degrees) <= 0).all():
            by_degrees[tuple(degrees)].append(edges)
    hubs_apart = (np.arange(n_nodes) >= 2).astype(np.int32)
    for alike in by_degrees.values():
        found = [
            Scorer(new_incidences([((size,), np.array(e), np.ones(n_edges))]), False).exact(
                hubs_apart
            )
            for e in alike
        ]
        assert logsumexp([p.log_ratio for p in found], b=1 / len(found)) < 1.5
        assert np.mean([p.score for p in found]) < 0


def test_hubs_that_meet_everyone_are_no_class():
    """With replacement, they would seem to avoid each other."""
    rng = np.random.default_rng(0)
    theta = np.where(np.arange(200) < 8, 10.0, 0.3)
    pairs = [e for e in itertools.combinations(range(200), 2) if rng.poisson(theta[list(e)].prod())]
    labels = (theta > 1).astype(np.int32)
    data = new_incidences([((2,), np.array(pairs), np.ones(len(pairs)))])
    assert Scorer(data, assortative=False).exact(labels).log_ratio < 3


@pytest.mark.parametrize("unit", [1e-6, 60, 1e9])
def test_the_unit_of_the_weights_does_not_change_the_score(unit):
    rng = np.random.default_rng(0)
    pairs = [e for e in itertools.combinations(range(40), 2) if rng.random() < 0.4]
    weights = {(i, j): float(rng.integers(1, 9) * (3 if i % 2 == j % 2 else 1)) for i, j in pairs}
    labels = {i: i % 2 for i in range(40)}
    score = oh.partition_score(weights, labels)
    assert score > 0 > oh.partition_score(pairs, labels)
    scaled = oh.CountTensors(range(40), {2: (pairs, unit * np.array([*weights.values()]))})
    assert oh.partition_score(scaled, labels) == pytest.approx(score, rel=1e-6)
