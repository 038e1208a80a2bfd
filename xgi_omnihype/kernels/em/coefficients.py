"""From expected counts to the coefficient of each community's product: where the variants differ.

Under omni a mixed community k leaves out the hyperedges whose members all act as one class c.
Its full product is kept, and the part left out is taken off the coefficient of pure community c,
which may turn negative. Strict and semi leave nothing out.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, piece
from ..products import fill, window
from ..simd import LANES, accumulate, load, splat, store, total, where_above
from .edges import Edges
from .symmetric import impure_shares

_CANCELLED = 1e-4  # a difference this much smaller than its terms is redone without subtraction
_LOG_LARGEST = 300.0
_LOG_SMALLEST = -400.0
_LOG_SPARSEST = 500.0  # under a Gamma prior, expected counts stop falling with φ at e^−500


class Coefficients(NamedTuple):
    """By shape and community (S×K), unless stated. Padding communities have zeros."""

    log_symmetric: Floats  # log φ, the product of each role's e_d
    left_out: Floats  # S×K×C: Π_r w_r[k,c]^d_r · φ_c / φ_k for omni's mixed communities, or 0
    kept: Floats  # Z / φ; zero where a community cannot make the shape
    expected: Floats  # γ Z
    signed: Floats  # γ̃ φ
    gross: Floats  # the same with every term added
    log_gamma: Floats
    lead: Floats  # gross / φ, divided by exp(shift) to be in range
    sign: Floats  # signed / gross
    shift: Floats  # S
    smallest: Floats  # S: a shifted rate below this may have lost terms to underflow
    log_w: Floats  # (R·K)×C
    scratch: Floats  # R×(D+1)×3
    order: Ints  # R×S: the shapes, by the rising size of each role's set


def new_coefficients(shapes: Ints, class_width: int, width: int) -> Coefficients:
    """Room for `width` communities of `class_width` classes, both padded."""
    n_shapes, n_roles = shapes.shape
    log_symmetric, *by_community = np.zeros((8, n_shapes, width))
    return Coefficients._make(
        [
            log_symmetric,
            np.zeros((n_shapes, width, class_width)),
            *by_community,
            *np.zeros((2, n_shapes)),
            np.zeros((n_roles * width, class_width)),
            np.zeros((n_roles, shapes.max() + 1, 3)),
            shapes.T.argsort(axis=1).astype(np.int64),
        ]
    )


@piece
def normalise(
    m: Floats,
    w: Floats,
    n_classes: int,
    omni: bool,
    edges: Edges,
    ratios: Floats,
    out: Coefficients,
) -> None:
    """Fill `log_symmetric`, `left_out` and `kept` from the ratios e_d / e_(d−1). `w` is (R·K)×C."""
    shapes, width, one, zero = edges.shapes, out.kept.shape[1], splat(1.0), splat(0.0)
    n_roles, shares = shapes.shape[1], out.log_w  # borrowed for the running products
    n_communities = len(w) // n_roles
    fill(out.log_symmetric, 0.0)
    fill(shares, 1.0)
    for k in range(n_communities):
        classes = w.shape[1] if omni and k >= n_classes else 0
        for r in range(n_roles):
            log_sum, d, row, column = 0.0, 0, r * n_communities + k, r * width
            for turn in range(len(shapes)):
                s = out.order[r, turn]
                while d < shapes[s, r]:
                    d += 1
                    ratio = ratios[d, column + k]
                    log_sum += math.log(ratio)
                    inverse = splat(1.0 / ratio if ratio > 0.0 else 0.0)
                    for c in range(0, classes, LANES):
                        factor = load(w, row, c) * load(ratios, d, column + c) * inverse
                        store(shares, row, c, load(shares, row, c) * factor)
                out.log_symmetric[s, k] += log_sum
                left_out = out.left_out[s]
                for c in range(0, classes, LANES):
                    store(
                        left_out, k, c, load(shares, row, c) * (load(left_out, k, c) if r else one)
                    )
            for c in range(classes):
                out.log_w[row, c] = math.log(w[row, c])

        known, reach = -1, 0  # the class and the sizes whose impure shares are in the scratch space
        for s in range(len(shapes)):
            main, rest, left_out = zero, zero, out.left_out[s]
            for c in range(0, classes, LANES):
                share = load(left_out, k, c)
                main += where_above(share, splat(0.5), share, zero)
                rest += where_above(share, splat(0.5), zero, share)
            impure = 1.0 - total(main)
            if impure < _CANCELLED:
                purest, impure = 0, 0.0
                while left_out[k, purest] <= 0.5:
                    purest += 1
                is_new = purest != known or edges.sizes[s] > reach
                if is_new:
                    known, reach = purest, 2 * edges.sizes[s]
                for r in range(n_roles):
                    scratch = out.scratch[r]
                    if is_new:
                        theta = window(m, 0, len(m), r * width, classes)
                        mixes = window(w, r * n_communities, n_communities, 0, classes)
                        impure_shares(
                            theta, mixes, k, purest, min(reach, len(scratch) - 1), scratch
                        )
                    impure += (1.0 - impure) * scratch[shapes[s, r], 2]
            # Mixed terms outweigh the lesser classes' pure ones, so this cannot cancel.
            out.kept[s, k] = impure - total(rest) if out.log_symmetric[s, k] > -math.inf else 0.0


@piece
def weigh(counts: Floats, n_classes: int, gamma_rate: float, out: Coefficients) -> None:
    """Fill `expected`, `signed` and `gross`, where γ = counts (S×K) / (Z + gamma_rate)."""
    for s in range(counts.shape[0]):
        for k in range(counts.shape[1]):
            kept = out.kept[s, k]
            expected = counts[s, k] if kept > 0.0 else 0.0
            if gamma_rate > 0.0:
                spare = gamma_rate * math.exp(min(-out.log_symmetric[s, k], _LOG_SPARSEST))
                expected *= kept / (kept + spare) if kept > 0.0 else 0.0
            full = expected / kept if expected > 0.0 else 0.0
            out.expected[s, k] = expected
            out.signed[s, k] = out.gross[s, k] = full
            if k >= n_classes:
                left_out = out.left_out[s]
                for c in range(0, n_classes, LANES):
                    accumulate(out.signed, s, c, splat(-full) * load(left_out, k, c))
                    accumulate(out.gross, s, c, splat(full) * load(left_out, k, c))


@piece
def scale(
    sizes: Ints, counts: Floats, gamma_rate: float, heaviest: float, out: Coefficients
) -> None:
    """Fill the remaining fields. No entry of M is above `heaviest`."""
    for s in range(len(sizes)):
        top = _LOG_LARGEST
        out.smallest[s] = math.exp(_LOG_SMALLEST + sizes[s] * math.log(max(heaviest, 1.0)))
        for k in range(counts.shape[1]):
            gross, log_sum = out.gross[s, k], out.log_symmetric[s, k]
            out.lead[s, k] = out.log_gamma[s, k] = -math.inf
            out.sign[s, k] = 0.0
            if gross > 0.0:
                out.lead[s, k] = math.log(gross) - log_sum
                out.log_gamma[s, k] = math.log(out.expected[s, k] / out.kept[s, k]) - log_sum
                out.sign[s, k] = out.signed[s, k] / gross
                top = max(top, out.lead[s, k])
            if gamma_rate > 0.0 and log_sum < -_LOG_SPARSEST:  # only the careful route is right
                out.log_gamma[s, k] = math.log(counts[s, k] / gamma_rate)
                out.smallest[s] = math.inf
        out.shift[s] = top - _LOG_LARGEST
        for k in range(counts.shape[1]):
            out.lead[s, k] = math.exp(out.lead[s, k] - out.shift[s])


@piece
def reclaim(
    by_size: Floats, by_class: Floats, shapes: Ints, n_classes: int, n_communities: int,
    coefficients: Coefficients,
) -> None:  # fmt: skip
    """Turn counts allocated to gross products into counts of communities, in place.

    `by_size` is S×K. What mixed communities leave out is also taken off `by_class` ((R·K)×C).
    """
    for s in range(len(shapes)):
        for c in range(n_classes):
            gross = coefficients.gross[s, c]
            by_size[s, c] = by_size[s, c] / gross if gross > 0.0 else 0.0
        for k in range(n_classes, n_communities):
            full, all_lost = splat(coefficients.gross[s, k]), splat(0.0)
            left_out = coefficients.left_out[s]
            for c in range(0, n_classes, LANES):
                lost = load(by_size, s, c) * (full * load(left_out, k, c))
                for r in range(shapes.shape[1]):
                    accumulate(by_class, r * n_communities + k, c, splat(-shapes[s, r]) * lost)
                all_lost += lost
            by_size[s, k] -= total(all_lost)
        for c in range(n_classes):
            by_size[s, c] *= coefficients.expected[s, c]
