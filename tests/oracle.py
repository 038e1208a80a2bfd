"""The model by brute force: sums over every node set and class tuple, with no shortcut.

Nothing here subtracts, and nothing is imported from the package.
"""

import itertools
import math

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
            normaliser = np.zeros(self.n_communities)
            for k, _, value in itertools.chain.from_iterable(raw.values()):
                normaliser[k] += value
            expected = np.asarray(model.expected_counts)[s]
            np.divide(expected, normaliser, out=self.gamma[s], where=expected > 0)
            for edge, found in raw.items():
                self.latent[edge] = [(k, cs, self.gamma[s, k] * value) for k, cs, value in found]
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
