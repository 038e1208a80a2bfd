"""The symmetric polynomials of large sizes, and their gradient, in time linear in the nodes.

Let node i join a set on its own, with odds λ·m_i. The number X that join is Poisson-binomial, and

    e_d(m) = P(X = d) · Π_i (1 + λ m_i) / λ^d.

P(X = d) is the mean of E[e^{iθX}] e^{−iθd} over equally spaced angles: Cauchy's integral round a
circle of radius λ. Near the saddle point, where the mean of X is d, nothing cancels, and the terms
fall so fast with θ that about twenty are exact to rounding. One circle serves all the sizes within
a few standard deviations of its mean.

The nodes enter through bins, one for each power of two. In a bin of centre c a weight is c(1 + u),
with |u| <= 1/3, and 1 + z·m = (1 + z·c)(1 + u·p), where p = z·c / (1 + z·c). So the power sums of u
stand for the bin's nodes. Their series diverges if z is near −1/c, but that angle matters only if
the bin has few nodes, and those are then multiplied one by one.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, kernel

_TERMS = 32  # of a bin's series, which `_LARGEST_P` makes exact to rounding
_LARGEST_P = 1.2
_NEGLIGIBLE = 36.0  # e^−36 is rounding
_LEAST_CHANCE = 1e-3  # of X = d, over that of the likeliest size, for a circle to serve size d
_LOWEST, _N_BINS = -1073, 2098  # the exponents of positive doubles
# A column takes about as long as this many steps of the recurrence, and this many for each node.
_STEPS, _STEPS_PER_NODE = 2e6, 100


class _Bins(NamedTuple):
    """The B bins that hold a node."""

    nodes: Ints  # those of positive weight, bin by bin
    u: Floats  # of each
    starts: Ints  # B+1
    log_centres: Floats  # B
    moments: Floats  # B×(terms+1): Σ (−u)^j


def is_wide(n_nodes: int, largest: int) -> bool:
    """Whether sizes up to `largest` are done sooner here than by the recurrence of `symmetric`."""
    return recurrence_steps(n_nodes, largest) > contour_steps(n_nodes)


def recurrence_steps(n_nodes: int, largest: int) -> float:
    """The work of a column in `symmetric`, where up to three times `largest` nodes are heavy."""
    return float(largest) * min(n_nodes, 3 * largest)


def contour_steps(n_nodes: int) -> float:
    """The work of a column here, in the same unit."""
    return _STEPS + _STEPS_PER_NODE * n_nodes


def contour_ratios(m: Floats, sizes: Ints, ratios: Floats) -> None:
    """Fill `ratios` ((D+1)×K), whose running products are e_d of `m` (N×K) at the rising `sizes`.

    Between two sizes the ratios are equal.
    """
    logs, nothing = np.full((m.shape[1], len(sizes)), -np.inf), np.empty(0)
    for k in np.flatnonzero(m.any(axis=0)):
        _integrate(np.ascontiguousarray(m[:, k]), sizes, nothing, logs[k], nothing)
    gaps = np.diff(sizes, prepend=0)
    with np.errstate(invalid="ignore"):
        steps = np.where(logs > -np.inf, np.exp(np.diff(logs, prepend=0.0) / gaps), 0.0)
    ratios[1:] = steps.T.repeat(gaps, axis=0)


def contour_gradient(m: Floats, sizes: Ints, weights: Floats, out: Floats) -> None:
    """Fill `out` (N×K) with Σ_s weights[s,k] · ∂ log e_d / ∂ m[i,k], where d = sizes[s].

    It is 0 where m is.
    """
    gradients, logs = np.zeros(m.shape[::-1]), np.empty(len(sizes))
    for k in np.flatnonzero(weights.any(axis=0)):
        column, weight = np.ascontiguousarray(m[:, k]), np.ascontiguousarray(weights[:, k])
        _integrate(column, sizes, weight, logs, gradients[k])
    out[...] = gradients.T


@kernel
def _integrate(m: Floats, sizes: Ints, weights: Floats, logs: Floats, gradient: Floats) -> None:
    """log e_d of one column, for the sizes that it has nodes for; with `weights`, the gradient."""
    bins = _binned(m)
    series, direct = np.zeros(bins.moments.shape), np.zeros(len(bins.u))
    s, saddle = 0, -math.log(m.sum())
    while s < len(sizes) and sizes[s] <= len(bins.u):
        # Between d − 1 and d, both are likely: the gradient needs the first. Moving on from there
        # by up to three standard deviations brings more of the sizes to come within reach.
        saddle, variance = _saddle(bins, sizes[s] - 0.5, saddle)
        tilt = saddle + min(3.0 / math.sqrt(variance), 1.0)
        log_total, mean, variance = _cumulants(bins, tilt)
        reach = 5.0 * math.sqrt(variance) + 2.0
        # By Bernstein's inequality X is not this far from its mean, so no other size is aliased.
        tail = _NEGLIGIBLE / 3 + math.sqrt(_NEGLIGIBLE**2 / 9 + 2 * _NEGLIGIBLE * variance)
        n_angles = int(reach + tail) | 1  # odd, since at the angle π a factor may be 0
        step = 2 * math.pi / n_angles
        values = _characteristic(bins, tilt, step, n_angles // 2 + 1)

        flows, first = np.zeros(len(values), np.complex128), s
        least = _LEAST_CHANCE * n_angles / math.sqrt(1.0 + 2 * math.pi * variance)
        while s < len(sizes) and sizes[s] <= mean + reach:
            turn, phase, chance = cmath.rect(1.0, -step * (sizes[s] % n_angles)), 1.0 + 0j, 0.0
            for value in values:
                chance += (value * phase).real
                phase *= turn
            if s > first and chance < least:
                break
            logs[s] = math.log(chance / n_angles) + log_total - sizes[s] * tilt
            phase = complex(weights[s] / chance if len(weights) else 0.0)
            for q in range(len(values)):
                flows[q] += values[q] * phase
                phase *= turn
            s += 1
        if len(weights):
            _add_flows(bins, tilt, step, flows, series, direct)

    for b in range(len(series) if len(weights) else 0):
        per_centre = math.exp(-bins.log_centres[b] / 2)  # 1 / c may overflow
        for i in range(bins.starts[b], bins.starts[b + 1]):
            total = 0.0
            for j in range(_TERMS, -1, -1):
                total = series[b, j] - bins.u[i] * total
            gradient[bins.nodes[i]] = (total + direct[i]) * per_centre * per_centre


@kernel
def _binned(m: Floats) -> _Bins:
    """A counting sort of the positive weights by their exponents."""
    place = np.zeros(_N_BINS, np.int64)
    for weight in m:
        place[math.frexp(weight)[1] - _LOWEST] += weight > 0.0
    starts, log_centres, n_bins = np.zeros(_N_BINS + 1, np.int64), np.zeros(_N_BINS), 0
    for e in range(_N_BINS):
        if place[e]:
            starts[n_bins + 1], place[e] = starts[n_bins] + place[e], starts[n_bins]
            log_centres[n_bins] = math.log(0.75) + (e + _LOWEST) * math.log(2.0)
            n_bins += 1
    nodes, u = np.zeros(starts[n_bins], np.int64), np.zeros(starts[n_bins])
    for i in range(len(m)):
        if m[i] > 0.0:
            fraction, e = math.frexp(m[i])
            nodes[place[e - _LOWEST]], u[place[e - _LOWEST]] = i, fraction / 0.75 - 1.0
            place[e - _LOWEST] += 1
    moments = np.zeros((n_bins, _TERMS + 1))
    for b in range(n_bins):
        for i in range(starts[b], starts[b + 1]):
            power = 1.0
            for j in range(_TERMS + 1):
                moments[b, j] += power
                power *= -u[i]
    return _Bins(nodes, u, starts, log_centres, moments)


@kernel
def _saddle(bins: _Bins, target: float, tilt: float) -> tuple[float, float]:
    """log λ at which the mean of X is nearly `target`, from a lower `tilt`; and the variance there.

    The mean is concave in λ, so Newton's steps rise to the root from below.
    """
    while True:
        _, mean, variance = _cumulants(bins, tilt)
        if not target - mean > 0.1:
            return tilt, variance
        tilt += min(math.log1p((target - mean) / variance), 700.0)


@kernel
def _cumulants(bins: _Bins, tilt: float) -> tuple[float, float, float]:
    """Σ log(1 + λ m), and the mean and variance of X, where log λ = `tilt`."""
    log_total = mean = variance = 0.0
    for b in range(len(bins.moments)):
        x, n = tilt + bins.log_centres[b], bins.moments[b, 0]
        p, q = _chances(x)
        value = slope = bend = 0.0  # of −Σ log(1 + u p), as a function of p
        for j in range(_n_terms(p), 0, -1):
            bend = bend * p + slope
            slope = slope * p + bins.moments[b, j]
            value = (value + bins.moments[b, j] / j) * p
        log_total += n * (max(x, 0.0) + math.log1p(math.exp(-abs(x)))) - value
        mean += p * (n - q * slope)
        variance += p * q * (n - (q - p) * slope - p * q * bend)
    return log_total, mean, variance


@kernel
def _characteristic(bins: _Bins, tilt: float, step: float, n_angles: int) -> np.ndarray:
    """E[e^{iθX}] at θ = 0, step, ... until negligible. Each but the first counts twice, for −θ."""
    values = np.zeros(n_angles, np.complex128)
    values[0] = 1.0
    for a in range(1, n_angles):
        turn, half_sine = cmath.rect(1.0, a * step), math.sin(a * step / 2)
        exponent, product = 0j, 1.0 + 0j
        for b in range(len(bins.moments)):
            p, q = _chances(tilt + bins.log_centres[b])
            centre = q + p * turn
            turned = p * turn / centre
            modulus = 0.5 * math.log1p(-4.0 * p * q * half_sine**2)
            exponent += bins.moments[b, 0] * complex(modulus, cmath.phase(centre))
            size = math.sqrt(turned.real**2 + turned.imag**2)
            if size > _LARGEST_P:
                for i in range(bins.starts[b], bins.starts[b + 1]):
                    product *= (1.0 + bins.u[i] * turned) * (1.0 / (1.0 + bins.u[i] * p))
                continue
            here, there = 0.0, 0j
            for j in range(_n_terms(max(size, p)), 0, -1):
                term = bins.moments[b, j] / j
                here, there = (here + term) * p, (there + term) * turned
            exponent += here - there
        values[a] = 2.0 * product * cmath.exp(exponent)
        if abs(values[a]) < math.exp(-_NEGLIGIBLE):  # it falls all the way to θ = π
            return values[:a]
    return values


@kernel
def _add_flows(
    bins: _Bins, tilt: float, step: float, flows: np.ndarray, series: Floats, direct: Floats
) -> None:
    """Add Σ_θ flow · c z / (1 + z m) = Σ_θ flow · p / (1 + u p) to each bin's series in −u."""
    for a in range(len(flows)):
        turn = cmath.rect(1.0, a * step)
        for b in range(len(series)):
            p, q = _chances(tilt + bins.log_centres[b])
            turned = p * turn / (q + p * turn)
            term, size = flows[a] * turned, math.sqrt(turned.real**2 + turned.imag**2)
            if size > _LARGEST_P:
                for i in range(bins.starts[b], bins.starts[b + 1]):
                    direct[i] += (term / (1.0 + bins.u[i] * turned)).real
                continue
            for j in range(_n_terms(size) + 1):
                series[b, j] += term.real
                term *= turned


@kernel
def _chances(log_odds: float) -> tuple[float, float]:
    """The chances that a node joins and that it does not."""
    odds = math.exp(-abs(log_odds))
    low, high = odds / (1.0 + odds), 1.0 / (1.0 + odds)
    return (high, low) if log_odds > 0.0 else (low, high)


@kernel
def _n_terms(p: float) -> int:
    """The terms after which a series in u·p is exact to rounding."""
    return min(int(_NEGLIGIBLE / -math.log(p / 3.0)) + 1, _TERMS)
