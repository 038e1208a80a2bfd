"""Models whose pictures can be worked out by hand, and models that strain a picture."""

import dataclasses
import functools

import numpy as np
import xgi

import xgi_omnihype as oh
from tests.model.test_roles import some_counts, typed
from tests.oracle import RoleOracle, random_role_parameters, role_tensors

HOSTILE = {
    "a": "<script>alert(1)</script>",
    "b": r"$\oops{$",
    "c": '"><img src=x>',
    "d": "$5 & $10",
    "e": "nul\0 \ud800 東京",
}


def ward():
    """Classes {b, d} and {a, c, e}, of which e is partly in the first; z is in no hyperedge."""
    model = oh.Model(
        nodes="abcdez",
        theta=[[0, 0.3], [0.3, 0], [0, 0.5], [0.65, 0], [0.05, 0.2], [0, 0]],
        w=[[1, 0, 0.999], [0, 1, 0.001]],
        sizes=[2, 3],
        expected_counts=[[6, 3, 1], [0, 1, 3]],
    )
    H = xgi.Hypergraph()
    H.add_nodes_from((node, {"name": node.upper(), "code": f"#{node}"}) for node in "zedcba")
    weights = {"bd": 5, "ac": 2, "ace": 1, "abd": 3}
    H.add_edges_from([(list(edge), {"weight": weight}) for edge, weight in weights.items()])
    return model, H


@functools.cache
def strained(name):
    if name == "size 1,000":
        rng = np.random.default_rng(0)
        theta = np.kron(np.eye(2), np.ones((1100, 1))) * rng.uniform(1, 2, (2200, 1))
        model = oh.Model(
            nodes=range(2200),
            theta=theta / theta.sum(axis=0),
            w=[[1, 0, 0.5], [0, 1, 0.5]],
            sizes=[2, 3, 40, 1000],
            expected_counts=[[900, 900, 90], [300, 300, 300], [9, 9, 9], [0, 0, 2]],
        )
    elif name == "64 classes":
        model = oh.planted_model(640, 64, structure="disassortative", n_edges=6000, seed=0)
    elif name == "one class":
        model = oh.planted_model(20, 1, seed=0)
    else:
        model = oh.Model(
            nodes=[("a", 1), 2], theta=[[0.5], [0.5]], w=[[1]], sizes=[2], expected_counts=[[9]]
        )
    return model, oh.sample(model, output="counts", seed=0)


@functools.cache
def nested():
    """Four classes of ten, which pair up at a coarser level and halve at a finer one."""
    model = oh.planted_model(40, 4, seed=0)
    labels = model.labels.to_numpy()
    halves = np.argsort(np.argsort(labels, kind="stable")) % 2
    model = dataclasses.replace(model, other_levels=[labels % 2, 2 * labels + halves])
    return model, oh.sample(model, seed=0)


def office():
    """Bosses a and b write to the clerks c, d and e, who seldom reply; z has no mail."""
    model = oh.Model(
        nodes="abcdez",
        theta=[[0.6, 0], [0.4, 0], [0, 0.5], [0, 0.3], [0, 0.2], [0, 0]],
        w=[[[1, 0, 1, 0], [0, 1, 0, 1]], [[1, 0, 0, 1], [0, 1, 1, 0]]],
        roles=["tail", "head"],
        shapes=[(1, 1), (1, 2)],
        expected_counts=[[2, 1, 1, 1], [0, 0, 3, 0]],
        disjoint_roles=True,
    )
    H = xgi.DiHypergraph()
    H.add_nodes_from((node, {"name": node.upper()}) for node in "abcdez")
    weights = {("a", "cd"): 3, ("b", "e"): 1, ("a", "b"): 2, ("c", "a"): 1, ("d", "c"): 1}
    H.add_edges_from([((list(a), list(b)), {"weight": n}) for (a, b), n in weights.items()])
    return model, H


def crew():
    """A model with three roles whose names hold markup, and hyperedges of it."""
    roles = list(HOSTILE.values())[:3]
    model = oh.Model(**random_role_parameters(0, "omni", 3) | {"roles": roles})
    return model, oh.CountTensors(
        range(5), role_tensors(some_counts(RoleOracle(model))), roles=roles
    )


def shop():
    """A model of two node types, and purchases: a and b take x, and c takes y."""
    return typed(), [list("ax")] * 4 + [list("bx")] * 2 + [list("cy")] * 3 + [list("cx")]
