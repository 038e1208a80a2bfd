"""The hyperedges as evidence, and what each is worth."""

import functools
from collections.abc import Iterator, Mapping

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from ...counts import CountTensors, Shape, damped, row_keys, stacked
from ...kernels.compiler import Bools, Floats, Ints

_PAIRED = 16  # members of a hyperedge, whose pairs stand for all its pairs


class Network:
    """Hyperedges in flat arrays, from each shape's members (role × N + node) and weights."""

    def __init__(self, tensors: Mapping[Shape, tuple[Ints, Floats]], n_nodes: int) -> None:
        self.tensors, self.n_nodes = tensors, n_nodes
        self.shapes = np.array(list(tensors), dtype=np.int64)
        self.members = np.concatenate([m.ravel() for m, _ in tensors.values()], dtype=np.int32)
        self.weights = np.concatenate([w for _, w in tensors.values()], dtype=float)
        lengths = np.array([0, *(len(w) for _, w in tensors.values())])
        self.first_edge = np.cumsum(lengths)
        self.first_member = np.cumsum(lengths * np.append(0, self.shapes.sum(axis=1)))
        self.sizes = np.repeat(self.shapes.sum(axis=1), lengths[1:])
        self.degrees = self.summed(self.weights)

    def summed(self, values: Floats) -> Floats:
        """N×R: each node's sum of its hyperedges' `values`, in each role."""
        found = np.bincount(
            self.members, np.repeat(values, self.sizes), self.shapes.shape[1] * self.n_nodes
        )
        return np.ascontiguousarray(found.reshape(-1, self.n_nodes).T, dtype=float)

    def weighted(self, weights: Floats) -> "Network":
        """The same hyperedges, with other weights."""
        parts = zip(self.tensors.items(), np.split(weights, self.first_edge[1:-1]), strict=True)
        return Network({shape: (members, w) for (shape, (members, _)), w in parts}, self.n_nodes)

    def incidences(self, with_roles: bool = False) -> scipy.sparse.csr_array:
        """Hyperedges × nodes, or × (role, node)."""
        width = self.n_nodes * (self.shapes.shape[1] if with_roles else 1)
        arrays = np.ones(len(self.members)), self.members % width, np.append(0, self.sizes.cumsum())
        return scipy.sparse.csr_array(arrays, (len(self.sizes), width))

    def spread(self, values: Floats) -> Floats:
        """A `values` (N×r), where A is the projection with each pair at weight / (size − 1)."""
        members, weights, own = self._projection
        return members.T @ (weights[:, None] * (members @ values)) - own[:, None] * values

    def reached(self, sources: Bools) -> Bools:
        """The hyperedges that share a connected component with one of the nodes `sources`."""
        members = self._projection[0]
        graph = scipy.sparse.block_array([[None, members.T], [members, None]])
        parts = connected_components(graph, directed=False)[1]
        return np.isin(parts[self.n_nodes :], parts[: self.n_nodes][sources])

    @functools.cached_property
    def _projection(self) -> tuple[scipy.sparse.csr_array, Floats, Floats]:
        members, weights = self.incidences(), self.weights / (self.sizes - 1)
        return members, weights, members.T @ weights


def network_of(counts: CountTensors) -> Network:
    """The hyperedges of `counts`, each weighed by its damped count."""
    n = len(counts.nodes)
    tensors = {s: (stacked(counts[s][0], s, n), counts[s][1]) for s in counts.shapes}
    network = Network(tensors, n)
    return network.weighted(unit_free(network.weights))


def unit_free(counts: Floats, damp: bool = True) -> Floats:
    """Weights of mean 1 among the counts above 0, which are damped in units of the least."""
    counts = np.maximum(counts, 0.0)
    weights = damped(counts / counts[counts > 0].min()) if damp else counts
    return weights / weights[counts > 0].mean()


def discounted(network: Network) -> Network:
    """Each weight over how many times more often its pairs recur than their degrees explain.

    Two authors' joint papers are not two witnesses. A wide hyperedge is judged by a few members.
    """
    n_nodes, samples = network.n_nodes, list(_samples(network))
    strengths = np.zeros(n_nodes)
    for members, is_seen in samples:
        strengths += np.bincount(members[is_seen].ravel(), minlength=n_nodes) * (len(members.T) - 1)
    ends = [(m, *np.triu_indices(m.shape[1], 1)) for m, _ in samples]
    keys = [m[:, a] * np.int64(n_nodes) + m[:, b] for m, a, b in ends]
    is_seen = np.repeat(network.weights > 0, np.concatenate([[k.shape[1]] * len(k) for k in keys]))
    pair = np.unique(np.concatenate([k.ravel() for k in keys]), return_inverse=True)[1]
    repeats = np.split(np.bincount(pair, is_seen)[pair], np.cumsum([k.size for k in keys[:-1]]))
    recurrences = []
    for (members, _), seen, k in zip(samples, repeats, keys, strict=True):
        held = strengths[members]
        products = (held.sum(axis=1) ** 2 - (held**2).sum(axis=1)) / (2 * k.shape[1])
        recurrences.append(seen.reshape(k.shape).mean(axis=1) / (1 + products / strengths.sum()))
    return network.weighted(network.weights / np.maximum(np.concatenate(recurrences), 1))


def intraclass_correlation(network: Network, beliefs: Floats) -> float:
    """ρ: how alike one node's hyperedges are in their members' classes, beyond its class's.

    Nodes of a class differ, so n hyperedges show a node's class only as well as n / (1 + (n − 1) ρ)
    independent ones. Their sum with random signs has the variance that it would at ρ = 0.
    """
    degrees = network.degrees.sum(axis=1, keepdims=True)
    met = network.spread(beliefs)
    usual = beliefs @ (beliefs.T @ met / (beliefs.T @ degrees + 1e-300))
    signs = np.random.default_rng(0).choice([-1.0, 1.0], len(network.weights))
    signed = network.weighted(signs * network.weights)
    chance = (signed.spread(beliefs) - signed.degrees.sum(axis=1, keepdims=True) * usual) ** 2
    excess, weights = (met - degrees * usual) ** 2 - chance, 1 / (degrees + 1) ** 2
    most = (weights * np.maximum(degrees - 1, 0) * chance).sum()
    return float(np.clip((weights * excess).sum() / (most + 1e-300), 0, 1))


def _samples(network: Network) -> Iterator[tuple[Ints, Bools]]:
    """For each shape, the members of least hash, in order; and which hyperedges have weight."""
    hashes = row_keys(np.arange(network.n_nodes)[:, None])
    for members, weights in network.tensors.values():
        members = members % network.n_nodes
        if members.shape[1] > _PAIRED:
            least = hashes[members].argpartition(_PAIRED, axis=1)[:, :_PAIRED]
            members = np.take_along_axis(members, least, axis=1)
        yield np.sort(members), weights > 0
