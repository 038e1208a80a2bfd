"""The planted structures, as communities of classes: W and each community's share of hyperedges."""

import numpy as np

from ..kernels.compiler import Floats, Ints
from ..model import Model, rates_of

STRUCTURES = ("assortative", "core-periphery", "disassortative")

# With more, a core node's partners look like a peripheral node's, and degree alone explains both.
_INSIDE_CORE = 0.25
# Peripheries are told apart by the hyperedges that hold several of their nodes.
_CORE_WEIGHT = 1 / 3


def planted_communities(structure: str, n_members: Ints) -> tuple[Floats, Floats]:
    """W (C×K) and the communities' shares (K). A mixed one joins two classes, under omni."""
    n_classes = len(n_members)
    pure = np.zeros(n_classes)
    if structure == "assortative":
        pure, pairs = n_members / n_members.sum(), {}
    elif structure == "core-periphery":
        pure[0] = _INSIDE_CORE
        pairs = {(0, c): n_members[c] for c in range(1, n_classes)}
    else:
        partners = [(c, (c + 1) % n_classes) for c in range(0, n_classes, 2)]
        pairs = {(a, b): n_members[a] + n_members[b] for a, b in partners}

    identity = np.eye(n_classes)
    lead = _CORE_WEIGHT if structure == "core-periphery" else 1 / 2
    w = np.column_stack(
        [identity, *(lead * identity[a] + (1 - lead) * identity[b] for a, b in pairs)]
    )
    mixed = np.array(list(pairs.values())) / max(sum(pairs.values()), 1)
    return w, np.concatenate([pure, (1 - pure.sum()) * mixed])


def directed_communities(structure: str, n_members: Ints) -> tuple[Floats, Floats]:
    """W (2×C×K) and the communities' shares (K). A mixed one runs from one class to another."""
    n_classes = len(n_members)
    pure, flows = planted_communities(structure, n_members)[1][:n_classes], {}
    if structure == "core-periphery":
        flows = {pair: n_members[c] for c in range(1, n_classes) for pair in ((0, c), (c, 0))}
    elif structure == "disassortative":
        flows = {(c, (c + 1) % n_classes): n_members[c] for c in range(n_classes)}
    ends = np.array([*zip(range(n_classes), range(n_classes), strict=True), *flows])
    mixed = np.array(list(flows.values())) / max(sum(flows.values()), 1)
    w = np.eye(n_classes)[ends].transpose(1, 2, 0)
    return w, np.concatenate([pure, (1 - pure.sum()) * mixed])


def class_totals(w: Floats, shares: Floats, size_shares: dict[int, float]) -> Floats:
    """Each class's share of all incidences, where classes are much larger than hyperedges."""
    mixed, totals = w[:, len(w) :], np.zeros(len(w))
    for size, frequency in size_shares.items():
        not_pure = (mixed - mixed**size) / (1 - (mixed**size).sum(axis=0))
        totals += size * frequency * (shares[: len(w)] + not_pure @ shares[len(w) :])
    return totals / totals.sum()


def with_background(
    theta: Floats, w: Floats, shares: Floats, blend: Floats, sizes: list[int], mixing: float
) -> tuple[Floats, Floats, str]:
    """Give the share `mixing` to one more community, which joins nodes by degree alone.

    `blend` is its column of W: the `class_totals`.
    Returns each size's shares (S×K), W and the variant.
    """
    n_classes, n_communities = w.shape
    variant = "omni" if n_communities > n_classes else "strict"
    expected = np.tile(shares, (len(sizes), 1))
    if mixing == 0 or n_classes == 1:
        return expected, w, variant

    background = np.zeros((len(sizes), n_communities + 1))
    if variant == "strict":
        background[:, -1], variant = 1.0, "semi"
    else:
        # Omni's mixed communities never stay in one class, so the pure ones take those sets.
        background[:, [*range(n_classes), -1]] = _split_by_purity(theta, blend, sizes)
    expected = (1 - mixing) * np.pad(expected, ((0, 0), (0, 1))) + mixing * background
    return expected, np.column_stack([w, blend]), variant


def _split_by_purity(theta: Floats, blend: Floats, sizes: list[int]) -> Floats:
    """By size, the chance that the community `blend` stays in each class, then that it does not."""
    n_classes = len(blend)
    expected = np.zeros((len(sizes), n_classes + 1))
    expected[:, -1] = 1.0
    alone = Model(
        nodes=tuple(range(len(theta))),
        theta=theta,
        w=np.column_stack([np.eye(n_classes), blend]),
        sizes=tuple(sizes),
        expected_counts=expected,
        variant="omni",
    )
    rates = rates_of(alone)
    log_parts = rates.log_normaliser + np.outer(sizes, np.append(np.log(blend), 0.0))
    return np.exp(log_parts - rates.log_symmetric[:, -1:])
