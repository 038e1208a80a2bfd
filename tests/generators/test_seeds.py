"""One seed gives one hypergraph, whatever the hashes of the nodes and the order they came in."""

import hashlib
import json
import warnings

import numpy as np
import pytest
import xgi

import xgi_omnihype as oh
from tests.graphs import run_python


def edges_of(G):
    """The edges in their order, each with its weight."""
    sides = G.edges.dimembers() if isinstance(G, xgi.DiHypergraph) else zip(G.edges.members())
    weights = G.edges.attrs("weight").aslist()
    return [[weight, *map(sorted, edge)] for weight, edge in zip(weights, sides, strict=True)]


def samples():
    """From sets of strings, whose nodes come in the order of their hashes."""
    warnings.simplefilter("ignore")
    plain = oh.planted_hypergraph(30, 2, n_edges=300, nesting=0.3, seed=0)
    directed = oh.planted_hypergraph(30, 2, n_edges=300, directed=True, seed=0)
    H = xgi.Hypergraph([{f"n{i}" for i in edge} for edge in plain.edges.members()])
    D = xgi.DiHypergraph([[{f"n{i}" for i in s} for s in e] for e in directed.edges.dimembers()])
    model, flows = (oh.fit(X, 2, init="random", n_init=1, seed=0, n_jobs=1) for X in (H, D))
    found = [plain, directed, oh.sample(flows, seed=0), oh.sample(flows, like=D, seed=0)]
    choices = {}, {"nesting": 0.5}, {"method": "sequential"}, {"like": H, "nesting": "match"}
    found += [oh.sample(model, **options, seed=0) for options in choices]
    return {"nodes": list(model.nodes), "edges": list(map(edges_of, found))}


def test_in_processes_with_other_hashes():
    code = f"import json, runpy; print(json.dumps(runpy.run_path({__file__!r})['samples']()))"
    one, other = (json.loads(run_python(code, PYTHONHASHSEED=seed)) for seed in "12")
    assert one["edges"] == other["edges"]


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
