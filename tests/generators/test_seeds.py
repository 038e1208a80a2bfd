"""One seed gives one hypergraph, whatever the order of the nodes and the release."""

import hashlib
import json

import numpy as np
import pytest
import xgi

import xgi_omnihype as oh


def edges_of(G):
    """The edges in their order, each with its weight."""
    sides = G.edges.dimembers() if isinstance(G, xgi.DiHypergraph) else zip(G.edges.members())
    weights = G.edges.attrs("weight").aslist()
    return [[weight, *map(sorted, edge)] for weight, edge in zip(weights, sides, strict=True)]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("like", [False, True])
def test_with_the_nodes_in_another_order(directed, like):
    model = oh.planted_model(40, 2, degree_exponent=3, n_edges=200, directed=directed, seed=0)
    order = np.random.default_rng(0).permutation(40)
    kept = "w", "shapes", "roles", "expected_counts", "variant", "disjoint_roles"
    other = oh.Model(
        nodes=order.tolist(),
        theta=model.theta[order],
        **{name: getattr(model, name) for name in kept},
    )
    options = {"like": oh.sample(model, seed=1) if like else None, "seed": 0}
    G = oh.sample(other, **options)
    assert edges_of(G) == edges_of(oh.sample(model, **options))
    assert list(G.nodes) == order.tolist()
    assert oh.sample(other, output="counts", **options) == oh.to_counts(G)


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ({}, "05b308c39d56"),
        ({"structure": "disassortative", "degree_exponent": 2.5, "overlap": 0.2}, "322d1fc54142"),
        ({"structure": "core-periphery", "nesting": 0.4}, "ac9d2cb67ca7"),
        ({"sizes": [2, 35], "mixing": 0.3}, "9dd3f2c35609"),
    ],
)
def test_planted_hypergraphs_are_those_of_the_first_releases(options, digest):
    H = oh.planted_hypergraph(120, 3, n_edges=400, seed=0, **options)
    found = json.dumps([edges_of(H), H.nodes.attrs("planted_class").aslist()])
    assert hashlib.sha256(found.encode()).hexdigest()[:12] == digest
