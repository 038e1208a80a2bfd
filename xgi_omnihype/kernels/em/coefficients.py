"""From expected counts to the coefficient of each community's product: where the variants differ.

Under omni a mixed community k leaves out the hyperedges whose members all act as one class c.
Its full product is kept, and the part left out is taken off the coefficient of pure community c,
which may turn negative. Strict and semi leave nothing out.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, piece
from ..simd import LANES, accumulate, load, splat, store, total, where_above
from .symmetric import impure_share

_CANCELLED = 1e-4  # a difference this much smaller than its terms is redone without subtraction
_LOG_LARGEST = 300.0
_LOG_SMALLEST = -400.0
_LOG_SPARSEST = 500.0  # under a Gamma prior, expected counts stop falling with φ at e^−500


class Coefficients(NamedTuple):
    """By size and community (S×K), unless stated. Padding communities have zeros."""

    log_symmetric: Floats  # log φ
    left_out: Floats  # S×K×C: the share w[k,c]^d φ_c / φ_k; zero but for omni's mixed communities
    kept: Floats  # Z / φ
    expected: Floats  # γ Z
    signed: Floats  # γ̃ φ
    gross: Floats  # the same with every term added
    log_gamma: Floats
    lead: Floats  # gross / φ, divided by exp(shift) to be in range
    sign: Floats  # signed / gross
    shift: Floats  # S
    smallest: Floats  # S: a shifted rate below this may have lost terms to underflow
    log_w: Floats  # K×C
    scratch: Floats


def new_coefficients(sizes: Ints, class_width: int, width: int) -> Coefficients:
    """Room for `width` communities of `class_width` classes, both padded."""
    shapes = {
        "left_out": (len(sizes), width, class_width),
        "shift": (len(sizes),),
        "smallest": (len(sizes),),
        "log_w": (width, class_width),
        "scratch": (int(sizes[-1]) + 1, 3),
    }
    by_size = (len(sizes), width)
    return Coefficients(*(np.zeros(shapes.get(name, by_size)) for name in Coefficients._fields))


@piece
def normalise(
    m: Floats, w: Floats, n_classes: int, omni: bool, sizes: Ints, ratios: Floats, out: Coefficients
) -> None:
    """Fill `log_symmetric`, `left_out` and `kept` from the ratios e_d / e_(d−1). `w` is K×C."""
    for k in range(len(w)):
        log_sum, s = 0.0, 0
        for d in range(1, len(ratios)):
            log_sum += math.log(ratios[d, k])
            if d == sizes[s]:
                out.log_symmetric[s, k], out.kept[s, k] = log_sum, 1.0
                s += 1
        if not omni or k < n_classes:
            continue
        shares, zero, s = out.log_w, splat(0.0), 0  # borrowed for the running products
        for c in range(0, w.shape[1], LANES):
            store(shares, k, c, splat(1.0))
        for d in range(1, len(ratios)):
            inverse = splat(1.0 / ratios[d, k] if ratios[d, k] > 0.0 else 0.0)
            main, rest, left_out = zero, zero, out.left_out[s]
            for c in range(0, w.shape[1], LANES):
                share = load(shares, k, c) * (load(w, k, c) * load(ratios, d, c) * inverse)
                store(shares, k, c, share)
                store(left_out, k, c, share)
                main += where_above(share, splat(0.5), share, zero)
                rest += where_above(share, splat(0.5), zero, share)
            if d == sizes[s]:
                impure = 1.0 - total(main)
                if impure < _CANCELLED:
                    purest = 0
                    while shares[k, purest] <= 0.5:
                        purest += 1
                    impure = impure_share(m, w, k, purest, d, out.scratch)
                # Mixed terms outweigh the lesser classes' pure ones, so this cannot cancel.
                out.kept[s, k] = impure - total(rest)
                s += 1
        for c in range(n_classes):
            out.log_w[k, c] = math.log(w[k, c])


@piece
def weigh(counts: Floats, n_classes: int, gamma_rate: float, out: Coefficients) -> None:
    """Fill `expected`, `signed` and `gross`, where γ = counts (S×K) / (Z + gamma_rate)."""
    for s in range(counts.shape[0]):
        for k in range(counts.shape[1]):
            expected = counts[s, k]
            if gamma_rate > 0.0:
                spare = gamma_rate * math.exp(min(-out.log_symmetric[s, k], _LOG_SPARSEST))
                expected *= out.kept[s, k] / (out.kept[s, k] + spare)
            full = expected / out.kept[s, k] if expected > 0.0 else 0.0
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
    by_size: Floats, by_class: Floats, sizes: Ints, n_classes: int, coefficients: Coefficients
) -> None:
    """Turn counts allocated to gross products into counts of communities, in place.

    `by_size` is S×K. What mixed communities leave out is also taken off `by_class` (K×C).
    """
    for s in range(len(sizes)):
        for c in range(n_classes):
            gross = coefficients.gross[s, c]
            by_size[s, c] = by_size[s, c] / gross if gross > 0.0 else 0.0
        for k in range(n_classes, len(by_class)):
            full, all_lost = splat(coefficients.gross[s, k]), splat(0.0)
            members, left_out = splat(-sizes[s]), coefficients.left_out[s]
            for c in range(0, n_classes, LANES):
                lost = load(by_size, s, c) * (full * load(left_out, k, c))
                accumulate(by_class, k, c, members * lost)
                all_lost += lost
            by_size[s, k] -= total(all_lost)
        for c in range(n_classes):
            by_size[s, c] *= coefficients.expected[s, c]
