"""Statistical checks of draws, and exact values that owe nothing to the package."""

import itertools

import numpy as np
from scipy import stats

import xgi_omnihype as oh

# Seeds are fixed, but a change to the sampler redraws every test: keep false alarms rare.
ALPHA = 1e-5


def build(theta, sizes, mixed=None, variant="strict", expected=None):
    """A model from unnormalised Θ. With `mixed`, a column of W, only that community is active."""
    theta = np.asarray(theta, dtype=float).reshape(len(theta), -1)
    w = np.eye(theta.shape[1])
    counts = np.ones(len(w))
    if mixed is not None:
        w, counts = np.column_stack([w, mixed]), np.append(0 * counts, 1.0)
    return oh.Model(
        nodes=range(len(theta)),
        theta=theta / theta.sum(axis=0),
        w=w,
        sizes=sizes,
        expected_counts=np.tile(counts, (len(sizes), 1)) if expected is None else expected,
        variant=variant,
    )


def as_dict(counts):
    return {
        tuple(row): value
        for size in counts.sizes
        for row, value in zip(counts[size][0].tolist(), counts[size][1], strict=True)
    }


def chi_squared_p(observed, rates, conditioned=True):
    """The p-value of {edge: count} under {edge: rate}. Rare edges are pooled; impossible give 0."""
    if any(not rates.get(edge) for edge in observed):
        return 0.0
    seen = np.array([observed.get(edge, 0) for edge in rates], dtype=float)
    expected = np.array(list(rates.values()))
    if conditioned:
        expected *= seen.sum() / expected.sum()
    order = np.argsort(expected)
    n_pooled = max(np.sum(expected < 10), np.searchsorted(np.cumsum(expected[order]), 10) + 1)
    starts = [0, *range(n_pooled, len(order))]
    seen, expected = np.add.reduceat(seen[order], starts), np.add.reduceat(expected[order], starts)
    if len(seen) == 1 and conditioned:
        return 1.0
    return stats.chi2.sf(((seen - expected) ** 2 / expected).sum(), len(seen) - conditioned)


def sequential_probabilities(weights, size):
    """The chance of each set when nodes are drawn in turn without replacement."""
    found = {}
    for order in itertools.permutations(np.flatnonzero(weights).tolist(), size):
        chance = 1.0
        for j, node in enumerate(order):
            chance *= weights[node] / np.delete(weights, order[:j]).sum()
        found[tuple(sorted(order))] = found.get(tuple(sorted(order)), 0.0) + chance
    return found


def inclusion_probabilities(weights, size):
    """The chance that each node is in a set drawn ∝ Π weights, by prefix and suffix sums."""
    logs = np.log(weights)

    def prefixes(values):
        table = np.full((len(values) + 1, size + 1), -np.inf)
        table[:, 0] = 0.0
        for i, value in enumerate(values):
            table[i + 1, 1:] = np.logaddexp(table[i, 1:], table[i, :-1] + value)
        return table

    before, after = prefixes(logs), prefixes(logs[::-1])[::-1]
    without = np.logaddexp.reduce(before[:-1, :size] + after[1:, size - 1 :: -1], axis=1)
    return np.exp(logs + without - before[-1, size])


def assert_inclusions(counts, size, probabilities):
    """Each node's number of appearances is binomial."""
    members, values = counts[size]
    seen = np.bincount(members.ravel(), np.repeat(values, size), len(probabilities))
    law = stats.binom(values.sum(), np.clip(probabilities, 0, 1))
    assert np.minimum(law.cdf(seen), law.sf(seen - 1)).min() > ALPHA / len(seen)
