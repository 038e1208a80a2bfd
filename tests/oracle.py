"""The model by brute force: sums over every node set and class tuple, with no shortcut.

Nothing here subtracts, and nothing is imported from the package.
"""

import itertools
import math
from collections import Counter

import numpy as np


def terms(theta, w, edge, variant):
    """Yield (k, class tuple, Π w[c,k] θ[i,c]) for every term that the variant allows."""
    n_classes, n_communities = w.shape
    for classes in itertools.product(range(n_classes), repeat=len(edge)):
        for k in range(n_communities):
            if variant == "omni" and k >= n_classes and len(set(classes)) == 1:
                continue
            yield (
                k,
                classes,
                math.prod(w[c, k] * theta[i, c] for i, c in zip(edge, classes, strict=True)),
            )


def scaled(raw, expected):
    """The γ that gives one shape its `expected` counts, and its `raw` terms times that."""
    normaliser, gamma = np.zeros((2, len(expected)))
    for k, _, value in itertools.chain.from_iterable(raw.values()):
        normaliser[k] += value
    np.divide(expected, normaliser, out=gamma, where=expected > 0)
    return gamma, {e: [(k, cs, gamma[k] * x) for k, cs, x in found] for e, found in raw.items()}


class Oracle:
    """Enumerates any object with `theta`, `w`, `sizes`, `expected_counts` and `variant`.

    Edges are sorted tuples of node positions. `latent[edge]` lists (k, class tuple, rate).
    """

    def __init__(self, model):
        theta, w = np.asarray(model.theta), np.asarray(model.w)
        self.n_nodes, (self.n_classes, self.n_communities) = len(theta), w.shape
        self.sizes = [int(d) for d in model.sizes]
        self.gamma = np.zeros((len(self.sizes), self.n_communities))
        self.latent = {}
        for s, size in enumerate(self.sizes):
            edges = itertools.combinations(range(self.n_nodes), size)
            raw = {edge: list(terms(theta, w, edge, model.variant)) for edge in edges}
            self.gamma[s], latent = scaled(raw, np.asarray(model.expected_counts)[s])
            self.latent |= latent
        self.rates = {
            edge: math.fsum(r for _, _, r in found) for edge, found in self.latent.items()
        }

    def log_likelihood(self, counts, masked=()):
        """The full Poisson log-likelihood of {edge: count}, without the masked edges."""
        total = -math.fsum(rate for edge, rate in self.rates.items() if edge not in masked)
        for edge, count in counts.items():
            total += count * math.log(self.rates[edge]) - math.lgamma(count + 1)
        return total

    def allocate(self, counts):
        """Latent counts of {edge: count}: node × class, class × community, size × community."""
        by_node = np.zeros((self.n_nodes, self.n_classes))
        by_class = np.zeros((self.n_classes, self.n_communities))
        by_size = np.zeros((len(self.sizes), self.n_communities))
        for edge, count in counts.items():
            for k, classes, rate in self.latent[edge]:
                share = count * rate / self.rates[edge] if rate else 0.0
                by_size[self.sizes.index(len(edge)), k] += share
                for i, c in zip(edge, classes, strict=True):
                    by_node[i, c] += share
                    by_class[c, k] += share
        return by_node, by_class, by_size


def random_parameters(seed, variant, n_nodes=6, n_classes=3, n_mixed=2, sizes=(2, 3, 4), skew=1.0):
    """Keyword arguments for `Model`. A larger `skew` spreads Θ over more orders of magnitude."""
    rng = np.random.default_rng(seed)
    n_mixed = 0 if variant == "strict" or n_classes == 1 else n_mixed
    theta = np.exp(skew * rng.standard_normal((n_nodes, n_classes)))
    w = np.hstack([np.eye(n_classes), rng.dirichlet(np.ones(n_classes), n_mixed).T])
    return {
        "nodes": list(range(n_nodes)),
        "theta": theta / theta.sum(axis=0),
        "w": w,
        "sizes": list(sizes),
        "expected_counts": rng.gamma(2.0, 5.0, (len(sizes), n_classes + n_mixed)),
        "variant": variant,
    }


