"""Weighted k-means, seeded by greedy k-means++. SciPy's has no weights and holds the GIL."""

import math

from ..compiler import Floats, Ints, piece, plain_kernel
from ..simd import LANES, accumulate, load, splat, store, total


@plain_kernel
def k_means(
    points: Floats,
    weights: Floats,
    draws: Floats,
    rounds: int,
    centres: Floats,
    mass: Floats,
    distances: Floats,
    labels: Ints,
) -> None:
    """Fill `centres` (k×p) and `labels` (n) for `points` (n×p, padded to whole vectors).

    Row c of `draws` holds a uniform number for each candidate for centre c. With no draws, the
    centres are taken as given. `mass` (k) and `distances` (n) are scratch.
    """
    for i in range(len(points)):
        distances[i], labels[i] = 1e6, -1
    for c in range(len(draws)):
        whole = 0.0
        for i in range(len(points)):
            whole += weights[i] * distances[i]
        best, least = 0, math.inf
        for draw in draws[c]:
            candidate, passed = 0, weights[0] * distances[0]
            while passed <= draw * whole and candidate < len(points) - 1:
                candidate += 1
                passed += weights[candidate] * distances[candidate]
            cost = 0.0
            for i in range(len(points)):
                cost += weights[i] * min(distances[i], _distance(points, i, points, candidate))
            if cost < least:
                best, least = candidate, cost
        for p in range(0, points.shape[1], LANES):
            store(centres, c, p, load(points, best, p))
        for i in range(len(points)):
            distances[i] = min(distances[i], _distance(points, i, points, best))

    for rounds_left in range(rounds, -1, -1):
        changed = False
        for i in range(len(points)):
            best, least = 0, math.inf
            for c in range(len(centres)):
                distance = _distance(points, i, centres, c)
                if distance < least:
                    best, least = c, distance
            changed |= labels[i] != best
            labels[i] = best
        if not (changed and rounds_left):
            break
        for c in range(len(centres)):
            mass[c] = 0.0
        for i in range(len(points)):  # a running mean, so that an empty cluster keeps its centre
            c = labels[i]
            mass[c] += weights[i]
            step = splat(weights[i] / mass[c] if mass[c] > 0.0 else 0.0)
            for p in range(0, points.shape[1], LANES):
                accumulate(centres, c, p, step * (load(points, i, p) - load(centres, c, p)))


@piece
def _distance(left: Floats, i: int, right: Floats, j: int) -> float:
    squares = splat(0.0)
    for p in range(0, left.shape[1], LANES):
        difference = load(left, i, p) - load(right, j, p)
        squares += difference * difference
    return total(squares)
