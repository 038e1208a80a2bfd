"""The statistics and `compare` for each role, against plain counting."""

import itertools
from collections import Counter

import numpy as np
import pytest
import xgi

import xgi_omnihype as oh
from tests.oracle import ROLE_SHAPES, role_edges, role_tensors

N = 5
ROLES = {2: ("tail", "head"), 3: ("user", "item", "tag")}


def drawn(n_roles, seed):
    rng = np.random.default_rng(seed)
    edges = [e for shape in ROLE_SHAPES[n_roles] for e in role_edges(N, shape)]
    found = {e: int(rng.integers(1, 4)) for e in edges if rng.random() < 0.15}
    return found, oh.CountTensors(range(N), role_tensors(found), roles=ROLES[n_roles])


def pairs(edges, r, s):
    found = Counter()
    for edge, count in edges.items():
        for i, j in itertools.product(edge[r], edge[s]):
            found[i, j] += count * (r != s or i != j)
    return +found


@pytest.mark.parametrize("n_roles", [2, 3])
def test_each_role_has_its_statistics(n_roles):
    edges, H = drawn(n_roles, 0)
    for r, role in enumerate(H.roles):
        degrees = [sum(n for e, n in edges.items() if i in e[r]) for i in range(N)]
        assert oh.degree_distribution(H).loc[role].to_dict() == Counter(degrees)
        sizes = Counter(len(e[r]) for e, n in edges.items() for _ in range(n))
        assert oh.size_distribution(H).loc[role].to_dict() == sizes
        parts = {
            (*e[:r], tuple(j for j in e[r] if j != i), *e[r + 1 :]) for e in edges for i in e[r]
        }
        inside = Counter(len(e[r]) for e in edges if e in parts)
        assert oh.inclusion_occurrences(H).loc[role].to_dict() == {d: inside[d] for d in sizes}
        for s, other in enumerate(H.roles):
            assert dict(oh.projected_adjacency(H, roles=(role, other)).todok()) == pairs(
                edges, r, s
            )


@pytest.mark.parametrize("n_roles", [2, 3])
def test_distances_and_pairs_are_by_role(n_roles):
    (edges, H), *others = (drawn(n_roles, seed) for seed in range(3))
    comparison = oh.compare(H, *(counts for _, counts in others))
    table = comparison.projected_adjacency["observed"]
    assert table.xs(H.roles[:2]).loc[lambda x: x > 0].to_dict() == pairs(edges, 0, 1)
    for (n, (theirs, _)), (r, role) in itertools.product(enumerate(others), enumerate(H.roles)):
        gap = total = 0
        for s in range(n_roles):
            a, b, share = pairs(edges, r, s), pairs(theirs, r, s), 0.5 if r == s else 1
            gap += share * ((a - b) + (b - a)).total()
            total += share * (a + b).total()
        assert comparison.distances.loc[(n, role), "projected_adjacency"] == gap / total
        assert f"degree distribution, {role}" in repr(comparison)


def test_direction_is_compared():
    H = xgi.DiHypergraph([(["a"], ["b", "c"]), (["a"], ["b"])])
    reverse = xgi.DiHypergraph([(["b", "c"], ["a"]), (["b"], ["a"])])
    nodes = oh.to_counts(H).nodes
    assert oh.projected_adjacency(H)[nodes.index("a"), nodes.index("b")] == 2
    assert not oh.compare(H, H).distances.to_numpy().any()
    assert oh.compare(H, reverse).distances.to_numpy().all()
    empty = oh.compare(H, oh.CountTensors(nodes, {}))
    assert empty.distances["size_distribution"].to_dict() == {(0, "tail"): 1, (0, "head"): 1}


def test_roles_are_never_dropped_or_guessed():
    H = drawn(3, 0)[1]
    for roles in None, ("user", "thing"), "user":
        with pytest.raises(ValueError, match=r"roles=\('user', 'tag'\)"):
            oh.projected_adjacency(H, roles=roles)
    with pytest.raises(ValueError, match="no roles"):
        oh.projected_adjacency([[0, 1]], roles=("tail", "head"))
    for first, second in itertools.permutations([H, drawn(2, 0)[1], [[0, 1]]], 2):
        with pytest.raises(ValueError, match="directed=False"):
            oh.compare(first, second)
