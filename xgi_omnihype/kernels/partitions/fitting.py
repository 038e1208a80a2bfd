"""The code of `description` that fits a partition best."""

import math

from ..compiler import Floats, Ints, int64, piece, plain_kernel, short_loops
from .description import (
    COUNT,
    FEW,
    Code,
    Shapes,
    count_members,
    log_arrivals,
    log_draws,
    log_rising,
    log_scales,
    log_sum,
    log_weights,
    set_code,
)
from .incidences import Multisets

EDGE = 18.0  # of log κ, logit b and log α: past it the code no longer changes
_STEPS, _TRIES = 200, 12


@plain_kernel
def fit_code(
    sets: Multisets,
    rows: Ints,
    tallies: Ints,
    shapes: Shapes,
    code: Code,
    n_free: int,
    stride: int,
    tolerance: float,
    terms: Floats,
    scratch: Floats,
) -> float:
    """Raise the log-likelihood ratio by BFGS in the first `n_free` of log κ, logit b and log α.

    On the way, one in `stride` of the compositions that occur once stands for them all. The ratio
    returned is exact, and each composition's part of it is in `terms`. `scratch` is 8×3 zeros.
    """
    short_loops()
    point, slopes, new_slopes = scratch[3], scratch[4], scratch[5]
    step, image, trial = scratch[6], scratch[7], code.parameters
    value, n_small, n_tries = -math.inf, 0, 0
    for turn in range(_STEPS if n_free else 0):
        new_value = _ratio(sets, rows, tallies, shapes, code, stride, terms, new_slopes)
        if new_value >= value:
            n_small = n_small + 1 if new_value - value <= tolerance else 0
            curvature = bend = steepest = 0.0
            for i in range(n_free):
                step[i], image[i] = trial[i] - point[i], 0.0
                for j in range(n_free):
                    image[i] += scratch[i, j] * (slopes[j] - new_slopes[j])
                curvature += step[i] * (slopes[i] - new_slopes[i])
                bend += image[i] * (slopes[i] - new_slopes[i])
                steepest = max(steepest, abs(new_slopes[i]))
            longest = 3.0
            for i in range(n_free):  # scratch[:3] is the inverse of the Hessian
                for j in range(n_free):
                    if not turn:
                        scratch[i, j] = (i == j) / (steepest + 1e-9)
                    elif curvature > 0.0:
                        change = (1 + bend / curvature) * step[i] * step[j]
                        change -= image[i] * step[j] + step[i] * image[j]
                        scratch[i, j] += change / curvature
                    else:
                        scratch[i, j] *= 3.0
            for i in range(n_free):
                point[i], slopes[i], step[i] = trial[i], new_slopes[i], 0.0
                for j in range(n_free):
                    step[i] += scratch[i, j] * new_slopes[j]
                longest = max(longest, abs(step[i]))
            value, length, n_tries = new_value, 3.0 / longest, 0
        else:
            length, n_tries = length / 3, n_tries + 1
        if (n_small == 2) | (n_tries == _TRIES) | (turn == _STEPS - 1):
            length = 0.0
        for i in range(n_free):
            trial[i] = min(max(point[i] + length * step[i], -EDGE), EDGE)
        if length == 0.0:
            break
    value = _ratio(sets, rows, tallies, shapes, code, int64(1), terms, new_slopes)
    for m in range(len(rows)):
        weights = log_weights(tallies[m], code)
        terms[m] += weights
        value += weights
    return value


@piece
def _ratio(
    sets: Multisets, rows: Ints, tallies: Ints, shapes: Shapes, code: Code, stride: int,
    terms: Floats, slopes: Floats,
) -> float:  # fmt: skip
    """Σ_m log (αP₁(m))^(n_m) / P₀(m)^n_m − Σ_shapes log α^(n), and its slopes."""
    short_loops()
    set_code(code, shapes)
    kappa, alpha = math.exp(code.parameters[0]), math.exp(code.parameters[2])
    log_plain, log_urn = log_scales(code)
    background, total, n_once = math.exp(log_plain) / alpha, 0.0, 0
    slopes[0] = slopes[1] = slopes[2] = 0.0
    for s in range(len(shapes.sizes)):
        total -= log_rising(alpha, shapes.n_edges[s])
        slopes[2] -= _slope_of_rising(alpha, shapes.n_edges[s])
    for m in range(len(rows)):
        n_once += (tallies[m] & COUNT) == 1
    n_taken, seen = (n_once + stride - 1) // stride, -1
    for m in range(len(rows)):
        e, n, weight = rows[m], tallies[m] & COUNT, 1.0
        if n == 1:
            seen, weight = seen + 1, n_once / n_taken
            if seen % stride:
                continue
        count_members(sets, e, code)
        slope = -_slope_of_rising(kappa, shapes.sizes[shapes.of_edge[e]])
        for j in range(sets.first[e], sets.first[e] + sets.width[e]):
            c = code.class_of[sets.groups[j]]
            share = sets.repeats[j] / code.by_class[c]
            slope += share * _slope_of_rising(kappa * code.class_shares[c], code.by_class[c])
        plain, urn = log_draws(sets, e, shapes, code)
        log_x = log_sum(log_plain + plain, log_urn + urn)
        terms[m] = log_arrivals(log_x, int64(0), n) - n * plain
        total += weight * terms[m]
        weight *= _slope_of_rising(math.exp(log_x), n) if n > 1 else 1.0
        ignoring = math.exp(log_plain + plain - log_x)
        slopes[0] += weight * (1.0 - ignoring) * slope
        slopes[1] += weight * (ignoring - background)
        slopes[2] += weight
    return total


@piece
def _slope_of_rising(x: float, n: int) -> float:
    """Of log x^(n) in log x: Σ_{j<n} x / (x + j). Past a few terms, an integral serves."""
    short_loops()
    whole = 1.0
    for j in range(1, min(n, FEW)):
        whole += x / (x + j)
    if n > FEW:
        low, high = x + FEW - 0.5, x + n - 0.5
        whole += x * (math.log1p((n - FEW) / low) + (1 / (high * high) - 1 / (low * low)) / 24)
    return whole