class RoleOracle:
    """Enumerates a model with roles: any object with `theta`, `w` (R×C×K, or C×K for all roles),
    `activity`, `shapes`, `expected_counts`, `variant` and perhaps `disjoint_roles`.

    An edge is a tuple with a sorted tuple of node positions for each role. `latent[edge]` lists
    (k, the class of each member in turn, rate). With `disjoint`, no node has two roles.
    """

    def __init__(self, model, disjoint=None):
        theta, activity = np.asarray(model.theta), np.asarray(model.activity)
        (self.n_nodes, self.n_classes), self.n_roles = theta.shape, activity.shape[1]
        self.n_communities = np.shape(model.w)[-1]
        w = np.broadcast_to(model.w, (self.n_roles, self.n_classes, self.n_communities))
        disjoint = getattr(model, "disjoint_roles", False) if disjoint is None else disjoint
        self.shapes = [tuple(map(int, shape)) for shape in model.shapes]
        self.gamma = np.zeros((len(self.shapes), self.n_communities))
        self.latent = {}

        def edge_terms(edge):
            members = [(r, i) for r, nodes in enumerate(edge) for i in nodes]
            for classes in itertools.product(range(self.n_classes), repeat=len(members)):
                is_pure = model.variant == "omni" and len(set(classes)) == 1
                for k in range(self.n_classes if is_pure else self.n_communities):
                    pairs = zip(members, classes, strict=True)
                    factors = (activity[i, r] * theta[i, c] * w[r, c, k] for (r, i), c in pairs)
                    yield k, classes, math.prod(factors)

        for s, shape in enumerate(self.shapes):
            edges = role_edges(self.n_nodes, shape, disjoint)
            raw = {edge: list(edge_terms(edge)) for edge in edges}
            self.gamma[s], latent = scaled(raw, np.asarray(model.expected_counts)[s])
            self.latent |= latent
        self.rates = {
            edge: math.fsum(r for _, _, r in found) for edge, found in self.latent.items()
        }

    log_likelihood = Oracle.log_likelihood

    def allocate(self, counts):
        """Latent counts of {edge: count}: R×N×C, R×C×K and shape × community."""
        by_node = np.zeros((self.n_roles, self.n_nodes, self.n_classes))
        by_class = np.zeros((self.n_roles, self.n_classes, self.n_communities))
        by_shape = np.zeros((len(self.shapes), self.n_communities))
        for edge, count in counts.items():
            members = [(r, i) for r, nodes in enumerate(edge) for i in nodes]
            for k, classes, rate in self.latent[edge]:
                share = count * rate / self.rates[edge] if rate else 0.0
                by_shape[self.shapes.index(tuple(map(len, edge))), k] += share
                for (r, i), c in zip(members, classes, strict=True):
                    by_node[r, i, c] += share
                    by_class[r, c, k] += share
        return by_node, by_class, by_shape


def role_edges(n_nodes, shape, disjoint=False):
    """Every edge of this shape."""
    edges = itertools.product(*(itertools.combinations(range(n_nodes), d) for d in shape))
    return [edge for edge in edges if not disjoint or len(set(sum(edge, ()))) == sum(shape)]


def role_tensors(counts):
    """{edge: count} as {shape: (members, counts)}, which `CountTensors` takes."""
    tensors = {}
    for edge, count in counts.items():
        members, values = tensors.setdefault(tuple(map(len, edge)), ([], []))
        members.append(sum(edge, ()))
        values.append(count)
    return tensors


def role_dict(counts):
    """`CountTensors` with roles as a Counter of edges."""
    found = Counter()
    for shape in counts.shapes:
        ends = list(itertools.accumulate(shape, initial=0))
        for row, count in zip(*(array.tolist() for array in counts[shape]), strict=True):
            found[tuple(tuple(row[a:b]) for a, b in itertools.pairwise(ends))] = count
    return found


ROLE_SHAPES = {
    2: ((0, 2), (1, 1), (1, 2), (2, 1), (2, 2)),
    3: ((1, 0, 1), (0, 2, 1), (1, 1, 1), (1, 1, 2)),
}


def random_role_parameters(seed, variant, n_roles=2, n_nodes=5, n_classes=2, shapes=None, **more):
    """Keyword arguments for a `Model` with roles. Node 0 cannot take the first role."""
    shapes = shapes or ROLE_SHAPES[n_roles]
    draws = [
        random_parameters([seed, r], variant, n_nodes, n_classes, sizes=shapes, **more)
        for r in range(n_roles)
    ]
    activity = np.random.default_rng(seed).dirichlet(np.ones(n_roles), n_nodes)
    activity[0, 0] = 0
    return {name: draws[0][name] for name in ("nodes", "theta", "expected_counts", "variant")} | {
        "roles": ("tail", "head") if n_roles == 2 else tuple("abcdefgh"[:n_roles]),
        "shapes": shapes,
        "activity": activity / activity.sum(axis=1, keepdims=True),
        "w": np.array([draw["w"] for draw in draws]),
    }
