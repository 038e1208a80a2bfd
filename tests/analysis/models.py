"""Small models that strain the measures, and large ones with known answers."""

import itertools

import numpy as np

import xgi_omnihype as oh
from tests.oracle import random_parameters

IDS = [("a", 1), 2, "2", ("b", 2), 2.5, frozenset({7})]


def _nearly_pure(parameters, gap):
    if parameters["variant"] != "strict":
        parameters["w"][:, 3] = [1 - 3 * gap, gap, 2 * gap]
    parameters["expected_counts"][:, 0] = 1e-9


def _zeros(parameters):
    theta = parameters["theta"]
    theta[0, 0] = theta[1, 1] = theta[2, :2] = 0
    theta[5] = 0
    theta /= theta.sum(axis=0)
    parameters["expected_counts"][1, -1] = 0
    if parameters["variant"] != "strict":
        parameters["w"][:, 3] = [0.25, 0, 0.75]
    parameters["expected_counts"][2, :2] = 0


STRAINS = {
    "plain": lambda parameters: None,
    "nearly pure": lambda parameters: _nearly_pure(parameters, 1e-13),
    "pure in floats": lambda parameters: _nearly_pure(parameters, 1e-120),
    "zeros": _zeros,
}
CASES = list(itertools.product(["strict", "semi", "omni"], STRAINS))


def small(variant, strain="plain", seed=0, **shape):
    parameters = random_parameters(seed, variant, **{"skew": 2.0, **shape}) | {"nodes": IDS}
    STRAINS[strain](parameters)
    return oh.Model(**parameters)


def some_counts(model, oracle, seed=0):
    """{edge: count} on about half of the possible sets, and the same as count tensors."""
    rng = np.random.default_rng(seed)
    counts = {
        edge: float(rng.integers(1, 9))
        for edge, rate in oracle.rates.items()
        if rate > 0 and rng.random() < 0.6
    }
    by_size = {d: [e for e in counts if len(e) == d] for d in oracle.sizes}
    tensors = {d: (edges, [counts[e] for e in edges]) for d, edges in by_size.items() if edges}
    return counts, oh.CountTensors(model.nodes, tensors)


def two_blocks(variant, block=800, size=1000):
    """Two classes of equal nodes, so a mixed community's draw is hypergeometric."""
    return oh.Model(
        nodes=range(2 * block),
        theta=np.repeat(np.eye(2), block, axis=0) / block,
        w=[[1, 0, 0.5], [0, 1, 0.5]],
        sizes=[2, size],
        expected_counts=[[3, 4, 0], [0, 0, 5]],
        variant=variant,
    )
