"""The normaliser of a model in which no node takes two roles in one hyperedge.

It sums Π_r Π_{i ∈ e_r} M_r[i,k] over disjoint sets alone, and so is the coefficient of Π_r x_r^d_r
in Π_i (1 + Σ_r x_r M_r[i,k]). That is found for each shape from those with one member fewer.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.special import xlogy

from ..counts import Shape
from ..kernels.compiler import Floats
from ..kernels.em.engine import Parameters
from .rates import Rates

_MOST_WORK = 1e9  # smaller shapes × nodes × communities, for the exact sum
_LEAST_WORK = 1e4  # that a smaller shape counts for
_BLOCK = 2**17  # entries of M to work on at a time
_ROUNDING = 1e-6  # below this share Z / φ, omni's subtraction has too few digits left


def disjoint_shares(point: Parameters, shapes: Sequence[Shape], rates: Rates, omni: bool) -> Floats:
    """S×K: the chance that a draw of each role on its own gives no node two roles."""
    n_classes, w = len(point.theta.T), point.role_w
    m = point.role_activity.T[:, :, None] * (point.theta @ w)
    smaller = _smaller_shapes(shapes, _MOST_WORK / max(m[0].size, _LEAST_WORK))
    if smaller is None:
        return _without_collisions(m, shapes)
    width = max(_BLOCK // m.shape[1], 1)
    columns = (m[:, :, k : k + width] for k in range(0, m.shape[2], width))
    log_sums = np.hstack([_log_sums(block, shapes, smaller) for block in columns])
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        shares = np.exp(log_sums - rates.log_symmetric)
        kept = np.exp(rates.log_normaliser - rates.log_symmetric)[:, n_classes:]
        for s, shape in enumerate(shapes if omni else ()):
            pure = xlogy(np.array(shape)[:, None, None], w[:, :, n_classes:]).sum(axis=0)
            pure += log_sums[s, :n_classes, None] - rates.log_symmetric[s, n_classes:]
            mixed = shares[s, n_classes:]
            exact = (mixed - np.exp(pure).sum(axis=0)) / kept[s]
            shares[s, n_classes:] = np.where(kept[s] > _ROUNDING, exact, mixed)
    return np.where(shares > 0, shares, 0.0)


def _smaller_shapes(shapes: Sequence[Shape], most: float) -> list[list[Shape]] | None:
    """For each size from 1, the shapes within one of `shapes`; None if they are too many."""
    found: set[Shape] = set()
    for shape in reversed(shapes):
        if math.prod(d + 1 for d in shape) > most or len(found) > most:
            return None
        if shape not in found:
            found.update(itertools.product(*(range(d + 1) for d in shape)))
    by_size = itertools.groupby(sorted(found, key=sum), key=sum)
    return [list(group) for size, group in by_size if size]


def _log_sums(m: Floats, shapes: Sequence[Shape], smaller: list[list[Shape]]) -> Floats:
    """S×K logarithms of the coefficients, from M (R×N×K)."""
    n_roles, n_nodes, width = m.shape
    # Each shape's sums over the first 0 to N nodes, divided by the last, and that one's logarithm.
    before = {(0,) * n_roles: (np.ones((n_nodes + 1, width)), np.zeros(width))}
    found = {}
    for group in smaller:
        after = {}
        for shape in group:
            fewer = {
                r: before[(*shape[:r], d - 1, *shape[r + 1 :])] for r, d in enumerate(shape) if d
            }
            top = np.max([log_sum for _, log_sum in fewer.values()], axis=0)
            top[np.isneginf(top)] = 0.0
            sums = np.zeros((n_nodes + 1, width))
            for r, (prefixes, log_sum) in fewer.items():
                sums[1:] += m[r] * prefixes[:-1] * np.exp(log_sum - top)
            np.cumsum(sums, axis=0, out=sums)
            with np.errstate(divide="ignore"):
                found[shape] = top + np.log(sums[-1])
            after[shape] = sums / np.where(sums[-1] > 0, sums[-1], 1.0), found[shape]
        before = after
    return np.array([found[shape] for shape in shapes])


def _without_collisions(m: Floats, shapes: Sequence[Shape]) -> Floats:
    """The same chance, if the nodes that two roles share are Poisson, as among many nodes."""
    totals = m.sum(axis=1, keepdims=True)
    p, d = m / np.where(totals > 0, totals, 1.0), np.array(shapes)
    apart = 1 - np.eye(len(m))
    return np.exp(-np.einsum("sr,st,rtk,rt->sk", d, d, np.einsum("rik,tik->rtk", p, p), apart) / 2)
