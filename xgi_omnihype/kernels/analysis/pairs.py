"""Expected numbers of class pairs within the hyperedges of one community.

A community draws a set of d nodes with probability ∝ Π m_i, and then class c for member i with
probability q[i,c]. Among nodes 0..i, a set of d holds node i with probability m_i / (R[d] + m_i),
where R[d] = e_d / e_(d−1) of the nodes before it. Every step below mixes probabilities, so nothing
overflows at any size and nothing is subtracted. Only nodes with m_i > 0 are passed in.
"""

import numpy as np

from ..compiler import Floats, kernel


@kernel
def prefix_ratios(m: Floats, ratios: Floats) -> None:
    """Fill ratios[i,d] = e_d / e_(d−1) of m[:i], for d >= 1. `ratios` is N×(D+1) zeros."""
    for i in range(1, len(m)):
        before, mass = ratios[i - 1], m[i - 1]
        ratios[i, 1] = before[1] + mass
        for d in range(2, ratios.shape[1]):
            ratios[i, d] = (before[d] + mass) * (before[d - 1] / (before[d - 1] + mass))


@kernel
def later_partners(m: Floats, q: Floats, ratios: Floats, sets: Floats, partners: Floats) -> None:
    """Add to partners[i,c] (N×C) how often node i shares a set with a later node of class c.

    `sets[d]` is the expected number of sets of size d. The walk goes from the last node to the
    first: wanting[d] counts the sets that still lack d members, and members[d,c] the members of
    class c that those sets have.
    """
    n_classes = q.shape[1]
    wanting = sets.copy()
    members = np.zeros((len(sets), n_classes))
    for i in range(len(m) - 1, -1, -1):
        for d in range(1, len(sets)):
            total = ratios[i, d] + m[i]
            join, stay = m[i] / total, ratios[i, d] / total
            joined = join * wanting[d]
            wanting[d] *= stay
            wanting[d - 1] += joined
            for c in range(n_classes):
                met = join * members[d, c]
                partners[i, c] += met
                members[d, c] *= stay
                members[d - 1, c] += met + joined * q[i, c]


@kernel
def class_means(m: Floats, q: Floats, ratios: Floats, means: Floats) -> None:
    """Fill means[d,c] with the expected members of class c in a set of d. It is (D+1)×C zeros."""
    for i in range(len(m)):
        for d in range(min(i + 1, len(means) - 1), 0, -1):
            total = ratios[i, d] + m[i]
            join, stay = m[i] / total, ratios[i, d] / total
            for c in range(q.shape[1]):
                means[d, c] = stay * means[d, c] + join * (means[d - 1, c] + q[i, c])


@kernel
def class_moments(m: Floats, own: Floats, other: Floats, ratios: Floats, moments: Floats) -> None:
    """Fill `moments`, 4×(D+1) zeros, for the number n of a set's d members that are of one class.

    Its rows are P(n = d), P(n < d), E[n; n < d] and E[n (n−1); n < d]. own[i] is q[i,c] and
    other[i] the sum of the rest of that row.
    """
    pure, mixed, members, pairs = moments[0], moments[1], moments[2], moments[3]
    pure[0] = 1.0
    for i in range(len(m)):
        for d in range(min(i + 1, len(pairs) - 1), 0, -1):
            total = ratios[i, d] + m[i]
            join, stay = m[i] / total, ratios[i, d] / total
            spoiled = other[i] * pure[d - 1]
            with_pairs = pairs[d - 1] + 2 * own[i] * members[d - 1] + (d - 1) * (d - 2) * spoiled
            with_members = members[d - 1] + own[i] * mixed[d - 1] + (d - 1) * spoiled
            pairs[d] = stay * pairs[d] + join * with_pairs
            members[d] = stay * members[d] + join * with_members
            mixed[d] = stay * mixed[d] + join * (mixed[d - 1] + spoiled)
            pure[d] = stay * pure[d] + join * own[i] * pure[d - 1]
