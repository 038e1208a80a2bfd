"""The pairs of members that a model expects, by the latent classes that they act as."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from ..kernels.analysis.pairs import class_means, class_moments, later_partners, prefix_ratios
from ..kernels.compiler import Bools, Floats, Ints
from ..model import Model, rates_of
from ..support.limits import require_memory

# Leaves room below the largest float (e^709) for sums and for factors of size².
_LOG_LARGEST = 650.0
# A difference that keeps less than this share of its terms is recomputed without subtraction.
_CANCELLED = 1e-2


class _Draw(NamedTuple):
    """How a community draws one role's set, from the nodes that it can draw."""

    sizes: Ints  # of the set, by shape
    mass: Floats  # N: each node's weight
    shares: Floats  # N×C: the chance that it joins as each class
    ratios: Floats  # N×(D+1), from `prefix_ratios`


def expected_pairs(model: Model, rows: Bools, between: Bools) -> Floats:
    """C×C: the ordered pairs in hyperedges of the shapes in `rows`, of the roles in `between`."""
    shapes = np.array(model.shapes)
    n_pairs = np.einsum("sr,rq,sq->s", shapes, between, shapes) - shapes @ between.diagonal()
    matrix = np.diag((n_pairs * rows) @ model.expected_counts[:, : model.n_classes])
    for k in range(model.n_classes, model.n_communities):
        live = rows & (model.expected_counts[:, k] > 0) & (n_pairs > 0)
        if live.any():
            matrix += _community_pairs(model, k, live, between, n_pairs[live])
    return matrix


def _community_pairs(model: Model, k: int, rows: Bools, between: Bools, n_pairs: Ints) -> Floats:
    """Mixed community k's part. Given the shape, it draws each role's set independently."""
    rates, shapes = rates_of(model), np.array(model.shapes)[rows]
    draws = [_draw(model, k, r, sizes) for r, sizes in enumerate(shapes.T)]
    # γφ counts the one-class sets too. Under omni they can outnumber the rest beyond any float.
    log_sets = rates.log_gamma[rows, k] + rates.log_symmetric[rows, k]
    log_scale = max(0.0, log_sets.max() - _LOG_LARGEST)
    sets = np.exp(log_sets - log_scale)

    pairs = np.zeros((model.n_classes, model.n_classes))
    means = [_means(draw) for draw in draws] if len(draws) > 1 else []
    for r, q in np.argwhere(between):
        pairs += _within(draws[r], sets) if r == q else (means[r].T * sets) @ means[q]

    if model.variant == "omni":
        w = model.role_w[:, :, k]
        for c in np.flatnonzero(pairs.diagonal()).tolist():
            log_pure = rates.log_symmetric[rows, c] + xlogy(shapes, w[:, c]).sum(axis=1)
            pure = n_pairs @ np.exp(rates.log_gamma[rows, k] + log_pure - log_scale)
            pairs[c, c] -= pure
            if pairs[c, c] < _CANCELLED * pure:
                pairs[c, c] = sets @ _beside_others(draws, c, between)
    return pairs * np.exp(log_scale)


def _draw(model: Model, k: int, r: int, sizes: Ints) -> _Draw:
    shares = model.activity[:, r, None] * model.theta * model.role_w[r, :, k]
    shares = np.ascontiguousarray(shares[shares.any(axis=1)])
    mass = shares.sum(axis=1)
    shares /= mass[:, None]
    width = max(sizes.max(), 1) + 1
    require_memory(8.0 * len(mass) * width, "Computing class_mixing", "Pass a smaller size.")
    ratios = np.zeros((len(mass), width))
    prefix_ratios(mass, ratios)
    return _Draw(sizes, mass, shares, ratios)


def _within(draw: _Draw, sets: Floats) -> Floats:
    """C×C: the ordered pairs inside the role's sets, where `sets` counts those of each shape."""
    by_size = np.bincount(draw.sizes, sets, draw.ratios.shape[1]).astype(float)
    partners = np.zeros(draw.shares.shape)
    later_partners(draw.mass, draw.shares, draw.ratios, by_size, partners)
    pairs = draw.shares.T @ partners
    return pairs + pairs.T


def _means(draw: _Draw) -> Floats:
    """Shapes × classes: the expected members of the role's set."""
    means = np.zeros((draw.ratios.shape[1], draw.shares.shape[1]))
    class_means(draw.mass, draw.shares, draw.ratios, means)
    return means[draw.sizes]


def _beside_others(draws: list[_Draw], c: int, between: Bools) -> Floats:
    """By shape, the expected pairs of class c in a draw that has some member of another class.

    It sums over the first role that has one, so nothing is subtracted.
    """
    moments = []  # for each role, of 1, n and n(n − 1): where all n are of class c, and where not
    for sizes, mass, shares, ratios in draws:
        own, other = shares[:, c].copy(), np.delete(shares, c, axis=1).sum(axis=1)
        found = np.zeros((4, ratios.shape[1]))
        class_moments(mass, own, other, ratios, found)
        pure = found[0, sizes] * [np.ones(len(sizes)), sizes, sizes * (sizes - 1.0)]
        moments.append((pure, found[1:, sizes]))
    total = np.zeros(len(draws[0].sizes))
    for pair in np.argwhere(between):
        all_pure, not_all = np.ones(len(total)), np.zeros(len(total))
        for (pure, mixed), n in zip(moments, np.bincount(pair, minlength=len(draws)), strict=True):
            not_all = not_all * (pure[n] + mixed[n]) + all_pure * mixed[n]
            all_pure = all_pure * pure[n]
        total += not_all
    return total
