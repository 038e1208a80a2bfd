"""The passes over the nodes, between two sweeps."""

import math

from ..compiler import Floats, Ints, plain_kernel, short_loops

#: A node's share of another class is at most this times that of its own. So is all that other
#: nodes bring to a class, against what its own bring.
OUTSIDE = 0.8


@plain_kernel
def bound_shares(
    totals: Floats, prior: Floats, labels: Ints, degrees: Floats, shares: Floats, factors: Floats,
    by_class: Floats,
) -> None:  # fmt: skip
    """Each node's `shares` of the classes: `totals` plus the `prior` of its label, times `factors`.

    The factors keep each class to its own nodes: within `OUTSIDE`, and with no other node busier
    in it than the member behind an average incidence. What a node may not have elsewhere, it has
    in its own class. `by_class` (3 × rows of `prior`) starts as zeros. Degree 0 is not bound.
    """
    short_loops()
    n_nodes, n_classes = shares.shape
    own, squares, outside = by_class[0], by_class[1], by_class[2]
    for stage in range(3):
        for i in range(n_nodes):
            home, degree = labels[i], degrees[i]
            if stage == 0:
                whole = largest = 0.0
                for c in range(n_classes):
                    factors[i, c] = max(totals[i, c], 0.0) + prior[home, c]
                    whole, largest = (
                        whole + factors[i, c],
                        max(largest, factors[i, c] * (c != home)),
                    )
                for c in range(n_classes):
                    shares[i, c] = factors[i, c] / whole
            if degree == 0.0:
                continue
            at_home, rest = shares[i, home], 0.0
            for c in range(n_classes):
                if c == home:
                    continue
                if stage == 0:
                    most = OUTSIDE * max(at_home, (at_home + largest / whole) / (1.0 + OUTSIDE))
                    shares[i, c] = min(shares[i, c], most)
                elif stage == 1:
                    shares[i, c] = min(shares[i, c], squares[c] / (max(own[c], 1e-300) * degree))
                    outside[c] += degree * shares[i, c]
                elif outside[c] > OUTSIDE * own[c]:
                    shares[i, c] *= OUTSIDE * own[c] / outside[c]
                rest += shares[i, c]
            shares[i, home] = 1.0 - rest
            if stage == 0:
                own[home] += degree * shares[i, home]
                squares[home] += (degree * shares[i, home]) ** 2
    for i in range(n_nodes):
        for c in range(n_classes):
            factors[i, c] = shares[i, c] / factors[i, c] if shares[i, c] > 0.0 else 0.0


@plain_kernel
def update_beliefs(
    totals: Floats, log_prior: Floats, power: Floats, degrees: Floats, volumes: Floats,
    beliefs: Floats, evidence: Floats,
) -> None:  # fmt: skip
    """Each node's `evidence` and `beliefs`, with the `volumes` (R×C) that they give rise to.

    A class of volume V draws its members at a cost of V log V. A node pays what its `degrees`
    (N×R) add to that. Nodes take turns, since on dense data they would all swing together.
    """
    short_loops()
    n_nodes, n_classes = beliefs.shape
    for i in range(n_nodes):
        top = -math.inf
        for c in range(n_classes):
            found = totals[i, c]
            for role in range(len(volumes)):
                degree = degrees[i, role]
                if degree > 0.0:
                    others = volumes[role, c] = volumes[role, c] - degree * beliefs[i, c]
                    found -= degree * math.log(others + degree)
                    found -= others * math.log1p(degree / others)
            evidence[i, c] = power[i] * found
            top = max(top, log_prior[i, c] + evidence[i, c])
        whole = 0.0
        for c in range(n_classes):
            beliefs[i, c] = math.exp(log_prior[i, c] + evidence[i, c] - top)
            whole += beliefs[i, c]
        for c in range(n_classes):
            beliefs[i, c] /= whole
            for role in range(len(volumes)):
                volumes[role, c] += degrees[i, role] * beliefs[i, c]
