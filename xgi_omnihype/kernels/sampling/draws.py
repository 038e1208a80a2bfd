"""Draw node sets from one community. generators/routes.py derives why each route is exact."""

import numpy as np

from ..compiler import Bools, Floats, Ints, kernel, piece, plain_kernel
from .inlining import inlined


@inlined
def locate(cumulative: Floats, guide: Ints, x: float) -> int:
    """The first i with cumulative[i] > x, or N if there is none, in constant expected time.

    `guide[g]` is at most the answer for any x in the g-th of len(guide) equal slices of the total.
    """
    n_nodes = len(cumulative)
    if x >= cumulative[n_nodes - 1]:
        return n_nodes
    node = guide[min(int(x / cumulative[n_nodes - 1] * len(guide)), len(guide) - 1)]
    while cumulative[node] <= x:
        node += 1
    return node


@inlined
def _pick_class(theta: Floats, node: int, w: Floats, u: float) -> int:
    """The class c with probability ∝ w[c] θ[node, c], for `u` uniform on [0, 1)."""
    total = 0.0
    for c in range(len(w)):
        total += w[c] * theta[node, c]
    x, running, chosen = u * total, 0.0, 0
    for c in range(len(w) - 1):
        running += w[c] * theta[node, c]
        chosen += running <= x
    return chosen


@plain_kernel
def draw_sets(
    rng: np.random.Generator,
    out: Ints,
    max_attempts: int,
    major: int,
    first_cumulative: Floats,
    first_guide: Ints,
    heavy: Ints,
    hazards: Floats,
    hazard_guide: Ints,
    keep: Floats,
    cumulative: Floats,
    guide: Ints,
    theta: Floats,
    w: Floats,
    first_w: Floats,
    taken: Bools,
) -> tuple[int, int]:
    """Fill the rows of `out` (n×d) by rejection. Returns (rows filled, attempts made).

    An attempt has four steps, of which only the third is always taken.

    1. If `major` >= 0, a first node comes from the summed weights `first_cumulative` (N).
    2. Each of the `heavy` nodes joins on its own, by their summed `hazards`. With j places left,
       the attempt goes on with probability `keep[j]`.
    3. The places left are drawn with replacement from `cumulative` (N). A repeat ends the attempt.
    4. Unless `w` is empty, each node picks a class, the first by `first_w` and the rest by `w`.
       They must not all pick the same.

    `taken` (N) is scratch space, all False on entry and exit.
    """
    n_sets, size = out.shape
    filled = attempts = 0
    while filled < n_sets and attempts < max_attempts:
        attempts += 1
        held, first = 0, -1
        if major >= 0:
            first = locate(first_cumulative, first_guide, rng.random() * first_cumulative[-1])
            out[filled, 0] = first
            held = 1

        if len(heavy):
            # A node joins if a unit Poisson process hits its stretch of hazard. The process has
            # no memory, so it restarts at the end of each stretch that it hits.
            hit = locate(hazards, hazard_guide, -np.log(1.0 - rng.random()))
            while hit < len(heavy) and (held < size or heavy[hit] == first):
                if heavy[hit] != first:
                    out[filled, held] = heavy[hit]
                    held += 1
                hit = locate(hazards, hazard_guide, hazards[hit] - np.log(1.0 - rng.random()))
            if hit < len(heavy) or 1.0 - rng.random() > keep[size - held]:
                continue

        while held < size:
            node = locate(cumulative, guide, rng.random() * cumulative[-1])
            if taken[node] or node == first:
                break
            taken[node] = True
            out[filled, held] = node
            held += 1
        for j in range(held):
            taken[out[filled, j]] = False
        if held < size:
            continue

        if len(w):
            first_class = _pick_class(theta, out[filled, 0], first_w, rng.random())
            mixed, outsiders = False, 1
            for j in range(1, size):
                c = _pick_class(theta, out[filled, j], w, rng.random())
                mixed |= c != first_class
                outsiders += c != major
                if mixed and major < 0:
                    break
            # Any of the nodes outside the major class could have been the first.
            if not mixed or (major >= 0 and rng.random() * outsiders >= 1.0):
                continue
        filled += 1
    return filled, attempts


@piece
def _set_leaf(tree: Floats, leaf: int, weight: float) -> None:
    """Sums are redone rather than corrected: subtracting a heavy node would erase light ones."""
    tree[leaf] = weight
    while leaf > 1:
        leaf //= 2
        tree[leaf] = tree[2 * leaf] + tree[2 * leaf + 1]


@kernel
def draw_in_turn(rng: np.random.Generator, out: Ints, weights: Floats) -> None:
    """Fill each row of `out` (n×d) node by node, ∝ `weights` (N) among the nodes not yet in it."""
    n_nodes = len(weights)
    tree = np.zeros(2 * n_nodes)
    for node in range(n_nodes):
        tree[n_nodes + node] = weights[node]
    for parent in range(n_nodes - 1, 0, -1):
        tree[parent] = tree[2 * parent] + tree[2 * parent + 1]

    for row in range(out.shape[0]):
        for j in range(out.shape[1]):
            x, at = rng.random() * tree[1], 1
            while at < n_nodes:
                at *= 2
                if x >= tree[at] and tree[at + 1] > 0.0:
                    x -= tree[at]
                    at += 1
            out[row, j] = at - n_nodes
            _set_leaf(tree, at, 0.0)
        for j in range(out.shape[1]):
            _set_leaf(tree, n_nodes + out[row, j], weights[out[row, j]])
